import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, firstValue, hasField, isConditional } from '../../http/headers.ts';
import { contentLength, transferHoldsBody } from '../../http/sizes.ts';
import { isHttpUrl } from '../../http/urls.ts';
import { sentOwnValidator } from '../../http/conditions.ts';
import { asAmount, asObject, asText } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';
import type { Exporter } from './exporter.ts';

type Answerer = Pick<Exchange, 'source' | 'cacheLayer'>;

/** A hit that the exporter did not mark shows in what is missing. */
function isUnmarkedHit(entry: JsonObject, response: JsonObject, exporter: Exporter): boolean {
  const headersSize = asAmount(response.headersSize);
  if (exporter === 'firefox') return !headersSize && !asText(entry.serverIPAddress);
  // Headers always cross the network, so no bytes means no request.
  return (
    response._transferSize === 0 && (exporter === 'chromium' || !headersSize) && !asAmount(response.bodySize)
  );
}

/** Playwright gives a 304 the status of the stored response, but the 304's own headers and size. */
function isPlaywright304(response: JsonObject, exchange: Exchange): boolean {
  if (exchange.response.status !== 200 || !isConditional(exchange.request.headers)) return false;
  if (response.bodySize === 0) return !!exchange.contentSize;
  const hasSize = asAmount(response._transferSize) !== undefined || asAmount(response.bodySize) !== undefined;
  return !hasSize && !hasField(exchange.response.headers, 'content-type');
}

/** Who answered, by the exporter's account. `exchange` holds what has been read of the entry so far. */
export function sourceOf(entry: JsonObject, exchange: Exchange, exporter: Exporter): Answerer {
  const response = asObject(entry.response);
  const { status, headers } = exchange.response;
  const mark = (asText(entry._fromCache) ?? asText(entry._fetchType) ?? '').toLowerCase();
  if (!isHttpUrl(exchange.request.url)) return { source: 'unknown' };
  // Some requests, such as that for a service worker's script, succeed without their response being reported.
  const answered = headers.length > 0 || !!asAmount(response._transferSize);
  if (status === 0) return { source: answered && !exchange.error ? 'unknown' : 'failed' };
  if (response._fetchedViaServiceWorker === true || mark === 'service worker')
    return { source: 'service-worker', cacheLayer: mark.startsWith('memory') ? 'memory' : undefined };
  if (status === 304) {
    const local = exporter === 'internet-explorer' && !isConditional(exchange.request.headers);
    return { source: local ? 'cache' : 'revalidated' };
  }
  if (exporter === 'chromium' && !mark && isPlaywright304(response, exchange))
    return { source: 'revalidated' };
  if (mark.startsWith('memory')) return { source: 'cache', cacheLayer: 'memory' };
  if (mark.startsWith('disk')) return { source: 'cache', cacheLayer: 'disk' };
  // A redirect that the browser made up itself, such as one for HSTS.
  if (headers.some((field) => field.name === 'Non-Authoritative-Reason')) return { source: 'unknown' };
  if (entry._fromCache === true || response._fromDiskCache === true) return { source: 'cache' };
  if (status < 200 || exchange.error || !isUnmarkedHit(entry, response, exporter))
    return { source: 'network' };
  // Firefox reports a favicon like a hit even when it may not be stored.
  const doubtful = exporter === 'firefox' && fieldValue(headers, 'cache-control')?.includes('no-store');
  return { source: doubtful ? 'unknown' : 'cache' };
}

/** Only a request that left Chromium has Sec-Fetch-Dest, and only a worker's imported script has no type as well. */
function isWorkerImport({ request, foreground, serverAddress }: Exchange): boolean {
  return (
    !foreground && serverAddress !== undefined && firstValue(request.headers, 'sec-fetch-dest') === 'script'
  );
}

/** Chromium counts no bytes for a preflight or for a service worker's import, which makes them look like hits. */
function correctFalseHit(exchange: Exchange): void {
  if (exchange.source !== 'cache' || exchange.cacheLayer || exchange.readFromCache) return;
  const { method } = exchange.request;
  if (method === 'GET' && isWorkerImport(exchange)) exchange.workerScript = 'import';
  else if (method !== 'OPTIONS') return;
  exchange.source = 'network';
  exchange.transferSize = undefined;
}

/** Now and then Chromium reports a 304 with the status and headers of the stored copy. Its size gives it away. */
function isHidden304(exchange: Exchange): boolean {
  const { request, response, contentSize = 0 } = exchange;
  if (request.method !== 'GET' || exchange.error || (response.status !== 200 && response.status !== 206))
    return false;
  if (isConditional(request.headers)) {
    const hasNoBody = exchange.workerScript === 'import' || transferHoldsBody(exchange) === false;
    return hasNoBody && sentOwnValidator(exchange);
  }
  // Without the headers that were really sent, the proof is a whole body that the page got and the network did not carry.
  const length = contentLength(exchange) ?? 0;
  return (
    !hasField(request.headers, 'accept-encoding') &&
    (exchange.transferSize ?? Infinity) < length &&
    contentSize >= length &&
    (hasField(response.headers, 'etag') || hasField(response.headers, 'last-modified'))
  );
}

/**
 * Corrects a source that the rest of the exchange disproves. It reads the exchange alone, so that it also mends the
 * sources saved in this program's own exports. `isMeasured` says that the browser itself gave the transfer size.
 */
export function correctSource(exchange: Exchange, isMeasured: boolean): void {
  correctFalseHit(exchange);
  if (isMeasured && exchange.source === 'network' && isHidden304(exchange)) exchange.source = 'revalidated';
}
