import { describe, expect, test } from 'vitest';
import { Policy } from '../../lib/index.ts';
import { copyStatusOf } from '../../lib/report/analysis/copy-status.ts';
import { makeRow } from '../../lib/report/analysis/make-row.ts';
import { stateAt, totalsOf } from '../../lib/report/analysis/row.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import { upToDate } from '../../lib/traffic/history/observation.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { hardReloadWouldTell } from '../../lib/traffic/history/knowledge.ts';
import { T0, exchange, httpDate } from '../support/exchanges.ts';
import { play, playIn } from '../support/history.ts';

const HOUR = { Date: httpDate(), 'Cache-Control': 'max-age=3600', ETag: '"a"', 'Content-Length': '900' };
const ASKING = { 'If-None-Match': '"a"' };
const NO_CRITERIA = { policies: [], muted: [] };
const notModified = (headers, options) => exchange(headers, { status: 304, request: ASKING, ...options });

describe('a lone 304', () => {
  const since = { ...ASKING, 'If-Modified-Since': httpDate(-36_000) };
  test.each([
    ['a lifetime', { 'Cache-Control': 'max-age=600', ETag: '"a"' }, ASKING, ['10 min', 'from cache']],
    ['max-age=0', { 'Cache-Control': 'public, max-age=0' }, ASKING, ['always checks', '304 expected']],
    ['no lifetime', { ETag: '"a"' }, ASKING, ['probably checks', '304 expected']],
    ['no lifetime, asked by date', { ETag: '"a"' }, since, ['probably 1 h, guessed', 'probably cached']],
    ['no headers at all', {}, since, ['probably checks', '304 expected']],
    ['no headers, to a forced check', {}, { ...since, 'Cache-Control': 'max-age=0' }, ['unknown', 'unknown']],
    ['no condition to answer', { ETag: '"a"' }, { 'Accept-Encoding': 'gzip' }, ['unknown', 'unknown']],
  ])('with %s', (_name, headers, request, expected) => {
    const { last, labels } = play(notModified({ Date: httpDate(), ...headers }, { request }));
    expect(labels()).toEqual(expected);
    expect(hardReloadWouldTell(last)).toBe(!('Cache-Control' in headers));
  });

  test('predicts the next request', () => {
    const headers = { 'Cache-Control': 'max-age=600', ETag: '"a"' };
    const { last } = play(notModified(headers), exchange(headers, { source: 'cache', at: 5 }));
    expect(last.comparison).toMatchObject({ predicted: 'hit', happened: 'hit' });
  });

  test.each([
    [{ lifetime: { browser: { max: '1m' } } }, 1, 0],
    [{ validator: 'etag' }, 0, 0],
    [{ vary: { require: ['accept'] } }, 0, 1],
  ])('is judged by a profile where it can be: %j', (expectation, violations, notChecked) => {
    const policy = new Policy({ version: 1, name: 'P', rules: [{ name: 'R', expect: expectation }] });
    const result = policy.check(play(notModified({ 'Cache-Control': 'max-age=600' })).last);
    expect([result.violations.length, result.notChecked.length]).toEqual([violations, notChecked]);
  });
});

describe('reading the cache', () => {
  const read = (headers) => exchange(headers, { source: 'cache', readFromCache: true, at: 600 });

  test('completes the row of a bare 304, and keeps its age', () => {
    const { seen, last, labels } = play(notModified({ Date: httpDate() }), read(HOUR));
    expect([labels(seen[0]), upToDate(seen[0]).basis, last.comparison]).toEqual([
      ['50 min', 'from cache'],
      'hit-only',
      undefined,
    ]);
  });

  test('completes a row that was reported without headers', () => {
    const unreported = exchange({}, { status: 0, source: 'unknown', inferred: true });
    unreported.response.headersWithheld = true;
    const { seen, labels } = play(unreported, read(HOUR));
    expect(labels(seen[0])).toEqual(['50 min', 'from cache']);
  });

  test.each([
    ['Accept-Encoding', ['not in cache', 'download'], 'missing'],
    ['Accept', ['1 h', 'from cache'], 'evicted'],
  ])('and finding nothing, with Vary: %s', (Vary, expected, cause) => {
    const { last, history, labels } = play(exchange({ ...HOUR, Vary }));
    history.noteMissing(last);
    expect(labels()).toEqual(expected);
    expect(history.add(exchange(HOUR, { at: 9 })).comparison.cause).toBe(cause);
  });
});

