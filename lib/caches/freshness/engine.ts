import type { Exchange, Field } from '../../http/exchange.ts';
import { isNamed } from '../../http/headers.ts';
import { assessResponse } from './assess.ts';
import type { StoredResponse } from './model.ts';
import { evaluatePreconditions } from './preconditions.ts';
import { readRequest, readResponse } from './reading.ts';
import { decide } from './reuse.ts';
import type { Use } from './reuse.ts';
import type { Cache } from './rfc.ts';
import type { Step } from './steps.ts';
import type { NextRequest, Outcome, Prediction } from './types.ts';

/** RFC 9111 §4.3.1. A date says nothing about which variant is meant. */
function conditionsFor(response: StoredResponse, cache: Cache, use: Use): Field[] {
  const conditions: Field[] = [];
  if (use === 'hit' || use === 'fetch' || !cache.sendsConditions(response)) return conditions;
  const { etag } = response.fields;
  if (etag !== undefined && cache.sendsEntityTag(etag, response))
    conditions.push({ name: 'If-None-Match', value: etag });
  const since = use === 'validate-variant' ? undefined : cache.modifiedSince(response);
  if (since !== undefined) conditions.push({ name: 'If-Modified-Since', value: since });
  return conditions;
}

function isCondition(field: Field): boolean {
  return isNamed(field, 'if-none-match') || isNamed(field, 'if-modified-since');
}

function predictAlone(stored: Exchange, next: NextRequest, cache: Cache): Prediction {
  const response = readResponse(stored, cache);
  const freshness = assessResponse(response, cache);
  const age = freshness.initialAge + Math.max(0, next.at - stored.responseTime) / 1000;
  const request = readRequest(next, response, cache);
  const steps: Step[] = [];
  for (const step of freshness.steps) steps.push(step);
  const { use, reason } = decide({ response, request, next, freshness, age, cache, steps });
  if (!steps.includes(reason)) steps.push(reason);

  const conditions =
    use === 'forward' ? request.headers.filter(isCondition) : conditionsFor(response, cache, use);
  const asks = conditions.length > 0;
  const outcome: Outcome = use === 'hit' || use === 'stale-hit' ? use : asks ? 'revalidate' : 'fetch';
  if (use === 'validate' || use === 'validate-variant')
    steps.push({ id: asks ? 'conditional' : 'no-validator' });

  let requiredStatus: number | undefined;
  if (use !== 'hit' && use !== 'stale-hit' && request.directives.onlyIfCached) {
    steps.push({ id: 'only-if-cached' });
    requiredStatus = 504;
  } else if (use === 'forward' || (use !== 'hit' && request.fields.guarded)) {
    requiredStatus = evaluatePreconditions(stored.response, request.method, [
      ...conditions,
      ...request.headers,
    ]);
  } else if (use !== 'hit') {
    // The cache's own conditions are the response's validators, so they match.
    requiredStatus = asks && response.status < 300 ? 304 : response.status;
  }
  return { outcome, freshness, age, reason, steps, conditions, requiredStatus };
}

export function predictWith(stored: Exchange, next: NextRequest, cache: Cache): Prediction {
  const prediction = predictAlone(stored, next, cache);
  for (const { test, step } of cache.fronts) {
    const front = test.holds(stored, next) ? predictAlone(stored, next, test.cache) : undefined;
    if (!front || front.outcome === 'fetch' || front.outcome === prediction.outcome) continue;
    return { ...front, reason: step, steps: [step, ...front.steps] };
  }
  return prediction;
}
