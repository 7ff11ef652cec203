import type { Browser } from 'puppeteer-core24';
import type { Field } from '../../lib/http/exchange.ts';
import { firstValue, hasField } from '../../lib/http/headers.ts';
import { InputError } from '../../lib/http/support/error.ts';
import { userInfoHeader } from '../request-options.ts';
import { fieldsOf } from './fields.ts';

/** The browser fails a request on which one of these is replaced. */
const SET_BY_THE_BROWSER =
  /^(?:host|content-length|connection|keep-alive|te|trailer|transfer-encoding|upgrade|cookie2|set-cookie|proxy-.*)$/i;

export type HeadersByOrigin = ReadonlyMap<string, Field[]>;

/** The headers to add for the origin of each named URL. A user name and password in a URL count as one more. */
export function headersByOrigin(urls: URL[], given: Field[]): HeadersByOrigin {
  const refused = given.find(({ name }) => SET_BY_THE_BROWSER.test(name));
  if (refused)
    throw new InputError(`-H cannot set ${refused.name}, because the browser sets that header itself.`);
  const byOrigin = new Map(given.length > 0 ? urls.map(({ origin }) => [origin, given]) : []);
  for (const url of hasField(given, 'authorization') ? [] : urls) {
    const basic = userInfoHeader(url);
    if (basic.length > 0) byOrigin.set(url.origin, [...given, ...basic]);
  }
  return byOrigin;
}

/** A cookie that the site has set since replaces a given one of the same name, as it would in the browser. */
function mergeCookies(given: string, stored: string | undefined): string {
  if (!stored) return given;
  const nameOf = (pair: string): string | undefined => pair.split('=')[0];
  const storedNames = stored.split(/;\s*/).map(nameOf);
  return [...given.split(/;\s*/).filter((pair) => !storedNames.includes(nameOf(pair))), stored].join('; ');
}

export function withGiven(own: Field[], given: Field[]): Field[] {
  return [
    ...own.filter(({ name }) => !hasField(given, name.toLowerCase())),
    ...given.map(({ name, value }) => ({
      name,
      value: name.toLowerCase() === 'cookie' ? mergeCookies(value, firstValue(own, 'cookie')) : value,
    })),
  ];
}

/**
 * Adds the headers to each request for their origin. The browser asks again at every redirect, so they never follow
 * one elsewhere. The simpler ways do not fit: Puppeteer's extra headers go to every host, and a stored cookie goes to
 * every port of its host.
 */
export async function sendGivenHeaders(browser: Browser, byOrigin: HeadersByOrigin): Promise<void> {
  if (byOrigin.size === 0) return;
  const session = await browser.target().createCDPSession();
  session.on('Fetch.requestPaused', ({ requestId, request }) => {
    const given = byOrigin.get(new URL(request.url).origin);
    const own = fieldsOf(request.headers);
    session
      .send('Fetch.continueRequest', { requestId, headers: given && withGiven(own, given) })
      // The page may have cancelled the request in the meantime.
      .catch(() => undefined);
  });
  await session.send('Fetch.enable', {
    patterns: [...byOrigin.keys()].map((origin) => ({ urlPattern: `${origin}/*` })),
  });
}
