import type { TextHash } from '../../http/support/hash.ts';

/** A task that reads streamed text. It yields when it has read all there is, and goes on when more has come. */
export type Reading<Result = void> = Generator<void, Result, void>;

/** A position in text that arrives in chunks. It keeps what it passes, unless it is told to drop it. */
export class TextCursor {
  chunk = '';
  at = 0;
  #kept = '';
  /** Where the part of this chunk starts that is not yet in `#kept`. Undefined while text is being dropped. */
  #keepFrom: number | undefined = 0;
  /** It gets the text that is being dropped, from `#hashFrom` in this chunk. */
  #hash: TextHash | undefined;
  #hashFrom = 0;

  /** The character at the position; undefined at the end of the chunk. */
  get character(): string | undefined {
    return this.at < this.chunk.length ? this.chunk[this.at] : undefined;
  }

  get keptLength(): number {
    return this.#kept.length;
  }

  get isKeeping(): boolean {
    return this.#keepFrom !== undefined;
  }

  /** Moves to the start of the next chunk. */
  load(chunk: string): void {
    this.at = this.chunk.length;
    this.#keepPassed();
    this.#hash?.add(this.chunk, this.#hashFrom);
    this.chunk = chunk;
    this.at = this.#hashFrom = 0;
    if (this.isKeeping) this.#keepFrom = 0;
  }

  /** Moves past what a sticky pattern matches here. The pattern must also match no text at all. */
  pass(pattern: RegExp): void {
    pattern.lastIndex = this.at;
    pattern.test(this.chunk);
    this.at = pattern.lastIndex;
  }

  stopKeeping(hash?: TextHash): void {
    this.#keepPassed();
    this.#keepFrom = undefined;
    this.#hash = hash;
    this.#hashFrom = this.at;
  }

  /** Gives the hash what has been dropped of this chunk, and nothing after it. */
  endHash(): void {
    this.#hash?.add(this.chunk, this.#hashFrom, this.at);
    this.#hash = undefined;
  }

  /** `standIn` takes the place of what was dropped. */
  keepAgain(standIn: string): void {
    this.#kept += standIn;
    this.#keepFrom = this.at;
  }

  /** The text that was kept since the last call. */
  take(): string {
    this.#keepPassed();
    const text = this.#kept;
    this.#kept = '';
    return text;
  }

  #keepPassed(): void {
    if (this.#keepFrom === undefined) return;
    this.#kept += this.chunk.slice(this.#keepFrom, this.at);
    this.#keepFrom = this.at;
  }
}
