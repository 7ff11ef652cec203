import { DAY, HOUR, MINUTE, MONTH } from '../../http/durations.ts';
import { isPageTraffic } from '../../http/exchange.ts';
import type { Source } from '../../http/exchange.ts';
import { downloadSize } from '../../http/sizes.ts';
import type { History } from '../../traffic/history/history.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { isJudged, copyStatusIn } from './copy-status.ts';

export interface Amount {
  requests: number;
  /** What the responses would cost to download in full. */
  bytes: number;
}

export type Split = Record<'cache' | 'revalidated' | 'network' | 'worker', Amount>;

function emptySplit(): Split {
  return {
    cache: { requests: 0, bytes: 0 },
    revalidated: { requests: 0, bytes: 0 },
    network: { requests: 0, bytes: 0 },
    worker: { requests: 0, bytes: 0 },
  };
}

function count(amount: Amount, { stored }: Observation): void {
  amount.requests++;
  amount.bytes += downloadSize(stored) ?? 0;
}

/** What the table's rows add up to. */
export interface TrafficTotals {
  requests: Record<Source, number>;
  /** Requests of Recheck, and copies that were read from the cache. */
  notOfPage: number;
  /** The bytes that crossed the network, as in the column Size. */
  transferred: number;
  /** Downloads and 304s for which no size was recorded. */
  withoutSize: number;
  saved: number;
}

/** What a row's copy spared. What a request made ahead of need has just downloaded is no saving. */
export function savedBy({ source, exchange, stored, deliveredFrom }: Observation): number {
  const wasSpared = (source === 'cache' || source === 'revalidated') && isPageTraffic(exchange);
  return wasSpared && !deliveredFrom?.startsWith('pre') ? (downloadSize(stored) ?? 0) : 0;
}

export function trafficTotals(observations: readonly Observation[]): TrafficTotals {
  const requests = { network: 0, revalidated: 0, cache: 0, 'service-worker': 0, failed: 0, unknown: 0 };
  const totals = { requests, notOfPage: 0, transferred: 0, withoutSize: 0, saved: 0 };
  for (const observation of observations) {
    const { source, exchange } = observation;
    if (!isPageTraffic(exchange)) {
      totals.notOfPage++;
      continue;
    }
    requests[source]++;
    totals.saved += savedBy(observation);
    if (source !== 'cache') totals.transferred += exchange.transferSize ?? 0;
    if ((source === 'network' || source === 'revalidated') && exchange.transferSize === undefined)
      totals.withoutSize++;
  }
  return totals;
}

const RETURN_DELAYS = { 'a minute': MINUTE, 'an hour': HOUR, 'a day': DAY, 'a month': MONTH };

/** What a visitor who has loaded each URL once loads again after each delay, if nothing changes. */
export class ReturnVisits {
  readonly visits: { after: string; delay: number; split: Split }[] = Object.entries(RETURN_DELAYS).map(
    ([after, delay]) => ({ after, delay, split: emptySplit() }),
  );
  #history: History;
  #urls = new Set<string>();

  constructor(history: History) {
    this.#history = history;
  }

  /** Of several for one URL, the first added counts. */
  add(observation: Observation): void {
    const { stored, source, exchange } = observation;
    const { method, url } = exchange.request;
    const fromWorker = source === 'service-worker';
    if (method !== 'GET' || exchange.probe || observation.byWorker || this.#urls.has(url)) return;
    if (!fromWorker && !isJudged(observation)) return;
    this.#urls.add(url);
    // What a worker will do is up to its code, so its answers are counted apart.
    if (fromWorker) return this.visits.forEach(({ split }) => count(split.worker, observation));
    for (const { delay, split } of this.visits) {
      const { prediction, forecast } = copyStatusIn(
        stored,
        { at: stored.responseTime + delay * 1000 },
        this.#history.browser,
        this.#history.evidence,
      );
      const confirmed = prediction.outcome === 'revalidate' && forecast.status === 304;
      count(
        split[confirmed ? 'revalidated' : prediction.outcome.endsWith('hit') ? 'cache' : 'network'],
        observation,
      );
    }
  }
}
