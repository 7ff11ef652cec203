import * as decoding from '../caches/decoding/index.ts';
import type { Action, NextRequest } from '../caches/freshness/types.ts';
import type { Exchange } from '../http/exchange.ts';
import * as etagDecoding from '../caches/prediction/etag-decoding.ts';
import * as explaining from '../caches/prediction/explain.ts';
import * as forecast from '../caches/prediction/forecast.ts';
import * as origins from '../caches/prediction/origins.ts';
import * as predicting from '../caches/prediction/predict.ts';
import { checked, is, nullable, objectWith, oneOf, optional, text } from './arguments.ts';
import { message } from './parse-cache-control.ts';
import { exchange, fields, time, untimedExchange } from './shapes.ts';

const ACTIONS: Action[] = ['load', 'reload', 'hard-reload', 'back-forward'];

const next = objectWith('an object such as { at: Date.now() }', {
  at: time,
  method: nullable(text),
  url: nullable(text),
  headers: nullable(fields),
  action: nullable(oneOf(ACTIONS)),
});

/** The core itself names an id that it does not know, and lists those that it does. */
const cache = is('the id of a cache, such as "chrome" or "cloudflare"', (value) => typeof value === 'string');

const checkedPredict = checked('predict', predicting.predict, { stored: exchange, next, cache });

/** The mistakes that would give a wrong outcome and no error. */
function looksSound(
  { request, response, requestTime, responseTime }: Exchange,
  coming: NextRequest,
): boolean {
  return (
    Number.isFinite(requestTime + responseTime + coming.at + response.status) &&
    typeof request.method === 'string' &&
    typeof request.url === 'string' &&
    Array.isArray(request.headers) &&
    Array.isArray(response.headers) &&
    (coming.headers === undefined || Array.isArray(coming.headers)) &&
    (coming.action === undefined || ACTIONS.includes(coming.action))
  );
}

/** What a cache that has seen `stored` does with the next request. */
export const predict: typeof predicting.predict = (stored, coming, cacheId) => {
  // The full check takes half as long as a prediction, so it runs only once something is wrong.
  try {
    if (looksSound(stored, coming)) return predicting.predict(stored, coming, cacheId);
  } catch {
    // The call below names the cause.
  }
  return checkedPredict(stored, coming, cacheId);
};

export const assess = checked('assess', predicting.assess, { stored: exchange, cache });
export const explain = checked('explain', explaining.explain, { stored: exchange, next, cache });

export const forecastValidation = checked('forecastValidation', forecast.forecastValidation, {
  stored: untimedExchange,
  conditions: fields,
  evidence: nullable(is('left out', (value) => typeof value === 'object' && 'lookUp' in Object(value))),
});
export const predictStatus = checked('predictStatus', origins.predictStatus, {
  stored: untimedExchange,
  request: fields,
  origin: optional(oneOf(Object.keys(origins.ORIGINS))),
});
export const decodeEtag = checked('decodeEtag', etagDecoding.decodeEtag, { exchange: untimedExchange });
export const decodeFields = checked('decodeFields', decoding.decodeFields, {
  exchange: untimedExchange,
  message,
});
