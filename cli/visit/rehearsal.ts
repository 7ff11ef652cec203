import type { Browser } from 'puppeteer-core24';
import type { Fetched } from '../../lib/diagnosis/why/likeness.ts';
import type { Exchange, Tester } from '../../lib/http/exchange.ts';
import { clip, plural } from '../../lib/http/support/words.ts';
import { splitUrl, withoutFragment } from '../../lib/http/urls.ts';
import { ownerOf } from '../../lib/traffic/facts/owner.ts';
import type { Progress } from '../io.ts';
import { captureOf } from './capture.ts';
import type { Loaded } from './capture.ts';
import type { Credentials } from './credentials.ts';
import type { Guards } from './guards.ts';
import type { Hop } from './network-log.ts';
import { OpenTab } from './open-tab.ts';
import { OriginRelease } from './origin-release.ts';
import type { Subject } from './origin-release.ts';
import type { SideClient } from './side-client.ts';
import type { Stop, Tour } from './tour.ts';

export interface Stage {
  browser: Browser;
  /** It has visited the old release, so its browser is the returning visitor's. */
  tour: Tour;
  guards: Guards;
  client: SideClient;
  credentials: Credentials;
  line: Progress;
  timeout: number;
  deploy(): Promise<void>;
}

/** One visitor's round of the pages, after the deploy. */
interface Round {
  tester: Tester;
  stops: Stop[];
  workerUpdate?: Exchange['workerUpdate'];
}

