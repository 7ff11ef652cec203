import { SAFE_METHODS, isPageTraffic } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { mediaType } from '../../http/media.ts';
import { redirectTarget } from '../../http/redirects.ts';
import { isHttpUrl, splitUrl, withoutFragment, withoutQuery } from '../../http/urls.ts';
import type { UrlParts } from '../../http/urls.ts';
import { ageValue } from '../../http/fields/age.ts';
import { compareContent, mayHaveNonce } from '../facts/content.ts';
import { cookieKind, cookiesSent, cookiesSet } from '../facts/cookies.ts';
import { SURE_HASH, hashCandidate } from '../facts/names.ts';
import { ownerOf } from '../facts/owner.ts';
import type { Owner } from '../facts/owner.ts';
import { roleOf } from '../facts/role.ts';
import type { Role } from '../facts/role.ts';
import { Sessions } from '../facts/sessions.ts';
import { NamingHabits, versioningOf } from '../facts/versioning.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import type { ValidationRecord } from '../../caches/validation/evidence.ts';
import { AssetHosts } from './asset-hosts.ts';
import { isTopDocument } from './bypass.ts';
import { NO_ENTRIES, entryOf } from './history-entry.ts';
import type { HistoryEntry } from './history-entry.ts';
import type { Observation } from './observation.ts';
import { PageWastes } from './page-wastes.ts';
import { aloneView } from './site-view.ts';
import type { PageLoad, SiteView } from './site-view.ts';
import { Writes } from './writes.ts';

const SAME_PATH_KEPT = 4;
const REUSED_FILES_KEPT = 8;
const SHORTEST_POLL = 1000;
const REDIRECTS_KEPT = 200;
/** A browser follows a redirect at once, so a later request for its target has another reason. */
const REDIRECT_WINDOW = 10_000;
/** What is requested within this many milliseconds of a page is probably a part of its load. */
export const LOAD_TIME = 5000;

interface PathRecord {
  entries: readonly HistoryEntry[];
  /** The page load during which the first of `entries` was requested, and how often. */
  page: PageLoad | undefined;
  requests: number;
  /** Milliseconds between the last two of those requests. */
  gap: number;
}

const urlOf = ({ exchange }: HistoryEntry): string => withoutFragment(exchange.request.url);
const typeOf = ({ stored }: HistoryEntry): string | undefined => mediaType(stored.response.headers);

/** Relates each exchange to those for other URLs. Memory and the work per exchange are bounded. */
export class SiteIndex {
  /** The ids of earlier exchanges about which a later one has shown more. Whoever judges them again empties it. */
  readonly revised = new Set<number>();
  /** The latest request that signed a user in or out of the site. */
  signIn: HistoryEntry | undefined;
  #page: PageLoad | undefined;
  #reusedFiles = NO_ENTRIES;
  #changedFile: HistoryEntry | undefined;
  #worker: HistoryEntry | undefined;
  #lastHead: HistoryEntry | undefined;
  /** The latest write that set a cookie such as a language, which changes every page. */
  #choice: HistoryEntry | undefined;
  readonly #habits = new NamingHabits();
  readonly #sessions = new Sessions();
  readonly #writes = new Writes();
  readonly #paths: RecentMap<PathRecord>;
  readonly #types: RecentMap<[latest: HistoryEntry, otherType: HistoryEntry | undefined]>;
  readonly #contents: RecentMap<HistoryEntry>;
  readonly #redirects = new RecentMap<HistoryEntry | undefined>(REDIRECTS_KEPT);

  #tab: number | undefined;
  readonly #otherTabs = new Map<
    number | undefined,
    [PageLoad | undefined, readonly HistoryEntry[], HistoryEntry | undefined]
  >();

  /** Of the requests that came before any page. */
  readonly #wastes = new PageWastes(this.revised);
  readonly #validation: ValidationRecord;

  constructor(urlLimit: number, validation: ValidationRecord) {
    this.#validation = validation;
    this.#paths = new RecentMap(urlLimit);
    this.#types = new RecentMap(urlLimit);
    this.#contents = new RecentMap(urlLimit);
  }

