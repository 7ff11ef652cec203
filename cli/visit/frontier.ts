import { isHttpUrl } from '../../lib/http/urls.ts';
import type { SkippedPage } from '../../lib/report/skipped-pages.ts';
import type { Guards, Target } from './guards.ts';
import { Shapes } from './shapes.ts';

interface Candidate extends Target {
  address: URL;
}

/** The pages that wait for a visit. It gives out those of a new shape first, so that a thousand products count once. */
export class Frontier {
  readonly #guards: Guards;
  readonly #skipped = new Map<string, SkippedPage>();
  readonly #known = new Set<string>();
  readonly #shapes = new Shapes();
  readonly #taken: Candidate[] = [];
  readonly #waiting: Candidate[] = [];

  constructor(guards: Guards) {
    this.#guards = guards;
  }

  /** What a guard has kept out, and the sitemaps' pages that are still waiting. */
  get skipped(): SkippedPage[] {
    const waiting = this.#waiting.filter(({ from }) => from === 'sitemap');
    return [...this.#skipped.values(), ...waiting.map(({ url }) => ({ url, reason: 'limit' as const }))];
  }

  /** Gives whether it is a page that may be visited. */
  add(target: Target): boolean {
    const { from } = target;
    if (!isHttpUrl(target.url) || !URL.canParse(target.url)) {
      if (from === 'sitemap') this.#skipped.set(target.url, { url: target.url, reason: 'invalid' });
      return false;
    }
    const address = new URL(target.url);
    if (from !== 'named') address.hash = '';
    const url = address.href;
    const waiting =
      from === 'link' && this.#known.has(url)
        ? this.#waiting.findIndex((each) => each.url === url && each.from === 'link')
        : -1;
    if (this.#known.has(url) && waiting < 0) return true;
    // One link that says "Delete" counts for every other link to its URL.
    const reason =
      from === 'named'
        ? undefined
        : (this.#skipped.get(url)?.reason ?? this.#guards.whyNotVisited(address, target));
    if (reason) {
      // Nobody expects a crawl to leave the site, or to download its files.
      const isExpected = from === 'link' && (reason === 'other-origin' || reason === 'file');
      if (!isExpected) this.#skipped.set(url, { url, reason });
      if (waiting >= 0) this.#waiting.splice(waiting, 1);
      return false;
    }
    if (waiting >= 0) return true;
    this.#skipped.delete(url);
    this.#waiting.push({ url, from, address });
    this.#shapes.add(address);
    this.#known.add(url);
    return true;
  }

  /** For the page that a redirect led to. */
  skip(url: string): void {
    this.#known.add(url);
    const at = this.#waiting.findIndex((each) => each.url === url && each.from !== 'named');
    if (at >= 0) this.#waiting.splice(at, 1);
  }

  /** The page that is next, and whether none like it has been taken. Of equals, the first that was found. */
  peek(): (Target & { isNew: boolean }) | undefined {
    const named = this.#waiting.find(({ from }) => from === 'named');
    if (named) return { ...named, isNew: true };
    const visits = new Map<string, number>();
    for (const shape of this.#taken.map(({ address }) => this.#shapes.of(address)))
      visits.set(shape, (visits.get(shape) ?? 0) + 1);
    let [best, fewest]: [Candidate | undefined, number] = [undefined, Infinity];
    for (const each of this.#waiting) {
      const count = visits.get(this.#shapes.of(each.address)) ?? 0;
      if (count < fewest) [best, fewest] = [each, count];
      if (fewest === 0) break;
    }
    return best && { ...best, isNew: fewest === 0 };
  }

  take({ url }: Target): void {
    const at = this.#waiting.findIndex((each) => each.url === url);
    this.#taken.push(...this.#waiting.splice(at, 1));
  }
}
