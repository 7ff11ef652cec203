import { sentOwnValidator } from '../../../http/conditions.ts';
import type { Exchange } from '../../../http/exchange.ts';
import { hasField } from '../../../http/headers.ts';
import { mediaType } from '../../../http/media.ts';
import { withoutFragment } from '../../../http/urls.ts';
import { asObject } from '../../../http/support/json.ts';
import type { JsonObject } from '../../../http/support/json.ts';
import { askDevTools, unlessSlow } from '../page-script.ts';
import type { PageWatcher } from '../page-watcher.ts';
import type { Workarounds } from '../workarounds.ts';
import { StatusChecker } from './status-checker.ts';

/** When it opens, DevTools fetches the page's stylesheets again, and reports that as traffic. */
function isDevToolsOwn({ _resourceType: type, _initiator: initiator, pageref }: JsonObject): boolean {
  return pageref === undefined && type === 'stylesheet' && asObject(initiator).type === 'other';
}

/** Live, Chromium marks every hit. It counts no bytes for a service worker's scripts, so they look like unmarked ones. */
function correctUnmarkedHit(exchange: Exchange, { _fromCache: mark, pageref }: JsonObject): void {
  if (exchange.source !== 'cache' || mark || pageref !== undefined || exchange.resourceType === 'document')
    return;
  exchange.source = sentOwnValidator(exchange) ? 'revalidated' : 'network';
  exchange.transferSize = undefined;
}

/** On an update, neither the worker's script nor an import from the cache has the request header that marks it. */
function markWorkerScript(exchange: Exchange, entry: JsonObject, workerUrl: string | undefined): void {
  if (entry.pageref !== undefined || workerUrl === undefined) return;
  const { callFrames } = asObject(asObject(entry._initiator).stack);
  const isFromWorker =
    Array.isArray(callFrames) && callFrames.some((frame) => asObject(frame).url === workerUrl);
  if (exchange.request.url === workerUrl) exchange.workerScript = 'main';
  // A worker's other requests have the type "fetch".
  else if (isFromWorker && entry._resourceType === 'other') exchange.workerScript = 'import';
}

/** A document from the cache has no Sec-Fetch-Dest. It is in a frame if the page from before it is still there. */
async function markFrame(document: Exchange, pages: PageWatcher): Promise<Exchange> {
  const answered = await unlessSlow(pages.check().then(() => true));
  const { page } = pages;
  const { request, response, requestTime, speculation } = document;
  if (!answered || !page || speculation || hasField(request.headers, 'sec-fetch-dest')) return document;
  const isShown = response.status === 200 && mediaType(response.headers) === 'text/html';
  const isPage = withoutFragment(page.url) === withoutFragment(request.url);
  if (isShown && !isPage && page.start + page.responseStart < requestTime) document.framed = true;
  return document;
}

export const chromium: Workarounds = {
  exporter: 'chromium',
  evaluate: async <Result>(expression: string) =>
    (await askDevTools(chrome.devtools.inspectedWindow, expression))[0] as Result | undefined,
  reload: async (options) => chrome.devtools.inspectedWindow.reload(options),
  onThemeChanged(listener) {
    const panels = chrome.devtools.panels as { setThemeChangeHandler?(handler: typeof listener): void };
    panels.setThemeChangeHandler?.(listener);
  },
  createCorrector(_emit, pages) {
    const statuses = new StatusChecker(
      () => new Promise((resolve) => chrome.devtools.network.getHAR((log) => resolve(log?.entries ?? []))),
    );
    return {
      async review(reported, entry) {
        if (isDevToolsOwn(entry)) return undefined;
        await unlessSlow(pages.settled);
        const exchange = await statuses.correct(reported, entry);
        correctUnmarkedHit(exchange, entry);
        markWorkerScript(exchange, entry, pages.page?.worker?.scriptUrl);
        return exchange.resourceType === 'document' ? markFrame(exchange, pages) : exchange;
      },
    };
  },
};
