import type { Exchange } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { resourceTypeOf } from '../../http/media.ts';
import { isHttpUrl, splitUrl } from '../../http/urls.ts';

/** The requests that a HAR gives one `pageref`. Some exporters keep one for a tab, through all its navigations. */
class Tab {
  #pageUrl: string | undefined;
  /** The requests before the first page: the redirects that led to it, and those of the browser itself. */
  #waiting: Exchange[] = [];

  add(exchange: Exchange): void {
    const { request, response } = exchange;
    const navigates =
      this.#pageUrl === undefined
        ? mayBePage(exchange)
        : isDocument(exchange) && firstValue(request.headers, 'sec-fetch-dest') === 'document';
    if (navigates && isHttpUrl(request.url) && !hasField(response.headers, 'location'))
      this.#open(request.url);
    if (this.#pageUrl === undefined) this.#waiting.push(exchange);
    exchange.pageUrl ??= this.#pageUrl;
  }

  /** A recording that began on an open page has no request for it, so its first request stands in. */
  finish(): void {
    const first = this.#waiting.find(
      ({ request, response }) => isHttpUrl(request.url) && !hasField(response.headers, 'location'),
    );
    if (!first) return;
    const referrer = firstValue(first.request.headers, 'referer') ?? '';
    this.#open(isHttpUrl(referrer) ? referrer : first.request.url);
  }

  #open(url: string): void {
    this.#pageUrl = url;
    for (const earlier of this.#waiting.splice(0)) earlier.pageUrl ??= url;
  }
}

function mayBePage(exchange: Exchange): boolean {
  const { request, response } = exchange;
  if (firstValue(request.headers, 'sec-fetch-dest')?.endsWith('frame')) return false;
  const accept = firstValue(request.headers, 'accept') ?? '';
  if (exchange.resourceType) return exchange.resourceType === 'document';
  return (
    accept.startsWith('text/html') || (response.status === 200 && resourceTypeOf(exchange) === 'document')
  );
}

function isDocument({ resourceType, probe, speculation }: Exchange): boolean {
  return resourceType === 'document' && !probe && !speculation;
}

/**
 * Chromium gives a document from the cache no Sec-Fetch-Dest, so only its past shows that it is a frame. Exports of
 * the first release took such a frame for the page, in the requests that followed it too.
 */
function markCachedFrames(exchanges: readonly Exchange[]): void {
  const frameUrls = new Set<string>();
  const frameOrigins = new Set<string | undefined>();
  let pageUrl: string | undefined;
  for (const exchange of exchanges) {
    if (isDocument(exchange)) {
      const { url, headers } = exchange.request;
      const destination = firstValue(headers, 'sec-fetch-dest');
      if (destination === undefined && frameUrls.has(url)) exchange.framed ??= true;
      if (exchange.framed ?? destination?.endsWith('frame')) {
        frameUrls.add(url);
        frameOrigins.add(splitUrl(url).origin);
      } else {
        frameUrls.delete(url);
        frameOrigins.clear();
        pageUrl = exchange.pageUrl;
      }
    }
    if (pageUrl !== undefined && frameOrigins.has(exchange.pageUrl)) exchange.pageUrl = pageUrl;
  }
}

/** Gives each exchange the address of its top-level page. `pagerefs` has one for each place in `exchanges`. */
export function assignPages(exchanges: readonly (Exchange | undefined)[], pagerefs: readonly string[]): void {
  const started = exchanges
    .map((exchange, index) => exchange && { exchange, index })
    .filter((entry) => entry !== undefined);
  started.sort((a, b) => a.exchange.requestTime - b.exchange.requestTime);
  const tabs = new Map<string | undefined, Tab>();
  for (const { exchange, index } of started) {
    const tab = tabs.get(pagerefs[index]) ?? new Tab();
    tabs.set(pagerefs[index], tab);
    tab.add(exchange);
  }
  for (const tab of tabs.values()) tab.finish();
  markCachedFrames(started.map(({ exchange }) => exchange));
}
