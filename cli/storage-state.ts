import * as z from 'zod/mini';
import { InputError } from '../lib/http/support/error.ts';
import { list } from '../lib/http/support/words.ts';
import { readText } from './files.ts';

const LARGEST_STATE = 64 * 1024 * 1024;

const pair = { name: z.string(), value: z.string() };
const stateSchema = z.object({
  cookies: z.array(
    z.object({
      ...pair,
      domain: z.string(),
      path: z.optional(z.string()),
      expires: z.optional(z.number()),
      httpOnly: z.optional(z.boolean()),
      secure: z.optional(z.boolean()),
      sameSite: z.optional(z.enum(['Strict', 'Lax', 'None'])),
    }),
  ),
  origins: z.optional(
    z.array(
      z.object({
        origin: z.string(),
        localStorage: z.array(z.object(pair)),
        indexedDB: z.optional(z.unknown()),
      }),
    ),
  ),
});

/** The cookies and local storage of a signed-in browser, as Playwright saves them. */
export type StorageState = z.infer<typeof stateSchema>;

function parseState(text: string): StorageState {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    // The parser's own message would quote the file, which holds secrets.
    throw new InputError('It is not valid JSON.');
  }
  const { data, error } = stateSchema.safeParse(value);
  if (data) return data;
  const place = error.issues[0]?.path.join('.') || 'cookies';
  throw new InputError(`It is not a storage state from Playwright: “${place}” is missing or not valid.`);
}

export function loadStorageState(file: string): Promise<StorageState> {
  return readText(file, LARGEST_STATE, 'It is over the limit of 64 MB.', parseState);
}

type Cookie = StorageState['cookies'][number];

export const hasExpired = ({ expires = -1 }: Cookie): boolean => expires >= 0 && expires * 1000 <= Date.now();

/** RFC 6265, section 5.4. A domain with a leading dot covers its subdomains, and browsers count loopback as secure. */
function isSentTo(cookie: Cookie, { hostname, pathname, protocol }: URL): boolean {
  const { path = '/', secure } = cookie;
  const domain = cookie.domain.toLowerCase();
  const isOnHost = domain.startsWith('.') ? `.${hostname}`.endsWith(domain) : hostname === domain;
  const isOnPath = pathname === path || pathname.startsWith(path.replace(/\/?$/, '/'));
  const isSecure = protocol === 'https:' || /^(?:(?:.*\.)?localhost|127\.[\d.]+|\[::1\])$/.test(hostname);
  return isOnHost && isOnPath && (isSecure || !secure) && !hasExpired(cookie);
}

/** The cookies that a browser would send to this URL, each as `name=value`. */
export function cookiesFor({ cookies }: StorageState, url: URL): string[] {
  return cookies.filter((cookie) => isSentTo(cookie, url)).map(({ name, value }) => `${name}=${value}`);
}

export function appliesTo(state: StorageState, url: URL): boolean {
  const hasStorage = state.origins?.some(
    ({ origin, localStorage }) => localStorage.length > 0 && origin.replace(/\/$/, '') === url.origin,
  );
  return !!hasStorage || cookiesFor(state, url).length > 0;
}

/** What the state holds instead, for one that does not apply. */
export function describeState({ cookies, origins = [] }: StorageState): string {
  const places = (names: string[]): string => list([...new Set(names)].slice(0, 5));
  const placeOf = ({ domain, path = '/', secure }: Cookie): string =>
    `${secure ? 'https://' : ''}${domain}${path === '/' ? '' : path}`;
  const [expired, valid] = [cookies.filter(hasExpired), cookies.filter((cookie) => !hasExpired(cookie))];
  const contents = [
    valid.length > 0 && `cookies for ${places(valid.map(placeOf))}`,
    expired.length > 0 && `expired cookies for ${places(expired.map(placeOf))}`,
    origins.length > 0 && `local storage for ${places(origins.map(({ origin }) => origin))}`,
  ].filter((part) => part !== false);
  return `${contents.length > 0 ? `It has ${list(contents)}.` : 'It is empty.'} Sign in at the address that you check, and save it again.`;
}
