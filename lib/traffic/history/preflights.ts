import { isPreflight } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { preflightKey } from '../../caches/prediction/preflight-cache.ts';

/** Some preflights, and the time that the page waited for them. */
export interface PreflightCost {
  count: number;
  milliseconds: number;
}

/** How a preflight relates to those before it. */
export interface PreflightRecord {
  browser: BrowserId;
  /** The last preflight for the same page origin and URL. */
  previous: Exchange | undefined;
  /** Those for this URL after the first, this one included. */
  repeats: PreflightCost;
  /** The first one for each query on this path, this one included. */
  queries: PreflightCost;
  /** The answer to the real request had Access-Control-Max-Age, where it does nothing. */
  isMaxAgeMisplaced: boolean;
}

interface UrlRecord {
  last: Exchange;
  repeats: PreflightCost;
  isMaxAgeMisplaced: boolean;
}

const NO_COST: PreflightCost = { count: 0, milliseconds: 0 };

function plus({ count, milliseconds }: PreflightCost, preflight: Exchange): PreflightCost {
  return { count: count + 1, milliseconds: milliseconds + preflight.responseTime - preflight.requestTime };
}

/** Counts the preflights for each URL and path. */
export class PreflightTracker {
  readonly #browser: BrowserId;
  readonly #urls: RecentMap<UrlRecord>;
  readonly #paths: RecentMap<PreflightCost>;

  constructor(browser: BrowserId, urlLimit: number) {
    this.#browser = browser;
    this.#urls = new RecentMap(urlLimit);
    this.#paths = new RecentMap(urlLimit);
  }

  /** Undefined for an exchange that is no preflight. */
  add(exchange: Exchange, partition: string): PreflightRecord | undefined {
    const preflight = isPreflight(exchange);
    if (!preflight && !hasField(exchange.response.headers, 'access-control-max-age')) return undefined;
    const key = `${partition} ${preflightKey(exchange)}`;
    const known = this.#urls.get(key);
    if (!preflight) {
      if (known) known.isMaxAgeMisplaced = true;
      return undefined;
    }
    // Requests that start together each send their own, since none has an answer yet.
    const isRepeat = known !== undefined && exchange.requestTime >= known.last.responseTime;
    const repeats = isRepeat ? plus(known.repeats, exchange) : (known?.repeats ?? NO_COST);
    const isMaxAgeMisplaced = known?.isMaxAgeMisplaced ?? false;
    this.#urls.set(key, { last: exchange, repeats, isMaxAgeMisplaced });

    const path = key.split('?', 1)[0] ?? key;
    const before = this.#paths.get(path) ?? NO_COST;
    const queries = known ? before : plus(before, exchange);
    this.#paths.set(path, queries);
    const previous = isRepeat ? known.last : undefined;
    return { browser: this.#browser, previous, repeats, queries, isMaxAgeMisplaced };
  }
}
