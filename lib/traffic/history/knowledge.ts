import { fieldLines, hasField } from '../../http/headers.ts';
import { isHttpUrl } from '../../http/urls.ts';
import { findDirective, parseCacheControl } from '../../http/fields/cache-control.ts';
import type { MessageKind } from '../../http/fields/directives.ts';
import type { HistoryEntry } from './history-entry.ts';

// What is known of a stored response, and what only seems to be absent.

type Known = Pick<HistoryEntry, 'stored' | 'basis'>;

const CREDENTIALS = { request: ['cookie', 'authorization'], response: ['set-cookie'] };
const LIFETIME_DIRECTIVES = ['max-age', 'no-cache', 'no-store'];

/** Whether a header was seen, or is known not to have been sent. `name` is in lower case. */
export function knowsHeader(
  { stored, basis }: Known,
  name: string,
  message: MessageKind = 'response',
): boolean {
  const { headers, headersWithheld, headersFiltered } = stored[message];
  if (hasField(headers, name)) return true;
  if (headersWithheld || headersFiltered) return false;
  if (stored.credentialsRemoved && CREDENTIALS[message].includes(name)) return false;
  if (message === 'request') return true;
  return basis === 'downloaded' || (basis === 'hit-only' && name !== 'set-cookie');
}

/** Whether its lifetime in a browser is a fact. Where headers are missing, it is one only if the others state it. */
export function knowsLifetime({ stored, basis }: Known): boolean {
  const { headers, headersFiltered } = stored.response;
  if (basis !== 'only-304' && !headersFiltered) return basis !== 'none';
  const lines = fieldLines(headers, 'cache-control');
  if (lines.length === 0) return false;
  const cacheControl = parseCacheControl(lines);
  return (
    hasField(headers, 'expires') || LIFETIME_DIRECTIVES.some((name) => findDirective(cacheControl, name))
  );
}

/** Whether its lifetime is unknown or only probable, and a hard reload would show the headers that settle it. */
export function hardReloadWouldTell(entry: HistoryEntry): boolean {
  const { method, url } = entry.exchange.request;
  const usesHttpCache = entry.source !== 'failed' && entry.source !== 'service-worker';
  const isWorkerScript = entry.exchange.workerScript !== undefined;
  return method === 'GET' && isHttpUrl(url) && usesHttpCache && !isWorkerScript && !knowsLifetime(entry);
}
