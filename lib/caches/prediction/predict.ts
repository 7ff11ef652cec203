import type { Exchange } from '../../http/exchange.ts';
import { assessResponse } from '../freshness/assess.ts';
import { CACHE_MODELS } from './cache-models.ts';
import type { CacheId } from './cache-models.ts';
import { predictWith } from '../freshness/engine.ts';
import type { CacheModel } from '../freshness/model.ts';
import { readResponse } from '../freshness/reading.ts';
import { compile } from '../freshness/rfc.ts';
import type { Cache } from '../freshness/rfc.ts';
import type { Freshness, NextRequest, Prediction } from '../freshness/types.ts';

export function cacheModel(id: CacheId): CacheModel<CacheId> {
  const model = CACHE_MODELS.find((candidate) => candidate.id === id);
  if (model) return model;
  throw new RangeError(
    `Unknown cache "${id}". Use one of: ${CACHE_MODELS.map((known) => known.id).join(', ')}.`,
  );
}

const compiled = new Map<CacheId, Cache>();

export function cacheRules(id: CacheId): Cache {
  let cache = compiled.get(id);
  if (!cache) compiled.set(id, (cache = compile(cacheModel(id))));
  return cache;
}

/** Whether a cache stores a response, and for how long it is fresh. */
export function assess(stored: Exchange, cache: CacheId): Freshness {
  const rules = cacheRules(cache);
  return assessResponse(readResponse(stored, rules), rules);
}

/** What a cache that has seen `stored` does with the next request. */
export function predict(stored: Exchange, next: NextRequest, cache: CacheId): Prediction {
  return predictWith(stored, next, cacheRules(cache));
}

/** A cache's label, with a note where its model was not measured on that cache itself. */
export function cacheName(cache: CacheId): string {
  const { label, derivedFrom, measuredOn } = cacheModel(cache);
  if (derivedFrom === 'documented') return `${label} (estimate)`;
  return measuredOn === undefined ? label : `${label} (measured on ${measuredOn})`;
}
