import type { Field } from '../../http/exchange.ts';
import { isToken } from '../../http/syntax.ts';
import { isHarmlessStandardHeader } from '../secrets/standard-headers.ts';

const OTHER_HEADERS =
  /^(?:x|cf|cdn|akamai|fastly|netlify|vercel|sec|content|proxy|server|surrogate)-[\w-]+$|^(?:(?:set-)?cookie|authorization|www-authenticate)$|^[\w-]*cache[_-]|^[\w-]+-cache$|^(?:expire|e-tag)$/;

/** Tells a header from a label or a word of prose that happens to stand before a colon. */
export function isKnownHeader(name: string): boolean {
  const lower = name.toLowerCase();
  return isToken(name) && (isHarmlessStandardHeader(lower) || OTHER_HEADERS.test(lower));
}

const OF_REQUESTS =
  /^(?::(?:authority|host|method|path|scheme)|accept(?:-encoding|-language|-charset)?|host|user-agent|cookie|authorization|referer|origin|range|dnt|upgrade-insecure-requests|(?:if|sec-ch|sec-fetch|access-control-request)-.*)$/;
const OF_RESPONSES =
  /^(?::status|accept-ranges|age|alt-svc|date|etag|expires|last-modified|location|server|set-cookie|vary|x-powered-by|strict-transport-security|(?:access-control-allow|content-security|x-cache|cf-cache).*)$/;
const RESPONSE_DIRECTIVE = /public|private|s-maxage|immutable|must-revalidate|stale-while|max-age=[1-9]/i;

export type Side = 'request' | 'response';

/** Undefined for a header that either message can have. */
export function sideOf({ name, value }: Field): Side | undefined {
  const lower = name.toLowerCase();
  if (OF_REQUESTS.test(lower)) return 'request';
  return OF_RESPONSES.test(lower) || (lower === 'cache-control' && RESPONSE_DIRECTIVE.test(value))
    ? 'response'
    : undefined;
}