  /** Returns the view from before this observation, and then records it. */
  add(observation: Observation): SiteView | undefined {
    const { exchange, source, basis, id } = observation;
    if (!isHttpUrl(exchange.request.url)) return undefined;
    if (exchange.tab !== this.#tab) this.#switchTo(exchange.tab);
    const [habits, sessions] = [this.#habits, this.#sessions];
    const entry = entryOf(observation);
    const url = urlOf(entry);
    const parts = splitUrl(url);
    for (const earlier of habits.add(parts, id) ?? []) this.revised.add(earlier);
    if (!isPageTraffic(exchange)) return { ...aloneView(observation), habits, sessions, signIn: this.signIn };
    const [role, owner] = [this.#roleOf(entry), ownerOf(exchange)];
    const path = this.#paths.get(withoutQuery(url));
    const sameUrl = path?.entries.find((other) => urlOf(other) === url);
    const isRepeat = sameUrl !== undefined && sameUrl === path?.entries[0] && path.page === this.#page;
    const gap = isRepeat ? exchange.requestTime - sameUrl.exchange.requestTime : 0;
    const isSteady = isRepeat && gap >= SHORTEST_POLL && Math.abs(gap - path.gap) <= gap / 4;
    const redirect = this.#takeRedirect(url, exchange);
    const view: SiteView = {
      role,
      owner,
      habits,
      sessions,
      validation: this.#validation,
      wastes: undefined,
      page: this.#page,
      reusedFiles: this.#reusedFiles,
      changedFile: this.#changedFile,
      otherType: this.#swapType(entry, parts),
      worker: this.#worker,
      referrer: this.#referrerOf(exchange),
      redirect,
      sameUrl,
      head: this.#lastHead && urlOf(this.#lastHead) === url ? this.#lastHead : undefined,
      samePath: without(path?.entries ?? NO_ENTRIES, sameUrl),
      sameContent: this.#swapContent(entry, parts, role),
      write: this.#writeAffecting(url, role, redirect),
      signIn: this.signIn,
      repeats: isRepeat ? path.requests : 0,
      pollInterval: isSteady ? gap : undefined,
    };

    this.#findAssetHosts(entry, parts, view);
    this.#followPage(observation, entry, view);
    view.wastes = this.#page?.wastes ?? this.#wastes;
    const { method } = exchange.request;
    if (method === 'GET' && (basis !== 'none' || source === 'service-worker')) {
      const entries = withNewest(entry, view.samePath, SAME_PATH_KEPT);
      this.#paths.set(withoutQuery(url), { entries, page: this.#page, requests: view.repeats + 1, gap });
    } else if (method === 'HEAD') this.#lastHead = entry;
    else this.#followWrite(entry, owner);
    if (source !== 'cache' && sessions.add(exchange) && owner === 'site') this.signIn = entry;
    return view;
  }

  /** A late request belongs to the page in its own tab. A new tab follows the page that was open last. */
  #switchTo(tab: number | undefined): void {
    this.#otherTabs.set(this.#tab, [this.#page, this.#reusedFiles, this.#changedFile]);
    const left = this.#otherTabs.get(tab);
    if (left) [this.#page, this.#reusedFiles, this.#changedFile] = left;
    this.#tab = tab;
  }

  /** Without Sec-Fetch-Dest, only its place in the traffic tells a frame from a page. */
  #roleOf({ exchange, stored }: HistoryEntry): Role {
    const role = roleOf(exchange, stored);
    const { request, pageUrl, framed, resourceType } = exchange;
    if (role !== 'page' || pageUrl === undefined || framed === false) return role;
    if (hasField(request.headers, 'sec-fetch-dest') || pageUrl === request.url) return role;
    if (hasField(request.headers, 'referer') && splitUrl(pageUrl).host !== splitUrl(request.url).host)
      return 'frame';
    const open = this.#page?.document.exchange;
    const isInLoad = open?.pageUrl === pageUrl && exchange.requestTime - open.requestTime < LOAD_TIME;
    return isInLoad && (resourceType === undefined || hasField(request.headers, 'referer')) ? 'frame' : role;
  }

  #findAssetHosts({ id, exchange }: HistoryEntry, url: UrlParts, view: SiteView): void {
    const { role, habits } = view;
    const page = this.#page;
    const pageUrl = page?.document.exchange.request.url;
    if (!page || !pageUrl || role === 'page' || exchange.pageUrl === undefined) return;
    // The code of a frame, or that which another script loads, says nothing of the page's own build.
    const asker = splitUrl(exchange.frameUrl ?? firstValue(exchange.request.headers, 'referer') ?? pageUrl);
    const isHashedCode =
      view.owner === 'third-party' &&
      role === 'code' &&
      asker.origin === splitUrl(pageUrl).origin &&
      versioningOf(url, { role, habits }) === 'hash';
    for (const earlier of page.assetHosts.add(id, exchange.request.url, view, isHashedCode))
      this.revised.add(earlier);
  }

  #followPage({ previous, background }: Observation, entry: HistoryEntry, { role, owner }: SiteView): void {
    const { exchange, stored, source } = entry;
    const target = redirectTarget(stored);
    if (target !== undefined) this.#redirects.set(target, entry);
    else if (background) return;
    else if (role === 'worker') this.#worker = entry;
    else if (role === 'page' && isTopDocument(exchange)) {
      this.#page = {
        document: entry,
        before: previous,
        wastes: new PageWastes(this.revised),
        assetHosts: new AssetHosts(exchange.request.url),
      };
      this.#reusedFiles = NO_ENTRIES;
      this.#changedFile = undefined;
    } else if (owner === 'site' && this.#isReusedFile(entry, role))
      this.#reusedFiles = withNewest(entry, this.#reusedFiles, REUSED_FILES_KEPT);
    else if (role === 'code' && source === 'network' && previous && owner === 'site') {
      const isChanged =
        stored.response.status === 200 && compareContent(previous.stored, stored) === 'different';
      if (isChanged && !mayHaveNonce(previous.stored, stored)) this.#changedFile = entry;
    }
  }

