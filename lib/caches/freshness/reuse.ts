import { resourceTypeOf } from '../../http/media.ts';
import type { Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import type { PresentedRequest, StoredResponse } from './model.ts';
import type { Cache, Check } from './rfc.ts';
import { compareUrls, holdsRange, methodMismatch, startsInRange, varyMismatch } from './selection.ts';
import type { Step } from './steps.ts';
import type { Freshness, NextRequest } from './types.ts';

/** `validate` falls back to `fetch` when there is nothing to validate with. */
export type Use = 'hit' | 'stale-hit' | 'validate' | 'validate-variant' | 'forward' | 'fetch';

export interface Decision {
  use: Use;
  reason: Step;
}

export interface Situation {
  response: StoredResponse;
  request: PresentedRequest;
  next: NextRequest;
  freshness: Freshness;
  age: number;
  cache: Cache;
  /** Reasons that come before the deciding one are added here. */
  steps: Step[];
}

function firstCheck(
  checks: Check<(response: StoredResponse, request: PresentedRequest) => boolean>[],
  { response, request }: Situation,
): Step | undefined {
  for (const { test, step } of checks) if (test(response, request)) return step;
  return undefined;
}

/** An exchange that shows nothing of its type is taken to be the thing that is reloaded. */
export function isReloadTarget(exchange: Exchange): boolean {
  const type = resourceTypeOf(exchange);
  return (
    type === 'document' ||
    (type === 'other' && !exchange.resourceType && !hasField(exchange.response.headers, 'content-type'))
  );
}

function reasonToFetch(situation: Situation): Step | undefined {
  const { response, request, next, freshness, cache, steps } = situation;
  if (!freshness.storable) return freshness.steps.at(-1);
  if (request.action === 'hard-reload' && !cache.shared) return { id: 'hard-reload' };
  const mismatch = methodMismatch(response, request, cache);
  if (mismatch) return mismatch;
  if (next.url !== undefined && next.url !== response.exchange.request.url) {
    const urls = compareUrls(response, next.url, cache);
    if (urls === 'other') return { id: 'other-url' };
    if (urls === 'equivalent') steps.push({ id: 'no-vary-search' });
  }
  return firstCheck(cache.bypasses, situation);
}

/** What the user's action or the request's directives demand, whatever the freshness (RFC 9111 §5.2.1). */
function demandToValidate(situation: Situation): Step | undefined {
  const { response, request, freshness, age, cache, steps } = situation;
  const { noCache, maxAge, minFresh } = request.directives;
  // A shared cache learns of a reload only through the directives that the browser sends.
  const obeys = cache.requestDirectives;
  if (noCache) return { id: 'request-no-cache' };
  if (request.action === 'hard-reload' && obeys.includes('no-cache')) return { id: 'hard-reload' };
  if (
    request.action === 'reload' &&
    obeys.includes('max-age') &&
    (cache.reloadsSubresources || isReloadTarget(response.exchange))
  ) {
    if (!response.directives.immutable || !cache.honoursImmutable(response)) return { id: 'reload' };
    steps.push({ id: 'immutable' });
  }
  const ignoresMaxAge = cache.immutableOutranksMaxAge && response.directives.immutable;
  if (maxAge !== undefined && !ignoresMaxAge && (age > maxAge || maxAge === 0))
    return { id: 'request-max-age', seconds: maxAge };
  if (minFresh !== undefined && freshness.lifetime - age < minFresh)
    return { id: 'min-fresh', seconds: minFresh };
  return firstCheck(cache.validates, situation);
}

/** RFC 9111 §4.2.4 and RFC 5861. */
function decideStale({ response, request, next, freshness, age, cache, steps }: Situation): Decision {
  const { lifetime, staleWhileRevalidate, staleIfError } = freshness;
  const { maxAge, maxStale } = request.directives;
  const staleFor = age - lifetime;
  const stale: Step = { id: 'stale', lifetime, age };
  let decision: Decision | undefined;
  if (cache.requestOutranksResponse && maxAge !== undefined) {
    decision = { use: 'hit', reason: { id: 'max-stale', window: maxAge - lifetime, staleFor } };
  } else if (cache.forbidsStale(response) && !(cache.requestOutranksResponse && maxStale !== undefined)) {
    const offered = maxStale ?? response.directives.staleWhileRevalidate ?? response.directives.staleIfError;
    if (offered !== undefined) decision = { use: 'validate', reason: { id: 'must-revalidate' } };
  } else if (maxStale !== undefined) {
    if (staleFor <= maxStale)
      decision = { use: 'hit', reason: { id: 'max-stale', window: maxStale, staleFor } };
  } else if (staleFor < staleWhileRevalidate && (cache.staleForHead || request.method !== 'HEAD')) {
    decision = {
      use: cache.refreshes(response) ? 'stale-hit' : 'hit',
      reason: { id: 'stale-while-revalidate', window: staleWhileRevalidate, staleFor },
    };
  } else if (next.originFails) {
    const window = Math.max(staleIfError, request.directives.staleIfError ?? 0);
    if (staleFor < window)
      decision = { use: 'stale-hit', reason: { id: 'stale-if-error', window, staleFor } };
  }
  if (decision) steps.push(stale);
  return decision ?? { use: 'validate', reason: stale };
}

/** RFC 9111 §4, in the order in which a cache asks. */
export function decide(situation: Situation): Decision {
  const { response, request, freshness, age, cache, steps } = situation;
  if (request.fields.conditional && !(cache.shared && freshness.storable))
    return { use: 'forward', reason: { id: 'own-conditions' } };
  const reuse = firstCheck(cache.reuses, situation);
  if (reuse) return { use: 'hit', reason: reuse };
  const fetch = reasonToFetch(situation);
  if (fetch) return { use: 'fetch', reason: fetch };

  const { vary } = response.fields;
  const field =
    vary === undefined ? undefined : varyMismatch(vary, response.exchange.request, request, cache);
  if (field !== undefined) {
    const reason: Step = field === '*' ? { id: 'vary-any' } : { id: 'vary-mismatch', field };
    return { use: cache.validatesOtherVariant ? 'validate-variant' : 'fetch', reason };
  }

  if (!holdsRange(response, request, cache)) {
    const completes = cache.completesRanges && startsInRange(response, request);
    return completes
      ? { use: 'validate', reason: { id: 'range-completed' } }
      : { use: 'fetch', reason: { id: 'range-not-stored' } };
  }

  if (request.action === 'back-forward' && cache.historyUsesStale(response))
    return { use: 'hit', reason: { id: 'back-forward' } };
  const demand =
    (freshness.alwaysValidates ? freshness.steps.at(-1) : undefined) ?? demandToValidate(situation);
  if (demand) return { use: 'validate', reason: demand };

  const { lifetime, initialAge } = freshness;
  steps.push({ id: 'current-age', seconds: age, initialAge, residentTime: age - initialAge });
  return lifetime > age ? { use: 'hit', reason: { id: 'fresh', lifetime, age } } : decideStale(situation);
}
