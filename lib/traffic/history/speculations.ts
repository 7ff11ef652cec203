import { isPageTraffic } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { withoutFragment } from '../../http/urls.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import type { Observation } from './observation.ts';
import { isSameResponse } from './stored-copy.ts';

const UNUSED_KEPT = 200;

/**
 * Chromium reports a page that it takes from a prefetch as a download, with the size of the prefetch. But the request
 * lacks the headers that the network would have added, and the response is the very same.
 */
function isReportedAsDownload({ source, exchange }: Observation, ahead: Observation): boolean {
  return (
    source === 'network' &&
    exchange.resourceType === 'document' &&
    !hasField(exchange.request.headers, 'accept-encoding') &&
    hasField(ahead.exchange.request.headers, 'accept-encoding') &&
    firstValue(exchange.response.headers, 'date') !== undefined &&
    isSameResponse(ahead.stored, exchange)
  );
}

/** Follows the requests that were made ahead of need, until a load uses them. */
export class SpeculationTracker {
  readonly #unused = new RecentMap<Observation | undefined>(UNUSED_KEPT);

  /** Call it before the observation is compared with a prediction. It may correct the source. `page` is the open document. */
  add(observation: Observation, page: Exchange | undefined): void {
    const { exchange } = observation;
    if (exchange.request.method !== 'GET' || !isPageTraffic(exchange)) return;
    const url = withoutFragment(exchange.request.url);
    if (exchange.speculation) return this.#unused.set(url, observation);
    const ahead = this.#unused.get(url);
    if (!ahead) return;
    this.#unused.set(url, undefined);
    // A preload is for its own page alone.
    if (ahead.exchange.speculation === 'preload' && page && ahead.exchange.requestTime < page.requestTime)
      return;
    if (isReportedAsDownload(observation, ahead)) observation.source = 'cache';
    if (observation.source === 'cache') observation.deliveredFrom ??= ahead.exchange.speculation;
    // A 304 spares the download too, so the request made ahead was of use.
    if (observation.source === 'cache' || observation.source === 'revalidated') ahead.speculationUsed = true;
  }
}
