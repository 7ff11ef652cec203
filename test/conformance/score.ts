import { readFileSync } from 'node:fs';
import { gunzipSync } from 'node:zlib';
import { predict } from '../../lib/index.ts';
import { predictWithPeer } from './peer.ts';

export const CACHES = ['chrome', 'firefox', 'nginx', 'varnish'];
export const TARGETS = { chrome: 0.995, firefox: 0.995, nginx: 0.99, varnish: 0.99 };

/** One scenario a line: `stored`, `next`, and what each cache did in `observed`. */
export function readScenarios(path) {
  const bytes = readFileSync(path);
  const text = (String(path).endsWith('.gz') ? gunzipSync(bytes) : bytes).toString();
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
}

export function score(scenarios, cache) {
  const observed = scenarios.filter((scenario) => scenario.observed[cache]);
  const misses = observed
    .map((scenario) => ({ ...scenario, predicted: predict(scenario.stored, scenario.next, cache).outcome }))
    .filter((scenario) => scenario.predicted !== scenario.observed[cache]);
  // The peer knows nothing of reloads or history, so it is spared those.
  const loads = observed.filter(({ next }) => (next.action ?? 'load') === 'load');
  const shared = cache === 'nginx' || cache === 'varnish';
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
