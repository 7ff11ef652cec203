import { setTimeout as sleep } from 'node:timers/promises';
import { cacheBehind, judged, statusOf } from '../../lib/diagnosis/why/experiment.ts';
import type { Fetched } from '../../lib/diagnosis/why/likeness.ts';
import { TwoReleases } from '../../lib/diagnosis/why/two-releases.ts';
import type { Exchange, Field } from '../../lib/http/exchange.ts';
import { mediaType } from '../../lib/http/media.ts';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { splitUrl, withUnusedQuery } from '../../lib/http/urls.ts';
import { mayAct } from '../../lib/traffic/facts/actions.ts';
import type { Role } from '../../lib/traffic/facts/role.ts';
import { versioningOf } from '../../lib/traffic/facts/versioning.ts';
import { waitForNextSecond } from '../client.ts';
import { isSafeToRepeat } from './capture.ts';
import type { Loaded } from './capture.ts';
import type { Guards } from './guards.ts';
import { filesNamedIn } from './on-demand.ts';
import type { Visit } from './page.ts';
import { headersOf } from './side-client.ts';
import type { SideClient } from './side-client.ts';

const AT_ONCE = 6;
/** Content that is chosen at random is seldom alike so often. */
const CONTROLS = 4;
const MOST_CANDIDATES = 1000;
/** A deploy can take effect a moment after its command has ended. */
const SETTLING = 5000;

/** One URL of the old release. */
export interface Subject {
  url: string;
  role: Role;
  known: Pick<Exchange, 'resourceType' | 'pageUrl'>;
  headers: Field[];
  /** The server refuses an unknown query, so no request gets past its caches. */
  isPlain: boolean;
  /** Some page names it, but has not loaded it. */
  isOnDemand: boolean;
  before: Fetched;
  releases?: TwoReleases;
}

type Source = Omit<Subject, 'before'>;

async function inTurns<Item>(items: Iterable<Item>, work: (item: Item) => Promise<unknown>): Promise<void> {
  const waiting = [...items];
  const worker = async (): Promise<void> => {
    for (let item = waiting.shift(); item !== undefined; item = waiting.shift()) await work(item);
  };
  await Promise.all(Array.from({ length: AT_ONCE }, worker));
}

/** Asks the origin itself for the URLs of the old release, before the deploy and after it. */
export class OriginRelease {
  readonly subjects = new Map<string, Subject>();
  readonly notes = new Set<string>();
  readonly #tried = new Set<string>();
  readonly #client: SideClient;
  readonly #guards: Guards;

  constructor(client: SideClient, guards: Guards) {
    this.#client = client;
    this.#guards = guards;
  }

