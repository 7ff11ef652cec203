import type { Exchange } from './exchange.ts';
import { firstValue, hasField } from './headers.ts';

export function contentLength(exchange: Exchange): number | undefined {
  const value = firstValue(exchange.response.headers, 'content-length')?.trim();
  return value !== undefined && /^\d{1,15}$/.test(value) ? Number(value) : undefined;
}

/** What downloading this response in full costs, as far as is known. */
export function downloadSize(exchange: Exchange): number | undefined {
  if (exchange.response.status === 304) return exchange.contentSize || undefined;
  const downloaded = exchange.source === 'network' ? exchange.transferSize : undefined;
  return contentLength(exchange) ?? (downloaded || exchange.contentSize);
}

/** The bytes of the body as it crosses the network, as far as is known. */
export function bodySize(exchange: Exchange): number | undefined {
  const { source, transferSize, response } = exchange;
  const size = downloadSize(exchange);
  const isTransfer = source === 'network' && size === transferSize && contentLength(exchange) === undefined;
  if (!size || !isTransfer) return size;
  if (!hasField(response.headers, 'content-encoding') && exchange.contentSize)
    return Math.min(size, exchange.contentSize);
  return /^http\/1/i.test(response.httpVersion ?? '') ? Math.max(0, size - headerBytes(exchange)) : size;
}

/** Text is rarely compressed to less than a fiftieth. */
const BEST_COMPRESSION = 50;
/** The status line, and headers that the exporter left out. */
const UNLISTED_HEADER_BYTES = 64;

/** The size of the headers as HTTP/1.1 sends them. Later versions compress them. */
function headerBytes({ response }: Exchange): number {
  return response.headers.reduce((sum, { name, value }) => sum + `${name}: ${value}\r\n`.length, 0);
}

/** Whether the transfer had room for the body. Undefined where the sizes leave that open. */
export function transferHoldsBody(exchange: Exchange): boolean | undefined {
  const { transferSize, contentSize = 0, response } = exchange;
  const isCompressed = hasField(response.headers, 'content-encoding');
  const exactBody = contentLength(exchange) ?? (isCompressed ? undefined : contentSize);
  const smallestBody = exactBody ?? contentSize / BEST_COMPRESSION;
  if (transferSize === undefined) return undefined;
  if (transferSize < (exactBody ?? 0)) return false;
  const headers = headerBytes(exchange);
  if (transferSize > headers + UNLISTED_HEADER_BYTES) return true;
  if (smallestBody === 0) return undefined;
  if (transferSize >= headers + smallestBody) return true;
  const hasPlainHeaders = /^http\/1/i.test(response.httpVersion ?? '');
  return hasPlainHeaders || transferSize < smallestBody ? false : undefined;
}

/** Whether a body is known to have crossed the network. Chromium can report a 304 as a 200, but never with its bytes. */
export function bodyTravelled(exchange: Exchange): boolean {
  const { source, transferSize, contentSize, response } = exchange;
  if (response.status === 304 || (source !== undefined && source !== 'network')) return false;
  if (transferSize !== undefined) return transferHoldsBody(exchange) === true;
  // Pasted text and some exporters give no transfer size, and then the status is the server's own.
  return (contentLength(exchange) ?? contentSize) !== 0;
}

/** A round trip carries this many bytes at least, so a 304 for less is no faster. */
export const ONE_PACKET = 1400;
