import { parseHttpDate } from '../../http/dates.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldLines, fieldValue } from '../../http/headers.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { remembered } from '../../http/support/remembered.ts';

/** What a cookie's name suggests. Values are masked, so they show only whether two are equal. */
export type CookieKind =
  | 'session'
  /** It holds a choice, such as a language or a currency. */
  | 'preference'
  /** No content depends on it: it belongs to analytics, a guard against forged forms, a CDN or a load balancer. */
  | 'incidental'
  | 'unknown';

/** A name that goes on after "session", as `sessionStarted` does, tells of a session and is not its key. */
const SESSION =
  /sess(?:ion)?(?:[._-]?(?:id\w*|key|cookie|[\da-f]+|sig))?$|auth(?!or(?!i[sz]))|token|login|logged|jwt|remember|identity|(?:^|[._-])sid$/i;
/** Rails names its cookie `_app_session`. Firebase, Remix and Clerk use `__session`. */
const FRAMEWORK_SESSION = /^__session|^_[a-z][\w-]*_session$/i;
/** Scripts of other companies keep "sessions" of their own, in cookies that start with an underscore or their name. */
const SET_BY_SCRIPT =
  /^(?:_|(?:ai|ajs|amp|amplitude|crisp|drift|driftt|fs|hubspot|intercom|mp|optimizely|ph|pendo|rl|sbjs|sentry|tawk|tk|vwo|zendesk)[_.-]?(?:[_.-]|session|End))/i;
const GUARDS_FORMS = /[cx]srf|antiforgery|verificationtoken|callback-url/i;
const PREFERENCE = /lang|locale|currency|theme|country|region|variant|store/i;
/** Load balancers that leave no other trace in a response. */
const BALANCER = /^(?:AWSALB|AWSELB|BIGipServer|ARRAffinity)/;
const MOST_COOKIES = 200;

/** It is added for each client, after any cache. */
const isAddedOnTheWay = remembered(
  (name) => BALANCER.test(name) || STACKS.some(({ ownCookies }) => ownCookies?.test(name)),
);

export const cookieKind: (name: string) => CookieKind = remembered((name) => {
  const bare = name.replace(/^__(?:Host|Secure)-/, '');
  if (FRAMEWORK_SESSION.test(bare)) return 'session';
  if (SET_BY_SCRIPT.test(bare) || GUARDS_FORMS.test(bare) || isAddedOnTheWay(name)) return 'incidental';
  if (SESSION.test(bare)) return 'session';
  return PREFERENCE.test(bare) ? 'preference' : 'unknown';
});

function splitPair(pair: string): [name: string, value: string] {
  const equals = pair.indexOf('=');
  return equals < 0 ? [pair.trim(), ''] : [pair.slice(0, equals).trim(), pair.slice(equals + 1).trim()];
}

const readCookies = remembered(
  (text) => new Map(text ? text.split(/[;,]/, MOST_COOKIES).map(splitPair) : []),
);

/** The values of a request's cookies, by name. */
export function cookiesSent({ request }: Exchange): ReadonlyMap<string, string> {
  return readCookies(fieldValue(request.headers, 'cookie') ?? '');
}

export interface SetCookie {
  name: string;
  value: string;
  /** Scripts cannot read it, so it is meant for the server. */
  isHttpOnly: boolean;
  deletes: boolean;
}

/** The cookies that the origin sets. Safari joins Set-Cookie lines with commas, and Expires has one too. */
export function cookiesSet({ response, responseTime }: Exchange): SetCookie[] {
  return fieldLines(response.headers, 'set-cookie')
    .flatMap((line) => line.split(/,(?= ?[^\s,;=]{1,200}=)/, 50))
    .map((cookie): SetCookie => {
      const [name, value] = splitPair(cookie.split(';', 1)[0] ?? '');
      const expires = parseHttpDate(/; *expires=([^;]+)/i.exec(cookie)?.[1] ?? '').time ?? Infinity;
      const deletes = value === '' || /; *max-age=(?:0|-)/i.test(cookie) || expires < responseTime;
      return { name, value, isHttpOnly: /; *httponly/i.test(cookie), deletes };
    })
    .filter(({ name }) => !isAddedOnTheWay(name));
}

export function sessionsSet(exchange: Exchange): SetCookie[] {
  return cookiesSet(exchange).filter(({ name, deletes }) => !deletes && cookieKind(name) === 'session');
}

/** The value that each of these responses gives the cookie, if it sets it. */
export function valuesSet(name: string, exchanges: readonly Exchange[]): string[] {
  return exchanges.flatMap(
    (exchange) => sessionsSet(exchange).findLast((cookie) => cookie.name === name)?.value ?? [],
  );
}

/**
 * The name of a session cookie with which this response hands out the value of one of the `users`. A flag or a time is no
 * session, and shows by a value that `guests` share.
 */
export function sessionTakenFrom(
  exchange: Exchange,
  users: readonly Exchange[],
  guests: readonly Exchange[],
): string | undefined {
  return sessionsSet(exchange).find(({ name, value }) => {
    const ofUsers = [...valuesSet(name, users), ...users.map((user) => cookiesSent(user).get(name))];
    const ofGuests = [value, ...valuesSet(name, guests)];
    return ofUsers.includes(value) && new Set(ofGuests).size === ofGuests.length;
  })?.name;
}
