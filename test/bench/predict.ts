import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { predict } from '../../dist/lib/index.js';
import { predictWithPeer } from '../conformance/peer.ts';
import { readScenarios } from '../conformance/score.ts';
import { median, typicalExchange } from './traffic.ts';

const ROUNDS = 41;

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

/** Nanoseconds a call. Each round parses its input anew, so that no object or string has been seen before. */
function time(json, run) {
  const scenarios = JSON.parse(json);
  // Otherwise whichever side a collection happens to fall in pays for moving the input.
  // A full collection would throw away optimised code, which costs the peer more.
  for (let pass = 0; pass < 2; pass++) collectGarbage({ type: 'minor' });
  let hits = 0;
  const start = performance.now();
  for (const { stored, next } of scenarios) hits += run(stored, next) === 'hit';
  const elapsed = performance.now() - start;
  if (hits === 0) throw new Error('Nothing was a hit.');
  return (elapsed * 1e6) / scenarios.length;
}

export function benchPredict() {
  const typical = Array.from({ length: 2000 }, (_, index) => typicalExchange(index)).map((stored) => ({
    stored,
    next: { at: stored.responseTime + 700_000 },
  }));
  const inputs = {
    'conformance scenarios': readScenarios(new URL('../conformance/recording.jsonl.gz', import.meta.url)),
    'typical responses': typical,
  };
  const rows = [];
  for (const [name, scenarios] of Object.entries(inputs)) {
    const json = JSON.stringify(scenarios);
    for (const cache of ['private', 'shared', 'chrome', 'firefox']) {
      const rounds = Array.from({ length: ROUNDS }, () => [
        time(json, (stored, next) => predict(stored, next, cache).outcome),
        time(json, (stored, next) => predictWithPeer(stored, next, cache === 'shared')),
      ]);
      const [own, peer] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
      rows.push({
        input: name,
        cache,
        'predict, ns': Math.round(own),
        'http-cache-semantics, ns': Math.round(peer),
        'times as fast': +(peer / own).toFixed(2),
      });
    }
  }
  console.table(rows);
}
