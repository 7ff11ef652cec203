import { isPageTraffic } from '../../http/exchange.ts';
import type { Source } from '../../http/exchange.ts';
import { downloadSize } from '../../http/sizes.ts';
import type { Observation } from '../../traffic/history/observation.ts';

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
