import { wireStatus } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue, firstValue, hasField, isConditional, withoutFields } from '../../http/headers.ts';
import { bodyTravelled } from '../../http/sizes.ts';
import { decodeEtag } from '../../caches/prediction/etag-decoding.ts';
import { predict } from '../../caches/prediction/predict.ts';
import { varyMismatch } from '../../caches/freshness/selection.ts';
import type { BrowserId, NextRequest, Outcome } from '../../caches/freshness/types.ts';
import type { ValidationEvidence } from '../../caches/validation/evidence.ts';
import { validatorsChanged } from '../../caches/validation/evidence.ts';
import { forecastValidation } from '../../caches/prediction/forecast.ts';
import { compareContent, compareSizes } from '../facts/content.ts';
import { isTopDocument, requestDirectives } from './bypass.ts';
import type { HeldCopy } from './held-copy.ts';
import type { Comparison, DifferenceCause, Observation } from './observation.ts';

export function isSameVariant(stored: Exchange, exchange: Exchange): boolean {
  const vary = fieldValue(stored.response.headers, 'vary');
  return vary === undefined || (varyMismatch(vary, stored.request, exchange.request) ?? '*') === '*';
}

const rangeOf = ({ request }: Exchange): string | undefined => firstValue(request.headers, 'range');

function whatHappened({ source, exchange }: Observation, predicted: Outcome): Outcome {
  // The refresh that follows a stale hit is a request of its own.
  if (source === 'cache') return predicted === 'stale-hit' ? predicted : 'hit';
  return source === 'revalidated' || isConditional(exchange.request.headers) ? 'revalidate' : 'fetch';
}

/** Why a stale copy may have been used. Undefined where what is known rules the usual reasons out. */
function causeOfHit(
  { exchange }: Observation,
  lastUse: Exchange,
  { browser, page }: Context,
): DifferenceCause | undefined {
  // Firefox never checks a page's icon, and reports it like any other image.
  if (page && browser === 'firefox' && exchange.resourceType === 'image') return 'page-icon';
  if (page && lastUse.requestTime >= page.requestTime && exchange.cacheLayer !== 'disk')
    return 'reused-in-page';
  if (page?.navigation) return undefined;
  return exchange.cacheLayer === 'disk' ? 'history-navigation' : 'reused-in-page';
}

function causeOfDifference(
  observation: Observation,
  held: Exchange,
  { predicted, happened }: Comparison,
): DifferenceCause | undefined {
  const { exchange, bypass } = observation;
  if (bypass) return bypass;
  if (!isSameVariant(held, exchange)) return 'other-variant';
  if (exchange.requestTime < held.responseTime) return 'in-flight';
  if (requestDirectives(exchange) !== '') return 'forced-validation';
  if (rangeOf(exchange) !== undefined || held.response.status === 206) return 'other-range';
  // A background refresh that was not reported may have replaced a copy that is used stale.
  if (happened === 'fetch') return predicted === 'stale-hit' ? undefined : 'evicted';
  // Firefox's reload carries nothing that marks it as one.
  return isTopDocument(exchange) && !exchange.navigation ? 'reload' : 'unexplained';
}

/** Why a conditional request was answered in full. Undefined where that is not certain. */
function causeOfFullAnswer(held: Exchange, exchange: Exchange): DifferenceCause | undefined {
  if (!isSameVariant(held, exchange)) return 'other-variant';
  if (!validatorsChanged(held, exchange)) return bodyTravelled(exchange) ? 'condition-ignored' : undefined;
  // An error or a redirect speaks for itself.
  if (exchange.response.status !== held.response.status) return undefined;
  if (compareContent(held, exchange) === 'different') return 'content-changed';
  if (compareSizes(held, exchange) === 'unknown') return 'validator-changed';
  const tag = decodeEtag(exchange);
  const isTimeBased = tag?.modified !== undefined || !hasField(exchange.response.headers, 'etag');
  const isSameFile = tag?.inode === decodeEtag(held)?.inode;
  return isTimeBased && isSameFile ? 'file-time-changed' : 'validator-changed';
}

/** An ordinary load of the same variant, but for the bytes that this request wanted. */
function ordinaryLoad(held: Exchange, exchange: Exchange): NextRequest {
  const range = rangeOf(exchange);
  const at = exchange.requestTime;
  if (range === rangeOf(held) || (range === undefined && exchange.request.headersWithheld)) return { at };
  const ownHeaders = ['range', 'if-range', 'if-none-match', 'if-modified-since', 'cache-control', 'pragma'];
  const headers = withoutFields(held.request.headers, ownHeaders);
  return { at, headers: range === undefined ? headers : [...headers, { name: 'Range', value: range }] };
}

/** For a request that no copy could answer, for a reason that is known. */
export function expectedDownload({ exchange }: Observation, cause: DifferenceCause): Comparison {
  return { predicted: 'fetch', happened: 'fetch', status: wireStatus(exchange), cause };
}

interface Context {
  browser: BrowserId;
  evidence: ValidationEvidence;
  /** The top-level document that is open. */
  page: Exchange | undefined;
}

/** The prediction is the one that was on show for `copy`. Undefined where there was none to compare with. */
export function compare(observation: Observation, copy: HeldCopy, context: Context): Comparison | undefined {
  const { exchange, source } = observation;
  const { browser, evidence, page } = context;
  const { loss } = copy;
  const held = copy.latest.stored;
  // Firefox can report a request after its stand-in was made. The copy may then be this request's own result.
  const { inferred, readFromCache } = copy.latest.exchange;
  if ((inferred || readFromCache) && source === 'network' && exchange.requestTime < held.responseTime)
    return undefined;
  if (loss === 'invalidated' || loss === 'cleared' || loss === 'missing')
    return whatHappened(observation, 'fetch') === 'fetch' ? expectedDownload(observation, loss) : undefined;

  const { outcome: predicted, conditions, reason } = predict(held, ordinaryLoad(held, exchange), browser);
  const happened = whatHappened(observation, predicted);
  // Chrome joins the ranges that it has stored, so it may hold more than the last one.
  if (reason.id === 'range-not-stored' || reason.id === 'range-completed')
    return happened === 'fetch' ? expectedDownload(observation, 'other-range') : undefined;

  if (happened === 'hit' && predicted !== 'hit' && page?.navigation === 'back-forward') {
    const { outcome } = predict(held, { at: exchange.requestTime, action: 'back-forward' }, browser);
    if (outcome === 'hit')
      return { predicted: outcome, happened, status: wireStatus(exchange), cause: 'went-back' };
  }

  const comparison: Comparison = { predicted, happened, status: wireStatus(exchange) };
  if (predicted === 'revalidate')
    comparison.predictedStatus = forecastValidation(held, conditions, evidence).status;
  if (predicted !== happened && happened === 'hit')
    comparison.cause = causeOfHit(observation, copy.latest.exchange, context);
  else if (predicted !== happened) comparison.cause = causeOfDifference(observation, held, comparison);
  else if (happened === 'revalidate' && source === 'network')
    comparison.cause = causeOfFullAnswer(held, exchange);
  return comparison;
}
