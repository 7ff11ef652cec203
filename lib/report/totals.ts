import { DAY, HOUR, MINUTE, MONTH } from '../http/durations.ts';
import { downloadSize } from '../http/sizes.ts';
import { edgeResult } from '../edge/layers.ts';
import type { Observation } from '../traffic/observation.ts';
import { isJudged, outlookOf } from './outlook.ts';
import type { Viewpoint } from './outlook.ts';

export interface Amount {
  requests: number;
  /** What the responses would cost to download in full. */
  bytes: number;
}

export type Split = Record<'cache' | 'revalidated' | 'network', Amount>;

export function emptySplit(): Split {
  return {
    cache: { requests: 0, bytes: 0 },
    revalidated: { requests: 0, bytes: 0 },
    network: { requests: 0, bytes: 0 },
  };
}

function count(amount: Amount, { stored }: Observation): void {
  amount.requests++;
  amount.bytes += downloadSize(stored) ?? 0;
}

export function splitBySource(observations: readonly Observation[]): Split {
  const split = emptySplit();
  for (const observation of observations) {
    const { source } = observation;
    if (source === 'cache' || source === 'revalidated' || source === 'network')
      count(split[source], observation);
  }
  return split;
}

/** Of the requests that left the browser and met a shared cache that said what it did. */
export function edgeHits(observations: readonly Observation[]): { hits: number; total: number } {
  const sent = observations.filter(({ source }) => source === 'network' || source === 'revalidated');
  const results = sent
    .map(({ exchange }) => edgeResult(exchange.response.headers))
    .filter((result) => result && result !== 'generated');
  return {
    hits: results.filter((result) => result !== 'miss' && result !== 'bypass').length,
    total: results.length,
  };
}

export const RETURN_DELAYS = { 'a minute': MINUTE, 'an hour': HOUR, 'a day': DAY, 'a month': MONTH };

/** What a visitor who has each of these URLs loads again after each delay, if nothing changes. */
export function returnVisits(
  observations: readonly Observation[],
  { now, browser, history }: Viewpoint,
): { after: string; split: Split }[] {
  const usable = observations.filter(
    (observation) => isJudged(observation) && observation.exchange.request.method === 'GET',
  );
  const latest = [
    ...new Map(usable.map((observation) => [observation.exchange.request.url, observation])).values(),
  ];
  return Object.entries(RETURN_DELAYS).map(([after, delay]) => {
    const split = emptySplit();
    for (const observation of latest) {
      // A visitor downloads everything on the first visit, whenever this browser happened to.
      const { prediction, forecast } = outlookOf(
        observation.stored,
        { at: Math.min(now, observation.stored.responseTime) + delay * 1000 },
        browser,
        history?.evidence,
      );
      const asks = prediction.outcome === 'revalidate' && forecast.status === 304;
      count(
        split[asks ? 'revalidated' : prediction.outcome.endsWith('hit') ? 'cache' : 'network'],
        observation,
      );
    }
    return { after, split };
  });
}
