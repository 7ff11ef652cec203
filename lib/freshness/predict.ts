import type { Exchange } from '../http/exchange.ts';
import { assessResponse } from './assess.ts';
import { CACHE_MODELS } from './caches/index.ts';
import type { CacheId } from './caches/index.ts';
import { predictWith } from './engine.ts';
import type { CacheModel } from './model.ts';
import { readResponse } from './reading.ts';
import { compile } from './rfc.ts';
import type { Cache } from './rfc.ts';
import type { Freshness, NextRequest, Prediction } from './types.ts';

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
