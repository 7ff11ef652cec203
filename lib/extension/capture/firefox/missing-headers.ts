import { isTopDocument } from '../../../traffic/history/bypass.ts';
import type { Exchange } from '../../../http/exchange.ts';
import { withoutFragment } from '../../../http/urls.ts';
import { RecentMap } from '../../../http/support/recent-map.ts';
import { pause } from '../../platform/slices.ts';
import { wouldReportRead } from '../blocked-reads.ts';
import { readStoredCopies } from '../cache-reader.ts';
import { evaluate } from './page-link.ts';

const URLS_REMEMBERED = 5000;
/** Questions that come within this many milliseconds share one visit to the page. */
const BATCH_WAIT = 50;

/**
 * Firefox gives no headers for a 304 that it does not report, or for an image from memory. If DevTools has not seen
 * them before, as after its first reload, they are read from the cache. That sends no request.
 */
export class MissingHeaders {
  #seen = new RecentMap<true>(URLS_REMEMBERED);
  #batch: { exchanges: Exchange[]; copies: ReturnType<typeof readStoredCopies> } | undefined;
  #mayRead = true;

  note(exchange: Exchange): void {
    const { request, response, source } = exchange;
    if (isTopDocument(exchange)) this.#mayRead = !wouldReportRead(exchange);
    if (request.method === 'GET' && source !== 'revalidated' && !response.headersWithheld)
      this.#seen.set(withoutFragment(request.url), true);
  }

  async #readSoon(exchanges: Exchange[]): ReturnType<typeof readStoredCopies> {
    await pause(BATCH_WAIT);
    this.#batch = undefined;
    return readStoredCopies(evaluate, exchanges, 'firefox');
  }

  /** The stored copy, unless its headers are known already or it cannot be read. */
  async copyFor(exchange: Exchange): Promise<Exchange | undefined> {
    if (!this.#mayRead || this.#seen.get(withoutFragment(exchange.request.url))) return undefined;
    if (!this.#batch) {
      const exchanges: Exchange[] = [];
      this.#batch = { exchanges, copies: this.#readSoon(exchanges) };
    }
    const index = this.#batch.exchanges.length;
    this.#batch.exchanges.push(exchange);
    const copies = await this.#batch.copies;
    const copy = typeof copies === 'string' ? undefined : copies[index];
    if (typeof copy !== 'object') return undefined;
    this.note(copy);
    return copy;
  }
}
