import { lifetimeOf } from './lifetime.ts';
import type { StoredResponse } from './model.ts';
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
  const sharable = directives.public || directives.mustRevalidate || directives.sMaxAge !== undefined;
  if (requestFields.authorization && !cache.storesAuthorized && !sharable) return { id: 'authorization' };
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
  const apparentAge =
    cache.countsApparentAge && date !== undefined ? Math.max(0, responseTime - date) / 1000 : 0;
  const ageValue = fields.age === undefined ? 0 : (cache.readAge(fields.age) ?? 0);
  const responseDelay = cache.countsResponseDelay ? Math.max(0, responseTime - requestTime) / 1000 : 0;
  const seconds = Math.max(apparentAge, ageValue + responseDelay);
  return { id: 'initial-age', seconds, apparentAge, ageValue, responseDelay };
}

function unusable(response: StoredResponse, storable: boolean, initialAge: number, steps: Step[]): Freshness {
  return {
    storable,
    alwaysValidates: storable,
    lifetime: 0,
    lifetimeSource: 'none',
    lifetimeField: undefined,
    initialAge,
    freshUntil: response.exchange.responseTime,
    staleWhileRevalidate: 0,
    staleIfError: 0,
    steps,
  };
}

/** For a response that is not stored or is always checked, the last step says why. */
export function assessResponse(response: StoredResponse, cache: Cache): Freshness {
  const age = initialAgeOf(response, cache);
  const initialAge = age.seconds;
  const refusal = reasonNotToStore(response, cache);
  if (refusal) return unusable(response, false, initialAge, [refusal]);
  const check = reasonToValidate(response, cache);
  if (check) return unusable(response, true, initialAge, [STORABLE, check]);

  const { seconds, source, field, step } = lifetimeOf(response, cache);
  const lifetime = Math.min(seconds, cache.longestLifetime);
  if (!cache.storesStale && lifetime <= initialAge)
    return unusable(response, false, initialAge, [step, age, { id: 'stale-on-arrival' }]);
  const allowsStale = !cache.forbidsStale(response);
  const window = allowsStale ? cache.staleWhileRevalidate(response) : 0;
  return {
    storable: true,
    alwaysValidates: false,
    lifetime,
    lifetimeSource: source,
    lifetimeField: field,
    initialAge,
    freshUntil: response.exchange.responseTime + (lifetime - initialAge) * 1000,
    staleWhileRevalidate:
      cache.staleSinceArrival && window > 0 ? window + Math.max(0, initialAge - lifetime) : window,
    staleIfError: allowsStale ? cache.staleIfError(response) : 0,
    steps: [STORABLE, step, age],
  };
}
