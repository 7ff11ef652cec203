import { asObject } from '../traffic/json.ts';

/** Runs an expression in the inspected page. Undefined where that cannot be done, as on an error page. */
export function evaluateInPage<Result>(expression: string): Promise<Result | undefined> {
  return new Promise((resolve) =>
    chrome.devtools.inspectedWindow.eval(expression, (...[result]) => resolve(result as Result | undefined)),
  );
}

/** A page that has only just been committed cannot run scripts yet, and an error page never can. */
export async function pageStart(): Promise<number> {
  const estimate = Date.now() - 2000;
  for (let attempt = 0; attempt < 20; attempt++) {
    const start = await evaluateInPage<number>('performance.timeOrigin');
    if (typeof start === 'number') return start;
    await new Promise((resolve) => setTimeout(resolve, 50));
  }
  return estimate;
}

/** A page that is busy or paused in the debugger must not hold up the capture. */
const PATIENCE = 1000;

/**
 * Firefox reports a service worker's answer just as it does a cache hit. The page's own timing tells them apart: only
 * the worker's has no protocol. That is withheld for another origin, whose answers therefore pass for hits.
 */
export async function markServiceWorkerAnswer(entry: unknown): Promise<unknown> {
  const { request, response, serverIPAddress, _securityState: leftThePage } = asObject(entry);
  if (serverIPAddress || !leftThePage || asObject(response).headersSize) return entry;
  const answered = evaluateInPage(`((url) => {
    const timing = navigator.serviceWorker?.controller && performance.getEntriesByName(url).at(-1);
    return !!timing && timing.nextHopProtocol === '' && timing.requestStart > 0;
  })(${JSON.stringify(asObject(request).url)})`);
  const byWorker = await Promise.race([answered, new Promise((resolve) => setTimeout(resolve, PATIENCE))]);
  return byWorker === true ? { ...asObject(entry), _fetchType: 'Service Worker' } : entry;
}
