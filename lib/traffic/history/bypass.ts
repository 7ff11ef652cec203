import { isPageTraffic } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, hasField, isConditional } from '../../http/headers.ts';
import { resourceTypeOf } from '../../http/media.ts';
import { splitUrl, withoutFragment } from '../../http/urls.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { isFrame } from '../facts/role.ts';
import type { Bypass, Observation } from './observation.ts';

/** After this long without a request that skips the cache, the page has finished loading. */
const LOAD_WINDOW = 30_000;
const EARLY_KEPT = 200;
/** A script can ask to skip the cache for its own requests, but not for these. */
const ELEMENT_TYPES = ['script', 'stylesheet', 'image', 'font'];

/** A page that the user came to: no frame, and no request made ahead of need or by a worker. */
export function isTopDocument(exchange: Exchange): boolean {
  const isNavigation = isPageTraffic(exchange) && !exchange.speculation && !exchange.byWorker;
  return (
    exchange.request.method === 'GET' &&
    isNavigation &&
    resourceTypeOf(exchange) === 'document' &&
    !isFrame(exchange)
  );
}

export function requestDirectives({ request: { headers } }: Exchange): string {
  return fieldValue(headers, 'cache-control') ?? fieldValue(headers, 'pragma') ?? '';
}

export function skipsCache(exchange: Exchange): boolean {
  return requestDirectives(exchange).includes('no-cache') && !isConditional(exchange.request.headers);
}

interface Page {
  url: string;
  bypass: Bypass | undefined;
  redirected: boolean;
  /** When the last request of its load started. */
  loadingAt: number;
}

/**
 * A hard reload and "Disable cache" send the same headers. Only what surrounds a request tells them apart: a hard
 * reload repeats the last page, and ends when that page has loaded. In doubt it is `hard-reload`, whose words name both.
 */
export class BypassDetector {
  readonly #browser: BrowserId;
  #page: Page | undefined;
  /** Requests that were put down to a disabled cache, and may yet turn out to belong to a hard reload. */
  #early: Observation[] = [];

  constructor(browser: BrowserId) {
    this.#browser = browser;
  }

  classify(observation: Observation): Bypass | undefined {
    const { exchange } = observation;
    if (isTopDocument(exchange)) return this.#classifyDocument(exchange);
    const page = this.#page;
    const isElement = ELEMENT_TYPES.includes(exchange.resourceType ?? '') && isPageTraffic(exchange);
    if (!skipsCache(exchange)) return undefined;
    if (page?.bypass === 'cache-disabled') return 'cache-disabled';
    if (page && this.#isInHardReload(page, exchange)) {
      if (isElement) page.loadingAt = exchange.requestTime;
      return 'hard-reload';
    }
    if (!isElement || !page || observation.byWorker) return 'no-cache-request';
    if (this.#early.length < EARLY_KEPT) this.#early.push(observation);
    return 'cache-disabled';
  }

  #isInHardReload(page: Page, { requestTime }: Exchange): boolean {
    if (page.bypass !== 'hard-reload') return false;
    // Firefox goes on skipping the cache for what the page loads later.
    return this.#browser === 'firefox' || requestTime - page.loadingAt < LOAD_WINDOW;
  }

  #classifyDocument(exchange: Exchange): Bypass | undefined {
    const { headers } = exchange.request;
    const url = withoutFragment(exchange.request.url);
    const redirected = hasField(exchange.response.headers, 'location');
    const page = this.#page;
    if (page && skipsCache(exchange) && this.#isInHardReload(page, exchange)) {
      // The target of a redirect is part of the same load. So may be a frame, which only HTTPS announces.
      if (page.redirected) {
        this.#page = { ...page, url, redirected };
        return 'hard-reload';
      }
      if (!hasField(headers, 'sec-fetch-dest') && hasField(headers, 'referer')) return 'hard-reload';
    }
    const bypass = skipsCache(exchange) ? this.#whySkipped(exchange, url) : this.#reloadOf(exchange);
    if (bypass === 'hard-reload') this.#claimEarlyRequests(exchange);
    this.#early = [];
    this.#page = { url, bypass, redirected, loadingAt: exchange.requestTime };
    return bypass;
  }

  /** Firefox's reload sends no max-age=0. Its background refresh does. */
  #reloadOf(exchange: Exchange): Bypass | undefined {
    const announced = this.#browser !== 'firefox' && requestDirectives(exchange) === 'max-age=0';
    return announced || exchange.navigation === 'reload' ? 'reload' : undefined;
  }

  #whySkipped({ navigation, request, requestTime }: Exchange, url: string): Bypass {
    const page = this.#page;
    if (navigation) return navigation === 'reload' ? 'hard-reload' : 'cache-disabled';
    if (!page || page.url === url) return 'hard-reload';
    if (splitUrl(page.url).origin !== splitUrl(url).origin) return 'cache-disabled';
    // A script can change the address without a request, so one load of another path may still be a hard reload.
    const skippedBefore = page.bypass === 'hard-reload' || page.bypass === 'cache-disabled';
    const wasDisabled = this.#early.some(({ exchange }) => exchange.requestTime < requestTime);
    return wasDisabled || (skippedBefore && !hasField(request.headers, 'referer'))
      ? 'cache-disabled'
      : 'hard-reload';
  }

  /** A page that streams its HTML is reported after the first of its own requests. */
  #claimEarlyRequests(document: Exchange): void {
    for (const observation of this.#early) {
      if (observation.exchange.requestTime < document.requestTime) continue;
      observation.bypass = 'hard-reload';
      if (observation.comparison?.cause === 'cache-disabled') observation.comparison.cause = 'hard-reload';
    }
  }
}
