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

/** Ways in which a page asks for something before it needs it. */
export const SPECULATIONS = ['preload', 'prefetch', 'prerender'] as const;
export type Speculation = (typeof SPECULATIONS)[number];

/** Places beside the HTTP cache from which a browser shows a response without a request. */
export const DELIVERIES = ['back-forward-cache', ...SPECULATIONS] as const;
export type Delivery = (typeof DELIVERIES)[number];

export const NAVIGATIONS = ['navigate', 'reload', 'back-forward'] as const;
export type Navigation = (typeof NAVIGATIONS)[number];

export const WORKER_SOURCES = ['cache-storage', 'http-cache', 'network', 'code'] as const;
export type WorkerSource = (typeof WORKER_SOURCES)[number];

/** Recheck's first download, a second one as its control, and one under a query that no shared cache has stored. */
export const ASIDES = ['current', 'control', 'origin'] as const;
export type Aside = (typeof ASIDES)[number];

/** Who made a request of the test for a leak between users. */
export const LEAK_TESTERS = [
  /** Without credentials, and under a query that nobody has used. */
  'guest',
  /** The same, with the credentials. */
  'user',
  /** Without credentials, under the query that the user had just used. */
  'follower',
  /** Without credentials, and with the cache key of real visitors. */
  'passer-by',
] as const;

/** Who made a request of a rehearsed deploy. The first two ask the origin, under a query that no cache has stored. */
export const REHEARSERS = [
  'before-deploy',
  'after-deploy',
  'new-visitor',
  'returning-visitor',
  'open-tab',
] as const;

export type Tester = (typeof LEAK_TESTERS | typeof REHEARSERS)[number];

/** What a browser's search for a newer service worker has led to. */
export const WORKER_UPDATES = ['none', 'waiting', 'active'] as const;

/** What the browser or the page told of a service worker's answer. */
export interface WorkerAnswer {
  /** Where the worker got the response. `code` means that it built the response itself. */
  from?: WorkerSource;
  /** The Cache Storage cache that holds a copy. */
  cacheName?: string;
  /** When that copy was fetched, in ms since the epoch. */
  storedAt?: number;
  /** A moment later, that cache held another version than the one that the page got. */
  replaced?: boolean;
}

export interface Message {
  headers: Field[];
  /** The browser or exporter gave only some headers: one that is missing is unknown, not absent. */
  headersWithheld?: boolean;
  /** Someone picked these headers out of more, as with `| grep`. They can be judged, but one that is missing is unknown. */
  headersFiltered?: boolean;
}

export interface Exchange {
  request: Message & { method: string; url: string };
  response: Message & { status: number; httpVersion?: string };
  /** Milliseconds since the epoch. */
  requestTime: number;
  /** When the response headers arrived. */
  responseTime: number;
  /** Milliseconds from the request until the last byte of the body. */
  duration?: number;
  source?: Source;
  /** Which of the browser's caches answered, where it says so. */
  cacheLayer?: 'memory' | 'disk';
  resourceType?: ResourceType;
  /** Bytes that crossed the network, headers included. */
  transferSize?: number;
  /** Bytes of the content after decoding. */
  contentSize?: number;
  /**
   * Stands for the decoded content. Two digests can be compared only if they are equal up to the colon, which names the
   * capture and the way in which the body was given.
   */
  digest?: string;
  /** For a 304 without Content-Type: the media type that the browser gave for its stored copy. */
  storedMediaType?: string;
  serverAddress?: string;
  /** Why the request failed, in the browser's words. */
  error?: string;
  /** The top-level page that made the request. It tells first party from third, and selects the cache partition. */
  pageUrl?: string;
  /** The frame that made the request, where that is known and is not the top-level page. */
  frameUrl?: string;
  /** For a document: whether it was loaded into a frame. Undefined leaves that to its headers. */
  framed?: boolean;
  /** For a top-level document: how the user came to it, where the page said so. */
  navigation?: Navigation;
  /** For a step back or forward that loaded the page again: the browser's reasons. Empty if it gave none. */
  notRestoredReasons?: string[];
  /** The page asked for it ahead of need. */
  speculation?: Speculation;
  /** Whether the page then used it, where the page itself showed that. */
  speculationUsed?: boolean;
  /** It was shown without a request, and not from the HTTP cache. Its source is `cache`. */
  deliveredFrom?: Delivery;
  /** A service worker made this request itself. */
  byWorker?: boolean;
  /** Chromium did not count it to any page, as with every request of a worker. */
  outsidePage?: boolean;
  /** It is a service worker's script, or a script that the worker imports. */
  workerScript?: 'main' | 'import';
  /** For the source `service-worker`. */
  workerAnswer?: WorkerAnswer;
  /** The export left out Cookie, Set-Cookie and Authorization, so they are unknown, not absent. */
  credentialsRemoved?: boolean;
  /** The Date that came with Expires, where a 304 has since renewed Date alone. */
  dateOfExpires?: string;
  /** The browser did not report it; it was pieced together from the page's timing and the URL's history. */
  inferred?: boolean;
  /** The browser says that the page asked for it, so it is no background refresh. */
  foreground?: boolean;
  /** Which tab made it, where several were open at once. */
  tab?: number;
  /** For pasted text: the lines around its headers that could not be read. */
  unreadLines?: string[];
  /** One of several pasted responses. No browser got them in turn, so none was reused or replaced. */
  withoutCache?: boolean;
  /** Made by Recheck, not by the page. */
  probe?: boolean;
  /** For a request of Recheck: the requestTime of the row that it compares. */
  recheckOf?: number;
  /** For a download of Recheck, which the browser does not store. */
  aside?: Aside;
  /** Set if an experiment of `check` made it. Its URL is then given without the query that the experiment added. */
  tester?: Tester;
  /** For a page of a rehearsed deploy: the errors that its scripts threw, and had not thrown before the deploy. */
  scriptErrors?: string[];
  /** For a returning visitor's last load, if the site has a service worker. */
  workerUpdate?: (typeof WORKER_UPDATES)[number];
  /** An export holds it only because the results of its rows rest on it. It has no row or issue of its own. */
  antecedent?: boolean;
  /** Its place in the order in which DevTools reported the traffic, which an export keeps. */
  serial?: number;
  /** No request of the page, but the stored copy as "Read the cache" found it. Its source is `cache`. */
  readFromCache?: boolean;
}

/** The page, its worker or the browser made it. What this program asked for is no part of the page's totals. */
export function isPageTraffic({ probe, readFromCache, tester }: Exchange): boolean {
  return !probe && !readFromCache && !tester;
}

/** A CORS preflight: the OPTIONS request with which a browser asks leave to send a cross-origin request. */
export function isPreflight({ request, resourceType }: Exchange): boolean {
  return (
    request.method === 'OPTIONS' &&
    (resourceType === 'preflight' ||
      request.headers.some(({ name }) => name.toLowerCase() === 'access-control-request-method'))
  );
}

/** The status that the server sent. Some exporters give a 304 that of the response which it refreshed. */
export function wireStatus({ source, response }: Exchange): number {
  return source === 'revalidated' ? 304 : response.status;
}

/** RFC 9110 §9.2.1. */
export const SAFE_METHODS: readonly string[] = ['GET', 'HEAD', 'OPTIONS', 'TRACE'];
