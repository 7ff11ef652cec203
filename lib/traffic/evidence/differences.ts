import type { Exchange } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { differingNames, queryParameters } from '../../http/query.ts';
import { cookieKind, cookiesSent } from '../facts/cookies.ts';
import type { Credential } from '../facts/sessions.ts';
import { remembered } from '../../http/support/remembered.ts';
import type { Reading } from './reading.ts';

// How two requests differ. What one of them may have sent unseen does not count.

/** Headers that differ from one request to the next without choosing the content, and those that say who asks. */
const INCIDENTAL =
  /^(?::|if-|sec-(?!ch-)|access-control-)|^(?:host|referer|cache-control|pragma|range|priority|connection|te|dnt|cookie|authorization|content-(?:type|length)|upgrade-insecure-requests|service-worker.*|baggage|newrelic|b3)$|trace|span|request-?id|correlation|timestamp|nonce|[cx]srf|sentry|datadog|signature|date$/;
/** Browsers send these on every request, so a list without them is only a part of what was sent. */
const ALWAYS_SENT = ['accept', 'accept-language', 'accept-encoding', 'user-agent'];

const isIncidental = remembered((name) => INCIDENTAL.test(name));

/** The network stack adds the others, after the cache, so a hit does not show them. */
export function isSetByApplication(name: string): boolean {
  return !ALWAYS_SENT.includes(name) && name !== 'origin' && name !== 'cookie' && !name.startsWith('sec-ch-');
}

function choosingHeaders({ request }: Exchange): Map<string, string> {
  const names = request.headers.map(({ name }) => name.toLowerCase()).filter((name) => !isIncidental(name));
  return new Map(names.slice(0, 50).map((name) => [name, fieldValue(request.headers, name) ?? '']));
}

/** The request headers by which a server could have chosen, in lower case. Those of the application come first. */
export function differingHeaders(a: Reading, b: Reading): string[] {
  const [first, second] = [choosingHeaders(a.exchange), choosingHeaders(b.exchange)];
  const isKnown = (name: string, { exchange, isNavigation }: Reading, sent: Map<string, string>): boolean => {
    const { headers, headersWithheld } = exchange.request;
    if (sent.has(name)) return true;
    // A navigation never has a header of the application.
    if (isSetByApplication(name)) return !headersWithheld || headers.length > 0 || isNavigation;
    return !headersWithheld && !ALWAYS_SENT.includes(name);
  };
  const names = differingNames(first, second).filter(
    (name) => isKnown(name, a, first) && isKnown(name, b, second),
  );
  return names
    .filter((name) => !name.startsWith('sec-ch-ua') || !names.includes('user-agent'))
    .sort((x, y) => Number(isSetByApplication(y)) - Number(isSetByApplication(x)));
}

export function knowsCookies({ exchange }: Reading): boolean {
  return cookiesSent(exchange).size > 0 || !(exchange.request.headersWithheld || exchange.credentialsRemoved);
}

export function differingCookies(a: Reading, b: Reading): string[] {
  if (!knowsCookies(a) || !knowsCookies(b)) return [];
  return differingNames(cookiesSent(a.exchange), cookiesSent(b.exchange));
}

export function differsByPreference(a: Reading, b: Reading): boolean {
  return differingCookies(a, b).some((name) => cookieKind(name) === 'preference');
}

/** A credential of the first request that the second is known not to share. */
export function credentialOnlyIn(first: Reading, second: Reading): Credential | undefined {
  return first.credentials.find(
    ({ header, identity }) =>
      (second.sent(header) !== undefined || knowsCookies(second)) &&
      !second.credentials.some((other) => other.identity === identity),
  );
}

export function differingParameters(a: Reading, b: Reading): string[] {
  return differingNames(queryParameters(a.url.query), queryParameters(b.url.query));
}

const TRACKING =
  /^(?:utm_|mc_|pk_|mtm_|_hs|hsa_|gad_|_ga$|_gl$|_ke$|_kx$)|clid$|^(?:[gw]braid|srsltid|igshid|mkt_tok|epik)$/i;
const CACHE_BUSTER =
  /^(?:_+|t|ts|cb|r|rnd|rand(?:om)?|time(?:stamp)?|nonce|uuid)$|bust|no_?cache|precache|revision|session|sid$/i;

/** Campaigns and advertisers add these to a link. Only scripts in the page read them. */
export const isTracking = (name: string): boolean => TRACKING.test(name);
export const isCacheBuster = (name: string): boolean => CACHE_BUSTER.test(name);

/** These choose only the coding and the CORS headers, and not the content. */
const CHOOSE_NO_CONTENT = ['accept-encoding', 'origin'];

export function areOfTwoUsers(a: Reading, b: Reading): boolean {
  if (credentialOnlyIn(a, b) ?? credentialOnlyIn(b, a)) return true;
  return differingCookies(a, b).some((name) => cookieKind(name) === 'unknown');
}

/** Nothing is known to differ by which the server could choose other content. */
export function askAlike(a: Reading, b: Reading): boolean {
  return (
    !areOfTwoUsers(a, b) &&
    !differsByPreference(a, b) &&
    differingHeaders(a, b).every((name) => CHOOSE_NO_CONTENT.includes(name))
  );
}
