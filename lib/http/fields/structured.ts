import { parseDictionary, parseList } from 'structured-headers';
import type { Dictionary, List } from 'structured-headers';

// RFC 9651 has a recipient ignore a field that does not parse, so these give undefined and never throw.

export function structuredDictionary(value: string): Dictionary | undefined {
  try {
    return parseDictionary(value);
  } catch {
    return undefined;
  }
}

export function structuredList(value: string): List | undefined {
  try {
    return parseList(value);
  } catch {
    return undefined;
  }
}
