import type { CDPSession, Protocol } from 'puppeteer-core24';
import type { Fetched } from '../../lib/diagnosis/why/likeness.ts';
import { validatorConditions } from '../../lib/http/conditions.ts';
import type { Field } from '../../lib/http/exchange.ts';
import { firstValue, hasField, isNamed, withoutFields } from '../../lib/http/headers.ts';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { cookieKind } from '../../lib/traffic/facts/cookies.ts';
import { get, withDefaults } from '../get.ts';
import type { Trust } from '../get.ts';
import { canDecode, readContent } from '../lab.ts';
import type { Credentials } from './credentials.ts';
import { fieldsOf } from './fields.ts';
import { withGiven } from './given-headers.ts';
import type { Hop } from './network-log.ts';

/** These belong to one connection or one stored copy. */
const NOT_REPEATED = /^(?::|if-)|^(?:host|connection|range|cache-control|pragma|content-length)$/i;

/** The headers with which the page asked. */
export function headersOf({ sent, wireRequest }: Hop): Field[] {
  return fieldsOf(wireRequest?.headers ?? sent.request.headers).filter(
    ({ name }) => !NOT_REPEATED.test(name),
  );
}

/** Sends the experiments' requests past the browser's cache, but within the browser's session. */
export class SideClient {
  /** The server has replaced one of the user's cookies, so two of the user's requests must not overlap. */
  renewsCookies = false;
  /** As `name=value`: the cookies that the server has given to guests. */
  readonly #ofGuests = new Set<string>();
  /** By domain, path and name: the last value that was the user's own. */
  readonly #ofUser = new Map<string, string>();
  readonly #session: CDPSession;
  readonly #credentials: Credentials;
  readonly #trustFor: (url: URL) => Trust;
  readonly #timeout: number;

  constructor(session: CDPSession, credentials: Credentials, trustFor: (url: URL) => Trust, timeout: number) {
    this.#session = session;
    this.#credentials = credentials;
    this.#trustFor = trustFor;
    this.#timeout = timeout;
  }

  async #setCookie({ expires = -1, ...cookie }: Protocol.Network.SetCookieRequest): Promise<void> {
    const lasting = { ...cookie, expires: expires > 0 ? expires : undefined };
    await this.#session.send('Network.setCookie', lasting).catch(() => undefined);
  }

  /** A cache can hand the browser a guest's session. That is undone, or all later tests would pass. */
  async #usersCookies(url: string): Promise<Protocol.Network.Cookie[]> {
    const { cookies } = await this.#session.send('Network.getCookies', { urls: [url] });
    const kept: Protocol.Network.Cookie[] = [];
    for (const cookie of cookies) {
      const { name, value, domain, path } = cookie;
      const key = `${domain} ${path} ${name}`;
      if (cookieKind(name) !== 'session' || !this.#ofGuests.has(`${name}=${value}`))
        this.#ofUser.set(key, value);
      const own = this.#ofUser.get(key);
      // A cookie that was given as a header applies again once the browser has none of that name.
      if (own === undefined) await this.#session.send('Network.deleteCookies', { name, domain, path });
      else if (own !== value) await this.#setCookie({ ...cookie, value: own });
      if (own !== undefined) kept.push({ ...cookie, value: own });
    }
    return kept;
  }

  /** These headers, with the cookies that the browser has now and all that the user gave for the URL's origin. */
  async signedIn(url: string, headers: readonly Field[]): Promise<Field[]> {
    const cookies = await this.#usersCookies(url);
    const value = cookies.map((cookie) => `${cookie.name}=${cookie.value}`).join('; ');
    const own = [...withoutFields(headers, ['cookie']), ...(value ? [{ name: 'Cookie', value }] : [])];
    return withGiven(own, this.#credentials.byOrigin.get(new URL(url).origin) ?? []);
  }

  /** Some servers give a session a new cookie with each answer, and then refuse the old one. */
  async #keepRenewed(url: string, sent: string, received: readonly Field[]): Promise<void> {
    const lines = received.filter((field) => isNamed(field, 'set-cookie'));
    if (lines.length === 0) return;
    const { cookies } = await this.#session.send('Network.getCookies', { urls: [url] });
    for (const line of lines) {
      const [, name = '', value] = /^\s*([^=;]+)=([^;]+)/.exec(line.value) ?? [];
      if (!sent) this.#ofGuests.add(`${name}=${value}`);
      if (!value || !`; ${sent}`.includes(`; ${name}=`) || this.#ofGuests.has(`${name}=${value}`)) continue;
      this.renewsCookies ||= !`${sent};`.includes(`${name}=${value};`);
      const held = cookies.find((cookie) => cookie.name === name) ?? { url, path: '/' };
      await this.#setCookie({ ...held, name, value });
    }
  }

  /** With a Cookie among `headers`, the request is the user's, and gets the cookies that are current. */
  async get(url: string, headers: readonly Field[]): Promise<Fetched> {
    const { secrets } = this.#credentials;
    const sent = firstValue(headers, 'cookie') === undefined ? headers : await this.signedIn(url, headers);
    try {
      const { exchange, body } = await get(
        url,
        withDefaults(sent),
        this.#timeout,
        this.#trustFor(new URL(url)),
      );
      await this.#keepRenewed(url, firstValue(sent, 'cookie') ?? '', exchange.response.headers);
      if (!canDecode(exchange) && hasField(sent, 'accept-encoding')) {
        body.destroy();
        return await this.get(url, withoutFields(headers, ['accept-encoding']));
      }
      return await readContent(
        { exchange: secrets.hideInExchange(exchange), conditions: validatorConditions(exchange), body },
        this.#timeout,
      );
    } catch (error) {
      throw new InputError(secrets.hide(messageOf(error)));
    }
  }
}
