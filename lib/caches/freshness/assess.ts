import { lifetimeOf } from './lifetime.ts';
import type { Lifetime, StoredResponse } from './model.ts';
import { readRequestDirectives } from './reading.ts';
import type { Cache } from './rfc.ts';
import type { Step } from './steps.ts';
import type { Freshness } from './types.ts';

const STORABLE: Step = { id: 'storable' };

/** RFC 9111 §3. */
function reasonNotToStore(response: StoredResponse, cache: Cache): Step | undefined {
  const { exchange, status, directives, requestFields } = response;
  const { method } = exchange.request;
  if (cache.storedMethod(method) === undefined) return { id: 'method-not-stored', method };
  if (status < 200 || status === 304) return { id: 'status-not-stored', status };
  if (directives.noStore) return { id: 'no-store' };
  if (readRequestDirectives(requestFields, cache).noStore) return { id: 'request-no-store' };
  if (cache.shared && directives.private) return { id: 'private' };
  if (requestFields.authorization && !cache.storesAuthorized && !cache.allowsSharing(response))
    return { id: 'authorization' };
  for (const { test, step } of cache.refusesToStore) if (test(response)) return step;
  return cache.storesStatus(response) ? undefined : { id: 'status-not-stored', status };
}

function reasonToValidate(response: StoredResponse, cache: Cache): Step | undefined {
  if (response.directives.noCache) return { id: 'no-cache' };
  for (const { test, step } of cache.alwaysValidates) if (test(response)) return step;
  return undefined;
}

/** RFC 9111 §4.2.3. */
function initialAgeOf(
  { exchange, fields, date }: StoredResponse,
  cache: Cache,
): Step & { id: 'initial-age' } {
  const { requestTime, responseTime } = exchange;
  const sinceDate = date === undefined ? 0 : Math.max(0, responseTime - date) / 1000;
  const apparentAge = cache.countsApparentAge && sinceDate <= cache.longestApparentAge ? sinceDate : 0;
  const ageValue = fields.age === undefined ? 0 : (cache.readAge(fields.age) ?? 0);
  const responseDelay = cache.countsResponseDelay ? Math.max(0, responseTime - requestTime) / 1000 : 0;
  const seconds = Math.max(apparentAge, ageValue + responseDelay);
  return { id: 'initial-age', seconds, apparentAge, ageValue, responseDelay };
}

interface Admission {
  storable: boolean;
  /** Its lifetime, if it may be reused without a check. */
  usable: Lifetime | undefined;
  steps: Step[];
}

function admit(response: StoredResponse, cache: Cache, age: Step & { id: 'initial-age' }): Admission {
  const refusal = reasonNotToStore(response, cache);
  if (refusal) return { storable: false, usable: undefined, steps: [refusal] };
  const check = reasonToValidate(response, cache);
  if (check) return { storable: true, usable: undefined, steps: [STORABLE, check] };
  const lifetime = lifetimeOf(response, cache);
  return cache.storesStale || Math.min(lifetime.seconds, cache.longestLifetime) > age.seconds
    ? { storable: true, usable: lifetime, steps: [STORABLE, lifetime.step, age] }
    : { storable: false, usable: undefined, steps: [lifetime.step, age, { id: 'stale-on-arrival' }] };
}

/**
 * For a response that is not stored or is always checked, the last step says why. The result is built in one place,
 * because with two literals of this shape V8 converts every result of one, once the other has held a fraction.
 */
export function assessResponse(response: StoredResponse, cache: Cache): Freshness {
  const age = initialAgeOf(response, cache);
  const initialAge = age.seconds;
  const { storable, usable, steps } = admit(response, cache, age);
  const lifetime = Math.min(usable?.seconds ?? 0, cache.longestLifetime);
  const allowsStale = usable !== undefined && !cache.forbidsStale(response);
  const window = allowsStale ? cache.staleWhileRevalidate(response) : 0;
  return {
    storable,
    alwaysValidates: storable && !usable,
    lifetime,
    lifetimeSource: usable?.source ?? 'none',
    lifetimeField: usable?.field,
    initialAge,
    freshUntil: response.exchange.responseTime + (usable ? lifetime - initialAge : 0) * 1000,
    staleWhileRevalidate:
      cache.staleSinceArrival && window > 0 ? window + Math.max(0, initialAge - lifetime) : window,
    staleIfError: allowsStale ? cache.staleIfError(response) : 0,
    steps,
  };
}
