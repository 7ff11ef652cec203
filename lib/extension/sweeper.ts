const SHORTEST_REST = 700;
/** The whole log is slow to get on a heavy page, so the rest after a sweep is this many times as long as it took. */
const REST_FACTOR = 15;

/**
 * Firefox often fails to report a 304 to onRequestFinished, though getHAR has it. This asks for the log after
 * traffic, and from time to time while the panel is in view.
 */
export class Sweeper {
  /** Keep sweeping without a cause. */
  watching = false;
  #sweep: () => Promise<void>;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #rest = SHORTEST_REST;
  #running = false;
  #wanted: 'soon' | 'now' | undefined;

  constructor(sweep: () => Promise<void>) {
    this.#sweep = sweep;
  }

  request(when: 'soon' | 'now'): void {
    if (this.#wanted !== 'now') this.#wanted = when;
    if (this.#running || (this.#timer !== undefined && when === 'soon')) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => void this.#run(), this.#wanted === 'now' ? 100 : this.#rest);
  }

  async #run(): Promise<void> {
    const start = Date.now();
    [this.#timer, this.#wanted, this.#running] = [undefined, undefined, true];
    await this.#sweep();
    [this.#running, this.#rest] = [false, Math.max(SHORTEST_REST, (Date.now() - start) * REST_FACTOR)];
    if (this.#wanted || this.watching) this.request('soon');
  }
}
