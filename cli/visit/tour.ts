import type { Browser } from 'puppeteer-core24';
import { messageOf } from '../../lib/http/support/error.ts';
import type { Frontier } from './frontier.ts';
import type { Guards, Target } from './guards.ts';
import { Refused } from './navigation-guard.ts';
import type { NavigationGuard } from './navigation-guard.ts';
import { visitPage } from './page.ts';
import type { Patience, Visit } from './page.ts';
import { Windows } from './windows.ts';

export interface TourOptions extends Patience {
  parallel: number;
}

/** A page with its visits, or with the reason why it could not be checked. */
export interface Stop extends Target {
  visits: Visit[];
  fault?: string;
  /** Set if the fault is that it led somewhere that a guard forbids. */
  refused?: Refused;
}

interface Guide {
  guards: Guards;
  /** Says why a visit does not count. */
  reject(url: string, visit: Visit): string | undefined;
  onProgress(url: string, round: number): void;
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

  constructor(browser: Browser, options: TourOptions, guide: Guide) {
    this.#windows = new Windows(browser);
    this.#options = options;
    this.#guide = guide;
  }

  /** Resolves when the page has loaded. `ended` resolves when its visit is over. */
  async #start(stop: Stop): Promise<{ ended: Promise<void> }> {
    while (this.#open.size >= this.#options.parallel) await Promise.race(this.#open);
    this.#guide.onProgress(stop.url, stop.visits.length + 1);
    const { guards } = this.#guide;
    const guard: NavigationGuard = {
      whyNotFollowed: (url, method) => guards.whyNotFollowed(url, method, stop),
      mayLoadFrame: (url) => guards.mayLoadFrame(url),
    };
    return new Promise((resolve) => {
      const ended: Promise<void> = this.#windows
        .use((page) => visitPage(page, stop.url, this.#options, guard, () => resolve({ ended })))
        .then((visit) => {
          stop.visits.push(visit);
          stop.fault = this.#guide.reject(stop.url, visit);
        })
        .catch((error: unknown) => {
          stop.fault = messageOf(error);
          if (error instanceof Refused) stop.refused = error;
        })
        .finally(() => {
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
      if (!next || isFull) break;
      frontier.take(next);
      const stop: Stop = { url: next.url, from: next.from, visits: [] };
      this.stops.push(stop);
      const { ended } = await this.#start(stop);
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
      if (!stop.fault) await this.#start(stop);
    }
    await Promise.all(this.#open);
  }
}
