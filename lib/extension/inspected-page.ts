import { asObject } from '../traffic/json.ts';

/** Runs an expression in the inspected page. Undefined where that cannot be done, as on an error page. */
export function evaluateInPage<Result>(expression: string): Promise<Result | undefined> {
  return new Promise((resolve) =>
    chrome.devtools.inspectedWindow.eval(expression, (...[result]) => resolve(result as Result | undefined)),
  );
}

const pause = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/**
 * When the page that has just been navigated to began to load. For a moment Chrome runs no script in it, and Firefox
 * still runs them in the page before, whose start is `previous`. An error page never runs any.
 */
export async function pageStart(previous: number): Promise<number> {
  let start = Date.now() - 2000;
  for (let attempt = 0; attempt < 30; attempt++) {
    // Unlike performance.timeOrigin, this does not drift from the clock in a process that has lived long.
    const answer = await evaluateInPage<number>('Date.now() - performance.now()');
    if (typeof answer === 'number' && Math.abs((start = answer) - previous) > 10) break;
    await pause(50);
  }
  return start;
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
  const question = `((url) => {
    if (!navigator.serviceWorker?.controller) return false;
    const timing = performance.getEntriesByName(url).at(-1);
    return timing && timing.nextHopProtocol === '' && timing.requestStart > 0;
  })(${JSON.stringify(asObject(request).url)})`;
  const ask = (): Promise<unknown> => Promise.race([evaluateInPage(question), pause(PATIENCE)]);
  // The timing can come a moment after the report.
  const byWorker = (await ask()) ?? (await pause(200).then(ask));
  return byWorker === true ? { ...asObject(entry), _fetchType: 'Service Worker' } : entry;
}