  /** Such a file can be older than the page, and can name other files. */
  #isReusedFile({ source, stored, exchange }: HistoryEntry, role: Role): boolean {
    const url = splitUrl(exchange.request.url);
    if ((role !== 'code' && !url.path.endsWith('.json')) || stored.response.status !== 200) return false;
    const isReused = source === 'cache' || source === 'service-worker' || !!ageValue(stored.response.headers);
    return isReused && versioningOf(url, { role, habits: this.#habits }) === 'none';
  }

  #followWrite(entry: HistoryEntry, owner: Owner): void {
    const { request, response } = entry.exchange;
    if (SAFE_METHODS.includes(request.method) || response.status < 200 || response.status >= 400) return;
    // An upload goes straight to an object store, on another site.
    if (request.method === 'POST' && owner !== 'site') return;
    this.#writes.add(entry);
    const sent = cookiesSent(entry.exchange);
    if (
      cookiesSet(entry.exchange).some(
        ({ name, value }) => cookieKind(name) === 'preference' && sent.get(name) !== value,
      )
    )
      this.#choice = entry;
  }

  #writeAffecting(url: string, role: Role, redirect: HistoryEntry | undefined): HistoryEntry | undefined {
    if (redirect && !SAFE_METHODS.includes(redirect.exchange.request.method)) return redirect;
    if (role === 'code') return undefined;
    return this.#writes.affecting(url) ?? (role === 'page' ? this.#choice : undefined);
  }

  #swapType(entry: HistoryEntry, { origin }: UrlParts): HistoryEntry | undefined {
    const type = typeOf(entry);
    if (entry.source !== 'network' || !/css|script|font/.test(type ?? '')) return undefined;
    const [latest, older] = this.#types.get(origin) ?? [];
    const otherType = latest && typeOf(latest) !== type ? latest : older;
    this.#types.set(origin, [entry, otherType]);
    return otherType;
  }

  /** Records a download by its content, and returns the one before it if that had another path. */
  #swapContent(entry: HistoryEntry, { path }: UrlParts, role: Role): HistoryEntry | undefined {
    const { source, exchange } = entry;
    if (source !== 'network' || exchange.response.status !== 200 || !exchange.contentSize) return undefined;
    const isHashed = role === 'code' && (hashCandidate(path)?.score ?? 0) >= SURE_HASH;
    const name = isHashed ? /\/([a-z]+)[._-][^/]*\.\w+$/i.exec(path.slice(-120))?.[1] : undefined;
    const mark = name ?? firstValue(exchange.response.headers, 'etag');
    if (mark === undefined) return undefined;
    const key = `${exchange.contentSize} ${mark}`;
    const before = this.#contents.get(key);
    this.#contents.set(key, entry);
    return before && withoutQuery(urlOf(before)) !== withoutQuery(urlOf(entry)) ? before : undefined;
  }

  #referrerOf({ request }: Exchange): HistoryEntry | undefined {
    const referer = firstValue(request.headers, 'referer');
    if (referer === undefined || (this.#page && referer === urlOf(this.#page.document))) return undefined;
    return this.#paths.get(withoutQuery(referer))?.entries.find((entry) => urlOf(entry) === referer);
  }

  #takeRedirect(url: string, { requestTime }: Exchange): HistoryEntry | undefined {
    const redirect = this.#redirects.get(url);
    if (!redirect) return undefined;
    this.#redirects.set(url, undefined);
    return requestTime - redirect.exchange.responseTime < REDIRECT_WINDOW ? redirect : undefined;
  }
}

function without(entries: readonly HistoryEntry[], entry: HistoryEntry | undefined): readonly HistoryEntry[] {
  if (!entry) return entries;
  return entries.length === 1 ? NO_ENTRIES : entries.filter((other) => other !== entry);
}

function withNewest(entry: HistoryEntry, entries: readonly HistoryEntry[], most: number): HistoryEntry[] {
  return [entry].concat(entries.slice(0, most - 1));
}
