import { createHash } from 'node:crypto';
import type { Content } from '../lib/diagnosis/why/likeness.ts';

/** Of larger content, the start is compared word by word, and the whole by its digest. */
const LARGEST_TEXT = 8 * 1024 * 1024;

/** Reads a decoded body in pieces, and holds only its start. */
export class ContentReader {
  size = 0;
  readonly #hash = createHash('sha256');
  readonly #start: Buffer[] = [];

  add(chunk: Buffer): this {
    this.#hash.update(chunk);
    if (this.size < LARGEST_TEXT) this.#start.push(chunk);
    this.size += chunk.length;
    return this;
  }

  end(): Content {
    const text = Buffer.concat(this.#start).subarray(0, LARGEST_TEXT).toString();
    return { digest: this.#hash.digest('hex'), text };
  }
}
