/** A 64-bit hash of text that arrives in pieces. It tells contents apart, and is not meant to withstand an attack. */
export class TextHash {
  /** The characters so far. */
  length = 0;
  #low = 0x811c9dc5;
  #high = 0x9747b28c;
  #allBits = 0;

  get isAscii(): boolean {
    return this.#allBits < 0x80;
  }

  add(text: string, from: number = 0, to: number = text.length): this {
    let [low, high, allBits] = [this.#low, this.#high, this.#allBits];
    for (let at = from; at < to; at++) {
      const code = text.charCodeAt(at);
      low = Math.imul(low ^ code, 0x01000193);
      high = Math.imul(high ^ code, 0x5bd1e995);
      high ^= high >>> 15;
      allBits |= code;
    }
    [this.#low, this.#high, this.#allBits] = [low, high, allBits];
    this.length += Math.max(0, to - from);
    return this;
  }

  toString(): string {
    return `${(this.#low >>> 0).toString(36)}-${(this.#high >>> 0).toString(36)}`;
  }
}
