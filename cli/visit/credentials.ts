import type { Browser, BrowserContext } from 'puppeteer-core24';
import { cookieKind } from '../../lib/traffic/facts/cookies.ts';
import { siteOf } from '../../lib/traffic/facts/owner.ts';
import type { Field } from '../../lib/http/exchange.ts';
import { splitUrl } from '../../lib/http/urls.ts';
import { redactText } from '../../lib/input/secrets/redact.ts';
import { isHarmlessStandardHeader } from '../../lib/input/secrets/standard-headers.ts';
import { InputError } from '../../lib/http/support/error.ts';
import { list } from '../../lib/http/support/words.ts';
import { GivenSecrets } from '../given-secrets.ts';
import { givenHeaders } from '../request-options.ts';
import type { RequestOptions } from '../request-options.ts';
import { appliesTo, cookiesFor, describeState, hasExpired, loadStorageState } from '../storage-state.ts';
import type { StorageState } from '../storage-state.ts';
import { headersByOrigin, sendGivenHeaders, withGiven } from './given-headers.ts';
import type { HeadersByOrigin } from './given-headers.ts';
import type { Visit } from './page.ts';
import { restoreCookies, restoreLocalStorage } from './restore-state.ts';
import { signsIn } from './sign-in.ts';

/** All that the user gave to be sent during a check: headers, cookies and a storage state. */
export class Credentials {
  readonly byOrigin: HeadersByOrigin;
  readonly secrets: GivenSecrets;
  /** They are meant to sign a user in, and not only to open a preview site. */
  readonly signIn: boolean;
  readonly #state: StorageState | undefined;

  constructor(byOrigin: HeadersByOrigin, state: StorageState | undefined) {
    const given = [...byOrigin.values()].flat();
    this.byOrigin = byOrigin;
    this.secrets = new GivenSecrets(given, state);
    this.signIn = state !== undefined || given.some(signsIn);
    this.#state = state;
  }

  static async load(urls: URL[], options: RequestOptions): Promise<Credentials> {
    const byOrigin = headersByOrigin(urls, givenHeaders(options));
    const file = options.storageState;
    return new Credentials(byOrigin, file === undefined ? undefined : await loadStorageState(file));
  }

  readonly shown = (text: string): string => redactText(this.secrets.hide(text));

  get notes(): string[] {
    const { cookies = [], origins = [] } = this.#state ?? {};
    const hasDatabase = origins.some(({ indexedDB }) => Array.isArray(indexedDB) && indexedDB.length > 0);
    const sessions = cookies.filter(({ name }) => cookieKind(name) === 'session');
    return [
      hasDatabase &&
        'The storage state has IndexedDB, which is not restored. An app that keeps its sign-in there was seen as a guest.',
      sessions.length > 0 &&
        sessions.every(hasExpired) &&
        'Every session cookie of the storage state has expired, so the pages were probably seen as a guest.',
    ].filter((note) => note !== false);
  }

  /** Whether a visit to this URL may be taken for a user's. Any header of the site's own can say who asks. */
  goTo(url: URL): boolean {
    const given = this.byOrigin.get(url.origin) ?? [];
    const { cookies = [], origins = [] } = this.#state ?? {};
    const places = [
      ...cookies.map(({ domain }) => `//${domain.replace(/^\./, '')}`),
      ...origins.map(({ origin }) => origin),
    ];
    return (
      given.some((field) => signsIn(field) || !isHarmlessStandardHeader(field.name)) ||
      places.some((place) => siteOf(place) === siteOf(url.href))
    );
  }

  /** For a request outside the browser. */
  headersFor(url: URL): Field[] {
    const cookies = this.#state ? cookiesFor(this.#state, url) : [];
    const stored = cookies.length > 0 ? [{ name: 'Cookie', value: cookies.join('; ') }] : [];
    return withGiven(stored, this.byOrigin.get(url.origin) ?? []);
  }

  async restoreIn(context: BrowserContext): Promise<void> {
    const state = this.#state;
    if (state) await restoreCookies(context, state);
    if (state?.origins?.length) await restoreLocalStorage(await context.newPage(), state);
  }

  async giveTo(browser: Browser): Promise<void> {
    await this.restoreIn(browser.defaultBrowserContext());
    await sendGivenHeaders(browser, this.byOrigin);
  }

  /** A state that was saved for another host signs nobody in, and the public pages would pass in the user's place. */
  checkStateApplied(visits: readonly Visit[]): void {
    const state = this.#state;
    if (!state || visits.length === 0) return;
    const ofSite = visits.flatMap(({ hops, finalUrl }) =>
      hops
        .map(({ sent }) => sent.request.url)
        .filter((url, at) => at === 0 || siteOf(url) === siteOf(finalUrl)),
    );
    if (ofSite.some((url) => appliesTo(state, new URL(url)))) return;
    const origins = list([...new Set(visits.map(({ finalUrl }) => splitUrl(finalUrl).origin))]);
    throw new InputError(
      [
        `No cookie or local storage of the storage state applies to ${origins}.`,
        describeState(state),
        ...this.notes,
      ].join(' '),
    );
  }
}
