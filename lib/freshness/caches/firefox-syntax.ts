import { skipSpace } from '../../http/syntax.ts';
import type { FoundDirective } from '../directives.ts';

const WORD = /[a-z_-][\w-]*/iy;
const NUMBER = /[ \t]*=[ \t]*(\d+)/y;
const TAKES_NUMBER = ['max-age', 'max-stale', 'min-fresh', 'stale-while-revalidate'];
const BARE_FLAGS = ['no-store', 'public', 'private', 'immutable'];

function matchAt(pattern: RegExp, text: string, at: number): RegExpExecArray | null {
  pattern.lastIndex = at;
  return pattern.exec(text);
}

function nextComma(value: string, from: number): number {
  let at = from;
  for (; at < value.length && value[at] !== ','; at++) {
    if (value[at] === '"') at = value.indexOf('"', at + 1);
    if (at < 0) return value.length;
  }
  return at;
}

/** Reads from the left, and stops for good where a directive that it knows is followed by anything but a comma. */
export function scanUntilFault(value: string, found: FoundDirective): void {
  // It looks for this one separately, as a member of the list.
  if (/(?:^|[\s,])must-revalidate(?:$|[\s,])/i.test(value)) found('must-revalidate', undefined);
  for (let at = 0; at < value.length; at++) {
    const word = matchAt(WORD, value, skipSpace(value, at));
    if (!word) return;
    const name = word[0].toLowerCase();
    at = word.index + name.length;
    const number = TAKES_NUMBER.includes(name) ? matchAt(NUMBER, value, at) : null;
    const fits = number !== null && Number(number[1]) < 2 ** 32;
    if (name !== 'must-revalidate') found(name, fits ? number[1] : undefined);
    at = fits
      ? skipSpace(value, at + number[0].length)
      : BARE_FLAGS.includes(name)
        ? skipSpace(value, at)
        : nextComma(value, at);
    if (value[at] !== ',') return;
  }
}
