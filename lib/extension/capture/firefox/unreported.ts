import { formatHttpDate } from '../../../http/dates.ts';
import type { Exchange } from '../../../http/exchange.ts';
import { withoutFragment } from '../../../http/urls.ts';
import { predict } from '../../../caches/prediction/predict.ts';
import type { History } from '../../../traffic/history/history.ts';
import type { Bypass, Observation } from '../../../traffic/history/observation.ts';
import { blankExchange } from '../page-loads.ts';
import type { PageLoad } from '../page-loads.ts';
import { guessNearest } from './pairing.ts';

const GUESSES_KEPT = 1000;

/**
 * What Firefox fails to report is a 304 or a hit, unless it came from the address bar. Where neither the history nor
 * the `copy` that was read from the cache bears that out, it is unknown.
 */
export function inferExchange(load: PageLoad, history: History, copy?: Exchange, bypass?: Bypass): Exchange {
  const { requestTime, responseTime, transferred, fromAddressBar } = load;
  const unknown: Exchange = { ...blankExchange(load), inferred: true };
  const latest = history.latest(unknown);
  const held = typeof latest === 'object' ? latest : undefined;
  const stored = held?.stored ?? copy;
  if (!stored) return unknown;

  const known = { ...unknown, resourceType: stored.resourceType ?? unknown.resourceType };
  const outcomeAt = (at: number): string => predict(stored, { at }, history.browser).outcome;
  const wasHit = transferred === undefined ? outcomeAt(requestTime) === 'hit' : !transferred;
  if (wasHit)
    return { ...known, source: 'cache', response: { ...unknown.response, status: stored.response.status } };

  // The page's timing is the same for a 200 and a 304.
  if (fromAddressBar || bypass === 'hard-reload' || bypass === 'cache-disabled') return unknown;
  const hasValidator = held?.basis === 'only-304' || outcomeAt(Number.MAX_SAFE_INTEGER) === 'revalidate';
  if (!hasValidator) return unknown;
  // Every 304 renews Date. Without that, the stored copy would seem older than it is.
  const headers = copy?.response.headers ?? [{ name: 'Date', value: formatHttpDate(responseTime) }];
  return { ...known, source: 'revalidated', response: { ...unknown.response, status: 304, headers } };
}

/** Firefox can report a request after a row has been inferred for it. */
export class InferredRows {
  #guesses: Observation[] = [];
  #replaced = new WeakSet<Exchange>();

  /** The inferred observation whose place this report takes. */
  guessFor({ inferred, readFromCache, request, requestTime }: Exchange): Observation | undefined {
    if (inferred || readFromCache) return undefined;
    const url = withoutFragment(request.url);
    const guesses = this.#guesses.filter(({ exchange }) => exchange.request.url === url);
    return guessNearest(guesses, ({ exchange }) => exchange, requestTime);
  }

  /** Call it for each row. Gives the observation whose row must go. */
  add(observation: Observation): Observation | undefined {
    if (observation.exchange.inferred) this.#guesses.push(observation);
    if (this.#guesses.length > GUESSES_KEPT) this.#guesses.shift();
    const guess = this.guessFor(observation.exchange);
    if (!guess) return undefined;
    this.#guesses.splice(this.#guesses.indexOf(guess), 1);
    this.#replaced.add(guess.exchange);
    return guess;
  }

  wasReplaced(exchange: Exchange): boolean {
    return this.#replaced.has(exchange);
  }
}