  async #get({ url, headers, isPlain, role }: Source): Promise<Fetched> {
    const fetched = await this.#client.get(isPlain ? url : withUnusedQuery(url), headers);
    return role === 'media' ? { ...fetched, text: '' } : fetched;
  }

  async #orNoted(reading: Promise<void>): Promise<void> {
    try {
      await reading;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.notes.add(`One URL is left out of the rehearsal. ${error.message}`);
    }
  }

  async #addLoaded(url: string, { hop, evidence }: Loaded): Promise<void> {
    const { role, exchange } = evidence;
    if (!isSafeToRepeat(evidence)) return;
    const known = { resourceType: exchange.resourceType, pageUrl: exchange.pageUrl };
    const source = { url, role, known, headers: headersOf(hop), isPlain: false, isOnDemand: false };
    let before = await this.#get(source);
    if (statusOf(before) !== 200) before = await this.#get(Object.assign(source, { isPlain: true }));
    if (statusOf(before) === 200) this.subjects.set(url, { ...source, before });
    if (source.isPlain)
      this.notes.add(
        'The server refuses some URLs with an added query, so an old copy of those in a shared cache cannot be seen.',
      );
    else if (judged(before)[0]?.copy?.layer === 'edge')
      this.notes.add(
        `A query that nobody had used was answered by ${cacheBehind(before)}, so an old copy in that cache cannot be told from the new release. Purge it in the deploy command, or rehearse against the origin.`,
      );
  }

  /** Only on the origins of the site's own code, and with no header but those that the browser sends there. */
  async #addNamed(url: string, code: readonly Subject[]): Promise<void> {
    const like = code.find((each) => new URL(each.url).origin === new URL(url).origin);
    if (!like || this.#tried.size >= MOST_CANDIDATES || this.#tried.has(url) || this.subjects.has(url))
      return;
    // A script can also name /items/5/delete.js. A bundler's chunk may well be called Logout, but has a hash.
    const isChunk = versioningOf(splitUrl(url), { role: 'code' }) === 'hash';
    if ((!isChunk && mayAct(url, true)) || this.#guards.isExcluded(new URL(url))) return;
    this.#tried.add(url);
    const resourceType = /\.css(?:\?|$)/.test(url) ? 'stylesheet' : 'script';
    const headers = like.headers.filter(({ name }) => !/^(?:accept|sec-fetch-.*)$/i.test(name));
    const source: Source = { ...like, url, headers, role: 'code', known: { ...like.known, resourceType } };
    const before = await this.#get(source);
    if (statusOf(before) === 200 && /script|css/.test(mediaType(before.exchange.response.headers) ?? ''))
      this.subjects.set(url, { ...source, before });
  }

  /** Follows what the page and its scripts name, and what that names in turn. */
  async #findOnDemand({ hops, release }: Visit, named: Map<string, string[]>): Promise<void> {
    const loaded = new Set(hops.map(({ sent }) => sent.request.url));
    const isProgram = (each: Subject | undefined): each is Subject =>
      each?.role === 'page' || (each?.role === 'code' && each.known.resourceType !== 'stylesheet');
    const code = [...loaded].map((url) => this.subjects.get(url)).filter(isProgram);
    const namedBy = ({ url, before, role }: Subject): string[] =>
      named.get(url) ?? named.set(url, filesNamedIn(before.text, url, role === 'page')).get(url) ?? [];
    const seen = new Set(loaded);
    for (let next = [...code.flatMap(namedBy), ...(release?.chunks ?? [])]; next.length > 0;) {
      const fresh = [...new Set(next)].filter((url) => !seen.has(url));
      for (const url of fresh) seen.add(url);
      await inTurns(fresh, (url) => this.#orNoted(this.#addNamed(url, code)));
      const found = fresh.flatMap((url) => this.subjects.get(url) ?? []);
      for (const subject of found) subject.isOnDemand = true;
      next = found.filter(isProgram).flatMap(namedBy);
    }
  }

  async readBefore(loaded: ReadonlyMap<string, Loaded>, visits: readonly Visit[]): Promise<void> {
    await inTurns(loaded, ([url, each]) => this.#orNoted(this.#addLoaded(url, each)));
    const named = new Map<string, string[]>();
    for (const visit of visits) await this.#findOnDemand(visit, named);
    if (this.#tried.size >= MOST_CANDIDATES)
      this.notes.add(`Only ${MOST_CANDIDATES} of the files that the old release names were looked for.`);
  }

  /** The answers of an API change without a deploy. A JSON file may do so too, and so must not end the wait for one. */
  #hasChanged(countsJson: boolean): boolean {
    return [...this.subjects.values()].some(
      ({ role, url, releases }) =>
        releases?.hasChanged && (role !== 'data' || (countsJson && /\.json(?:\?|$)/.test(url))),
    );
  }

  #nothingChanged(): InputError {
    const advice =
      'Deploy a release that differs from the running one, and let the command wait until it is live.';
    return new InputError(
      [
        'Nothing changed: the pages and their files are the same as before the deploy.',
        advice,
        ...this.notes,
      ].join(' '),
    );
  }

  /** It throws while the site is down. A file's error counts as that only `atFirst`, since it may be the deploy's fault. */
  async #compare(atFirst: boolean): Promise<void> {
    const answers = new Map<Subject, Fetched[]>();
    const ask = async (subject: Subject): Promise<void> => {
      const fetched = await this.#get(subject);
      const status = statusOf(fetched);
      if (status === 429 || (status >= 500 && (atFirst || subject.role === 'page')))
        throw new InputError(`${splitUrl(fetched.exchange.request.url).path} answers ${status}.`);
      const after =
        fetched.digest === subject.before.digest ? { ...fetched, text: subject.before.text } : fetched;
      answers.set(subject, [...(answers.get(subject) ?? []), after]);
    };
    const [first, ...others] = this.subjects.values();
    if (first) await ask(first);
    await inTurns(others, ask);
    const differing = [...answers].flatMap(([subject, [after]]) =>
      after && statusOf(after) === 200 && after.digest !== subject.before.digest ? subject : [],
    );
    if (differing.length > 0) await waitForNextSecond();
    for (let count = 0; count < CONTROLS; count++) await inTurns(differing, ask);
    for (const [subject, after] of answers)
      subject.releases = new TwoReleases(subject.before, after, subject.role !== 'code');
  }

  /** Waits for the site to answer, and then for a change. `timeout` is in seconds. */
  async readAfter(timeout: number): Promise<void> {
    const start = Date.now();
    for (let upSince: number | undefined; ; await sleep(500)) {
      try {
        await this.#compare(Date.now() - start < Math.min(SETTLING, timeout * 500));
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        upSince = undefined;
        if (Date.now() - start < timeout * 1000) continue;
        throw new InputError(
          `The site did not answer within ${timeout} s of the deploy. ${messageOf(error)}`,
        );
      }
      upSince ??= Date.now();
      const isOver = Date.now() - upSince >= SETTLING;
      if (this.#hasChanged(isOver)) return;
      if (isOver) throw this.#nothingChanged();
    }
  }

  /** The new visitor's content can show that what seemed to be a change was none. */
  learnFrom(visits: readonly Visit[]): void {
    for (const { sent, content } of visits.flatMap(({ hops }) => hops))
      if (content) this.subjects.get(sent.request.url)?.releases?.learnFrom(content);
    if (!this.#hasChanged(true)) throw this.#nothingChanged();
  }
}
