import { DAY, HOUR, MINUTE } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, firstValue } from '../../http/headers.ts';
import type { SpecLink } from '../../http/specs.ts';
import { splitUrl, withoutFragment } from '../../http/urls.ts';
import type { BrowserId } from '../freshness/types.ts';

// Preflights have a cache of their own. Cache-Control has no effect on it.

export const FETCH_PREFLIGHT_CACHE: SpecLink = {
  label: 'Fetch, CORS-preflight cache',
  url: 'https://fetch.spec.whatwg.org/#cors-preflight-cache',
};

/** In seconds, for a preflight without Access-Control-Max-Age. It is the same in every browser. */
const DEFAULT_PREFLIGHT_LIFETIME = 5;

interface PreflightCacheModel {
  /** In seconds. */
  longestLifetime: number;
  /** What it makes of an Access-Control-Max-Age that is no whole number. */
  invalidLifetime: number;
  /** It accepts `*` for the allowed methods or headers, but reuses an answer only for those that it names. */
  reusesNamesOnly?: boolean;
  /** It ties each answer to a DNS record, and an IP address has none. */
  needsHostName?: boolean;
}

/** The limits are those in the source of each browser. */
const PREFLIGHT_CACHES: Record<BrowserId, PreflightCacheModel> = {
  chrome: { longestLifetime: 2 * HOUR, invalidLifetime: DEFAULT_PREFLIGHT_LIFETIME },
  firefox: { longestLifetime: DAY, invalidLifetime: 0, reusesNamesOnly: true, needsHostName: true },
  safari: { longestLifetime: 10 * MINUTE, invalidLifetime: DEFAULT_PREFLIGHT_LIFETIME },
};

export interface PreflightLifetime {
  seconds: number;
  source:
    | 'max-age'
    | 'capped'
    | 'default'
    | 'invalid'
    /** The answer does not allow the request. */
    | 'refused'
    /** Only a `*` allows the request, and this browser does not reuse that. */
    | 'wildcard'
    /** The host is an IP address, for which this browser reuses no preflight. */
    | 'ip-address';
}

/** The lifetime that a value of Access-Control-Max-Age gives. */
export function readMaxAge(value: string | undefined, browser: BrowserId): PreflightLifetime {
  const { longestLifetime, invalidLifetime } = PREFLIGHT_CACHES[browser];
  if (!value) return { seconds: DEFAULT_PREFLIGHT_LIFETIME, source: 'default' };
  if (!/^-?\d+$/.test(value)) return { seconds: invalidLifetime, source: 'invalid' };
  const seconds = Math.max(0, Number(value));
  return seconds > longestLifetime
    ? { seconds: longestLifetime, source: 'capped' }
    : { seconds, source: 'max-age' };
}

const IP_ADDRESS = /^[\d.]+$|^\[/;
const SAFELISTED_METHODS = ['GET', 'HEAD', 'POST'];

function members(value: string | undefined): string[] {
  return (value ?? '').split(',').flatMap((member) => member.trim() || []);
}

/** The method or the first header that `asking` wants and the answer to `preflight` does not allow. */
export function notAllowedBy(
  preflight: Exchange,
  asking: Exchange,
  countsWildcard: boolean = true,
): string | undefined {
  const allowed = preflight.response.headers;
  const wanted = asking.request.headers;
  const method = firstValue(wanted, 'access-control-request-method') ?? 'GET';
  const methods = [...SAFELISTED_METHODS, ...members(fieldValue(allowed, 'access-control-allow-methods'))];
  if (!methods.includes(method) && !(countsWildcard && methods.includes('*'))) return method;
  const names = members(fieldValue(allowed, 'access-control-allow-headers')?.toLowerCase());
  if (countsWildcard && names.includes('*')) return undefined;
  return members(fieldValue(wanted, 'access-control-request-headers')?.toLowerCase()).find(
    (name) => !names.includes(name),
  );
}

function isGranted(preflight: Exchange): boolean {
  const { request, response } = preflight;
  const allowed = fieldValue(response.headers, 'access-control-allow-origin');
  const origin = firstValue(request.headers, 'origin') ?? allowed;
  const allowsOrigin = allowed !== undefined && (allowed === '*' || allowed === origin);
  const isSuccess = response.status >= 200 && response.status < 300;
  return isSuccess && allowsOrigin && notAllowedBy(preflight, preflight) === undefined;
}

/** For how long a browser reuses the answer to a preflight. */
export function preflightLifetime(preflight: Exchange, browser: BrowserId): PreflightLifetime {
  if (!isGranted(preflight)) return { seconds: 0, source: 'refused' };
  const { reusesNamesOnly, needsHostName } = PREFLIGHT_CACHES[browser];
  if (needsHostName && IP_ADDRESS.test(splitUrl(preflight.request.url).host))
    return { seconds: 0, source: 'ip-address' };
  if (reusesNamesOnly && notAllowedBy(preflight, preflight, false) !== undefined)
    return { seconds: 0, source: 'wildcard' };
  return readMaxAge(fieldValue(preflight.response.headers, 'access-control-max-age'), browser);
}

/** An answer is reused only for the same page origin and the same URL, with its query. */
export function preflightKey({ request }: Exchange): string {
  return `${firstValue(request.headers, 'origin') ?? ''} ${withoutFragment(request.url)}`;
}

/** Whether a browser that got the answer to `earlier` needs no preflight for what `asking` asks. */
export function sparesPreflight(earlier: Exchange, asking: Exchange, browser: BrowserId): boolean {
  const age = (asking.requestTime - earlier.responseTime) / 1000;
  return (
    preflightKey(earlier) === preflightKey(asking) &&
    age >= 0 &&
    age < preflightLifetime(earlier, browser).seconds &&
    notAllowedBy(earlier, asking, !PREFLIGHT_CACHES[browser].reusesNamesOnly) === undefined
  );
}
