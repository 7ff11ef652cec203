import type { Exchange } from '../../http/exchange.ts';
import type { Clearings } from './clear-site-data.ts';
import type { HistoryEntry } from './history-entry.ts';

/** Why the browser does not hold a copy any more. */
export type Loss =
  /** A newer response took its place. */
  | 'replaced'
  /** The response for another variant took its place. A browser keeps one variant of a URL. */
  | 'other-variant'
  /** By a POST, PUT, PATCH or DELETE. */
  | 'invalidated'
  /** By Clear-Site-Data. */
  | 'cleared'
  /** "Read the cache" did not find it. */
  | 'missing';

/** What a copy needs to know of the cache around it. */
export interface CopyKeeper {
  clearings: Clearings;
  variantFor(exchange: Exchange, partition: string): HeldCopy | undefined;
}

/** One response in the browser's cache. All exchanges that stored, used or renewed it share this, and so learn its fate. */
export class HeldCopy {
  /** The last exchange that stored, renewed or showed it. */
  latest: HistoryEntry;
  readonly partition: string;
  #loss: Loss | undefined;
  readonly #keeper: CopyKeeper;

  constructor(latest: HistoryEntry, partition: string, keeper: CopyKeeper) {
    this.latest = latest;
    this.partition = partition;
    this.#keeper = keeper;
  }

  get loss(): Loss | undefined {
    return this.#loss ?? (this.#keeper.clearings.cameAfter(this.latest.exchange) ? 'cleared' : undefined);
  }

  /** For a copy that is lost: the one of the same variant that the browser holds instead. */
  get successor(): HeldCopy | undefined {
    const newest = this.loss && this.#keeper.variantFor(this.latest.stored, this.partition);
    return newest && !newest.loss && newest.latest.basis !== 'none' ? newest : undefined;
  }

  /** The first reason stays. */
  lose(loss: Loss): void {
    this.#loss = this.loss ?? loss;
  }
}
