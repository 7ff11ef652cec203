import { ageValue } from '../http/fields/age.ts';
import { hasField } from '../http/headers.ts';
import { answeringLayer, edgeLayers, isHit, layerName } from '../caches/edge/layers.ts';
import type { EdgeLayer } from '../caches/edge/layers.ts';
import { edgeLifetimes, mainLayer } from '../caches/edge/lifetimes.ts';
import { isSameVariant } from '../traffic/history/comparison.ts';
import { NOT_RECORDED, UNKNOWN } from './context.ts';
import type { PolicyContext } from './context.ts';
import { describeEdgeHit } from './describe.ts';
import type { Requirement } from './types.ts';

/** Whether the expectation is met, or why that cannot be told. The reason follows "but". */
type Verdict = boolean | string;

/** These outrank Cache-Control in the caches that read them. */
const TARGETED_FIELDS = ['cdn-cache-control', 'surrogate-control'];

/** A 304 has its own status headers. A hit in the browser has those of the download. */
function layersOf({ entry: { exchange }, stored }: PolicyContext): EdgeLayer[] {
  return edgeLayers((exchange.source === 'cache' ? stored : exchange).response.headers);
}

const isFullySeen = ({ stored: { response } }: PolicyContext): boolean =>
  !response.headersWithheld && !response.headersFiltered;

function avoidsSharedCache(context: PolicyContext): Verdict {
  const layers = layersOf(context);
  const answering = answeringLayer(layers);
  if (answering) return answering.result === 'generated';
  if (!isFullySeen(context)) return NOT_RECORDED;
  const silent = layers.find(({ result, kind }) => !result && kind !== 'application');
  return silent ? `${layerName(silent)} does not say whether it had a copy` : true;
}

/** Why a miss is no fault, if it is none. */
function excuseForMiss({ entry, stored }: PolicyContext): string | undefined {
  const { exchange, earlier = [], bypass } = entry;
  const before = earlier.findLast(
    (answer) =>
      answer.exchange.responseTime <= exchange.requestTime && isSameVariant(answer.stored, exchange),
  );
  if (!before || exchange.source === 'cache') return 'only a first request reached the shared cache';
  if (bypass && bypass !== 'reload') return 'the request asked caches not to use their copy';
  const { seconds = 0 } = mainLayer(edgeLifetimes(stored)) ?? {};
  const storedSince = before.stored.responseTime - (ageValue(before.stored.response.headers) ?? 0) * 1000;
  const hasExpired = seconds > 0 && exchange.requestTime >= storedSince + seconds * 1000;
  return hasExpired ? 'the copy had expired before the request was repeated' : undefined;
}

function hitsSharedCache(context: PolicyContext): Verdict {
  const layers = layersOf(context);
  const answering = answeringLayer(layers);
  if (answering && (isHit(answering) || answering.result === 'generated')) return true;
  if (!isFullySeen(context)) return NOT_RECORDED;
  const results = layers.flatMap(({ result }) => result ?? []);
  if (results.length === 0) return 'no shared cache says what it did';
  // A cache that passes a request by stores nothing for the next one.
  return results.every((result) => result === 'bypass') ? false : (excuseForMiss(context) ?? false);
}

function reportingLayer(context: PolicyContext): EdgeLayer {
  const layers = layersOf(context);
  return (answeringLayer(layers) ?? layers.findLast(({ result }) => result)) as EdgeLayer;
}

const WHAT_IT_DID: Record<NonNullable<EdgeLayer['result']>, string> = {
  hit: 'a hit in',
  stale: 'a stale hit in',
  revalidated: 'a copy that was checked with the origin by',
  miss: 'a miss in',
  bypass: 'a request that was passed to the origin by',
  generated: 'a response made by',
};

/** A header is the fix only where the cache did what the headers let it do. */
function adviceFor(wanted: boolean, context: PolicyContext): string | undefined {
  const name = layerName(reportingLayer(context));
  if (wanted)
    return 'Ask why it is not cached: choose “Not cached” in the panel, or run cachelens why not-cached.';
  const freshness = context.freshness('shared');
  const obeysHeader =
    freshness !== UNKNOWN &&
    freshness.storable &&
    !TARGETED_FIELDS.some((field) => hasField(context.stored.response.headers, field));
  return obeysHeader ? undefined : `Make ${name} pass these requests to the origin, and purge its copies.`;
}

export function edgeHit(wanted: boolean): Requirement {
  const verdict = wanted ? hitsSharedCache : avoidsSharedCache;
  return {
    expected: describeEdgeHit(wanted),
    fields: ['cache-control'],
    holds(context) {
      const result = verdict(context);
      return typeof result === 'string' ? UNKNOWN : result;
    },
    whyUnknown: (context) => String(verdict(context)),
    actual(context) {
      const layer = reportingLayer(context);
      return `${WHAT_IT_DID[layer.result ?? 'miss']} ${layerName(layer)}`;
    },
    advice: (context) => adviceFor(wanted, context),
  };
}
