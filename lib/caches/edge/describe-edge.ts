import { formatDuration, roughDuration } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import { describeStep } from '../prediction/describe-step.ts';
import { assess } from '../prediction/predict.ts';
import type { Freshness } from '../freshness/types.ts';
import type { EdgeResult } from '../stacks/signature.ts';
import { isHit, layerName } from './layers.ts';
import { edgeLifetimes, mainLayer } from './lifetimes.ts';
import type { EdgeLifetime } from './lifetimes.ts';

// The verdict, the table, the path and the reports all take their words for the edge from here.

function sourceOf({ lifetimeSource, lifetimeField }: Freshness): string {
  return lifetimeSource === 's-maxage' || lifetimeSource === 'max-age'
    ? lifetimeSource
    : (lifetimeField ?? '');
}

/** How long a layer keeps the response, as a clause without its subject. */
export function keepsClause({
  basis,
  seconds = 0,
  staleSeconds,
  freshness,
  emptiedByDeploy,
  result,
}: EdgeLifetime): string {
  const time = formatDuration(seconds);
  const stale = staleSeconds > 0 ? `, and may then serve it stale for ${formatDuration(staleSeconds)}` : '';
  const deploy = emptiedByDeploy ? '. A deploy removes it' : '';
  switch (basis) {
    case 'passed':
      return result === 'generated' ? 'keeps no copy' : 'does not cache the response';
    case 'refused':
      return freshness.storable
        ? 'probably asks the origin every time'
        : 'probably does not cache the response';
    case 'stated':
      return `says that it keeps a copy for ${time}${stale}${deploy}`;
    case 'header':
      return `keeps a copy for ${time} (${sourceOf(freshness)})${stale}${deploy}`;
    case 'default':
      return `probably keeps a copy for ${time}, which is its default${stale}${deploy}`;
    case 'age':
      return `keeps a copy for at least ${time}, which is longer than these headers allow${deploy}`;
    case 'hidden':
      return `keeps a copy for a time that the headers do not show${deploy}`;
  }
}

/** Why a layer does not cache the response, as a sentence, where its model knows. */
export function whyNotKept({ refusal, cache, seconds }: EdgeLifetime): string | undefined {
  return refusal && seconds === 0 ? describeStep(refusal, cache).text : undefined;
}

const DID: Record<EdgeResult, string | undefined> = {
  hit: 'answered from its cache',
  stale: 'answered with a stale copy',
  revalidated: 'answered from its cache after a check with the origin',
  miss: 'had no fresh copy',
  generated: 'made this response itself',
  bypass: undefined,
};

/** One layer in sentences. `wasAsked` is false when the browser used its own copy, and the status is an old one. */
export function describeLayer(layer: EdgeLifetime, wasAsked: boolean): string {
  const did = wasAsked && layer.result ? DID[layer.result] : undefined;
  const why = whyNotKept(layer);
  return `${layer.label} ${did ? `${did}. It ` : ''}${keepsClause(layer)}.${why ? ` ${why}` : ''}`;
}

/** For a response that passed no CDN, but has a lifetime that only a CDN would use. */
function describeAbsentEdge(stored: Exchange): string | undefined {
  const shared = assess(stored, 'shared');
  if (shared.lifetimeSource !== 's-maxage' || shared.lifetime === 0) return undefined;
  return `A CDN would keep it for ${formatDuration(shared.lifetime)} (s-maxage).`;
}

/** The edge's part of the verdict. Undefined when there is nothing to say of it. */
export function describeEdge(stored: Exchange, wasAsked: boolean): string | undefined {
  const layers = edgeLifetimes(stored);
  const main = mainLayer(layers);
  const passing = layers.findLast(
    (layer) => layer.kind === 'cdn' && layer.stack !== main?.stack && layer.basis === 'passed',
  );
  const missing = layers.findLast(
    ({ result }, at) => result === 'miss' && main && isHit(main) && at > layers.indexOf(main),
  );
  const sentences = [
    main && describeLayer(main, wasAsked),
    wasAsked && missing && !passing && `In front of it, ${layerName(missing)} ${DID.miss}.`,
    passing && `In front of it, ${layerName(passing)} ${keepsClause(passing)}.`,
    layers.every(({ kind, result }) => kind === 'application' || !result) && describeAbsentEdge(stored),
  ];
  return sentences.filter(Boolean).join(' ') || undefined;
}

/** For the column "Edge": what it did, and for how long it keeps the response. */
export function edgeLabel(stored: Exchange): string | undefined {
  const main = mainLayer(edgeLifetimes(stored));
  if (!main?.result) return undefined;
  const { result, seconds, basis } = main;
  // A bare "hit" would be read as a CDN's.
  if (main.kind === 'application') return `${main.label} ${result}`;
  if (!seconds) return seconds === 0 && result === 'miss' ? 'miss, not kept' : result;
  return `${result}, ${roughDuration(seconds)}${basis === 'age' ? '+' : ''}`;
}
