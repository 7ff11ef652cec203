import { skipSpace } from '../../../http/syntax.ts';
import { directiveName, memberEnd } from '../directives.ts';
import type { FoundDirective } from '../directives.ts';

const TAKES_NUMBER = ['max-age', 'max-stale', 'min-fresh', 'stale-while-revalidate'];
const BARE_FLAGS = ['no-store', 'public', 'private', 'immutable'];

const WORD = /[A-Za-z_-][\w-]*/y;
const DIGITS = /\d+/y;

/** The index after what the sticky `pattern` matches at `start`, or `start` if it matches nothing there. */
function endOf(pattern: RegExp, value: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(value) ? pattern.lastIndex : start;
}

/** Reads what follows a directive's name, and gives the index after it. */
function readRest(value: string, name: string, from: number, found: FoundDirective): number {
  const sign = skipSpace(value, from);
  if (value[sign] === '=' && TAKES_NUMBER.includes(name)) {
    const start = skipSpace(value, sign + 1);
    const end = endOf(DIGITS, value, start);
    const digits = value.slice(start, end);
    if (digits !== '' && Number(digits) < 2 ** 32) {
      found(name, digits);
      return skipSpace(value, end);
    }
  }
  if (name !== 'must-revalidate') found(name, undefined);
  return BARE_FLAGS.includes(name) ? sign : memberEnd(value, sign);
}

/** Reads from the left, and stops where a directive that it knows is followed by anything but a comma. */
export function scanUntilFault(value: string, found: FoundDirective): void {
  // It looks for this one separately, as a member of the list.
  if (/(?:^|[\s,])must-revalidate(?:$|[\s,])/i.test(value)) found('must-revalidate', undefined);
  for (let at = 0; at < value.length; at++) {
    const start = skipSpace(value, at);
    const end = endOf(WORD, value, start);
    if (end === start) return;
    at = readRest(value, directiveName(value, start, end), end, found);
    if (value[at] !== ',') return;
  }
}
