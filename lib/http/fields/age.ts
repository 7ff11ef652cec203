import type { Field } from '../exchange.ts';
import { firstValue } from '../headers.ts';
import { parseDeltaSeconds, splitList } from '../syntax.ts';

export interface Age {
  text: string;
  /** From the first member, as RFC 9111 §5.1 asks; undefined when that is not a whole number. */
  seconds: number | undefined;
  problem: 'negative' | 'not-a-number' | 'list' | undefined;
}

export function parseAge(text: string): Age {
  const plain = parseDeltaSeconds(text);
  if (plain !== undefined) return { text, seconds: plain, problem: undefined };
  const members = splitList(text);
  const first = members[0]?.text ?? '';
  const seconds = parseDeltaSeconds(first);
  if (seconds !== undefined) return { text, seconds, problem: members.length > 1 ? 'list' : undefined };
  return { text, seconds, problem: /^-\d/.test(first) ? 'negative' : 'not-a-number' };
}

/** The seconds in a message's first Age line; undefined when it has none that can be read. */
export function ageValue(headers: readonly Field[]): number | undefined {
  return parseAge(firstValue(headers, 'age') ?? '').seconds;
}
