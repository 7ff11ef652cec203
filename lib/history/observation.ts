import type { Delivery, Exchange, Source } from '../http/exchange.ts';
import type { Outcome } from '../freshness/types.ts';
import type { HeldCopy } from './held-copy.ts';
import type { PreflightRecord } from './preflights.ts';
import type { SiteView } from './site.ts';

/** How much is known of the response that the browser holds. */
export type Basis =
  /** Its download was seen. */
  | 'downloaded'
  /** A hit whose download was not seen: the headers are known but for Set-Cookie, the times are estimated. */
  | 'hit-only'
  /** A 304 whose 200 was not seen: `stored` has what the 304 and its request show, and no more. */
  | 'only-304'
  /** Nothing to judge: it failed, had no headers, or is not HTTP. */
  | 'none';

export interface HistoryEntry {
  id: number;
  /** As it was reported. */
  exchange: Exchange;
  source: Source;
  /** The response to judge: a 304 is merged into what it refreshes, and a hit has the stored copy's times. */
  stored: Exchange;
  basis: Basis;
  /** The exchange that first showed the stored response's headers. */
  download: Exchange;
}

/** Why the browser did not consult its cache as usual. */
export type Bypass = 'reload' | 'hard-reload' | 'cache-disabled' | 'no-cache-request';

export type DifferenceCause =
  | Bypass
  | 'other-variant'
  | 'other-partition'
  | 'other-range'
  | 'invalidated'
  | 'cleared'
  | 'missing'
  | 'file-time-changed'
  | 'validator-changed'
  | 'content-changed'
  | 'condition-ignored'
  | 'in-flight'
  | 'reused-in-page'
  | 'page-icon'
  | 'history-navigation'
  | 'went-back'
  | 'forced-validation'
  | 'evicted'
  | 'unexplained';

/** What was predicted for a repeat request, beside what happened. */
export interface Comparison {
  predicted: Outcome;
  /** The answer that was expected to a conditional request. */
  predictedStatus?: number;
  happened: Outcome;
  status: number;
  /** Set when they differ, or when a conditional request was answered in full. */
  cause?: DifferenceCause;
}

/** One exchange, in the light of its URL's history. */
export interface Observation extends HistoryEntry {
  /** The stored response that this request could reuse. */
  previous?: HistoryEntry;
  /** The latest answers that the network gave to GET on this URL, of any variant, oldest first. */
  earlier: readonly HistoryEntry[];
  bypass?: Bypass;
  comparison?: Comparison;
  /** The browser made it to refresh a response that it had served stale. */
  background?: boolean;
  /** The copy in the browser's cache that it stored, used or renewed. */
  copy?: HeldCopy;
  /** What had been seen of the page and the site before it. */
  site?: SiteView;
  /** For a preflight: how it relates to those before it. */
  preflight?: PreflightRecord;
  /** Like the exchange's own, but also where only the history shows it. */
  deliveredFrom?: Delivery;

  /** The titles of its issues that Recheck has shown to be fixed on the server. */
  fixed?: readonly string[];

  // A later exchange can still set these three.
  /** A service worker made this request itself. */
  byWorker?: boolean;
  /** For a service worker's answer: the request that the worker made for the same URL. */
  workerRequest?: HistoryEntry;
  /** For a request made ahead of need: a later load used its response. */
  speculationUsed?: boolean;
}

/** The entry alone. Keeping a whole observation would keep a chain of old exchanges alive. */
export function entryOf({ id, exchange, source, stored, basis, download }: HistoryEntry): HistoryEntry {
  return { id, exchange, source, stored, basis, download };
}
