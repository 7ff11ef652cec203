import { InputError } from '../../http/support/error.ts';
import { TextHash } from '../../http/support/hash.ts';
import { bodyOf } from './body.ts';
import type { Reading, TextCursor } from './text-cursor.ts';

// Finds where JSON values end, without parsing or checking them. JSON.parse does that later, and much faster.

const DEEPEST_NESTING = 512;

/** Bodies and stack traces are most of a HAR, and are never kept. A text becomes a Body, and the others null. */
const DROPPED_KEYS = ['text', '_initiator', '_webSocketMessages', '_eventSourceMessages'];
const LONGEST_KEY = Math.max(...DROPPED_KEYS.map((key) => key.length));

const SPACE = /\s*/y;
const UP_TO_PUNCTUATION = /[^"{}[\],]*/y;

// Inside a value only brackets and the dropped keys matter, and one pattern passes all else in a single step.
const OTHER_TEXT = String.raw`[^"{}[\]]*`;
const OTHER_STRING = String.raw`"(?!(?:${DROPPED_KEYS.join('|')})")[^"\\]*(?:\\.[^"\\]*)*"`;
const FLAT_OBJECT = String.raw`\{${OTHER_TEXT}(?:${OTHER_STRING}${OTHER_TEXT})*\}`;
const UP_TO_BRACKET = new RegExp(`${OTHER_TEXT}(?:(?:${OTHER_STRING}|${FLAT_OBJECT})${OTHER_TEXT})*`, 'y');

/** Moves to the next character that is not white space, and returns it. */
export function* peek(cursor: TextCursor): Reading<string> {
  for (;;) {
    cursor.pass(SPACE);
    if (cursor.character !== undefined) return cursor.character;
    yield;
  }
}

/** Whether an odd number of backslashes stands between `from` and `at`, just before `at`. */
function isEscaped(text: string, from: number, at: number): boolean {
  let start = at;
  while (start > from && text[start - 1] === '\\') start--;
  return (at - start) % 2 === 1;
}

/** Moves past the string that starts here. Returns its first characters, which are enough to recognise a key. */
function* passString(cursor: TextCursor): Reading<string> {
  let start = '';
  cursor.at++;
  for (;;) {
    const { chunk, at } = cursor;
    let quote = chunk.indexOf('"', at);
    while (quote >= 0 && isEscaped(chunk, at, quote)) quote = chunk.indexOf('"', quote + 1);
    const end = quote < 0 ? chunk.length : quote;
    if (start.length <= LONGEST_KEY) start += chunk.slice(at, Math.min(end, at + LONGEST_KEY + 1));
    if (quote >= 0) {
      cursor.at = quote + 1;
      return start;
    }
    yield;
    // A backslash at the end of one chunk escapes the first character of the next.
    if (isEscaped(chunk, at, end)) cursor.at++;
  }
}

/** Moves past the string that starts here. If it is one of these keys, moves past its colon too, and gives it. */
function* passKey(cursor: TextCursor, keys: readonly string[]): Reading<string | undefined> {
  const key = yield* passString(cursor);
  if (!keys.includes(key) || (yield* peek(cursor)) !== ':') return undefined;
  cursor.at++;
  return key;
}

/** Moves to the comma or the closing bracket after the value that starts here. */
export function* passValue(cursor: TextCursor): Reading {
  let depth = 0;
  for (;;) {
    cursor.pass(depth === 0 ? UP_TO_PUNCTUATION : UP_TO_BRACKET);
    const { character } = cursor;
    if (character === undefined) yield;
    else if (character === '"') {
      const key = yield* passKey(cursor, DROPPED_KEYS);
      if (key && cursor.isKeeping)
        yield* key === 'text' && (yield* peek(cursor)) === '"' ? hashText(cursor) : dropValue(cursor);
    } else if (character === '{' || character === '[') {
      if (++depth > DEEPEST_NESTING)
        throw new InputError(`It is nested more than ${DEEPEST_NESTING} deep, which no HAR file is.`);
      cursor.at++;
    } else if (depth > 0) {
      depth--;
      cursor.at++;
    } else return;
  }
}

/** The text is hashed as the file spells it, since one exporter escapes all its bodies alike. */
function* hashText(cursor: TextCursor): Reading {
  const hash = new TextHash();
  cursor.stopKeeping(hash);
  yield* passString(cursor);
  cursor.endHash();
  cursor.keepAgain(JSON.stringify({ ...bodyOf(hash), length: hash.length - '""'.length }));
}

function* dropValue(cursor: TextCursor): Reading {
  cursor.stopKeeping();
  yield* passValue(cursor);
  cursor.keepAgain('null');
}

/** Moves past the object that starts here. `readValue` is run at the value of `key`. Anything else is left alone. */
export function* passObject(cursor: TextCursor, key: string, readValue: () => Reading): Reading {
  if ((yield* peek(cursor)) !== '{') return;
  do {
    cursor.at++;
    if ((yield* peek(cursor)) === '"' && (yield* passKey(cursor, [key]))) yield* readValue();
    yield* passValue(cursor);
  } while (cursor.character === ',');
  cursor.at++;
}
