import type { CDPSession } from 'puppeteer-core24';
import type { Fetched } from '../../lib/diagnosis/why/likeness.ts';
import type { Field } from '../../lib/http/exchange.ts';
import { firstValue, hasField, isNamed, withoutFields } from '../../lib/http/headers.ts';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { get, withDefaults } from '../get.ts';
import type { Trust } from '../get.ts';
import { canDecode, readContent } from '../lab.ts';
import type { Credentials } from './credentials.ts';
import { withGiven } from './given-headers.ts';
import type { Hop } from './network-log.ts';

/** These belong to one connection or one stored copy. */
const NOT_REPEATED = /^(?::|if-)|^(?:host|connection|range|cache-control|pragma|content-length)$/i;

/** The headers with which the page asked. */
export function headersOf({ sent, wireRequest }: Hop): Field[] {
  return Object.entries(wireRequest?.headers ?? sent.request.headers)
    .filter(([name]) => !NOT_REPEATED.test(name))
    .map(([name, value]) => ({ name, value }));
}

/** Sends the experiments' requests past the browser's cache, but within the browser's session. */
export class SideClient {
  /** The server has replaced one of the user's cookies, so two of the user's requests must not overlap. */
  renewsCookies = false;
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

  /** These headers, with the cookies that the browser has now and all that the user gave for the URL's origin. */
  async signedIn(url: string, headers: readonly Field[]): Promise<Field[]> {
    const { cookies } = await this.#session.send('Network.getCookies', { urls: [url] });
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
      if (!value || !`; ${sent}`.includes(`; ${name}=`)) continue;
      this.renewsCookies ||= !`${sent};`.includes(`${name}=${value};`);
      const { expires, ...held } = cookies.find((cookie) => cookie.name === name) ?? {
        url,
        path: '/',
        expires: -1,
      };
      const cookie = { ...held, name, value, expires: expires > 0 ? expires : undefined };
      await this.#session.send('Network.setCookie', cookie).catch(() => undefined);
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
        { exchange: secrets.hideInExchange(exchange), conditions: [], body },
        this.#timeout,
      );
    } catch (error) {
      throw new InputError(secrets.hide(messageOf(error)));
    }
  }
}
