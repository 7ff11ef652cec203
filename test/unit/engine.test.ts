import { describe, expect, test } from 'vitest';
import { nextRequestHeaders } from '../../lib/caches/prediction/explain.ts';
import { assess, explain, predict } from '../../lib/index.ts';
import { T0, exchange, fields, httpDate } from '../support/exchanges.ts';

const cc = (value, others = {}, options = {}) =>
  exchange({ 'Cache-Control': value, ETag: '"a"', ...others }, options);
const after = (seconds, next = {}) => ({ at: T0 + seconds * 1000, ...next });
const outcomes = (stored, next, caches = ['private', 'shared']) =>
  caches.map((cache) => predict(stored, next, cache).outcome);

describe('storing', () => {
  test.each([
    ['max-age=60', {}, [true, true]],
    ['no-store, max-age=60', {}, [false, false]],
    ['private, max-age=60', {}, [true, false]],
    ['private="Set-Cookie", max-age=60', {}, [true, true]],
    ['must-understand, no-store, max-age=60', {}, [true, true]],
    ['must-understand, no-store, max-age=60', { status: 599 }, [false, false]],
    ['max-age=60', { method: 'POST' }, [false, false]],
    ['max-age=60', { request: { Authorization: 'x' } }, [true, false]],
    ['s-maxage=60', { request: { Authorization: 'x' } }, [true, true]],
    ['max-age=60', { request: { 'Cache-Control': 'no-store' } }, [false, false]],
    ['no-transform', { status: 500 }, [false, false]],
    ['s-maxage=60', { status: 500 }, [false, true]],
  ])('%s with %j', (value, options, expected) => {
    expect(['private', 'shared'].map((cache) => assess(cc(value, {}, options), cache).storable)).toEqual(
      expected,
    );
  });
});

describe('lifetime', () => {
  test.each([
    [{ 'Cache-Control': 'max-age=60, s-maxage=600', Expires: httpDate(5) }, 'shared', 600, 's-maxage'],
    [{ 'Cache-Control': 'max-age=60, s-maxage=600', Expires: httpDate(5) }, 'private', 60, 'max-age'],
    [{ 'Cache-Control': ['max-age=60', 'max-age=5'] }, 'private', 60, 'max-age'],
    [{ 'Cache-Control': 'max-age="60"' }, 'private', 60, 'max-age'],
    [{ 'Cache-Control': 'max-age=NaN', 'Last-Modified': httpDate(-1000) }, 'private', 0, 'max-age'],
    [{ Date: httpDate(-100), Expires: httpDate(200) }, 'private', 300, 'expires'],
    [{ Expires: '0', 'Last-Modified': httpDate(-1000) }, 'private', 0, 'expires'],
    [{ 'Last-Modified': httpDate(-1000) }, 'private', 100, 'heuristic'],
    [{ 'Last-Modified': httpDate(1000) }, 'private', 0, 'none'],
  ])('%j in a %s cache', (headers, cache, lifetime, lifetimeSource) => {
    expect(assess(exchange(headers), cache)).toMatchObject({ lifetime, lifetimeSource });
  });
});

test('age is the larger of apparent age and Age plus the time in transit, plus the time stored', () => {
  const age = (headers) =>
    predict({ ...exchange(headers), requestTime: T0 - 2000 }, after(10), 'private').age;
  expect([
    age({ Date: httpDate(-30), Age: '5' }),
    age({ Date: httpDate(-3), Age: '50' }),
    age({ Date: httpDate(500) }),
  ]).toEqual([40, 62, 12]);
});

test('a response is fresh, then usable while it is refreshed, then checked', () => {
  const stored = cc('max-age=60, stale-while-revalidate=30');
  expect([59, 60, 89, 90].map((seconds) => predict(stored, after(seconds), 'private').outcome)).toEqual([
    'hit',
    'stale-hit',
    'stale-hit',
    'revalidate',
  ]);
  expect(outcomes(cc('max-age=60, stale-while-revalidate=30, proxy-revalidate'), after(70))).toEqual([
    'stale-hit',
    'revalidate',
  ]);
});

test('stale-if-error applies only when the origin fails, and not in browsers', () => {
  const stored = cc('max-age=60, stale-if-error=30');
  expect(outcomes(stored, after(70))).toEqual(['revalidate', 'revalidate']);
  expect(outcomes(stored, after(70, { originFails: true }), ['shared', 'chrome'])).toEqual([
    'stale-hit',
    'revalidate',
  ]);
});

test.each([
  ['no-cache', 10, 'revalidate'],
  ['max-age=5', 10, 'revalidate'],
  ['max-age=20', 10, 'hit'],
  ['min-fresh=55', 10, 'revalidate'],
  ['max-stale', 9999, 'hit'],
  ['max-stale=5', 64, 'hit'],
  ['max-stale=5', 66, 'revalidate'],
])('a request with %s after %i s', (value, seconds, outcome) => {
  expect(
    predict(cc('max-age=60'), after(seconds, { headers: fields({ 'Cache-Control': value }) }), 'shared')
      .outcome,
  ).toBe(outcome);
});

