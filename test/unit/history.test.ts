import { describe, expect, test } from 'vitest';
import { fieldValue } from '../../lib/http/headers.ts';
import { copyStatusOf } from '../../lib/report/analysis/copy-status.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import { exchangeFromHarEntry } from '../../lib/input/har/entry.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { T0, exchange, harEntry, httpDate } from '../support/exchanges.ts';
import { play, playIn } from '../support/history.ts';

const HEADERS = {
  Date: httpDate(),
  'Cache-Control': 'max-age=60',
  ETag: '"a"',
  'Content-Type': 'text/css',
  'Content-Length': '900',
};
const ASKING = { 'If-None-Match': '"a"' };
const NO_CACHE = { 'Cache-Control': 'no-cache', Pragma: 'no-cache' };

test('a 304 is merged into the response that it refreshes', () => {
  const { last, viewpoint } = play(
    exchange(HEADERS),
    exchange({ Date: httpDate(100), 'Content-Length': '0' }, { status: 304, at: 100, request: ASKING }),
  );
  expect(
    ['cache-control', 'date', 'content-length'].map((name) => fieldValue(last.stored.response.headers, name)),
  ).toEqual(['max-age=60', httpDate(100), '900']);
  expect([last.stored.response.status, copyStatusOf(last, viewpoint).remaining]).toEqual([200, 60]);
  expect(last.comparison).toEqual({
    predicted: 'revalidate',
    predictedStatus: 304,
    happened: 'revalidate',
    status: 304,
  });
});

test('a 304 whose 200 was never seen says so, also when another version was', () => {
  for (const before of [[], [exchange({ ...HEADERS, ETag: '"old"' })]]) {
    const { last, viewpoint } = play(...before, exchange({ ETag: '"a"' }, { status: 304, request: ASKING }));
    expect([last.basis, verdict(last, viewpoint)]).toEqual([
      'only-304',
      expect.stringMatching(/^Probably .*Only a 304 was seen/),
    ]);
  }
});

test('a hit keeps the age of the stored copy, whether or not its download was seen', () => {
  const hit = exchange(HEADERS, { source: 'cache', at: 45 });
  for (const [before, basis] of [
    [[exchange(HEADERS)], 'downloaded'],
    [[], 'hit-only'],
  ]) {
    const { last, viewpoint } = play(...before, hit);
    expect([last.basis, copyStatusOf(last, viewpoint).remaining]).toEqual([basis, 15]);
  }
});

test('a hit without headers takes those of the copy', () => {
  const blank = {
    ...exchange({}, { source: 'cache', at: 5 }),
    response: { status: 200, headers: [], headersWithheld: true },
  };
  expect([play(exchange(HEADERS), blank).last.stored.responseTime, play(blank).last.basis]).toEqual([
    T0,
    'none',
  ]);
});

test('each variant has its own copy', () => {
  const variant = (language, at) =>
    exchange(
      { ...HEADERS, Vary: 'Accept-Language', ETag: `"${language}"` },
      { at, request: { 'Accept-Language': language } },
    );
  const { seen, last } = play(
    variant('en', 0),
    variant('de', 1),
    exchange({}, { status: 304, at: 2, request: { 'Accept-Language': 'en', 'If-None-Match': '"en"' } }),
  );
  expect([seen[1].comparison.cause, fieldValue(last.stored.response.headers, 'etag')]).toEqual([
    'other-variant',
    '"en"',
  ]);
});

test.each([
  ['POST', 200, 'invalidated'],
  ['PUT', 204, 'invalidated'],
  ['DELETE', 303, 'invalidated'],
  ['POST', 500, 'fresh'],
  ['OPTIONS', 200, 'fresh'],
])('after a %s answered with %i the copy is %s', (method, status, state) => {
  const { seen, viewpoint } = play(exchange(HEADERS), exchange({}, { method, status, at: 1 }));
  expect(copyStatusOf(seen[0], viewpoint).state).toBe(state);
});

