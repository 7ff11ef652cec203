export interface Field {
  name: string;
  value: string;
}

export const SOURCES = ['network', 'revalidated', 'cache', 'service-worker', 'failed', 'unknown'] as const;
export type Source = (typeof SOURCES)[number];

export const RESOURCE_TYPES = [
  'document',
  'script',
  'stylesheet',
  'image',
  'font',
  'media',
  'fetch',
  'manifest',
  'websocket',
  'preflight',
  'other',
] as const;
export type ResourceType = (typeof RESOURCE_TYPES)[number];

export interface Message {
  headers: Field[];
  /** The browser or exporter gave only some headers: one that is missing is unknown, not absent. */
  headersWithheld?: boolean;
}

export interface Exchange {
  request: Message & { method: string; url: string };
  response: Message & { status: number; httpVersion?: string };
  /** Milliseconds since the epoch. */
  requestTime: number;
  /** When the response headers arrived. */
  responseTime: number;
  source?: Source;
  /** Which of the browser's caches answered, where it says so. */
  cacheLayer?: 'memory' | 'disk';
  resourceType?: ResourceType;
  /** Bytes that crossed the network, headers included. */
  transferSize?: number;
  /** Bytes of the content after decoding. */
  contentSize?: number;
  serverAddress?: string;
  /** Why the request failed, in the browser's words. */
  error?: string;
  /** The page that made the request; tells first party from third. */
  pageUrl?: string;
  /** The Date that came with Expires, where a 304 has since renewed Date alone. */
  dateOfExpires?: string;
  /** The browser did not report it; it was pieced together from the page's timing and the URL's history. */
  inferred?: boolean;
  /** The browser says that the page asked for it, so it is no background refresh. */
  foreground?: boolean;
  /** Made by "Test 304", not by the page. */
  probe?: boolean;
}

/** The status that the server sent. Some exporters give a 304 that of the response which it refreshed. */
export function wireStatus({ source, response }: Exchange): number {
  return source === 'revalidated' ? 304 : response.status;
}
