import type { Observation } from '../../history/observation.ts';
import { isPreflight } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { withoutFragment } from '../../http/urls.ts';
import { pause } from '../platform/slices.ts';
import { CLOCK_SLACK, awaitInPage } from './page-script.ts';
import type { Evaluate } from './page-script.ts';
import type { TestRequest } from './test-plan.ts';

const AT_A_TIME = 4;
export const TIME_LIMIT = 20_000;
export const POLL_INTERVAL = 50;
/** How long DevTools may take to report a fetch that has ended well, and one that has failed. */
export const REPORT_WAIT = { sent: 8000, failed: 500 };
/** DevTools' clock can be this far behind the panel's. */
export const DEVTOOLS_CLOCK_SLACK = 1000;

export type TestResult =
  | { state: 'done'; observation: Observation }
  | { state: 'failed'; reason: string }
  /** Nothing was sent. */
  | { state: 'skipped'; reason: string }
  /** It was compared, but not tested for a 304. */
  | { state: 'stopped'; reason: string };

type FetchOutcome = 'sent' | 'blocked' | 'timed-out' | 'failed' | 'other-page' | 'gone';

const FAILURES: Record<FetchOutcome, string> = {
  blocked: 'The page’s Content-Security-Policy (connect-src) blocks the request.',
  'timed-out': `The server did not answer within ${TIME_LIMIT / 1000} seconds.`,
  failed: 'The server could not be reached, or the browser refused its answer.',
  sent: 'The request was sent, but DevTools did not report it.',
  'other-page': 'Another site made this request, and that page is not open any more.',
  gone: 'The page was left, or does not let scripts run.',
};

/**
 * A PageScript. The cache mode no-cache makes the browser send its own stored validators. Setting If-None-Match by
 * hand would add Cache-Control: no-cache, to which Express never answers 304.
 */
async function fetchInPage(test: TestRequest & { timeLimit: number }): Promise<FetchOutcome> {
  const { url, pageOrigin, timeLimit, ...options } = test;
  if (location.origin !== pageOrigin) return 'other-page';
  let blocked = false;
  function onViolation({ disposition, effectiveDirective }: SecurityPolicyViolationEvent): void {
    blocked ||= disposition === 'enforce' && effectiveDirective === 'connect-src';
  }
  addEventListener('securitypolicyviolation', onViolation);
  try {
    const response = await fetch(url, {
      ...options,
      cache: 'no-cache',
      // The mode no-cors cannot be kept from following a redirect.
      redirect: options.mode === 'no-cors' ? 'follow' : 'manual',
      signal: AbortSignal.timeout(timeLimit),
    });
    // The browser stores a response only if it is read to its end.
    await response.arrayBuffer();
    return 'sent';
  } catch (error) {
    // The event of a violation comes after the failure.
    await new Promise((resolve) => setTimeout(resolve, 100));
    if ((error as Error).name === 'TimeoutError') return 'timed-out';
    return blocked ? 'blocked' : 'failed';
  } finally {
    removeEventListener('securitypolicyviolation', onViolation);
  }
}

interface Pending {
  original: Exchange;
  since: number;
  /** Undefined while the page's fetch is under way. */
  outcome?: FetchOutcome;
  seen?: Observation;
}

function isAnswerTo(exchange: Exchange, { since, outcome = 'sent' }: Pending): boolean {
  const { request, source, requestTime, inferred } = exchange;
  if (request.method !== 'GET' || source === 'cache') return false;
  // With no headers to show that it is the test, it must fit in every other way.
  if (inferred || source === 'service-worker')
    return requestTime >= since - CLOCK_SLACK && outcome === 'sent';
  const isForced =
    request.headersWithheld || /max-age=0|no-cache/.test(fieldValue(request.headers, 'cache-control') ?? '');
  return isForced && requestTime >= since - DEVTOOLS_CLOCK_SLACK;
}

/** Has the inspected page repeat a request with its conditions, and finds that request among the traffic. */
export class LiveTester {
  #evaluate: Evaluate;
  #pending = new Map<string, Pending>();

  constructor(evaluate: Evaluate) {
    this.#evaluate = evaluate;
  }

  /** Marks the exchange if a test caused it. For the test's own request, gives a function to call with its observation. */
  claim(exchange: Exchange): ((observation: Observation) => void) | undefined {
    const pending = this.#pending.get(withoutFragment(exchange.request.url));
    if (!pending) return undefined;
    if (isPreflight(exchange) && exchange.requestTime >= pending.since - CLOCK_SLACK) exchange.probe = true;
    // A worker that passes the test on makes a request of its own, which can be reported before its answer.
    const isTaken = pending.seen !== undefined && exchange.source !== 'service-worker';
    if (isTaken || !isAnswerTo(exchange, pending)) return undefined;
    exchange.probe = true;
    exchange.resourceType = pending.original.resourceType;
    return (observation) => (pending.seen = observation);
  }

  async test(observation: Observation, request: TestRequest): Promise<TestResult> {
    const pending: Pending = { original: observation.exchange, since: Date.now() };
    this.#pending.set(request.url, pending);
    const input = { ...request, timeLimit: TIME_LIMIT };
    const answer = await awaitInPage(this.#evaluate, fetchInPage, input, TIME_LIMIT + REPORT_WAIT.sent);
    const outcome = (pending.outcome = answer && Object.hasOwn(FAILURES, answer) ? answer : 'gone');
    const deadline = Date.now() + REPORT_WAIT[outcome === 'sent' ? 'sent' : 'failed'];
    while (!pending.seen && Date.now() < deadline) await pause(POLL_INTERVAL);
    this.#pending.delete(request.url);

    const { seen } = pending;
    if (seen && seen.source !== 'failed') return { state: 'done', observation: seen };
    if (outcome === 'other-page') return { state: 'skipped', reason: FAILURES[outcome] };
    return { state: 'failed', reason: FAILURES[seen && outcome === 'sent' ? 'failed' : outcome] };
  }
}

/** Does the job once for each URL, a few at a time. */
export async function eachUrlOnce(
  observations: readonly Observation[],
  signal: AbortSignal,
  job: (observation: Observation) => Promise<void>,
): Promise<void> {
  const byUrl = new Map<string, Observation>();
  for (const observation of observations) {
    const url = withoutFragment(observation.exchange.request.url);
    // What the page itself asked is the model, not an earlier test or a worker's request.
    const isSecondHand = observation.exchange.probe || observation.byWorker;
    if (!isSecondHand || !byUrl.has(url)) byUrl.set(url, observation);
  }
  const queue = byUrl.values();
  async function work(): Promise<void> {
    for (const observation of queue) if (!signal.aborted) await job(observation);
  }
  await Promise.all(Array.from({ length: AT_A_TIME }, work));
}
