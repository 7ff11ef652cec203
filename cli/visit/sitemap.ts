import { gunzipSync } from 'node:zlib';
import type { Page } from 'puppeteer-core24';
import { mayDestroy } from '../../lib/traffic/facts/actions.ts';
import { soundsLike } from '../../lib/traffic/facts/sessions.ts';
import type { Field } from '../../lib/http/exchange.ts';
import { firstValue } from '../../lib/http/headers.ts';
import { isHttpUrl } from '../../lib/http/urls.ts';
import { decodeText } from '../../lib/http/support/encodings.ts';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { collect } from '../files.ts';
import { get, withDefaults } from '../get.ts';
import type { Trust } from '../get.ts';
import type { Frontier } from './frontier.ts';
import type { Guards } from './guards.ts';
import { isHtml, listingIn } from './sitemap-text.ts';
import type { Listing } from './sitemap-text.ts';
import type { Stop } from './tour.ts';

/** The limit of the sitemap protocol. */
const LARGEST_SITEMAP = 50 * 1024 * 1024;
const MOST_SITEMAPS = 50;
const MOST_REDIRECTS = 5;
const GIVE_CREDENTIALS = 'Give valid credentials with --cookie, -H or --storage-state.';

export interface Access {
  /** An empty page, for its XML parser. */
  page: Page;
  /** The user's headers and cookies for this URL, and the certificates to accept there. */
  headersFor(url: URL): Field[];
  trustFor(url: URL): Trust;
  isExcluded(url: URL): boolean;
  timeout: number;
}

interface Download {
  /** Where redirects led. */
  url: URL;
  status: number;
  text: string;
}

const LISTING_NAME = /\.(?:xml|txt)(?:\.gz)?$/i;

export const mayBeSitemap = ({ pathname, search }: URL): boolean =>
  /sitemap/i.test(pathname + search) || LISTING_NAME.test(pathname);

async function download(url: URL, access: Access, redirects: number = 0): Promise<Download> {
  const given = [{ name: 'Accept-Encoding', value: 'gzip' }, ...access.headersFor(url)];
  const { exchange, body } = await get(url.href, withDefaults(given), access.timeout, access.trustFor(url));
  const { status, headers } = exchange.response;
  let bytes = await collect(body, LARGEST_SITEMAP, 'It is over the limit of 50 MB for a sitemap.');
  const location = status >= 300 && status < 400 ? firstValue(headers, 'location') : undefined;
  const target = location === undefined ? undefined : new URL(location, url);
  if (target && (mayDestroy(target.href) || access.isExcluded(target)))
    throw new InputError(`It leads to ${target.href}, which a check must not request.`);
  if (target && redirects === MOST_REDIRECTS) throw new InputError('It redirects in a loop.');
  if (target && isHttpUrl(target.href)) return download(target, access, redirects + 1);
  // A .gz file can be compressed again on the way.
  for (let layer = 0; layer < 2 && bytes[0] === 0x1f && bytes[1] === 0x8b; layer++)
    bytes = gunzipSync(bytes, { maxOutputLength: LARGEST_SITEMAP });
  return { url, status, text: decodeText(bytes) };
}

function whyNoSitemap({ url, status, text }: Download): string {
  if (status !== 200)
    return `The server answered with status ${status}.${status === 401 || status === 403 ? ` ${GIVE_CREDENTIALS}` : ''}`;
  if (soundsLike(url.pathname) === 'sign-in')
    return `It leads to a sign-in, ${url.href}. ${GIVE_CREDENTIALS}`;
  if (text.trim() === '') return 'This sitemap is empty.';
  return isHtml(text)
    ? 'It is an HTML page and no sitemap, probably the one that the site sends for any unknown path.'
    : 'It is no sitemap: it has no <urlset>, no <sitemapindex> and no line with a URL.';
}

/** Puts the pages of sitemaps in the frontier. */
export class SitemapReader {
  /** The sitemaps that could not be read, so that the check as a whole has not passed. */
  readonly failed: Stop[] = [];
  readonly notes: string[] = [];
  readonly #access: Access;
  readonly #frontier: Frontier;
  readonly #guards: Guards;
  readonly #read = new Set<string>();

  constructor(access: Access, frontier: Frontier, guards: Guards) {
    this.#access = access;
    this.#frontier = frontier;
    this.#guards = guards;
  }

  #fail(url: string, error: unknown): void {
    const fault = error instanceof InputError ? error.message : `It cannot be read: ${messageOf(error)}.`;
    this.failed.push({ url, from: 'named', visits: [], fault });
  }

  /** A site can have a page called /sitemap, for people. An app's fallback is the same at every path. */
  async #isPage(named: URL, { status, text }: Download): Promise<boolean> {
    if (LISTING_NAME.test(named.pathname))
      return status === 200 && !/sitemap/i.test(named.pathname) && text.trim() !== '' && !isHtml(text);
    if (status !== 200 || !/\/sitemap[^/]*\/?$/i.test(named.pathname)) return true;
    const withoutNonces = (html: string): string => html.replace(/[\w+/=-]*\d[\w+/=-]*/g, '');
    return (
      isHtml(text) &&
      withoutNonces(text) !== withoutNonces((await download(new URL('/', named), this.#access)).text)
    );
  }

  /** Gives how many of the listed pages may be visited. */
  async #take({ isIndex, urls }: Listing, base: URL): Promise<number> {
    const listed = urls.map((url) =>
      url.startsWith('/') && URL.canParse(url, base) ? new URL(url, base).href : url,
    );
    if (!isIndex) return listed.filter((url) => this.#frontier.add({ url, from: 'sitemap' })).length;
    const parts = [...new Set(listed)].filter((url) => !this.#read.has(url));
    const taken = parts.slice(0, Math.max(0, MOST_SITEMAPS - this.#read.size));
    if (taken.length < parts.length)
      this.notes.push(
        `Only ${MOST_SITEMAPS} sitemaps were read, and not ${parts[taken.length]} or those after it.`,
      );
    for (const url of taken) this.#read.add(url);
    let pages = 0;
    for (const url of taken)
      pages += await this.#readPart(url).catch((error: unknown) => (this.#fail(url, error), 0));
    return pages;
  }

  async #readPart(url: string): Promise<number> {
    if (!URL.canParse(url) || !this.#guards.isOnSite(new URL(url)))
      throw new InputError('This sitemap is on another origin than its index. Name it to read it.');
    const answer = await download(new URL(url), this.#access);
    const listing = answer.status === 200 ? await listingIn(answer.text, this.#access.page) : undefined;
    if (!listing) throw new InputError(whyNoSitemap(answer));
    if (listing.urls.length === 0) this.notes.push(`The sitemap ${url} lists no page.`);
    return this.#take(listing, answer.url);
  }

  async #readNamed(url: URL): Promise<void> {
    const answer = await download(url, this.#access);
    const listing = answer.status === 200 ? await listingIn(answer.text, this.#access.page) : undefined;
    if (!listing) {
      if (!(await this.#isPage(url, answer))) throw new InputError(whyNoSitemap(answer));
      return void this.#frontier.add({ url: url.href, from: 'named' });
    }
    if (listing.urls.length === 0) throw new InputError('This sitemap is empty.');
    this.#guards.allowOrigin(answer.url.origin);
    if ((await this.#take(listing, answer.url)) === 0)
      throw new InputError(`This sitemap lists no page on ${answer.url.origin} that may be visited.`);
  }

  /** A URL that turns out to be a page is added as one. */
  read(url: URL): Promise<void> {
    return this.#readNamed(url).catch((error: unknown) => this.#fail(url.href, error));
  }
}
