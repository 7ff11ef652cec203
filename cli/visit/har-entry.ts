import type { Protocol } from 'puppeteer-core24';
import type { Field } from '../../lib/http/exchange.ts';
import type { GivenSecrets } from '../given-secrets.ts';
import { fieldsOf } from './fields.ts';
import type { Hop } from './network-log.ts';

const NO_ANSWER = 'no answer before the visit ended';

function cacheLayer({ fromMemory, response, wireResponse }: Hop): string | undefined {
  if (fromMemory) return 'memory';
  return response?.fromDiskCache && wireResponse?.statusCode !== 304 ? 'disk' : undefined;
}

/**
 * The entry that Chrome's DevTools would export, so that a visit is read by the same code as a HAR file. With
 * `asPageGotIt`, a 304 has all the headers of the copy that it confirms.
 */
export function harEntryOf(
  hop: Hop,
  pageref: string,
  topFrame: string | undefined,
  secrets: GivenSecrets,
  asPageGotIt: boolean,
): object {
  const fields = (headers: Protocol.Network.Headers = {}): Field[] =>
    fieldsOf(headers).map((field) => secrets.hideIn(field));
  const { sent, response, wireRequest, wireResponse } = hop;
  // The page sees a 304 as the stored response, with that response's status.
  const status = wireResponse?.statusCode ?? response?.status ?? 0;
  const isComplete = hop.transferSize !== undefined;
  return {
    pageref,
    startedDateTime: new Date(sent.wallTime * 1000).toISOString(),
    time: Math.max(0, (hop.answeredAt ?? sent.timestamp) - sent.timestamp) * 1000,
    request: {
      method: sent.request.method,
      url: secrets.hide(sent.request.url),
      headers: fields(wireRequest?.headers ?? sent.request.headers),
    },
    response: {
      status,
      httpVersion: response?.protocol,
      headers: fields(
        (asPageGotIt ? response?.headers : undefined) ?? wireResponse?.headers ?? response?.headers,
      ),
      content: { size: isComplete ? hop.contentSize : -1, mimeType: response?.mimeType },
      _transferSize: hop.transferSize,
      _fetchedViaServiceWorker: response?.fromServiceWorker,
      _serviceWorkerResponseSource: response?.serviceWorkerResponseSource,
      _error: status === 0 ? (hop.error ?? NO_ANSWER) : undefined,
    },
    serverIPAddress: response?.remoteIPAddress,
    _resourceType: sent.type?.toLowerCase(),
    _frameUrl: sent.frameId && sent.frameId !== topFrame ? secrets.hide(sent.documentURL) : undefined,
    _fromCache: cacheLayer(hop),
  };
}
