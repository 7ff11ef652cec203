import type { Exchange } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import { splitUrl } from '../../http/urls.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { siteOf } from '../facts/owner.ts';
import { isFrame } from '../facts/role.ts';
import { isTopDocument } from './bypass.ts';

const FRAMES_KEPT = 500;

/**
 * A browser keeps a separate cache for each top-level site, and Chrome also for each site that is framed in it. This
 * names the partition of each exchange.
 */
export class Partitions {
  readonly #byFrame: boolean;
  /** The origins of the frames that were seen, each after the site of its page. */
  readonly #frames = new RecentMap<true>(FRAMES_KEPT);
  #hasFrames = false;

  constructor(browser: BrowserId) {
    this.#byFrame = browser === 'chrome';
  }

  /** Empty where the page is not known. */
  of(exchange: Exchange): string {
    if (exchange.pageUrl === undefined) return '';
    const isPage =
      isTopDocument(exchange) || (exchange.resourceType === 'document' && !!exchange.speculation);
    const top = siteOf(isPage ? exchange.request.url : exchange.pageUrl);
    const frameUrl = this.#byFrame && !isPage ? this.#frameOf(exchange, top) : undefined;
    const frame = frameUrl === undefined ? top : siteOf(frameUrl);
    return frame === top ? top : `${top} ${frame}`;
  }

  /** A request names its frame only in Referer. A stylesheet from another site stands there too, but is no frame. */
  #frameOf(exchange: Exchange, top: string): string | undefined {
    const { url, headers } = exchange.request;
    if (isFrame(exchange)) {
      this.#frames.set(`${top} ${splitUrl(url).origin}`, true);
      this.#hasFrames = true;
      return url;
    }
    if (exchange.frameUrl !== undefined) return exchange.frameUrl;
    if (!this.#hasFrames) return undefined;
    const referrer = firstValue(headers, 'referer') ?? firstValue(headers, 'origin');
    return referrer && this.#frames.get(`${top} ${splitUrl(referrer).origin}`) ? referrer : undefined;
  }
}
