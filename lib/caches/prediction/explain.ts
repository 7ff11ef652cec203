import type { Exchange, Field } from '../../http/exchange.ts';
import { withoutFields } from '../../http/headers.ts';
import type { CacheId } from './cache-models.ts';
import { describeStep } from './describe-step.ts';
import type { StepText } from './describe-step.ts';
import { predictWith } from '../freshness/engine.ts';
import type { Departure } from '../freshness/model.ts';
import { cacheModel, cacheRules, predict } from './predict.ts';
import { plainRequestHeaders } from '../freshness/reading.ts';
import { isReloadTarget } from '../freshness/reuse.ts';
import { compile, departureStep } from '../freshness/rfc.ts';
import type { Cache } from '../freshness/rfc.ts';
import type { NextRequest, Prediction } from '../freshness/types.ts';

/** What a user would notice of a prediction. */
export function effectOf({ outcome, freshness }: Prediction): string {
  return `${outcome} ${Math.round(freshness.lifetime)}`;
}

interface Trial {
  departure: Departure;
  without: Cache;
  alone: Cache;
}

const trialsByCache = new Map<CacheId, Trial[]>();

function trialsOf(cache: CacheId): Trial[] {
  const { shared, departures } = cacheModel(cache);
  const trials =
    trialsByCache.get(cache) ??
    departures.map((departure) => ({
      departure,
      without: compile({ shared, departures: departures.filter((other) => other !== departure) }),
      alone: compile({ shared, departures: [departure] }),
    }));
  trialsByCache.set(cache, trials);
  return trials;
}

/** The departures without which the outcome or the lifetime would be another. Found by leaving each out in turn. */
function decidingDepartures(stored: Exchange, next: NextRequest, cache: CacheId): Departure[] {
  const effectIn = (rules: Cache): string => effectOf(predictWith(stored, next, rules));
  const actual = effectIn(cacheRules(cache));
  let deciding = trialsOf(cache).filter(({ without }) => effectIn(without) !== actual);
  if (
    deciding.length === 0 &&
    effectIn(cacheRules(cacheModel(cache).shared ? 'shared' : 'private')) !== actual
  ) {
    // Several would each have been enough.
    deciding = trialsOf(cache).filter(({ alone }) => effectIn(alone) === actual);
  }
  return deciding.map(({ departure }) => departure);
}

/** The headers of the request that leaves the cache; undefined when none does. */
export function nextRequestHeaders(stored: Exchange, next: NextRequest, cache: CacheId): Field[] | undefined {
  const { outcome, conditions } = predict(stored, next, cache);
  if (outcome === 'hit') return undefined;
  const rules = cacheRules(cache);
  const added: Field[] = [];
  if (next.action === 'hard-reload' && rules.requestDirectives.includes('no-cache')) {
    added.push({ name: 'Cache-Control', value: 'no-cache' }, { name: 'Pragma', value: 'no-cache' });
  } else if (
    next.action === 'reload' &&
    rules.announcesReload &&
    (rules.reloadsSubresources || isReloadTarget(stored))
  ) {
    added.push({ name: 'Cache-Control', value: 'max-age=0' });
  }
  added.push(...conditions);
  const own = next.headers ?? plainRequestHeaders(stored.request.headers);
  return [
    ...added,
    ...withoutFields(
      own,
      added.map((field) => field.name.toLowerCase()),
    ),
  ];
}

export interface Explanation extends Prediction {
  /** The steps as sentences, with each departure that decided the outcome. */
  lines: (StepText & { departure: boolean })[];
}

/** `predict`, with its reasons in words. */
export function explain(stored: Exchange, next: NextRequest, cache: CacheId): Explanation {
  const prediction = predict(stored, next, cache);
  const stated = (id: string): boolean =>
    prediction.steps.some((step) => step.id === 'departure' && step.departure === id);
  const departures = decidingDepartures(stored, next, cache).filter(({ id }) => !stated(id));
  const steps = [...departures.map(departureStep), ...prediction.steps];
  return {
    ...prediction,
    lines: steps.map((step) => ({ ...describeStep(step, cache), departure: step.id === 'departure' })),
  };
}

/** Why a cache gives a response the lifetime that it does, for a table that compares caches. */
export function mainReason(stored: Exchange, next: NextRequest, cache: CacheId): string {
  const { lines, freshness } = explain(stored, next, cache);
  const departures = lines.filter((line) => line.departure);
  if (departures.length > 0) return departures.map(({ text }) => text).join(' ');
  const step = freshness.steps.find(({ id }) => id !== 'storable');
  return step ? describeStep(step, cache).text : '';
}
