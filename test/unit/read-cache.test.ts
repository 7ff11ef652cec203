import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { stateAt } from '../../lib/report/analysis/row.ts';
import { wouldReportRead } from '../../lib/extension/capture/blocked-reads.ts';
import { CacheReader, describeReading } from '../../lib/extension/stores/read-cache.ts';
import { TrafficLog } from '../../lib/extension/stores/traffic-log.ts';
import { T0, exchange, httpDate } from '../support/exchanges.ts';

beforeEach(() => vi.useFakeTimers({ now: T0 + 1000 }));
afterEach(() => vi.useRealTimers());

const CRITERIA = { policies: [], muted: [] };
const FRESH = { 'Cache-Control': 'max-age=600', ETag: '"a"', Date: httpDate() };
const COPY = { status: 200, headers: Object.entries(FRESH) };

const loaded = (name, headers, options) =>
  exchange(headers, { url: `https://example.com/${name}`, pageUrl: 'https://example.com', ...options });

/** The state of each row after the page has given these answers, and what the user is told. */
async function read(exchanges, answers) {
  const log = new TrafficLog('chrome');
  for (const each of exchanges) log.show(log.observe(each), CRITERIA);
  const evaluate = vi.fn(async () => ({ result: answers }));
  const reading = new CacheReader(evaluate, log, () => CRITERIA).readRows(log.rows);
  await vi.runAllTimersAsync();
  const text = describeReading(await reading);
  return { states: log.rows.map((row) => stateAt(row, Date.now())), text, evaluate };
}

test('a copy settles a 304 that stated no lifetime, and adds no row', async () => {
  const lone = loaded('a.js', { ETag: '"a"' }, { status: 304, request: { 'If-None-Match': '"a"' } });
  expect(await read([lone], [COPY])).toMatchObject({
    states: ['fresh'],
    text: expect.stringMatching(/^Found 1 stored copy/),
  });
});

test('a miss shows an eviction, unless Vary or the kind of request could explain it', async () => {
  const { states, text } = await read(
    [
      loaded('kept.js', FRESH),
      loaded('evicted.js', FRESH),
      loaded('module.js', { ...FRESH, Vary: 'Origin' }),
      loaded('page', FRESH, { resourceType: 'document' }),
    ],
    [COPY, 'missing', 'missing', 'missing'],
  );
  expect(states.map((state) => state === 'fresh')).toEqual([true, false, true, true]);
  expect(text).toMatch(/Found none for evicted\.js, module\.js and page\./);
});

test('when every read misses, the cache may be disabled, so no copy counts as lost', async () => {
  const { states, text } = await read([loaded('a.js', FRESH), loaded('b.js', FRESH)], ['missing', 'missing']);
  expect([states, text]).toEqual([['fresh', 'fresh'], expect.stringContaining('Disable cache')]);
});

test('nothing is tried on a page that would report it', async () => {
  const policy = { 'Content-Security-Policy': "connect-src 'none'; report-uri /r" };
  const { text, evaluate } = await read([loaded('page', policy, { resourceType: 'document' })], [COPY]);
  expect([text, evaluate.mock.calls]).toEqual([expect.stringContaining('Content-Security-Policy'), []]);
});

test.each([
  ["default-src 'none'; report-to main", true],
  ["default-src 'self'; connect-src api.example.com; report-uri /r", true],
  ["default-src 'none'", false],
  ["default-src 'none'; connect-src 'self'; report-uri /r", false],
  ['connect-src https://example.com:443/; report-uri /r', false],
  ['connect-src *; report-uri /r', false],
  ["script-src 'none'; report-uri /r", false],
])('with the policy %s, a read would be reported: %s', (policy, expected) => {
  expect(wouldReportRead(exchange({ 'Content-Security-Policy-Report-Only': policy }))).toBe(expected);
});
