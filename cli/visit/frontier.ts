import { mayAct } from '../../lib/facts/actions.ts';
import { globMatcher, patternFault } from '../../lib/policy/patterns.ts';
import type { Matcher } from '../../lib/policy/patterns.ts';
import { InputError } from '../../lib/support/error.ts';
import { Shapes } from './shapes.ts';

const FILE = /\.(?!(?:x?html?|php|aspx?|jsp|cfm|cgi|do)$)[a-z][a-z\d]{1,4}$/i;

/** A page to visit, and how it became one. */
export interface Target {
  url: string;
  from: 'named' | 'sitemap' | 'link';
}

interface Candidate extends Target {
  address: URL;
}

function matcherOf(pattern: string): Matcher {
  const fault = patternFault(globMatcher, pattern);
  if (fault) throw new InputError(`The exclusion ${pattern} cannot be used: ${fault}.`);
  return globMatcher(pattern);
}

/** The pages that wait for a visit. It gives out those of a new shape first, so that a thousand products count once. */
export class Frontier {
  /** The sitemaps' pages that were left out because a visit might change something. */
  readonly avoided = new Set<string>();
  readonly #origins: ReadonlySet<string>;
  readonly #excluded: Matcher[];
  readonly #known = new Set<string>();
  readonly #shapes = new Shapes();
  readonly #taken: Candidate[] = [];
  readonly #waiting: Candidate[] = [];

  constructor(origins: readonly string[], exclude: readonly string[] = []) {
    this.#origins = new Set(origins);
    this.#excluded = exclude.map(matcherOf);
  }

  get size(): number {
    return this.#waiting.length;
  }

  /** Gives whether it is a page that may be visited. A URL that the user named always is. */
  add({ url: address, from }: Target): boolean {
    if (!URL.canParse(address)) return false;
    const url = new URL(address);
    if (from !== 'named') {
      url.hash = '';
      const isLeftOut = this.#excluded.some((matches) => matches(url.pathname));
      if (!this.#origins.has(url.origin) || isLeftOut || FILE.test(url.pathname)) return false;
      if (mayAct(url.href)) {
        if (from === 'sitemap') this.avoided.add(url.href);
        return false;
      }
    }
    if (this.#known.has(url.href)) return true;
    this.#waiting.push({ url: url.href, from, address: url });
    this.#shapes.add(url);
    this.#known.add(url.href);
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
