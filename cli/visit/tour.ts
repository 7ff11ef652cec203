import type { BrowserContext, Page } from 'puppeteer-core24';
import { messageOf } from '../../lib/http/support/error.ts';
import type { Frontier } from './frontier.ts';
import type { Guards, Target } from './guards.ts';
import { Refused } from './navigation-guard.ts';
import type { NavigationGuard } from './navigation-guard.ts';
import type { LeakTest } from './leak-test.ts';
import type { Hop, Watching } from './network-log.ts';
import { visitPage } from './page.ts';
import type { Visit, VisitSettings } from './page.ts';
import { Windows } from './windows.ts';

export interface TourOptions extends VisitSettings {
  parallel: number;
}

/** A page with its visits, or with the reason why it could not be checked. */
export interface Stop extends Target {
  visits: Visit[];
  fault?: string;
  /** Set if the fault is that it led somewhere that a guard forbids. */
  refused?: Refused;
  /** It was not visited, or not to the end, because a leak had been proved. */
  isCalledOff?: boolean;
  faultAfterDeploy?: string;
  /** The page that is likely to follow it. */
  next?: string;
}

interface Guide {
  guards: Guards;
  /** Says why a visit does not count. */
  reject(url: string, visit: Visit): string | undefined;
  onProgress(url: string, round: string): void;
  leakTest?: LeakTest;
}

/**
 * Pages load one after another, so that each meets the cache as the one before left it. Only the wait for what a page
 * loads late overlaps with the next pages.
 */
export class Tour {
  readonly stops: Stop[] = [];
  readonly #windows: Windows;
  readonly #options: TourOptions;
  readonly #guide: Guide;
  readonly #firstVisits = new Map<Stop, Promise<void>>();
  readonly #open = new Set<Promise<void>>();

  constructor(browser: BrowserContext, options: TourOptions, guide: Guide) {
    this.#windows = new Windows(browser);
    this.#options = options;
    this.#guide = guide;
  }

  /** The same tour, in another browser. */
  in(browser: BrowserContext): Tour {
    return new Tour(browser, this.#options, this.#guide);
  }

  async #clear(url: string): Promise<void> {
    const { leakTest } = this.#guide;
    await leakTest?.beforeVisit(url);
    if (leakTest?.leaked) throw new Error('A leak has been proved.');
  }

  #guardOf(stop: Stop): NavigationGuard {
    const { guards, leakTest } = this.#guide;
    return {
      whyNotFollowed: (url, method) => guards.whyNotFollowed(url, method, stop),
      mayLoadFrame: (url) => guards.mayLoadFrame(url),
      clear: async (url) => {
        await this.#clear(url);
        if (stop.next) leakTest?.lookAhead(stop.next);
      },
    };
  }

  async #visit(stop: Stop, watching: Watching | undefined, onLoaded: () => void): Promise<void> {
    const { leakTest, reject } = this.#guide;
    const settings = { ...this.#options, ...watching };
    const testLoaded = (hop: Hop | undefined): unknown =>
      hop && leakTest ? leakTest.afterVisit(hop).finally(onLoaded) : onLoaded();
    try {
      // The page's own test is no part of the time that its visit may take.
      await this.#clear(stop.url);
      const visit = await this.#windows.use((page) =>
        visitPage(page, stop.url, settings, this.#guardOf(stop), testLoaded),
      );
      stop.visits.push(visit);
      stop.fault = reject(stop.url, visit);
    } catch (error) {
      if (leakTest?.leaked) stop.isCalledOff = true;
      else stop.fault = messageOf(error);
      if (error instanceof Refused) stop.refused = error;
    }
  }

  /** Resolves when the page has loaded. `ended` resolves when its visit is over. */
  async #start(stop: Stop, round: string, watching?: Watching): Promise<{ ended: Promise<void> }> {
    while (this.#open.size >= this.#options.parallel) await Promise.race(this.#open);
    this.#guide.onProgress(stop.url, round);
    return new Promise((resolve) => {
      const ended: Promise<void> = this.#visit(stop, watching, () => resolve({ ended })).finally(() => {
        this.#open.delete(ended);
        resolve({ ended });
      });
      this.#open.add(ended);
    });
  }

  /** The first visits, which fill the cache. Named pages do not stop at the limit. */
  async explore(frontier: Frontier, limit: number, followsLinks: boolean): Promise<void> {
    const exploring = new Set<Promise<unknown>>();
    for (;;) {
      const next = frontier.peek();
      const isFull = this.stops.filter(({ refused }) => !refused).length >= limit && next?.from !== 'named';
      // A page that is still open may link to a shape that has not been seen.
      const awaited = next ? exploring : this.#open;
      if (followsLinks && !isFull && !next?.isNew && awaited.size > 0) {
        await Promise.race(awaited);
        continue;
      }
      if (!next || isFull || (next.from === 'link' && this.#guide.leakTest?.leaked)) break;
      frontier.take(next);
      const stop: Stop = { url: next.url, from: next.from, visits: [] };
      this.stops.push(stop);
      const ahead = frontier.peek();
      if (this.stops.length < limit || ahead?.from === 'named') stop.next = ahead?.url;
      const { ended } = await this.#start(stop, 'Visit 1 of 2');
      this.#firstVisits.set(stop, ended);
      const followed: Promise<unknown> = ended.then(() => {
        const [visit] = stop.fault ? [] : stop.visits;
        if (visit) frontier.skip(visit.finalUrl);
        if (visit && stop.from === 'named') this.#guide.guards.allowOrigin(new URL(visit.finalUrl).origin);
        if (visit && followsLinks)
          for (const link of visit.look.links) frontier.add({ ...link, from: 'link' });
        exploring.delete(followed);
      });
      if (next.isNew) exploring.add(followed);
    }
  }

  /** The second visits, which show what the cache and the server do with the copies. */
  async comeBack(): Promise<void> {
    for (const [stop, firstVisit] of this.#firstVisits) {
      await firstVisit;
      if (!stop.fault) await this.#start(stop, 'Visit 2 of 2');
    }
    await Promise.all(this.#open);
  }

  /** One more visit to each of these pages, as stops of their own. `round` names it on the terminal. */
  async visitAgain(targets: readonly Target[], round: string, watching: Watching): Promise<Stop[]> {
    const stops = targets.map(({ url, from }): Stop => ({ url, from, visits: [] }));
    for (const stop of stops) await this.#start(stop, round, watching);
    await Promise.all(this.#open);
    return stops;
  }

  /** Loads the page, with its service worker, and leaves it open during `work`. */
  keepOpen(stop: Stop, work: (page: Page) => Promise<void>): Promise<void> {
    return this.#windows.use(async (page) => {
      await visitPage(
        page,
        stop.url,
        { ...this.#options, withWorkers: true },
        this.#guardOf(stop),
        () => undefined,
      );
      await work(page);
    });
  }
}