test('by default the next request is the stored one, less its conditions and directives', () => {
  const stored = cc(
    'max-age=60',
    { Vary: 'Accept' },
    { request: { Accept: 'a', 'Cache-Control': 'no-cache', 'If-None-Match': '"old"' } },
  );
  expect(outcomes(stored, after(1))).toEqual(['hit', 'hit']);
  expect(outcomes(stored, after(1, { headers: fields({ Accept: 'b' }) }), ['private', 'chrome'])).toEqual([
    'fetch',
    'revalidate',
  ]);
  expect(outcomes(cc('max-age=60', { Vary: '*' }), after(1))).toEqual(['fetch', 'fetch']);
});

test('it gives the conditions, and the status that RFC 9110 requires', () => {
  const stored = cc('no-cache', { 'Last-Modified': httpDate(-5) });
  const status = (headers, from = stored) =>
    predict(from, after(1, { headers: fields(headers) }), 'private').requiredStatus;
  expect(predict(stored, after(1), 'private').conditions).toEqual(
    fields({ 'If-None-Match': '"a"', 'If-Modified-Since': httpDate(-5) }),
  );
  expect([
    status({}),
    status({ 'If-None-Match': '"b"' }),
    status({ 'If-Match': '"b"' }),
    status({ 'If-Unmodified-Since': httpDate(-9) }),
  ]).toEqual([304, 200, 412, 412]);
  expect([
    status({ 'Cache-Control': 'only-if-cached' }),
    status({}, cc('no-cache', {}, { status: 404 })),
    status({}, cc('max-age=9')),
  ]).toEqual([504, 404, undefined]);
});

describe('actions', () => {
  const browsers = ['chrome', 'firefox', 'safari'];
  const page = (value, url) => cc(value, { 'Content-Type': 'text/html' }, { url });

  test('a reload asks for the document only, and Firefox not even that if it is immutable over HTTPS', () => {
    const reload = after(1, { action: 'reload' });
    expect(outcomes(cc('max-age=60', { 'Content-Type': 'text/css' }), reload, browsers)).toEqual([
      'hit',
      'hit',
      'hit',
    ]);
    expect(outcomes(page('max-age=60, immutable'), reload, browsers)).toEqual(['revalidate', 'hit', 'fetch']);
    expect(outcomes(page('max-age=60, immutable', 'http://example.com/'), reload, browsers)).toEqual([
      'revalidate',
      'revalidate',
      'fetch',
    ]);
    expect(nextRequestHeaders(page('max-age=60'), reload, 'chrome')).toEqual(
      fields({ 'Cache-Control': 'max-age=0', 'If-None-Match': '"a"' }),
    );
  });

  test('a hard reload skips the browser’s cache but not Varnish’s, and going back reuses all but no-store', () => {
    expect(outcomes(page('max-age=60'), after(1, { action: 'hard-reload' }), ['chrome', 'varnish'])).toEqual([
      'fetch',
      'hit',
    ]);
    expect(
      [page('no-cache'), page('no-store')].map(
        (stored) => predict(stored, after(99, { action: 'back-forward' }), 'firefox').outcome,
      ),
    ).toEqual(['hit', 'fetch']);
  });
});

describe('departures', () => {
  const departures = (stored, cache) =>
    explain(stored, after(30), cache)
      .lines.filter((line) => line.departure)
      .map((line) => line.text);

  test('one that decides the outcome is in the explanation, and no other', () => {
    expect(departures(cc('max-age=600, max-age=5'), 'firefox')).toEqual([
      'Firefox uses the last max-age when there are several.',
    ]);
    expect(departures(cc('max-age=600', {}, { status: 404 }), 'firefox').join()).toMatch(
      /never reuses an error/,
    );
    expect(departures(cc('max-age=600'), 'firefox')).toEqual([]);
  });

  test.each([
    [{ 'Cache-Control': 'max-age="3600"' }, 200, [0, 0, 3600]],
    [{ 'Cache-Control': 'max-age=3600a' }, 200, [0, 3600, 0]],
    [{ 'Cache-Control': 'max-age =3600' }, 200, [0, 3600, 3600]],
    [{ 'Last-Modified': httpDate(-864_000_000) }, 200, [86_400_000, 604_800, 86_400_000]],
    [{}, 301, [Infinity, 0, 31_536_000]],
    [{ 'Cache-Control': 'max-age=60' }, 500, [60, 0, 0]],
  ])('%j on a %i lasts differently in Chrome, Firefox and Safari', (headers, status, lifetimes) => {
    expect(
      ['chrome', 'firefox', 'safari'].map((cache) => assess(exchange(headers, { status }), cache).lifetime),
    ).toEqual(lifetimes);
  });
});

test('the error for an unknown cache lists the known ones', () => {
  expect(() => predict(cc('no-cache'), after(0), 'opera')).toThrow(/Unknown cache "opera".*chrome/);
});