describe('a difference from the prediction is explained', () => {
  test.each([
    ['evicted', [exchange(HEADERS, { at: 5 })]],
    ['invalidated', [exchange({}, { method: 'POST', at: 1 }), exchange(HEADERS, { at: 5 })]],
    ['no-cache-request', [exchange(HEADERS, { at: 5, request: NO_CACHE })]],
    [
      'content-changed',
      [exchange({ ...HEADERS, ETag: '"b"', 'Content-Length': '7' }, { at: 99, request: ASKING })],
    ],
    ['condition-ignored', [exchange(HEADERS, { at: 99, request: ASKING })]],
    ['history-navigation', [exchange(HEADERS, { at: 99, source: 'cache', cacheLayer: 'disk' })]],
  ])('%s', (cause, later) => expect(play(exchange(HEADERS), ...later).last.comparison.cause).toBe(cause));
});

test('a hard reload repeats the page and ends with its load; a disabled cache does neither', () => {
  const page = (path, at, request = {}) =>
    exchange({}, { url: `https://example.com${path}`, resourceType: 'document', at, request });
  const image = (at) => exchange({}, { resourceType: 'image', at, request: NO_CACHE });
  const { seen } = play(
    page('/a', 0),
    page('/a', 1, { 'Cache-Control': 'max-age=0' }),
    page('/a', 2, NO_CACHE),
    image(3),
    image(99),
    page('/b', 100, NO_CACHE),
  );
  expect(seen.map(({ bypass }) => bypass)).toEqual([
    undefined,
    'reload',
    'hard-reload',
    'hard-reload',
    'cache-disabled',
    'cache-disabled',
  ]);
});

test('the request after a stale hit is its background refresh', () => {
  const headers = { ...HEADERS, 'Cache-Control': 'max-age=1, stale-while-revalidate=60' };
  const { seen, last } = play(
    exchange(headers),
    exchange(headers, { source: 'cache', at: 9 }),
    exchange({}, { status: 304, at: 12, request: ASKING }),
  );
  expect([seen[1].comparison.happened, last.background, last.comparison]).toEqual([
    'stale-hit',
    true,
    undefined,
  ]);
});

test('a background refresh is recognised when it is reported after a later test', () => {
  const headers = { ...HEADERS, 'Cache-Control': 'max-age=1, stale-while-revalidate=60' };
  const { last } = play(
    exchange(headers),
    exchange(headers, { source: 'cache', at: 9 }),
    exchange(headers, { probe: true, at: 18 }),
    exchange(headers, { at: 9 }),
  );
  expect([last.background, last.comparison]).toEqual([true, undefined]);
});

test.each([
  ['other', { status: 304 }, true],
  ['other', { status: 0, _error: 'net::ERR_ABORTED' }, true],
  ['fetch', { status: 200 }, false],
  ['fetch', { status: 0, _error: 'net::ERR_FAILED' }, false],
])(
  'after a stale hit, Chromium’s request of type %s with %j is a refresh: %s',
  (_resourceType, response, background) => {
    const headers = { ...HEADERS, 'Cache-Control': 'max-age=1, stale-while-revalidate=60' };
    const entry = harEntry(exchange({}, { at: 12 }), { _resourceType, response });
    const { last } = play(
      exchange(headers),
      exchange(headers, { source: 'cache', at: 9 }),
      exchangeFromHarEntry(entry, 'chromium'),
    );
    expect(last.background).toBe(background);
  },
);

test('a polled URL keeps no chain of old exchanges', () => {
  const { last } = play(...Array.from({ length: 100 }, (_, at) => exchange(HEADERS, { at })));
  expect(last.earlier).toHaveLength(4);
  expect([last.previous, ...last.earlier].flatMap(Object.keys)).not.toContain('previous');
});

test('a redirect or a frame in a hard reload is no sign of a disabled cache', () => {
  const page = (path, headers, more) =>
    exchange(headers, {
      url: `https://example.com${path}`,
      resourceType: 'document',
      request: NO_CACHE,
      ...more,
    });
  const { seen } = play(
    page('/a', { Location: '/b' }, { status: 302 }),
    page('/b'),
    page('/frame', {}, { request: { ...NO_CACHE, Referer: 'https://example.com/b' } }),
  );
  expect(seen.map(({ bypass }) => bypass)).toEqual(['hard-reload', 'hard-reload', 'hard-reload']);
});

