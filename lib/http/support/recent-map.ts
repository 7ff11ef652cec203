/** Forgets the keys that were set longest ago, a tenth at a time, once it holds more than its limit. */
export class RecentMap<Value> {
  #entries = new Map<string, Value>();
  #limit: number;

  constructor(limit: number) {
    this.#limit = limit;
  }

  get isEmpty(): boolean {
    return this.#entries.size === 0;
  }

  get(key: string): Value | undefined {
    return this.#entries.get(key);
  }

  set(key: string, value: Value): void {
    if (this.#limit < Infinity) this.#entries.delete(key);
    this.#entries.set(key, value);
    if (this.#entries.size <= this.#limit) return;
    for (const oldest of this.#entries.keys()) {
      if (this.#entries.size <= this.#limit * 0.9) break;
      this.#entries.delete(oldest);
    }
  }
}
