import type { BrowserId } from '../../caches/freshness/types.ts';
import { findDirective, parseCacheControl } from '../../http/fields/cache-control.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldLines } from '../../http/headers.ts';
import { clip } from '../../http/support/words.ts';

export interface BackForwardStep {
  /** As far as its headers decide. The page's scripts can still prevent it. */
  restores: boolean;
  text: string;
}

const UNLESS = 'An unload listener, an open connection or a long wait can prevent that.';

/** What a step back to this top-level document does, before the HTTP cache is asked at all. */
export function describeBackForward({ response }: Exchange, browser: BrowserId): BackForwardStep {
  const noStore = findDirective(parseCacheControl(fieldLines(response.headers, 'cache-control')), 'no-store');
  const restored =
    'The browser will probably restore the whole page from its back/forward cache, without a request.';
  if (browser === 'chrome' && response.status >= 400)
    return {
      restores: false,
      text: 'It has an error status, so Chrome does not restore it from its back/forward cache.',
    };
  if (!noStore) return { restores: true, text: `${restored} ${UNLESS}` };
  if (browser === 'chrome') {
    const text = `${restored} Chrome does so despite no-store, unless a cookie has changed or a script has fetched a response with no-store. ${UNLESS}`;
    return { restores: true, text };
  }
  return {
    restores: false,
    text: 'It says no-store, so the browser will probably not restore it from its back/forward cache.',
  };
}

/** By the names that browsers give in `notRestoredReasons`. */
const REASONS = new Map([
  ['masked', 'a reason that the browser keeps from the page'],
  ['unload-listener', 'the page listens for unload'],
  ['unload-handler', 'the page listens for unload'],
  ['response-cache-control-no-store', 'the page says no-store'],
  [
    'response-cache-control-no-store-with-js-network-request',
    'the page and a response that a script fetched say no-store',
  ],
  ['response-status-not-ok', 'the page had an error status'],
  ['request-method-not-get', 'the page was not loaded with GET'],
  ['fetch', 'a fetch was still under way'],
  ['outstanding-network-request', 'a request was still under way'],
  ['websocket', 'a WebSocket was open'],
  ['lock', 'the page held a Web Lock'],
  ['parser-aborted', 'the page had not finished loading'],
]);

const LONGEST_REASON = 60;

/** Why a step back or forward loaded the page again. */
export function describeNotRestored(reasons: readonly string[], browser: BrowserId): string {
  const lead =
    'This step back or forward loaded the page again: the browser did not restore it from its back/forward cache.';
  if (reasons.length === 0) return `${lead} The browser does not tell the page why.`;
  const named = reasons.map((reason) => {
    const words = REASONS.get(reason);
    return words ? `${words} (${reason})` : clip(reason, LONGEST_REASON);
  });
  const more =
    browser === 'chrome' && reasons.includes('masked')
      ? ' The Application panel, under “Back/forward cache”, tells more.'
      : '';
  return `${lead} ${reasons.length === 1 ? 'Its reason' : 'Its reasons'}: ${named.join('; ')}.${more}`;
}
