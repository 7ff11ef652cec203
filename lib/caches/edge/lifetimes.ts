import type { Exchange } from '../../http/exchange.ts';
import { hasField, withoutFields } from '../../http/headers.ts';
import { ageValue } from '../../http/fields/age.ts';
import type { Step } from '../freshness/steps.ts';
import type { Freshness } from '../freshness/types.ts';
import { assess } from '../prediction/predict.ts';
import { cluesOf } from '../stacks/clues.ts';
import { STACKS, isInPath } from '../stacks/index.ts';
import { edgeLayers, isHit } from './layers.ts';
import type { EdgeLayer } from './layers.ts';
import type { Vendor } from './vendors.ts';

/** What a layer's lifetime rests on. */
export type LifetimeBasis =
  /** It says that it passed the request on, or made the response itself. */
  | 'passed'
  /** By its model, it does not keep this response, or checks it every time. */
  | 'refused'
  /** It states the time that is left. */
  | 'stated'
  | 'header'
  /** The response states no lifetime, and this is the cache's default. */
  | 'default'
  /** It served a copy that the headers do not allow. The lifetime is at least that copy's age. */
  | 'age'
  /** Its lifetime comes from something that the browser does not see. */
  | 'hidden';

/** How long one layer keeps a response. What the layer did outranks what its model expects. */
export interface EdgeLifetime extends EdgeLayer {
  /** 0 when it does not reuse the response; undefined when that is not known. */
  seconds: number | undefined;
  /** For how long after that it may serve the copy while it refreshes it. */
  staleSeconds: number;
  basis: LifetimeBasis;
  /** The age of its copy, where Age is known to be its own. */
  age: number | undefined;
  /** What its model makes of the headers. */
  freshness: Freshness;
  /** Why its model does not keep the response. */
  refusal: Step | undefined;
  emptiedByDeploy: boolean;
}

/** Clocks and rounding can make Age this much too high. */
const AGE_SLACK = 10;

function modelFreshness(stored: Exchange, layer: EdgeLayer): Freshness {
  const { request, response } = stored;
  // A hit shows that this cache has been set to answer in spite of cookies.
  const ignoresCookies = isHit(layer) && hasField(request.headers, 'cookie');
  if (!ignoresCookies && !hasField(response.headers, 'age')) return assess(stored, layer.cache);
  const sent = ignoresCookies ? { ...request, headers: withoutFields(request.headers, ['cookie']) } : request;
  // This Age is what the cache added itself, not what it received.
  const headers = withoutFields(response.headers, ['age']);
  return assess({ ...stored, request: sent, response: { ...response, headers } }, layer.cache);
}

function lifetimeOf(
  layer: EdgeLayer,
  freshness: Freshness,
  age: number | undefined,
): [LifetimeBasis, number | undefined] {
  const { result, ttl, stack, kind } = layer;
  if (result === 'bypass' || result === 'generated') return ['passed', 0];
  if (ttl !== undefined) return ['stated', Math.max(0, ttl + (age ?? 0))];
  const { lifetime, lifetimeSource, staleWhileRevalidate, storable } = freshness;
  const isForEdge = lifetimeSource === 'targeted' || lifetimeSource === 's-maxage';
  // A host or an application decides for itself, and gives browsers another lifetime.
  const decidesItself = kind === 'application' || (stack?.purgesOnDeploy && stack.signature.hidesLifetime);
  if (decidesItself && !isForEdge && (storable || isHit(layer))) return ['hidden', undefined];
  const allowed = lifetime + (result === 'stale' ? Infinity : staleWhileRevalidate);
  if (isHit(layer) && (lifetime === 0 || (age ?? 0) > allowed + AGE_SLACK))
    return age ? ['age', age] : ['hidden', undefined];
  // RFC 9111 allows a guess from Last-Modified, but nothing shows that an unnamed cache makes one.
  if (layer.cache === 'shared' && lifetimeSource === 'heuristic') return ['hidden', undefined];
  if (lifetime === 0) return ['refused', 0];
  return [lifetimeSource === 'default' || lifetimeSource === 'heuristic' ? 'default' : 'header', lifetime];
}

const PURGING_HOSTS = STACKS.filter(({ kind, purgesOnDeploy }) => kind === 'host' && purgesOnDeploy);

/** A host that purges on deploy does so in the CDN that it runs on: the one nearest to it. */
function purgedLayers(stored: Exchange, layers: readonly EdgeLayer[]): Set<Vendor | undefined> {
  const purged = new Set(layers.map(({ stack }) => stack).filter((stack) => stack?.purgesOnDeploy));
  const inner = layers.find(({ kind }) => kind === 'cdn')?.stack;
  if (inner && !purged.has(inner)) {
    const clues = cluesOf(stored);
    if (PURGING_HOSTS.some((host) => isInPath(host, clues))) purged.add(inner);
  }
  if (inner?.edge?.survivesDeploy?.(stored.response.headers)) purged.delete(inner);
  if (purged.size > 0 && STACKS.some(({ survivesDeploy }) => survivesDeploy?.(cluesOf(stored))))
    purged.clear();
  return purged;
}

/** The shared caches that a response has passed, the origin's side first, with how long each keeps it. */
export function edgeLifetimes(
  stored: Exchange,
  layers: readonly EdgeLayer[] = edgeLayers(stored.response.headers),
): EdgeLifetime[] {
  if (layers.length === 0) return [];
  const purged = purgedLayers(stored, layers);
  // Each cache adds to Age, so it measures the innermost product that had a copy.
  const aged = layers.find((layer) => layer.kind !== 'application' && isHit(layer));
  return layers.map((layer) => {
    const freshness = modelFreshness(stored, layer);
    const age =
      aged && isHit(layer) && layer.stack === aged.stack ? ageValue(stored.response.headers) : undefined;
    const stated = layer.stack?.signature.statedLifetime?.(stored.response.headers);
    // A host keeps its files in the CDN that it runs on, by rules of its own and without a status.
    const isHostsOwn = !layer.result && purged.has(layer.stack) && !layer.stack?.purgesOnDeploy;
    const [basis, seconds]: [LifetimeBasis, number | undefined] = isHostsOwn
      ? ['hidden', undefined]
      : lifetimeOf(stated === undefined ? layer : { ...layer, ttl: stated }, freshness, age);
    // Spreading the layer and then adding to it would take longer than all the rest.
    const { label, kind, cache, stack, location, result, meaning, ttl, isForOneUser } = layer;
    return {
      label,
      kind,
      cache,
      stack,
      location,
      result,
      meaning,
      ttl,
      isForOneUser,
      seconds,
      staleSeconds: basis === 'passed' || basis === 'age' ? 0 : freshness.staleWhileRevalidate,
      basis,
      age,
      freshness,
      refusal: freshness.storable ? undefined : freshness.steps.at(-1),
      emptiedByDeploy: purged.has(layer.stack),
    };
  });
}

/** The layer that matters most to a reader: the one that answered, or else the outermost that keeps a copy. */
export function mainLayer(layers: readonly EdgeLifetime[]): EdgeLifetime | undefined {
  const spoke = layers.filter(({ result }) => result);
  return (
    spoke.findLast(({ result }) => result !== 'miss' && result !== 'bypass') ??
    spoke.findLast(({ seconds }) => seconds !== 0) ??
    spoke.at(-1)
  );
}
