import type { Exchange } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { splitList } from '../../http/syntax.ts';
import { splitUrl } from '../../http/urls.ts';
import { RecentMap } from '../../http/support/recent-map.ts';

const LOOPBACK_HOST = /(?:^|\.)localhost$|^127\.\d+\.\d+\.\d+$|^\[::1\]$/;

/** Whether the response tells the browser to empty its cache for this origin. Only a secure origin may. */
function clearsCache({ request, response }: Exchange): boolean {
  const value = fieldValue(response.headers, 'clear-site-data');
  if (value === undefined) return false;
  const { scheme, host } = splitUrl(request.url);
  const isSecure = scheme === 'https' || LOOPBACK_HOST.test(host);
  return isSecure && splitList(value).some(({ text }) => text === '"cache"' || text === '"*"');
}

const ORIGINS_KEPT = 1000;

/** When each origin last cleared its cache. A copy looks that up itself, which spares a pass over all copies. */
export class Clearings {
  #times: RecentMap<number> | undefined;

  add(exchange: Exchange): void {
    if (!clearsCache(exchange)) return;
    this.#times ??= new RecentMap(ORIGINS_KEPT);
    this.#times.set(splitUrl(exchange.request.url).origin, exchange.responseTime);
  }

  /** Whether its origin has cleared its cache since this exchange. */
  cameAfter({ request, responseTime }: Exchange): boolean {
    return (this.#times?.get(splitUrl(request.url).origin) ?? -Infinity) > responseTime;
  }
}
