import type { Field } from '../../http/exchange.ts';
import { isToken } from '../../http/syntax.ts';
import { isKnownHeader } from './header-names.ts';

/** The labels that DevTools and other tools give to the parts of a request. */
export const LABEL =
  /^(?:(?:request )?url|(?:request )?method|status(?: ?code)?|remote address|referrer policy|source|address|initiator)$/i;

const isName = (name: string): boolean => isToken(name.replace(/^:/, '')) || LABEL.test(name);
const isKnownName = (name: string): boolean => isKnownHeader(name) || LABEL.test(name) || /^:\w+$/.test(name);
const loneName = (line: string): string => line.trim().replace(/:$/, '');

/** A name and its value on one line: with a colon, or as the columns of a table. */
export function fieldOnLine(line: string): Field | undefined {
  const [, column = '', cell] = /^\[?([\w-]+)\]?(?: +=> | +(?![ :]))(.*)/.exec(line) ?? [];
  // One space is enough only after a name that no sentence starts with.
  const isTable = column.includes('-') || /^\S+(?: =>| {2})/.test(line);
  // PowerShell 7 prints each value as a list in braces.
  if (cell !== undefined && isTable && isKnownHeader(column))
    return { name: column, value: cell.replace(/^\{(.*)\}$/, '$1') };
  const colon = line.search(/(?<=.)[:\t]/);
  const name = line.slice(0, colon).trim();
  if (colon < 0 || !isName(name) || line.startsWith('://', colon)) return undefined;
  return { name, value: line.slice(colon + 1).trim() };
}

/** DevTools copies a name and its value on separate lines, the name with or without a colon. */
export function hasValuesOnNextLine(lines: readonly string[]): boolean {
  const alone = lines.filter((line) => isKnownName(loneName(line))).length;
  const together = lines.filter(
    (line) => /^\s*[\w-]+:\s+\S/.test(line) && isKnownName(fieldOnLine(line.trim())?.name ?? ''),
  ).length;
  return alone > together;
}

export function fieldOnTwoLines(line: string, next: string | undefined): Field | undefined {
  const name = loneName(line);
  if (next === undefined || !isName(name) || /^(?:OK|\d{3})$/.test(name)) return undefined;
  // A button's text, such as Raw, stands right before a real name.
  return !isKnownName(name) && isKnownName(loneName(next)) ? undefined : { name, value: next.trim() };
}
