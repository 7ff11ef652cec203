import { InputError } from '../../http/support/error.ts';
import { passObject, passValue, peek } from './json-walk.ts';
import { TextCursor } from './text-cursor.ts';
import type { Reading } from './text-cursor.ts';

/** The limit for one entry without its bodies, and for the text on either side of the entries. */
const LARGEST_PIECE = 64 * 1024 * 1024;

export interface HarPieces {
  /** The text before the first entry, closed so that it parses. */
  head(json: string): void;
  /** One entry, with a Body in place of each text; undefined if it is over the limit. */
  entry(json: string | undefined): void;
}

function kindOfFile(start: string): string {
  if (start.startsWith('PK')) return 'a ZIP archive; unpack it first';
  if (start.startsWith('<')) return 'HTML or XML';
  return start.startsWith('[') ? 'a JSON list' : 'not JSON';
}

/**
 * Cuts a HAR into its entries as it streams by, and leaves the parsing to JSON.parse. A streaming JSON parser is
 * slower, and cannot go on after an entry with a syntax error.
 */
export class HarSplitter {
  readonly #pieces: HarPieces;
  readonly #cursor = new TextCursor();
  readonly #reading = this.#readFile();
  #place: 'before' | 'in-document' | 'in-entries' | 'after' = 'before';
  /** The document up to the bracket that opens its entries. */
  #head = '';
  #entriesRead = 0;

  constructor(pieces: HarPieces) {
    this.#pieces = pieces;
  }

  push(chunk: string): void {
    if (chunk === '') return;
    this.#cursor.load(chunk);
    this.#reading.next();
    if (this.#cursor.keptLength <= LARGEST_PIECE) return;
    if (this.#place !== 'in-entries')
      throw new InputError('It is not a HAR file: over 64 MB of it lie outside log.entries.');
    this.#cursor.stopKeeping();
  }

  /** The document without its entries. */
  finish(): string {
    if (this.#place === 'before') throw new InputError('It is empty.');
    this.#cursor.load('');
    if (this.#place === 'after') return this.#head + this.#cursor.take();
    const where =
      this.#place === 'in-entries'
        ? `in the middle of entry ${this.#entriesRead}`
        : 'before its JSON is complete';
    throw new InputError(`It is truncated: it ends ${where}. Export or download it again.`);
  }

  *#readFile(): Reading {
    const cursor = this.#cursor;
    if ((yield* peek(cursor)) !== '{')
      throw new InputError(`It is not a HAR file: it is ${kindOfFile(cursor.chunk.trimStart())}.`);
    this.#place = 'in-document';
    yield* passObject(cursor, 'log', () => passObject(cursor, 'entries', () => this.#readEntries()));
    this.#place = 'after';
  }

  *#readEntries(): Reading {
    const cursor = this.#cursor;
    if ((yield* peek(cursor)) !== '[') return;
    this.#head += `${cursor.take()}[`;
    this.#pieces.head(`${this.#head}]}}`);
    this.#place = 'in-entries';
    do {
      // The bracket or comma before an entry is no part of it.
      cursor.at++;
      cursor.take();
      yield* passValue(cursor);
      this.#endEntry();
    } while (cursor.character === ',');
    cursor.at++;
    this.#place = 'in-document';
  }

  #endEntry(): void {
    const isTooLarge = this.#cursor.keptLength > LARGEST_PIECE;
    const json = this.#cursor.take();
    this.#cursor.keepAgain('');
    if (!isTooLarge && json.trim() === '') return;
    this.#entriesRead++;
    this.#pieces.entry(isTooLarge ? undefined : json);
  }
}
