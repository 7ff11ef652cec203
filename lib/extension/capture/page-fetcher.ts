import type { Observation } from '../../traffic/history/observation.ts';
import { isPreflight } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, hasField } from '../../http/headers.ts';
import { withoutFragment } from '../../http/urls.ts';
import { pause } from '../platform/slices.ts';
import { CLOCK_SLACK, awaitInPage } from './page-script.ts';
import type { Evaluate } from './page-script.ts';
import { READ_MARK, isCacheRead } from './read-mark.ts';
import type { TestRequest } from './test-plan.ts';

const TIME_LIMIT = 20_000;
const POLL_INTERVAL = 50;
/** How long DevTools may take to report a fetch that has ended well, and one that has failed or read the cache. */
const REPORT_WAIT = { sent: 8000, other: 500 };
/** DevTools' clock can be this far behind the panel's. */
const DEVTOOLS_CLOCK_SLACK = 1000;

/**
 * `only-if-cached` reads the browser's copy, and `no-store` downloads without touching it. `no-cache` sends its validators:
 * setting If-None-Match by hand would add Cache-Control: no-cache, to which Express never answers 304. `reload` replaces it.
 */
type CacheMode = 'only-if-cached' | 'no-store' | 'no-cache' | 'reload';

type Outcome = 'sent' | 'blocked' | 'timed-out' | 'failed' | 'other-page' | 'gone';

export const FAILURES: Record<Outcome, string> = {
  blocked: 'The page’s Content-Security-Policy (connect-src) blocks the request.',
  'timed-out': `The server did not answer within ${TIME_LIMIT / 1000} seconds.`,
  failed: 'The server could not be reached, or the browser refused its answer.',
  sent: 'The request was sent, but DevTools did not report it.',
  'other-page': 'Another site made this request, and that page is not open any more.',
  gone: 'The page was left, or does not let scripts run.',
};

/** A PageScript. */
async function fetchInPage(job: TestRequest & { cache: CacheMode; timeLimit: number }): Promise<Outcome> {
  const { url, pageOrigin, timeLimit, ...options } = job;
  if (location.origin !== pageOrigin) return 'other-page';
  // An empty frame keeps a fetch out of the page's Resource Timing, from which Firefox's unreported 304s are inferred.
  const frame = options.cache === 'no-cache' ? undefined : document.createElement('iframe');
  if (frame)
    await new Promise((resolve) => {
      frame.style.display = 'none';
      frame.addEventListener('load', resolve);
      setTimeout(resolve, 500);
      document.documentElement.append(frame);
    });
  const view = frame?.contentWindow ?? window;
  let blocked = false;
  function onViolation({ disposition, effectiveDirective }: SecurityPolicyViolationEvent): void {
    blocked ||= disposition === 'enforce' && effectiveDirective === 'connect-src';
  }
  view.addEventListener('securitypolicyviolation', onViolation);
  try {
    // A worker would get the read, and could send it on to the server.
    if (options.cache === 'only-if-cached' && view.navigator.serviceWorker?.controller) return 'failed';
    const response = await view.fetch(url, {
      ...options,
      referrerPolicy: options.cache === 'only-if-cached' ? 'same-origin' : undefined,
      // The mode no-cors cannot be kept from following a redirect.
      redirect: options.mode === 'no-cors' ? 'follow' : 'manual',
      signal: AbortSignal.timeout(timeLimit),
    });
    // The browser stores and reports a response only if it is read to its end.
    await response.arrayBuffer();
    return 'sent';
  } catch (error) {
    // The event of a violation comes after the failure.
    await new Promise((resolve) => setTimeout(resolve, 100));
    if ((error as Error).name === 'TimeoutError') return 'timed-out';
    return blocked ? 'blocked' : 'failed';
  } finally {
    view.removeEventListener('securitypolicyviolation', onViolation);
    // Firefox does not report the requests of a frame that has just gone.
    setTimeout(() => frame?.remove(), 2000);
  }
}

