import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { GapFinder } from '../../lib/extension/capture/firefox/gap-finder.ts';
import { TrafficLog } from '../../lib/extension/stores/traffic-log.ts';
import { T0, exchange } from '../support/exchanges.ts';

const URL = 'https://example.com/r';

beforeEach(() => vi.useFakeTimers({ now: T0 }));
afterEach(() => vi.useRealTimers());

/** A page whose loads of one URL began at these times. Reading the cache for a guess takes two seconds. */
function pageWith(...loads) {
  const guessed = [];
  const listed = () =>
    loads.map(({ at, ...rest }) => ({
      url: URL,
      initiator: 'fetch',
      requestTime: T0 + at,
      responseTime: T0 + at + 20,
      ...rest,
    }));
  const finder = new GapFinder(
    async () => ({ start: T0, version: String(loads.length), loads: listed() }),
    async (load, isStillMissing) => {
      await new Promise((resolve) => setTimeout(resolve, 2000));
      if (isStillMissing()) guessed.push(load.requestTime - T0);
    },
  );
  finder.watching = true;
  finder.check();
  return { loads, guessed, report: (at) => finder.reported(URL, T0 + at) };
}

test('a report that comes while the cache is being read for its guess cancels the guess', async () => {
  const { guessed, report } = pageWith({ at: 0 });
  await vi.advanceTimersByTimeAsync(2500);
  report(10);
  await vi.advanceTimersByTimeAsync(20_000);
  expect(guessed).toEqual([]);
});

test('of several loads of one URL, the guess is for the one that has no report', async () => {
  const { guessed, report } = pageWith({ at: 0 }, { at: 300 }, { at: 600 });
  [5, 640].forEach(report);
  await vi.advanceTimersByTimeAsync(20_000);
  expect(guessed).toEqual([300]);
});

test('a late report counts once, so that it hides no later gap', async () => {
  const { loads, guessed, report } = pageWith({ at: 0 });
  await vi.advanceTimersByTimeAsync(6000);
  report(10);
  loads.push({ at: 6000 });
  await vi.advanceTimersByTimeAsync(20_000);
  expect(guessed).toEqual([0, 6000]);
});

test.each([
  ['link', []],
  ['fetch', [900]],
])('a second use from memory by a %s gives the guesses %j', async (initiator, expected) => {
  const { guessed, report } = pageWith(...[0, 900].map((at) => ({ at, initiator, transferred: false })));
  report(0);
  await vi.advanceTimersByTimeAsync(20_000);
  expect(guessed).toEqual(expected);
});

test.each([
  ['is dated before the page’s own timing', { at: -0.4 }, 1],
  ['is dated after it', { at: 0.4 }, 1],
  ['has a fragment', { url: `${URL}#icon` }, 1],
  ['is of a later request', { at: 1.5 }, 2],
])('an inferred row, and a report that %s', (_name, options, rows) => {
  const log = new TrafficLog('firefox');
  for (const each of [exchange({}, { inferred: true }), exchange({}, options)])
    log.show(log.observe(each), { policies: [], muted: [] });
  expect(log.rows).toHaveLength(rows);
});
