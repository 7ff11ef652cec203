import type { Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import { splitUrl } from '../../http/urls.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { remembered } from '../../http/support/remembered.ts';
import { cookieKind, cookiesSent, cookiesSet } from './cookies.ts';
import type { SetCookie } from './cookies.ts';
import { siteOf } from './owner.ts';

const SIGN_IN =
  /(?:^|[/._-])(?:(?:log|sign)[_-]?[io]n|o?auth2?|authenticate|authorize|sso|saml|sessions?|impersonate)(?:[/.]|$)/i;
/** A GET to one of these signs a user in if it replaces the session. A GET to /session or /auth often only renews it. */
const SIGN_IN_LINK = /(?:^|[/._-])(?:(?:log|sign)[_-]?[io]n|impersonate|callback)(?:[/.]|$)/i;
const SIGN_OUT = /(?:^|[/._-])(?:log|sign)[_-]?(?:out|off)(?:\.\w+|\/)?$/i;
const COOKIES_KEPT = 1000;

/** What a path sounds like. It stands in where the cookies that would show more were not recorded. */
export function soundsLike(path: string): 'sign-in' | 'sign-out' | undefined {
  const end = path.slice(-200);
  if (SIGN_OUT.test(end)) return 'sign-out';
  return SIGN_IN.test(end) ? 'sign-in' : undefined;
}

const isCredentialHeader = remembered((name) =>
  /^authorization$|^(?:x-)?(?:\w+-)*(?:api-?key|(?:auth|access|session|user)-token)$/i.test(name),
);

function mayStartSession(
  { name, isHttpOnly, deletes }: SetCookie,
  exchange: Exchange,
  isAction: boolean,
): boolean {
  const kind = cookieKind(name);
  const mayIdentify = kind === 'session' || (kind === 'unknown' && (isHttpOnly || isAction));
  return mayIdentify && !deletes && !cookiesSent(exchange).has(name);
}

/** Something in a request that says who asks. */
export interface Credential {
  /** The header that carries it, in lower case. */
  header: string;
  /** "Authorization", or "the cookie sid". */
  words: string;
  /** Equal for all requests of one session. */
  identity: string;
  /** The site gave this session to a visitor who had not signed in. */
  isAnonymous: boolean;
}

/** Follows who is signed in, by the cookies that responses set. */
export class Sessions {
  /** By `name=value`: the first value of its session. Some servers write the cookie anew in every response. */
  readonly #firstValues = new RecentMap<string>(COOKIES_KEPT);
  /** By name: the cookies that the server keeps from scripts, those that it renews, and those whose values are users. */
  readonly #names = new RecentMap<'set' | 'renewed' | 'switched'>(COOKIES_KEPT);
  /** By first value: when a session that began without a sign-in stopped being anonymous. */
  readonly #anonymousUntil = new RecentMap<number>(COOKIES_KEPT);
  /** By site: when a session last began or ended. */
  readonly #changedAt = new RecentMap<number>(COOKIES_KEPT);

  /** Whether the browser would now send other credentials than it did with this request. */
  hasChangedSince({ request, requestTime }: Exchange): boolean {
    return requestTime < (this.#changedAt.get(siteOf(request.url)) ?? -Infinity);
  }

  /** Returns whether this exchange signed a user in or out. */
  add(exchange: Exchange): boolean {
    const { request, response } = exchange;
    if (response.status < 200 || response.status >= 400 || request.method === 'OPTIONS') return false;
    const isWrite = request.method !== 'GET' && request.method !== 'HEAD';
    const setsCookie = hasField(response.headers, 'set-cookie');
    const isAction = isWrite || hasField(response.headers, 'location');
    if (!isAction && !setsCookie && !/o(?:ut|ff)/i.test(request.url)) return false;
    const sound = soundsLike(splitUrl(request.url).path);
    const isNamed = sound === 'sign-out' || (sound === 'sign-in' && isWrite);
    const cookies = cookiesSet(exchange);
    const changes = cookies.map((cookie) => this.#follow(cookie, exchange, isAction, isNamed));
    const changesUser = isNamed || changes.includes(true);
    if (changesUser || cookies.some((cookie) => mayStartSession(cookie, exchange, isAction)))
      this.#changedAt.set(siteOf(request.url), exchange.responseTime);
    if (!changesUser) return false;
    for (const { identity, isAnonymous } of this.credentialsOf(exchange))
      if (isAnonymous) this.#anonymousUntil.set(identity, exchange.responseTime);
    return true;
  }

  /** Returns whether the cookie starts or ends a user's session. */
  #follow(cookie: SetCookie, exchange: Exchange, isAction: boolean, isNamed: boolean): boolean {
    const { name, value, isHttpOnly, deletes } = cookie;
    const kind = cookieKind(name);
    if (kind !== 'session' && !(kind === 'unknown' && isHttpOnly && (isNamed || isAction))) return false;
    const sent = cookiesSent(exchange).get(name);
    if (deletes) return sent !== undefined;
    if (sent === value) return false;
    if (!this.#names.get(name)) this.#names.set(name, 'set');
    // A renewal never brings an earlier value back.
    if (sent !== undefined && this.#firstValues.get(`${name}=${sent}`) === `${name}=${value}`)
      this.#names.set(name, 'switched');
    const habit = this.#names.get(name);
    const isLink = sent !== undefined && SIGN_IN_LINK.test(splitUrl(exchange.request.url).path.slice(-200));
    if (isNamed || habit === 'switched' || ((isAction || isLink) && habit !== 'renewed')) return true;
    if (sent === undefined) this.#anonymousUntil.set(`${name}=${value}`, Infinity);
    else {
      this.#firstValues.set(`${name}=${value}`, this.#identityOf(name, sent));
      this.#names.set(name, 'renewed');
    }
    return false;
  }

  #identityOf(name: string, value: string): string {
    const cookie = `${name}=${value}`;
    return this.#names.get(name) === 'switched' ? cookie : (this.#firstValues.get(cookie) ?? cookie);
  }

  /** All of them, so that their order does not matter. */
  credentialsOf(exchange: Exchange): Credential[] {
    const credentials: Credential[] = [];
    for (const { name, value } of exchange.request.headers) {
      if (!isCredentialHeader(name)) continue;
      const header = name.toLowerCase();
      const words = header === 'authorization' ? 'Authorization' : name;
      credentials.push({ header, words, identity: `${header}: ${value}`, isAnonymous: false });
    }
    for (const [name, value] of cookiesSent(exchange)) {
      if (cookieKind(name) !== 'session' && !this.#names.get(name)) continue;
      const identity = this.#identityOf(name, value);
      const isAnonymous = exchange.requestTime <= (this.#anonymousUntil.get(identity) ?? -Infinity);
      credentials.push({ header: 'cookie', words: `the cookie ${name.slice(0, 60)}`, identity, isAnonymous });
    }
    return credentials;
  }
}
