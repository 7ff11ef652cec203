import { DAY, HOUR, MINUTE, MONTH } from '../../http/durations.ts';
import type { Exchange, Field } from '../../http/exchange.ts';
import { hasField, isConditional, withoutFields } from '../../http/headers.ts';
import { bodySize } from '../../http/sizes.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { forecastValidation } from '../../caches/prediction/forecast.ts';
import { predict } from '../../caches/prediction/predict.ts';
import type { ValidationRecord } from '../../caches/validation/evidence.ts';
import { inAMonth } from '../../traffic/facts/ageing.ts';
import { compareContent } from '../../traffic/facts/content.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { HeaderEdit, Saving } from '../findings/types.ts';

// A return visit is replayed through the engine, with the response as it is and as a change would make it.

export const RETURNS = [
  { after: 'a minute', delay: MINUTE },
  { after: 'an hour', delay: HOUR },
  { after: 'a day', delay: DAY },
  { after: 'a month', delay: MONTH },
] as const;

/** The index in RETURNS of the visit that is spoken of, unless another is named. */
export const NEXT_DAY = 2;

/** A visitor comes back a little before the hour or the day is over, so that a lifetime of that length still counts. */
export const JUST_UNDER = 0.98;

/** The requests that a visitor waits for, and the bytes of the bodies that cross the network. */
export interface Cost {
  requests: number;
  bytes: number;
}

export const FREE: Readonly<Cost> = { requests: 0, bytes: 0 };

/** What a fix does to a response. `saves` stands in for what no header can say, such as a URL that stays the same. */
export interface Change {
  edits?: readonly HeaderEdit[];
  saves?: Saving;
}

/** A response, with what the traffic has shown beyond its headers. */
export interface Simulated {
  stored: Exchange;
  bytes: number;
  /** No stored copy is ever found for it. */
  isAlwaysNew: boolean;
  /** Its last two downloads had different content, so no validator gets it a 304. */
  keepsChanging: boolean;
  /** Set where it is known whether a check ends in a 304. */
  gets304: boolean | undefined;
  /** It has been given a long lifetime, by a change that names no header. */
  isKept: boolean;
}

export function withEdits(stored: Exchange, edits: readonly HeaderEdit[]): Exchange {
  const headers = edits.reduce(
    (fields, { name, value }) =>
      withoutFields(fields, [name.toLowerCase()]).concat(value === undefined ? [] : { name, value }),
    stored.response.headers,
  );
  return { ...stored, response: { ...stored.response, headers } };
}

/** A check of the stored copy has brought all of the content again. */
export const wasCheckedInVain = ({ source, exchange }: Observation): boolean =>
  source === 'network' && isConditional(exchange.request.headers);

/** `faults` are the wastes that it is known to have. */
export function simulated(entry: Observation, faults: readonly Change[]): Simulated {
  const { stored, download, previous, source } = entry;
  return {
    stored: inAMonth(stored),
    bytes: bodySize(download) ?? bodySize(stored) ?? 0,
    isAlwaysNew: faults.some(({ saves }) => saves === 'repeat'),
    keepsChanging:
      source === 'network' && !!previous && compareContent(previous.stored, stored) === 'different',
    gets304: wasCheckedInVain(entry) || faults.some(({ saves }) => saves === 'download') ? false : undefined,
    isKept: false,
  };
}

const CHECKED: HeaderEdit = { name: 'Cache-Control', value: 'no-cache' };
export const STRONG_ETAG: HeaderEdit = { name: 'ETag', value: '"1"' };

export function changed(before: Simulated, { edits = [], saves }: Change): Simulated {
  const after = {
    ...before,
    stored: edits.length > 0 ? inAMonth(withEdits(before.stored, edits)) : before.stored,
  };
  if (saves === 'repeat') after.isAlwaysNew = false;
  if (saves === 'request' && edits.length === 0) after.isKept = true;
  if (saves !== 'download') return after;
  const { headers } = after.stored.response;
  const isStored = predict(after.stored, { at: after.stored.responseTime }, 'chrome').freshness.storable;
  const needs = [isStored ? [] : CHECKED, hasField(headers, 'etag') ? [] : STRONG_ETAG].flat();
  return { ...after, stored: withEdits(after.stored, needs), gets304: true };
}

export interface Visitor {
  browser: BrowserId;
  /** How the servers have answered conditional requests. */
  validation?: ValidationRecord;
  /** Also counts a refresh in the background, for which nobody waits. */
  countsRefresh?: boolean;
}

function costOfRequest(response: Simulated, conditions: readonly Field[], visitor: Visitor): Cost {
  const { stored, bytes, keepsChanging, gets304 } = response;
  const isConfirmed =
    conditions.length > 0 &&
    !keepsChanging &&
    (gets304 ?? forecastValidation(stored, conditions, visitor.validation).status === 304);
  return { requests: 1, bytes: isConfirmed ? 0 : bytes };
}

/** One cost for each of RETURNS. It predicts only when the copy may have expired, since a stale one stays so. */
export function costsOf(response: Simulated, visitor: Visitor): Cost[] {
  const { stored, bytes, isAlwaysNew, isKept } = response;
  let cost = isAlwaysNew ? { requests: 1, bytes } : FREE;
  let freshFor = isKept ? Infinity : 0;
  return RETURNS.map(({ delay }) => {
    const seconds = delay * JUST_UNDER;
    if (cost !== FREE || seconds < freshFor) return cost;
    const at = stored.responseTime + seconds * 1000;
    const { outcome, reason, conditions } = predict(stored, { at }, visitor.browser);
    if (reason.id === 'fresh') freshFor = seconds + reason.lifetime - reason.age;
    const isFree = outcome === 'hit' || (outcome === 'stale-hit' && !visitor.countsRefresh);
    return isFree ? FREE : (cost = costOfRequest(response, conditions, visitor));
  });
}

export const sum = (a: Cost, b: Cost): Cost => ({
  requests: a.requests + b.requests,
  bytes: a.bytes + b.bytes,
});
export const less = (a: Cost, b: Cost): Cost => ({
  requests: a.requests - b.requests,
  bytes: a.bytes - b.bytes,
});
