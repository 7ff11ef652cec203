import { isSetByApplication } from '../../traffic/evidence/differences.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Exchange, Field, ResourceType } from '../../http/exchange.ts';
import { hasField, withoutFields } from '../../http/headers.ts';
import { resourceTypeOf } from '../../http/media.ts';

const STYLESHEET = 'text/css,*/*;q=0.1';

/** What Chromium 156 and Firefox 153 send. For other types it is what a fetch sends too. */
const USUAL_ACCEPT: Partial<Record<BrowserId, Partial<Record<ResourceType, string>>>> = {
  chrome: {
    document:
      'text/html,application/xhtml+xml,application/xml;q=0.9,image/jxl,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7',
    image: 'image/jxl,image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8',
    stylesheet: STYLESHEET,
  },
  firefox: {
    document: 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8',
    image: 'image/avif,image/webp,image/png,image/svg+xml,image/*;q=0.8,*/*;q=0.5',
    stylesheet: STYLESHEET,
    font: 'application/font-woff2;q=1.0,application/font-woff;q=0.9,*/*;q=0.8',
  },
};

/** The Fetch standard forbids a script to set these. */
const FORBIDDEN =
  /^(?:sec-|proxy-|access-control-request-|(?:accept-(?:charset|encoding)|connection|content-length|cookie2?|date|dnt|expect|host|keep-alive|origin|referer|te|trailer|transfer-encoding|upgrade|via)$)/i;

/** The browser adds these, each time by its own rules. Set by a script, they would change how the cache is used. */
const ADDED_BY_BROWSER = [
  'alt-used',
  'available-dictionary',
  'cache-control',
  'dictionary-id',
  'if-modified-since',
  'if-none-match',
  'pragma',
  'priority',
  'purpose',
  'upgrade-insecure-requests',
  'user-agent',
  'x-client-data',
  'x-moz',
];

/** A hit lists few of its request's headers, but the download of the same copy may have been seen. */
export function withBestKnownRequest({ exchange, stored }: Observation): Exchange {
  const useStored = exchange.request.headersWithheld && !stored.request.headersWithheld;
  if (!useStored) return exchange;
  // The copy can have been stored for other values than those that the script has set this time.
  const own = exchange.request.headers.filter(({ name }) => isSetByApplication(name.toLowerCase()));
  const others = stored.request.headers.filter(({ name }) => !hasField(own, name.toLowerCase()));
  return { ...exchange, request: { ...stored.request, headers: [...others, ...own] } };
}

/** The headers that a script must set to ask what this request asked. A secret among them is still masked. */
export function headersToRepeat(exchange: Exchange, browser: BrowserId): Field[] {
  const type = resourceTypeOf(exchange);
  const settable = withoutFields(exchange.request.headers, ADDED_BY_BROWSER).filter(
    ({ name }) => !FORBIDDEN.test(name) && !/^x-browser-/i.test(name),
  );
  // Only a script can add headers of its own. On an image or a page, even Authorization is the browser's.
  const own = type === 'fetch' ? settable : settable.filter(({ name }) => /^accept$/i.test(name));
  const usual = hasField(own, 'accept') ? undefined : USUAL_ACCEPT[browser]?.[type];
  return usual === undefined ? own : [...own, { name: 'Accept', value: usual }];
}
