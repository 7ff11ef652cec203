import type { Exchange, Field } from '../http/exchange.ts';
import { typeOfDestination } from '../http/media.ts';

// The responses of Fetch, Node, supertest and Playwright, read by their shape, since the core imports none of them.

export type HeadersLike = Iterable<readonly [string, string]> | Readonly<Record<string, unknown>>;

/** A Fetch `Request`, or an object with these of its properties. */
export interface RequestLike {
  method?: string;
  url?: string;
  headers?: HeadersLike;
}

/** Playwright's `Response`, or its `APIResponse`, which has no `request`. */
export interface PlaywrightResponse {
  status(): number;
  url(): string;
  headers(): Record<string, string>;
  request?(): { method(): string; headers(): Record<string, string>; resourceType(): string };
  fromServiceWorker?(): boolean;
}

/** A Fetch `Response`, Node's `IncomingMessage` or `ServerResponse`, or a response of supertest or Playwright. */
export type ResponseLike =
  { status: number; headers: HeadersLike } | { statusCode?: number | undefined } | PlaywrightResponse;

/** What Node keeps of a request: a `ClientRequest` has `path`, and an `IncomingMessage` has `url`. */
interface NodeRequest {
  method?: string;
  protocol?: string;
  path?: string;
  url?: string;
  originalUrl?: string;
  headers?: HeadersLike;
  getHeaders?(): HeadersLike;
}

interface AnyResponse {
  status?: unknown;
  statusCode?: unknown;
  type?: unknown;
  url?: unknown;
  headers?: HeadersLike;
  rawHeaders?: string[];
  getHeaders?(): HeadersLike;
  req?: NodeRequest;
  /** In supertest: Node's own response. */
  res?: { rawHeaders?: string[] };
}

export interface ReadResponse {
  status: number;
  headers: Field[];
  /** A handler made it, and no server has sent it yet. */
  isUnsent: boolean;
  /** As far as the response tells of it. */
  request: { method?: string; url?: string; headers?: Field[] };
  /** What else a browser has told of it. */
  known?: Pick<Exchange, 'resourceType' | 'source' | 'credentialsRemoved'>;
}

export function isHeaders(value: unknown): value is HeadersLike {
  if (typeof value !== 'object' || value === null) return false;
  return !(Symbol.iterator in value) || [...(value as Iterable<unknown>)].every(Array.isArray);
}

export function fieldsOf(headers: HeadersLike): Field[] {
  const pairs =
    Symbol.iterator in headers ? [...(headers as Iterable<[string, unknown]>)] : Object.entries(headers);
  return pairs.flatMap(([name, values]) =>
    [values ?? []].flat().map((value) => ({ name: String(name), value: String(value) })),
  );
}

/** Node lists names and values in turn. Unlike its `headers`, this keeps repeated lines. */
export function fieldsOfRaw(raw: readonly string[]): Field[] {
  return raw.flatMap((name, at) => (at % 2 === 0 ? { name, value: raw[at + 1] ?? '' } : []));
}

function readRequest(request: NodeRequest): ReadResponse['request'] {
  const given = request.getHeaders?.() ?? request.headers;
  const headers = given && fieldsOf(given);
  const host = headers?.find(({ name }) => name.toLowerCase() === 'host')?.value ?? 'localhost';
  const scheme = request.protocol?.replace(':', '') ?? 'http';
  // Express gives `path` without the query, and `url` without the path at which a router is mounted.
  const path = request.originalUrl ?? request.url ?? request.path;
  return {
    method: request.method,
    headers,
    url: path?.startsWith('/') ? `${scheme}://${host}${path}` : path,
  };
}

const isOfPlaywright = (value: object): value is PlaywrightResponse =>
  ['status', 'url', 'headers'].every((key) => typeof (value as Record<string, unknown>)[key] === 'function');

/** A page's response gives its cookies and those of its request only by a promise, so here they count as unknown. */
function readPlaywright(response: PlaywrightResponse): ReadResponse {
  const request = response.request?.();
  // Playwright puts a line break between the values of a repeated Set-Cookie.
  const headers = fieldsOf(response.headers()).flatMap(({ name, value }) =>
    value.split('\n').map((line) => ({ name, value: line })),
  );
  return {
    status: response.status(),
    headers,
    isUnsent: false,
    request: {
      method: request?.method(),
      url: response.url(),
      headers: request && fieldsOf(request.headers()),
    },
    known: request && {
      resourceType: typeOfDestination(request.resourceType()),
      source: response.fromServiceWorker?.() ? 'service-worker' : undefined,
      credentialsRemoved: true,
    },
  };
}

/** Undefined for a value that is no response. */
export function readResponse(value: unknown): ReadResponse | undefined {
  if (isOfPlaywright(Object(value))) return readPlaywright(value as PlaywrightResponse);
  const response = Object(value) as AnyResponse;
  const status = typeof response.status === 'number' ? response.status : response.statusCode;
  const raw = response.rawHeaders ?? response.res?.rawHeaders;
  const given = response.getHeaders?.() ?? response.headers;
  if (typeof status !== 'number' || !isHeaders(given)) return undefined;
  const url = typeof response.url === 'string' && response.url !== '' ? response.url : undefined;
  return {
    status,
    headers: raw ? fieldsOfRaw(raw) : fieldsOf(given),
    isUnsent: !raw && url === undefined,
    request: response.req ? readRequest(response.req) : { url },
  };
}