/** A message can quote what the page holds, so JSON, quoted text, addresses and long ids are left out. */
function withoutValues(error: string): string {
  return error.slice(0, 1000).replace(/[{[].*|".*"|\S+@\S+|(?=[\w-]{12})[a-z_-]*\d[\w-]*/gi, '…');
}

function hasFailed({ error, response }: Hop): boolean {
  return (response?.status ?? 0) >= 400 || (error !== undefined && !error.includes('ABORTED'));
}

/** A page that reloads itself starts a new load in the same tab. */
function loadsIn(hops: readonly Hop[]): Hop[][] {
  const loads: Hop[][] = [];
  for (const hop of hops) {
    const { type, frameId, requestId } = hop.sent;
    const isPage = type === 'Document' && frameId === hops[0]?.sent.frameId;
    if (isPage && requestId !== loads.at(-1)?.[0]?.sent.requestId) loads.push([]);
    loads.at(-1)?.push(hop);
  }
  return loads;
}

/** Deploys between two visits. It gives exchanges, and leaves their meaning to the diagnosis. */
export class Rehearsal {
  readonly exchanges: Exchange[] = [];
  readonly #stage: Stage;
  readonly #origin: OriginRelease;
  readonly #stops: Stop[];
  readonly #unread = new Set<string>();
  /** The deploy is not to blame for these URLs. */
  readonly #failedBefore: Set<string>;
  /** The ordinary visits have the numbers below this one. */
  #nextTab: number;

  constructor(stage: Stage) {
    this.#stage = stage;
    this.#origin = new OriginRelease(stage.client, stage.guards);
    this.#stops = stage.tour.stops.filter(({ fault }) => !fault);
    const hops = this.#stops.flatMap(({ visits }) => visits).flatMap((visit) => visit.hops);
    this.#failedBefore = new Set(hops.filter(hasFailed).map(({ sent }) => sent.request.url));
    this.#nextTab = stage.tour.stops.flatMap(({ visits }) => visits).length;
  }

  get notes(): string[] {
    const unread = `For ${plural(this.#unread.size, 'URL')} that the deploy changed, it could not be told which release a visitor got: ${[...this.#unread].slice(0, 3).join(', ')}`;
    // No cache is at fault for that, but the report must not seem to vouch for such a release.
    const [error] = this.exchanges.flatMap(({ tester, scriptErrors = [] }) =>
      tester === 'new-visitor' ? scriptErrors : [],
    );
    const broken = `It is not known whether the new release works. A new visitor met an error that the old release did not have: “${error}”.`;
    return [...this.#origin.notes, ...(this.#unread.size > 0 ? [unread] : []), ...(error ? [broken] : [])];
  }

  /** The site's own asset host is another site only by its name. */
  #add(exchange: Exchange): void {
    this.exchanges.push(ownerOf(exchange) === 'site' ? exchange : { ...exchange, pageUrl: undefined });
  }

  #record(tester: Tester, { url, known, releases }: Subject, fetched: Fetched): void {
    const { exchange } = fetched;
    const request = { ...exchange.request, url: this.#stage.credentials.secrets.hide(url) };
    this.#add({
      ...exchange,
      ...known,
      request,
      tester,
      source: 'network',
      digest: releases?.digestOf(fetched),
    });
  }

  async #recordLoad(hops: Hop[], known: Partial<Exchange>, scriptErrors: string[]): Promise<void> {
    const { subjects } = this.#origin;
    const origins = new Set([...subjects.keys()].map((url) => splitUrl(url).origin));
    const { exchanges } = await captureOf([hops], this.#stage.credentials.secrets, true);
    const page = hops.findLast(({ sent }) => sent.requestId === hops[0]?.sent.requestId);
    const tab = this.#nextTab++;
    for (const [at, hop] of hops.entries()) {
      const [exchange, { url, method }] = [exchanges[at], hop.sent.request];
      if (!exchange || method !== 'GET' || this.#failedBefore.has(url)) continue;
      if (!origins.has(splitUrl(url).origin) && ownerOf(exchange) !== 'site') continue;
      const { releases } = subjects.get(url) ?? {};
      const isAnswered = exchange.response.status === 200 || exchange.response.status === 304;
      const digest = isAnswered ? releases?.digestOf(hop.content) : undefined;
      // A refresh in the background has no content, but the page has not used it either.
      const isRead = (): boolean =>
        hops.some(({ sent, content }) => sent.request.url === url && releases?.digestOf(content));
      if (releases?.hasChanged && isAnswered && !isRead()) this.#unread.add(url);
      this.#add({
        ...exchange,
        ...known,
        tab,
        digest,
        // After a CORS error, the response shows only on the wire.
        error: hop.response ? exchange.error : hop.error,
        ...(hop === page && scriptErrors.length > 0 && { scriptErrors }),
      });
    }
  }

  /** Those that the page at this place of the round did not throw before the deploy. */
  #newErrors({ visits: [visit] }: Stop, at: number): string[] {
    const known = this.#stops[at]?.visits.flatMap(({ errors }) => errors) ?? [];
    return (visit?.errors ?? [])
      .filter((error) => !known.includes(error))
      .map((error) => clip(withoutValues(this.#stage.credentials.shown(error)), 300));
  }

  async #recordRound({ tester, stops, workerUpdate }: Round): Promise<void> {
    const links = new Set(
      stops
        .flatMap(({ visits }) => visits)
        .flatMap(({ look }) => look.links.map(({ url }) => withoutFragment(url))),
    );
    for (const [at, stop] of stops.entries()) {
      const { visits, fault } = stop;
      const before = this.#stops[at] as Stop;
      // A release may remove a page together with the links to it.
      if (fault && (stop.from !== 'link' || links.has(withoutFragment(stop.url))))
        before.faultAfterDeploy ??= `After the deploy, it failed for a ${tester.replace('-', ' ')}. ${fault}`;
      const [visit] = fault ? [] : visits;
      const loads = loadsIn(visit?.hops ?? []);
      const errors = this.#newErrors(stop, at);
      for (const hops of loads) {
        const isLast = hops === loads.at(-1);
        await this.#recordLoad(
          hops,
          { tester, workerUpdate: isLast ? workerUpdate : undefined },
          isLast ? errors : [],
        );
      }
    }
  }

  async #recordOrigin(tab: OpenTab | undefined): Promise<void> {
    const isOld = !(await tab?.hasReloaded());
    for (const subject of this.#origin.subjects.values()) {
      const { url, before, releases, isOnDemand } = subject;
      const [after = before] = releases?.after ?? [];
      this.#record('before-deploy', subject, before);
      this.#record('after-deploy', subject, after);
      if (!isOnDemand || !isOld) continue;
      const isKept = releases?.hasChanged && (await tab?.keeps(url, before.digest));
      this.#record('open-tab', subject, isKept ? before : after);
    }
  }

  async #visit(name: string, tour: Tour, withWorkers: boolean): Promise<Stop[]> {
    const { subjects } = this.#origin;
    const keepsContent = (url: string): boolean => subjects.get(url)?.releases?.hasChanged ?? false;
    return tour.visitAgain(this.#stops, name, { withWorkers, keepsContent });
  }

  async #deployAndCompare(tab?: OpenTab): Promise<void> {
    const { browser, tour, credentials, line, timeout, deploy } = this.#stage;
    line.clear();
    await deploy();
    line.show(() => 'Waiting for the new release');
    await this.#origin.readAfter(timeout);
    const empty = await browser.createBrowserContext();
    await credentials.restoreIn(empty);
    // A worker that the first page installs would answer for the others, which a new visitor could also start from.
    const rounds: Round[] = [
      { tester: 'new-visitor', stops: await this.#visit('New visitor', tour.in(empty), false) },
    ];
    this.#origin.learnFrom(rounds.flatMap(({ stops }) => stops.flatMap(({ visits }) => visits)));
    void empty.close().catch(() => undefined);
    const comeBack = (): Promise<Stop[]> => this.#visit('Returning visitor', tour, true);
    const stops = await comeBack();
    rounds.push({ tester: 'returning-visitor', stops });
    const hasNewError = stops.some((stop, at) => this.#newErrors(stop, at).length > 0);
    if (tab || hasNewError)
      rounds.push({
        tester: 'returning-visitor',
        workerUpdate: await tab?.updateWorker(),
        stops: await comeBack(),
      });
    await this.#recordOrigin(tab);
    for (const round of rounds) await this.#recordRound(round);
  }

  async run(loaded: ReadonlyMap<string, Loaded>): Promise<void> {
    const { tour, line, timeout } = this.#stage;
    line.show(() => 'Reading the old release');
    await this.#origin.readBefore(
      loaded,
      this.#stops.flatMap(({ visits }) => visits.slice(0, 1)),
    );
    const withWorker = this.#stops.find(({ visits }) => visits.some(({ release }) => release?.hasWorker));
    if (!withWorker) return this.#deployAndCompare();
    // The visits so far went past the worker, so its caches lack what it stores on the way.
    await this.#visit('With the service worker', tour, true);
    await tour.keepOpen(withWorker, async (page) => {
      const tab = new OpenTab(page, timeout);
      await tab.mark();
      await this.#deployAndCompare(tab);
    });
  }
}
