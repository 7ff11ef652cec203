import { ageValue } from '../../http/fields/age.ts';
import { assess, cacheModel } from '../../caches/prediction/predict.ts';
import type { EdgeResult } from '../../caches/stacks/signature.ts';
import type { BrowserId, Freshness } from '../../caches/freshness/types.ts';
import { knowsLifetime } from '../../traffic/history/knowledge.ts';
import type { HistoryEntry } from '../../traffic/history/history-entry.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { workerActivityOf } from '../../traffic/history/worker-activity.ts';
import { answeringLayer } from '../../caches/edge/layers.ts';
import { edgeLifetimes } from '../../caches/edge/lifetimes.ts';
import type { EdgeLifetime } from '../../caches/edge/lifetimes.ts';

export interface PathLayer {
  /** `ahead` holds what was requested ahead of need, and `restore` is the back/forward cache. */
  kind: 'origin' | 'edge' | 'browser' | 'worker' | 'ahead' | 'restore';
  label: string;
  answered: boolean;
  /** False behind the layer that answered: what it says is from an earlier request. */
  reached: boolean;
  result?: EdgeResult;
  meaning?: string;
  /** Seconds that the copy had spent in caches when this layer answered. */
  age?: number;
  freshness?: Freshness;
  /** For a shared cache whose response is known well enough. */
  lifetime?: EdgeLifetime;
}

const DELIVERIES = {
  'back-forward-cache': [
    'restore',
    'Back/forward cache',
    'The browser restored the whole page, without a request.',
  ],
  preload: ['ahead', 'Preload', 'The page had asked for it ahead of need.'],
  prefetch: ['ahead', 'Prefetch', 'An earlier request had fetched it ahead of need.'],
  prerender: ['ahead', 'Prerender', 'The browser had loaded the page ahead of need.'],
} as const;

/** The origin, the shared caches and the browser's HTTP cache. */
function httpPath(entry: HistoryEntry, browser: BrowserId): PathLayer[] {
  const { exchange, stored, source } = entry;
  const isLocal = source === 'cache' || source === 'service-worker';
  const isKnown = knowsLifetime(entry);
  const layers = edgeLifetimes(stored);
  const answering = isLocal ? undefined : answeringLayer(layers);
  const from = isLocal ? layers.length : answering ? layers.indexOf(answering) : -1;
  const edges = layers.map((layer, at): PathLayer => ({
    kind: 'edge',
    label: layer.label,
    answered: at === from,
    reached: at >= from,
    result: layer.result,
    meaning: layer.meaning,
    age: at === from ? ageValue(exchange.response.headers) : undefined,
    freshness: isKnown ? layer.freshness : undefined,
    lifetime: isKnown ? layer : undefined,
  }));
  const freshness = isKnown ? assess(stored, browser) : undefined;
  const residence = Math.max(0, exchange.requestTime - stored.responseTime) / 1000;
  const name = cacheModel(browser).label;
  return [
    {
      kind: 'origin',
      label: 'Origin',
      answered: from < 0,
      reached: from < 0 || answering?.result === 'revalidated',
    },
    ...edges,
    {
      kind: 'browser',
      label: exchange.cacheLayer ? `${name}’s ${exchange.cacheLayer} cache` : name,
      answered: isLocal,
      reached: true,
      meaning: source === 'revalidated' ? 'It had a copy, and a 304 confirmed it.' : undefined,
      freshness,
      age: isLocal && freshness ? freshness.initialAge + residence : undefined,
    },
  ];
}

const notReached = (layer: PathLayer): PathLayer => ({
  ...layer,
  answered: false,
  reached: false,
  age: undefined,
});

function workerPath(observation: Observation, browser: BrowserId): PathLayer[] {
  const { route, askedNetwork, cacheName } = workerActivityOf(observation, browser);
  const { workerRequest } = observation;
  if (route === 'memory') {
    const meaning = 'The browser repeated an earlier answer of the service worker.';
    const path = httpPath({ ...observation, source: 'cache' }, browser);
    return path.map((layer) => (layer.answered ? { ...layer, meaning } : layer));
  }
  const passedOn = route === 'network';
  const meanings = {
    cache: `It used ${cacheName === undefined ? 'its cache' : `its cache “${cacheName}”`}.`,
    'cache-then-refresh': 'It used its cache, and then refreshed that copy from the network.',
    network: 'It passed the request on.',
    'own-response': 'It made the response itself.',
  };
  const meaning = route ? meanings[route] : 'The browser does not show where it got the response.';
  const worker: PathLayer = {
    kind: 'worker',
    label: 'Service worker',
    answered: !passedOn,
    reached: true,
    meaning,
  };
  // Without the worker's own request, the page's response still shows the caches that it once passed.
  const inner = httpPath(
    workerRequest ?? { ...observation, source: passedOn ? 'network' : 'service-worker' },
    browser,
  );
  if (passedOn) return [...inner, worker];
  if (workerRequest) return [...inner.map((layer) => ({ ...layer, answered: false })), worker];
  const unknown =
    askedNetwork === false ? undefined : 'The browser does not show whether the worker asked here.';
  return [...inner.map((layer) => ({ ...notReached(layer), meaning: unknown })), worker];
}

/** Every place between the origin and the page, in the order in which a response passes them. */
export function cachePath(observation: Observation, browser: BrowserId): PathLayer[] {
  if (observation.source === 'service-worker') return workerPath(observation, browser);
  const path = httpPath(observation, browser);
  if (!observation.deliveredFrom) return path;
  const [kind, label, meaning] = DELIVERIES[observation.deliveredFrom];
  return [...path.map(notReached), { kind, label, meaning, answered: true, reached: true }];
}