describe('an earlier row follows its copy', () => {
  const clearing = (value, url) => exchange({ 'Clear-Site-Data': value }, { url, at: 1 });
  const inLanguage = (language, at) =>
    exchange({ ...HOUR, Vary: 'Accept-Language' }, { at, request: { 'Accept-Language': language } });
  const post = exchange({}, { method: 'POST', at: 1 });
  test.each([
    ['a newer response', [exchange({ 'Cache-Control': 'no-store' }, { at: 1 })], ['replaced', 'download']],
    ['another variant', [inLanguage('de', 1)], ['replaced', 'download']],
    ['a POST', [post], ['invalidated', 'download']],
    ['a POST and a GET', [post, inLanguage('en', 2)], ['invalidated', 'from cache']],
    ['Clear-Site-Data', [clearing('"cache"', 'https://example.com/out')], ['cleared', 'download']],
    [
      'Clear-Site-Data for cookies',
      [clearing('"cookies"', 'https://example.com/out')],
      ['1 h', 'from cache'],
    ],
    ['Clear-Site-Data elsewhere', [clearing('"*"', 'https://other.example/')], ['1 h', 'from cache']],
    ['a 304', [notModified({ Date: httpDate(4000) }, { at: 4000 })], ['1 h', 'from cache']],
  ])('after %s', (_name, later, expected) => {
    const history = new History('chrome');
    const viewpoint = { browser: 'chrome', history };
    const row = makeRow(history.add(inLanguage('en', 0)), NO_CRITERIA, viewpoint);
    expect(stateAt(row, T0)).toBe('fresh');
    const { seen, labels } = play(inLanguage('en', 0), ...later);
    expect(labels(seen[0])).toEqual(expected);

    // The filters must agree with the cell, at every time.
    for (const each of later) history.add(each);
    for (const now of [T0 + 2000, T0 + 3_700_000, T0 + 4_100_000, T0 + 9_000_000, T0])
      expect(stateAt(row, now)).toBe(copyStatusOf(row.observation, { ...viewpoint, now }).state);
  });

  test('and says so in place of a countdown', () => {
    const { seen, viewpoint } = play(exchange(HOUR), exchange({ ...HOUR, ETag: '"b"' }, { at: 1 }));
    expect(verdict(seen[0], viewpoint)).toMatch(/^A newer response .* had a lifetime of 1 h/);
  });
});

describe('cache partitions', () => {
  const script = (pageUrl, at, request = {}) =>
    exchange(HOUR, { url: 'https://cdn.example/a.js', resourceType: 'script', pageUrl, at, request });

  test('each top-level site has its own copy', () => {
    const { seen, last, labels } = play(script('https://a.example', 0), script('https://b.example', 1));
    expect(last.comparison).toMatchObject({ predicted: 'fetch', cause: 'other-partition' });
    expect(labels(seen[0])).toEqual(['1 h', 'from cache']);
    expect(
      play(script('https://a.example', 0), script('https://www.a.example', 1)).last.comparison.cause,
    ).toBe('evicted');
  });

  test.each([
    ['chrome', 'other-partition'],
    ['firefox', 'evicted'],
  ])('a cross-site frame in %s', (browser, cause) => {
    const pageUrl = 'https://a.example';
    const frame = exchange(
      {},
      { url: 'https://b.example/frame', pageUrl, request: { 'Sec-Fetch-Dest': 'iframe' } },
    );
    const { last } = playIn(
      browser,
      script(pageUrl, 0),
      frame,
      script(pageUrl, 1, { Referer: 'https://b.example/' }),
    );
    expect(last.comparison.cause).toBe(cause);
  });
});

test('another range is not predicted to be a hit, and replaces nothing', () => {
  const part = (range, at, source = 'network') =>
    exchange(
      { ...HOUR, 'Content-Range': `bytes ${range}/9000` },
      { status: 206, at, source, request: { Range: `bytes=${range}` } },
    );
  const { seen, labels } = play(part('0-899', 0), part('5000-5899', 1), part('5000-5099', 2, 'cache'));
  expect(seen.map(({ comparison }) => comparison && [comparison.predicted, comparison.cause])).toEqual([
    undefined,
    ['fetch', 'other-range'],
    ['hit', undefined],
  ]);
  expect(labels(seen[0])[0]).toBe('1 h');
});

test('a response that cannot be checked is not said to be checked', () => {
  const { last, viewpoint, labels } = play(exchange({ 'Cache-Control': 'no-cache' }));
  expect([...labels(), verdict(last, viewpoint)]).toEqual([
    'never reused',
    'download',
    expect.stringMatching(/^Never reused, /),
  ]);
});

test('rows carry their costs, and a test adds nothing to the totals', () => {
  const { seen, viewpoint } = play(
    exchange({ ...HOUR, ETag: [] }, { url: 'https://example.com/plain', transferSize: 1100, duration: 70 }),
    exchange(HOUR),
    exchange(HOUR, { source: 'cache', at: 1 }),
    notModified(HOUR, { probe: true, at: 2 }),
  );
  const rows = seen.map((observation) => makeRow(observation, NO_CRITERIA, viewpoint));
  expect(rows[0]).toMatchObject({ domain: 'example.com', transferred: 1100, time: 70, downloadedAgain: 900 });
  expect(rows[1].downloadedAgain).toBe(0);
  expect(totalsOf(rows)).toMatchObject({ requests: 3, cached: 1, saved: 900 });
});

test('the history forgets the oldest URLs at its limit', () => {
  const history = new History('chrome', 100);
  const numbered = (index) => exchange(HOUR, { url: `https://example.com/${index}` });
  const all = Array.from({ length: 1000 }, (_, index) => numbered(index));
  for (const each of all) history.add(each);
  const remembered = all.filter((each) => history.latest(each));
  expect(remembered.length).toBeLessThanOrEqual(100);
  expect(remembered).toContain(all.at(-1));
});
