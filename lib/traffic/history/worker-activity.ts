import { parseHttpDate } from '../../http/dates.ts';
import type { Exchange } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import type { Observation } from './observation.ts';
import { isSameVersion } from './stored-copy.ts';

/** `memory` is where Chromium repeats an earlier answer of the worker, with the marks that it had then. */
export type WorkerRoute = 'cache' | 'cache-then-refresh' | 'network' | 'own-response' | 'memory';

/** What a service worker was seen to do for one answer. What is undefined could not be seen. */
export interface WorkerActivity {
  route: WorkerRoute | undefined;
  /** Whether it also made a request for the URL. */
  askedNetwork: boolean | undefined;
  /** It answered with one version, and then fetched another. */
  servedOlder: boolean;
  cacheName: string | undefined;
  /** When the copy that it served from its cache was fetched, in ms since the epoch. */
  storedAt: number | undefined;
}

type WorkerObservation = Pick<Observation, 'exchange' | 'workerRequest'>;

/** Date has whole seconds, and the server's clock may be a little behind. */
const DATE_SLACK = 5000;

const dateOf = ({ response }: Exchange): number | undefined =>
  parseHttpDate(firstValue(response.headers, 'date') ?? '').time;

/** Where the browser does not name the worker's source, the response's Date and the worker's own request show it. */
function cameFromItsCache({ exchange, workerRequest }: WorkerObservation): boolean | undefined {
  const from = exchange.workerAnswer?.from;
  if (from) return from === 'cache-storage';
  const date = dateOf(exchange);
  if (!workerRequest)
    return date !== undefined && date < exchange.requestTime - DATE_SLACK ? true : undefined;
  if (!isSameVersion(exchange, workerRequest.stored)) return true;
  // What it passes on from the network cannot reach the page before it has reached the worker.
  if (exchange.responseTime < workerRequest.exchange.requestTime) return true;
  const fetchedDate = dateOf(workerRequest.stored);
  return date === undefined || fetchedDate === undefined ? undefined : date < fetchedDate;
}

/** For an observation whose source is `service-worker`. */
export function workerActivityOf(observation: WorkerObservation, browser: BrowserId): WorkerActivity {
  const { exchange, workerRequest } = observation;
  const { from, cacheName, storedAt, replaced = false } = exchange.workerAnswer ?? {};
  const fromCache = cameFromItsCache(observation);
  const isRepeat = exchange.cacheLayer === 'memory' && !fromCache && !workerRequest;
  const fetched =
    workerRequest !== undefined || replaced || (!isRepeat && (from === 'network' || from === 'http-cache'));
  // Only Chromium reports a worker's own requests.
  const askedNetwork = fetched || (browser === 'chrome' ? false : undefined);
  let route: WorkerRoute | undefined;
  if (fromCache) route = fetched ? 'cache-then-refresh' : 'cache';
  else if (isRepeat) route = 'memory';
  else if (fromCache === false) route = fetched ? 'network' : 'own-response';
  const fetchedAnother =
    workerRequest?.stored.response.status === 200 && !isSameVersion(exchange, workerRequest.stored);
  return {
    route,
    askedNetwork,
    servedOlder: replaced || (fromCache === true && fetchedAnother),
    cacheName,
    storedAt: (fromCache || isRepeat ? dateOf(exchange) : undefined) ?? storedAt,
  };
}
