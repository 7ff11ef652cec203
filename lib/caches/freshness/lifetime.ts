import type { Lifetime, Rules, StoredResponse } from './model.ts';
import type { Cache } from './rfc.ts';

export const NO_LIFETIME: Lifetime = { seconds: 0, source: 'none', step: { id: 'no-lifetime' } };

export function directiveLifetime(id: 'max-age' | 's-maxage', seconds: number): Lifetime {
  return { seconds, source: id, field: 'Cache-Control', step: { id, seconds } };
}

export function targetedLifetime(field: string, seconds: number): Lifetime {
  return { seconds, source: 'targeted', field, step: { id: 'targeted', field, seconds } };
}

export function expiresLifetime(expires: number, since: number, fromDate: boolean): Lifetime {
  const seconds = Math.max(0, (expires - since) / 1000);
  return { seconds, source: 'expires', field: 'Expires', step: { id: 'expires', seconds, fromDate } };
}

/** RFC 9111 §4.2.1. */
function explicitLifetime(response: StoredResponse, rules: Rules): Lifetime | undefined {
  const { directives, fields, target, date, exchange } = response;
  const sMaxAge = rules.shared ? directives.sMaxAge : undefined;
  const seconds = sMaxAge ?? directives.maxAge;
  if (seconds !== undefined) {
    return target
      ? targetedLifetime(target, seconds)
      : directiveLifetime(sMaxAge === undefined ? 'max-age' : 's-maxage', seconds);
  }
  if (fields.expires === undefined) return undefined;
  const expires = rules.readDate(fields.expires);
  if (expires !== undefined)
    return expiresLifetime(expires, date ?? exchange.responseTime, date !== undefined);
  if (rules.invalidExpires(fields.expires) === 'ignored') return undefined;
  return { seconds: 0, source: 'expires', field: 'Expires', step: { id: 'invalid-expires' } };
}

/** RFC 9111 §4.2.2. */
function implicitLifetime(response: StoredResponse, rules: Rules): Lifetime {
  const preset = rules.defaultLifetime(response);
  if (preset !== undefined)
    return { seconds: preset, source: 'default', step: { id: 'default-lifetime', seconds: preset } };
  const { fields } = response;
  if (fields.lastModified === undefined || !rules.guessesLifetime(response)) return NO_LIFETIME;
  const unchangedFor = (rules.madeAt(response) - (rules.readDate(fields.lastModified) ?? Infinity)) / 1000;
  if (unchangedFor < 0) return NO_LIFETIME;
  const seconds = Math.min(unchangedFor / rules.guessDivisor, rules.longestGuess);
  return {
    seconds,
    source: 'heuristic',
    field: 'Last-Modified',
    step: { id: 'heuristic', seconds, unchangedFor, divisor: rules.guessDivisor },
  };
}

export function lifetimeOf(response: StoredResponse, cache: Cache): Lifetime {
  for (const { test, step } of cache.staleAtOnce) if (test(response)) return { ...NO_LIFETIME, step };
  return cache.lifetime(response) ?? explicitLifetime(response, cache) ?? implicitLifetime(response, cache);
}
