import { firstValue } from '../../http/headers.ts';
import { withoutFragment } from '../../http/urls.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { isTopDocument } from './bypass.ts';
import { entryOf } from './history-entry.ts';
import type { Observation } from './observation.ts';

const SCRIPTS_KEPT = 50;
const UNPAIRED_KEPT = 500;
/** The page's clock and the worker's can differ by this many milliseconds. */
const CLOCK_SLACK = 20;
/** A worker starts a refresh at about the time when it answers. */
const REFRESH_DELAY = 1000;

function belongTogether({ exchange: answer }: Observation, { exchange: request }: Observation): boolean {
  return (
    request.requestTime >= answer.requestTime - CLOCK_SLACK &&
    request.requestTime <= answer.responseTime + REFRESH_DELAY
  );
}

/** Finds a service worker's own requests, and pairs each with the page's request that caused it. */
export class WorkerTracker {
  readonly #scripts = new RecentMap<true>(SCRIPTS_KEPT);
  /** By URL. The browser reports the two of a pair in either order. */
  readonly #answers = new RecentMap<Observation | undefined>(UNPAIRED_KEPT);
  readonly #requests = new RecentMap<Observation | undefined>(UNPAIRED_KEPT);
  #isPageControlled = false;

  /** Whether a worker made this request, as far as that is known when it is reported. */
  isByWorker(observation: Observation): boolean {
    const { exchange, source } = observation;
    if (exchange.byWorker || exchange.workerScript === 'import') return true;
    if (source === 'service-worker' || exchange.workerScript) return false;
    if (this.#scripts.get(firstValue(exchange.request.headers, 'referer') ?? '')) return true;
    return (exchange.outsidePage === true && this.#isPageControlled) || !!this.#answerFor(observation);
  }

  /** Call it once the observation's stored response is known. Returns the earlier answer that it belongs to, if any. */
  add(observation: Observation): Observation | undefined {
    const { exchange, source } = observation;
    const url = withoutFragment(exchange.request.url);
    if (exchange.workerScript === 'main') this.#scripts.set(url, true);
    if (isTopDocument(exchange)) this.#isPageControlled = source === 'service-worker';
    if (source === 'service-worker') {
      const request = this.#requests.get(url);
      if (request && belongTogether(observation, request)) this.#pair(url, observation, request);
      else this.#answers.set(url, observation);
    } else if (mayBeByWorker(observation)) {
      const answer = this.#answerFor(observation);
      if (answer) this.#pair(url, answer, observation);
      else this.#requests.set(url, observation);
      return answer;
    }
    return undefined;
  }

  #answerFor(observation: Observation): Observation | undefined {
    if (!mayBeByWorker(observation)) return undefined;
    const answer = this.#answers.get(withoutFragment(observation.exchange.request.url));
    return answer && belongTogether(answer, observation) ? answer : undefined;
  }

  #pair(url: string, answer: Observation, request: Observation): void {
    request.byWorker = true;
    answer.workerRequest = entryOf(request);
    this.#answers.set(url, undefined);
    this.#requests.set(url, undefined);
  }
}

/** Whatever the page asked for, the worker's own request is a fetch. */
function mayBeByWorker({ exchange, byWorker }: Observation): boolean {
  if (exchange.readFromCache || exchange.request.method === 'OPTIONS') return false;
  return byWorker === true || exchange.resourceType === 'fetch';
}
