import type { Exchange, Field } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { downloadSize } from '../../http/sizes.ts';
import { parseEntityTag } from '../../http/fields/etag.ts';
import type { OriginId } from './etag-formats.ts';
import type { ValidationRecord } from '../validation/evidence.ts';
import { originModel, predictStatus } from './origins.ts';
import type { Refusal } from './origins.ts';

export type ForecastReason =
  | Refusal
  | 'no-validator'
  | 'not-a-success'
  | 'no-match'
  | 'seen-304'
  | 'seen-ignored'
  | 'seen-changing'
  | 'malformed-tag'
  | 'known-origin'
  | 'standard';

/** Will it be a 304, if the resource does not change? */
export interface ValidationForecast {
  verdict: 'expected' | 'unlikely' | 'no-validator';
  status: number;
  confidence: 'high' | 'medium' | 'low';
  reason: ForecastReason;
  /** Set when the forecast rests on answers seen for this URL, or for others like it. */
  observed?: 'url' | 'origin';
  origin: OriginId;
  /** What a full download costs. */
  bytes: number | undefined;
}

/** `conditions` are those of a prediction; other request headers may be among them. */
export function forecastValidation(
  stored: Exchange,
  conditions: readonly Field[],
  evidence?: ValidationRecord,
): ValidationForecast {
  const { status, headers } = stored.response;
  const answer = (
    is304: boolean,
    confidence: ValidationForecast['confidence'],
    reason: ForecastReason,
    origin: OriginId = 'rfc',
  ): ValidationForecast => ({
    verdict: is304 ? 'expected' : 'unlikely',
    status: is304 ? 304 : status,
    confidence,
    reason,
    origin,
    bytes: downloadSize(stored),
  });
  if (conditions.length === 0) return { ...answer(false, 'high', 'no-validator'), verdict: 'no-validator' };
  if (status >= 300) return answer(false, 'high', 'not-a-success');

  const seen = evidence?.lookUp(stored);
  if (seen) {
    const reason =
      seen.answer === 'not-modified'
        ? 'seen-304'
        : seen.answer === 'ignored'
          ? 'seen-ignored'
          : 'seen-changing';
    return {
      ...answer(reason === 'seen-304', seen.scope === 'url' ? 'high' : 'medium', reason),
      observed: seen.scope,
    };
  }

  const model = predictStatus(stored, conditions);
  // A shared cache that holds the response answers the condition itself.
  const behindCache = hasField(headers, 'age');
  if (model.status !== 304)
    return answer(false, behindCache ? 'low' : 'medium', model.refusal ?? 'no-match', model.origin);
  const tag = firstValue(headers, 'etag');
  const { measured: known, matchesMalformedTags } = originModel(model.origin);
  if (tag !== undefined && !matchesMalformedTags && parseEntityTag(tag).problem)
    return answer(false, 'low', 'malformed-tag', model.origin);
  return answer(true, known ? 'high' : 'medium', known ? 'known-origin' : 'standard', model.origin);
}
