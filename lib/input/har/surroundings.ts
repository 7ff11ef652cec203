import type { Exchange, Speculation, WorkerSource } from '../../http/exchange.ts';
import { fieldValue, firstValue } from '../../http/headers.ts';
import { asObject, asText } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';
import type { Exporter } from './exporter.ts';

/** By Chromium's names for them. */
const WORKER_SOURCES = new Map<unknown, WorkerSource>([
  ['cache-storage', 'cache-storage'],
  ['http-cache', 'http-cache'],
  ['network', 'network'],
  ['fallback-code', 'code'],
]);

function speculationOf(entry: JsonObject, { request: { headers } }: Exchange): Speculation | undefined {
  const purpose =
    fieldValue(headers, 'sec-purpose') ?? fieldValue(headers, 'purpose') ?? fieldValue(headers, 'x-moz');
  if (purpose?.includes('prerender')) return 'prerender';
  return purpose?.includes('prefetch') || entry._resourceType === 'prefetch' ? 'prefetch' : undefined;
}

/** Adds what an entry shows of service workers and requests made ahead of need. Most show nothing. */
export function readSurroundings(entry: JsonObject, exchange: Exchange, exporter: Exporter): void {
  const speculation = speculationOf(entry, exchange);
  if (speculation) exchange.speculation = speculation;
  if (firstValue(exchange.request.headers, 'service-worker') === 'script') exchange.workerScript = 'main';
  if (exporter === 'chromium' && entry.pageref === undefined && entry._resourceType === 'fetch')
    exchange.outsidePage = true;
  if (exchange.source !== 'service-worker') return;
  const response = asObject(entry.response);
  const from = WORKER_SOURCES.get(response._serviceWorkerResponseSource);
  const cacheName = asText(response._responseCacheStorageCacheName);
  if (from || cacheName) exchange.workerAnswer = { from, cacheName };
}
