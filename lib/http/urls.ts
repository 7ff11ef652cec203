import { rememberedBriefly } from './support/remembered.ts';

export interface UrlParts {
  /** In lower case, without the colon; empty for text that is no URL. */
  scheme: string;
  /** In lower case, without the port. */
  host: string;
  origin: string;
  path: string;
  /** Without the question mark. */
  query: string;
}

/** Stands in for the address of pasted headers that do not give one. */
export const UNKNOWN_URL = 'https://unknown.invalid/';

// RFC 3986 appendix B. Unlike `new URL`, it accepts anything that traffic can hold.
const URI = /^(?:([a-z][a-z0-9+.-]*):)?(?:\/\/([^/?#]*))?([^?#]*)(?:\?([^#]*))?/i;

export const splitUrl: (url: string) => Readonly<UrlParts> = /* @__PURE__ */ rememberedBriefly((url) => {
  const [, rawScheme = '', authority = '', path = '', query = ''] = URI.exec(url) ?? [];
  const scheme = rawScheme.toLowerCase();
  const hostAndPort = authority.slice(authority.lastIndexOf('@') + 1).toLowerCase();
  const colon = hostAndPort.endsWith(']') ? -1 : hostAndPort.lastIndexOf(':');
  const host = colon < 0 ? hostAndPort : hostAndPort.slice(0, colon);
  return { scheme, host, origin: `${scheme}://${hostAndPort}`, path: path || '/', query };
});

/** Only these pass through an HTTP cache; data:, blob: and WebSocket URLs do not. */
export function isHttpUrl(url: string): boolean {
  return /^https?:\/\//i.test(url);
}

export function withoutFragment(url: string): string {
  const hash = url.indexOf('#');
  return hash < 0 ? url : url.slice(0, hash);
}

export function withoutQuery(url: string): string {
  const mark = url.indexOf('?');
  return mark < 0 ? url : url.slice(0, mark);
}

/** With a query that no cache has stored. It is one word, so that a page which repeats its URL differs in that alone. */
export function withUnusedQuery(url: string): string {
  const address = withoutFragment(url);
  return `${address}${address.includes('?') ? '&' : '?'}cachelens${crypto.randomUUID().slice(0, 8)}`;
}

/** Finds the parameter of `withUnusedQuery` in a text. */
export const UNUSED_PARAMETER = /cachelens[\da-f]{8}/g;

export function withoutWww(host: string): string {
  return host.replace(/^www\./, '');
}

/** The short name that a Network panel shows. */
export function resourceName(url: string): string {
  if (!isHttpUrl(url)) return url.slice(0, 60);
  const { host, path, query } = splitUrl(url);
  const name = path === '/' ? host : path.slice(path.lastIndexOf('/', path.length - 2) + 1);
  return query ? `${name}?${query}` : name;
}
