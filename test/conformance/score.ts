import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { cacheModel, predict } from '../../lib/caches/prediction/predict.ts';
import { predictWithPeer } from './peer.ts';

/** A run fails below these shares. `safari` is measured on WebKitGTK. */
export const TARGETS = {
  chrome: 0.999,
  firefox: 0.999,
  safari: 0.995,
  nginx: 0.999,
  varnish: 0.999,
  squid: 0.99,
  'traffic-server': 0.99,
};
export const CACHES = Object.keys(TARGETS);

/** One scenario a line: `stored`, `next`, what each cache did in `observed`, and after how many seconds in `elapsed`. */
export function readScenarios(path) {
  const bytes = readFileSync(path);
  const text = (String(path).endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

/** On a busy machine the second request is later than planned. */
function asPlayed(scenario, cache) {
  const { stored, next, elapsed } = scenario;
  const seconds = elapsed?.[cache];
  return seconds === undefined
    ? scenario
    : { ...scenario, next: { ...next, at: stored.responseTime + seconds * 1000 } };
}

export function score(scenarios, cache) {
  const observed = scenarios
    .filter((scenario) => scenario.observed[cache])
    .map((scenario) => asPlayed(scenario, cache));
  const misses = observed
    .map((scenario) => ({ ...scenario, predicted: predict(scenario.stored, scenario.next, cache).outcome }))
    .filter((scenario) => scenario.predicted !== scenario.observed[cache]);
  // The peer knows nothing of reloads or history, so it is spared those.
  const loads = observed.filter(({ next }) => (next.action ?? 'load') === 'load');
  const { shared } = cacheModel(cache);
  const peerRight = loads.filter(
    ({ stored, next, observed: seen }) => predictWithPeer(stored, next, shared) === seen[cache],
  );
  return {
    total: observed.length,
    misses,
    accuracy: 1 - misses.length / observed.length,
    peerAccuracy: peerRight.length / loads.length,
  };
}
