import type { Delivery, Exchange } from '../../http/exchange.ts';
import type { Outcome } from '../../caches/freshness/types.ts';
import type { HeldCopy } from './held-copy.ts';
import { isBetterKnown } from './history-entry.ts';
import type { HistoryEntry, Sighting } from './history-entry.ts';
import type { PreflightRecord } from './preflights.ts';
import type { SiteView } from './site-view.ts';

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

/** What is known of one URL. It goes on learning from later exchanges. */
export interface UrlRecord {
  /** The latest, from any layer, oldest first. */
  sightings: readonly Sighting[];
  /** The requests of the latest Recheck, in their order. */
  recheck: readonly Observation[];
}

/** The exchanges that the experiments of `check` have added, oldest first. */
export interface ExperimentRecord {
  ofUrl(exchange: Exchange): readonly Observation[];
  /** The page that made this request, and all else that it loaded. */
  ofLoad(exchange: Exchange): readonly Observation[];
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
  resource?: UrlRecord;
  /** What had been seen of the page and the site before it. */
  site?: SiteView;
  /** Set where `check` has made experiments. */
  experiments?: ExperimentRecord;
  /** For a preflight: how it relates to those before it. */
  preflight?: PreflightRecord;
  /** Like the exchange's own, but also where only the history shows it. */
  deliveredFrom?: Delivery;

  // A later exchange can still set these three.
  /** A service worker made this request itself. */
  byWorker?: boolean;
  /** For a service worker's answer: the request that the worker made for the same URL. */
  workerRequest?: HistoryEntry;
  /** For a request made ahead of need: a later load used its response. */
  speculationUsed?: boolean;
}

/** The observation, with the headers that a later hit or a read of the cache has shown of the same copy. */
export function upToDate(observation: Observation): Observation {
  const latest = observation.copy?.latest;
  if (!latest || !isBetterKnown(latest.basis, observation.basis)) return observation;
  return { ...observation, stored: latest.stored, basis: latest.basis, download: latest.download };
}

/** The stored response as it stands at `now`: a later 304 has renewed the copy for the earlier rows too. */
export function storedAt(observation: Observation, now: number): HistoryEntry {
  const latest = observation.copy?.latest;
  if (!latest) return observation;
  return observation.basis === 'none' || latest.stored.responseTime <= now ? latest : observation;
}
