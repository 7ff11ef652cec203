import { isTopDocument } from '../../traffic/history/bypass.ts';
import type { Exchange } from '../../http/exchange.ts';
import { withoutFragment } from '../../http/urls.ts';
import { CLOCK_SLACK } from './page-script.ts';
import type { PageState } from './page-state.ts';

/** DevTools can date a document's request this much later than the page dates its response. */
const DOCUMENT_SLACK = 250;

/** Adds to exchanges what one page says of its own requests: how it was reached, and what it preloaded. */
export class PageFacts {
  page: PageState;
  #preloads = new Map<string, boolean | undefined>();
  /** Only the first request for a preloaded URL is the preload. */
  #preloadRequests = new Map<string, Exchange>();
  #document: Exchange | undefined;

  constructor(page: PageState) {
    this.page = page;
    this.update(page);
  }

  update(page: PageState): void {
    this.page = page;
    // A use counts even after its element has been removed.
    for (const { url, used } of page.preloads) this.#preloads.set(url, this.#preloads.get(url) || used);
  }

  /** Says whether it changed the exchange. */
  addTo(exchange: Exchange): boolean {
    const isOwn =
      exchange.requestTime >= this.page.start - CLOCK_SLACK && !exchange.probe && !exchange.byWorker;
    if (!isOwn || exchange.readFromCache) return false;
    return this.#addPreload(exchange) || this.#addNavigation(exchange);
  }

  #addPreload(exchange: Exchange): boolean {
    const { url } = exchange.request;
    if (!this.#preloads.has(url) || (this.#preloadRequests.get(url) ?? exchange) !== exchange) return false;
    this.#preloadRequests.set(url, exchange);
    const used = exchange.speculationUsed || this.#preloads.get(url);
    if (exchange.speculation === 'preload' && exchange.speculationUsed === used) return false;
    exchange.speculation = 'preload';
    exchange.speculationUsed = used;
    return true;
  }

  #addNavigation(exchange: Exchange): boolean {
    const { url, start, responseStart, navigation, notRestoredReasons, prefetched } = this.page;
    const isDocument =
      !this.#document &&
      !exchange.navigation &&
      withoutFragment(exchange.request.url) === withoutFragment(url) &&
      // A later load of the same address can be reported before the page has changed.
      exchange.requestTime <= start + responseStart + DOCUMENT_SLACK &&
      isTopDocument(exchange);
    if (!isDocument) return false;
    this.#document = exchange;
    exchange.navigation = navigation;
    if (navigation === 'back-forward') exchange.notRestoredReasons = notRestoredReasons;
    if (prefetched && exchange.source === 'cache') exchange.deliveredFrom = 'prefetch';
    return true;
  }
}
