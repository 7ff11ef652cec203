import type { Exchange, ResourceType } from '../../http/exchange.ts';
import { typeOfExtension } from '../../http/media.ts';
import { withoutUserInfo } from '../../input/secrets/mask.ts';

/** A load that the page's Resource Timing lists. */
export interface PageLoad {
  url: string;
  /** The origin of the page. */
  pageUrl?: string;
  initiator: string;
  requestTime: number;
  responseTime: number;
  /** Whether it used the network. Undefined for another origin that does not let the page know. */
  transferred?: boolean;
  /** A document that no reload or link is known to have loaded. */
  fromAddressBar?: boolean;
}

export interface PageLoads {
  /** When the page began to load. */
  start: number;
  /** Changes whenever the list does. */
  version: string;
  loads: PageLoad[];
}

/** A PageScript. It lists the top frame's first 250 resources, or all of them where an observer keeps them in the notes. */
export function listPageLoads(
  knownVersion: string | undefined,
  notes: Record<string, unknown>,
): PageLoads | 'unchanged' {
  const start = Date.now() - performance.now();
  const kept = notes.timings as PerformanceEntry[] | undefined;
  const resources = kept?.length ? kept : performance.getEntriesByType('resource');
  const entries = [...performance.getEntriesByType('navigation'), ...resources];
  const version = [
    performance.timeOrigin,
    document.readyState,
    entries.length,
    entries.at(-1)?.startTime,
  ].join();
  if (version === knownVersion) return 'unchanged';
  const loads = (entries as PerformanceNavigationTiming[])
    .filter((entry) => entry.responseEnd > 0)
    .map((entry) => ({
      url: entry.name,
      pageUrl: location.origin,
      initiator: entry.initiatorType,
      requestTime: Math.round(start + entry.startTime),
      responseTime: Math.round(start + entry.responseEnd),
      transferred: entry.requestStart > 0 ? entry.transferSize > 0 : undefined,
      fromAddressBar: entry.type === 'back_forward' || (entry.type === 'navigate' && !document.referrer),
    }));
  return { start, version, loads };
}

const TYPES_BY_INITIATOR = new Map<string, ResourceType>([
  ['navigation', 'document'],
  ['iframe', 'document'],
  ['script', 'script'],
  ['img', 'image'],
  ['fetch', 'fetch'],
  ['xmlhttprequest', 'fetch'],
]);

/** An exchange of which only the URL and the times are known. */
export function blankExchange(load: PageLoad): Exchange {
  return {
    request: { method: 'GET', url: withoutUserInfo(load.url), headers: [], headersWithheld: true },
    response: { status: 0, headers: [], headersWithheld: true },
    requestTime: load.requestTime,
    responseTime: load.responseTime,
    source: 'unknown',
    resourceType: TYPES_BY_INITIATOR.get(load.initiator) ?? typeOfExtension(load.url),
    framed: load.initiator === 'iframe' || undefined,
    pageUrl: load.pageUrl,
  };
}