/** What a request of the page's own origin needs for this mode. Another origin would need a preflight for the headers. */
function inMode(request: TestRequest, cache: CacheMode): TestRequest {
  const { url, pageOrigin, headers } = request;
  if (cache === 'only-if-cached')
    return { ...request, mode: 'same-origin', referrer: pageOrigin + READ_MARK };
  if (cache !== 'no-store' || !url.startsWith(`${pageOrigin}/`)) return request;
  // Left alone, no-store adds Cache-Control: no-cache, which some CDNs obey.
  return { ...request, mode: 'same-origin', headers: [...headers, ['Cache-Control', ''], ['Pragma', '']] };
}

interface Pending {
  url: string;
  cache: CacheMode;
  since: number;
  mark(exchange: Exchange): void;
  /** Undefined while the page's fetch is under way. */
  outcome?: Outcome;
  seen?: Observation;
}

function isAnswerTo(exchange: Exchange, { cache, since, outcome = 'sent' }: Pending): boolean {
  const { request, source, requestTime, inferred } = exchange;
  if (request.method !== 'GET' || isCacheRead(exchange) !== (cache === 'only-if-cached')) return false;
  if (source === 'cache') return cache === 'only-if-cached';
  // With no headers to show that it is this request, it must fit in every other way.
  if (inferred || source === 'service-worker')
    return requestTime >= since - CLOCK_SLACK && outcome === 'sent';
  const isForced =
    cache === 'no-cache'
      ? /max-age=0|no-cache/.test(fieldValue(request.headers, 'cache-control') ?? '')
      : hasField(request.headers, 'pragma');
  return (isForced || !!request.headersWithheld) && requestTime >= since - DEVTOOLS_CLOCK_SLACK;
}

/** Has the inspected page send a request, and finds that request among the traffic. */
export class PageFetcher {
  readonly #evaluate: Evaluate;
  readonly #pending = new Set<Pending>();

  constructor(evaluate: Evaluate) {
    this.#evaluate = evaluate;
  }

  /** Marks the exchange if it is one of these requests. Gives a function to call with its observation. */
  claim(exchange: Exchange): ((observation: Observation) => void) | undefined {
    const ofUrl = [...this.#pending].filter(({ url }) => url === withoutFragment(exchange.request.url));
    if (isPreflight(exchange) && ofUrl.some(({ since }) => exchange.requestTime >= since - CLOCK_SLACK))
      exchange.probe = true;
    // A worker that passes the request on makes one of its own, which can be reported before its answer.
    const pending = ofUrl.find(
      (each) => (!each.seen || exchange.source === 'service-worker') && isAnswerTo(exchange, each),
    );
    pending?.mark(exchange);
    return pending && ((observation) => (pending.seen ??= observation));
  }

  /** `mark` changes the exchange before the history gets it. Without it, the report is not waited for. */
  async send(
    request: TestRequest,
    cache: CacheMode,
    mark?: Pending['mark'],
  ): Promise<Pick<Pending, 'seen'> & { outcome: Outcome }> {
    const pending: Pending = { url: request.url, cache, since: Date.now(), mark: mark ?? (() => undefined) };
    if (mark) this.#pending.add(pending);
    const job = { ...inMode(request, cache), cache, timeLimit: TIME_LIMIT };
    const answer = await awaitInPage(this.#evaluate, fetchInPage, job, TIME_LIMIT + REPORT_WAIT.sent);
    const outcome = (pending.outcome = answer && Object.hasOwn(FAILURES, answer) ? answer : 'gone');
    const deadline =
      Date.now() + REPORT_WAIT[outcome === 'sent' && cache !== 'only-if-cached' ? 'sent' : 'other'];
    while (mark && !pending.seen && Date.now() < deadline) await pause(POLL_INTERVAL);
    this.#pending.delete(pending);
    return { outcome, seen: pending.seen };
  }
}