test.each([
  [
    'a time-based ETag',
    { ETag: 'W/"384-19b0b0b0b0b"' },
    { ETag: 'W/"384-19b0b0c0c0c"' },
    'file-time-changed',
  ],
  [
    'Last-Modified',
    { 'Last-Modified': httpDate(-50) },
    { 'Last-Modified': httpDate(50) },
    'file-time-changed',
  ],
  ['an opaque ETag', { ETag: '"a"' }, { ETag: '"b"' }, 'validator-changed'],
])('a change of %s alone is not called a change of content', (_name, before, after, cause) => {
  const common = { 'Cache-Control': 'no-cache', 'Content-Length': '900' };
  const { last } = play(
    exchange({ ...common, ...before }),
    exchange({ ...common, ...after }, { at: 99, request: ASKING }),
  );
  expect(last.comparison.cause).toBe(cause);
});

describe('a hard reload is not taken for a disabled cache', () => {
  const page = (path, at, request = {}) =>
    exchange({}, { url: `https://example.com${path}`, resourceType: 'document', at, request });
  const script = (at) => exchange({}, { resourceType: 'script', at, request: NO_CACHE });
  test.each([
    ['after a script changed the address', 'chrome', [page('/a', 0), page('/b', 9, NO_CACHE), script(10)]],
    [
      'when the page is reported after its script',
      'chrome',
      [page('/a', 0), script(10), page('/a', 9, NO_CACHE)],
    ],
    ['when the load is slow', 'chrome', [page('/a', 0), page('/a', 9, NO_CACHE), script(30), script(50)]],
    ['when the page loads more later', 'firefox', [page('/a', 0), page('/a', 9, NO_CACHE), script(500)]],
  ])('%s', (_name, browser, exchanges) => {
    const { seen } = playIn(browser, ...exchanges);
    expect(new Set(seen.slice(1).map(({ bypass }) => bypass))).toEqual(new Set(['hard-reload']));
  });
});

test('Firefox’s background refresh of a page is no reload, even when its hit is not reported first', () => {
  const headers = { ...HEADERS, 'Cache-Control': 'max-age=1, stale-while-revalidate=60' };
  const request = { ...ASKING, 'Cache-Control': 'max-age=0' };
  const { last } = playIn(
    'firefox',
    exchange(headers, { resourceType: 'document' }),
    exchange({}, { resourceType: 'document', status: 304, at: 9, request }),
  );
  expect([last.background, last.bypass, last.comparison]).toEqual([true, undefined, undefined]);
});

test('after a step back, a stale hit is what was predicted', () => {
  const { last } = play(
    exchange(HEADERS),
    exchange(
      {},
      { url: 'https://example.com/', resourceType: 'document', navigation: 'back-forward', at: 98 },
    ),
    exchange(HEADERS, { source: 'cache', at: 99 }),
  );
  expect(last.comparison).toMatchObject({ predicted: 'hit', happened: 'hit', cause: 'went-back' });
});

test.each([
  ['the page had loaded it', 0],
  ['only the page before had', 98],
])('a stale image in Firefox, when %s', (_name, at) => {
  const page = exchange({}, { url: 'https://example.com/', resourceType: 'document', at });
  const image = (options) => exchange(HEADERS, { resourceType: 'image', ...options });
  const { last } = playIn('firefox', image(), page, image({ source: 'cache', at: 99 }));
  expect([last.comparison.happened, last.comparison.cause]).toEqual(['hit', 'page-icon']);
});

describe('no cause is given where the traffic does not show one', () => {
  const comparisonOf = (...exchanges) => {
    const history = new History('firefox');
    return exchanges.map((each) => history.add(each)).at(-1).comparison;
  };

  test('for a download in place of a stale hit', () => {
    const headers = { 'Cache-Control': 'max-age=1, stale-while-revalidate=600' };
    const { predicted, happened, cause } = comparisonOf(exchange(headers), {
      ...exchange(headers, { at: 30 }),
      foreground: true,
    });
    expect([predicted, happened, cause]).toEqual(['stale-hit', 'fetch', undefined]);
  });

  test('for a request that is reported after its own stand-in', () => {
    const after = (marks) =>
      comparisonOf({ ...exchange(HEADERS, { at: 2 }), ...marks }, exchange(HEADERS, { at: 1 }));
    expect([after({ inferred: true }), after({}).cause]).toEqual([undefined, 'in-flight']);
  });
});
