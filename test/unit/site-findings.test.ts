import { describe, expect, test } from 'vitest';
import { History } from '../../lib/traffic/history/history.ts';
import { analyse } from '../../lib/index.ts';
import { judge } from '../../lib/report/analysis/analysis.ts';
import { httpDate } from '../support/exchanges.ts';
import { sampleExchanges } from '../support/samples.ts';

// Each rule has one example in the catalogue. These are the other forms in which the same faults are reported.

const YEAR = 'Cache-Control: public, max-age=31536000';
const HOUR = 'Cache-Control: max-age=3600';
const PAGE = ['Cache-Control: no-cache', 'ETag: "p"', { at: 0 }];
const FIRST_DATE = `Date: ${httpDate()}`;
const [HIT, MISS] = ['X-Cache: HIT', 'X-Cache: MISS'];
const FASTLY_HIT = ['X-Served-By: cache-fra1-FRA', HIT];
const fromCache = (at, resourceType?) => ({ at, source: 'cache', resourceType });
const signed = (expires) =>
  `https://files.example/a.png?X-Amz-Date=20261201T120000Z&X-Amz-Expires=${expires}&X-Amz-Signature=a`;
const tokenInPath = `/files/${btoa('{"exp":"2026-12-01T12:10:00.000Z"}')}--1a2b/bill.pdf`;

const lastFindings = (samples) => analyse(sampleExchanges(samples)).at(-1).findings;

test.each([
  [
    'missing-chunk',
    /the loader \/loader\.js.*browser’s cache.*no-cache on the loader/,
    [PAGE, ['/loader.js', HOUR, fromCache(1)], ['/7.3f9a1c7e.js', 404, { at: 2 }]],
  ],
  [
    'missing-chunk',
    /stale-while-revalidate allows.*shorten stale-while/,
    [
      ['Cache-Control: stale-while-revalidate=999999', FIRST_DATE, fromCache(9000)],
      ['/a.3f9a1c7e.css', 404, { at: 9001 }],
    ],
  ],
  ['missing-chunk', /had been open for 10 min/, [PAGE, ['/lazy-Bq7xT2aL.js', 404, { at: 600 }]]],
  [
    'missing-chunk',
    /came from the service worker/,
    [[{ at: 0, source: 'service-worker' }], ['/a.3f9a1c7e.js', 404, { at: 1 }]],
  ],
  [
    'html-for-asset',
    /named by the page \//,
    [
      [HOUR, HIT, 'Age: 900'],
      ['/a.3f9a1c7e.js', 'Content-Type: text/html', YEAR],
    ],
  ],
  [
    'mixed-releases',
    /the file \/boot\.js has changed/,
    [
      ['/boot.js', 'Cache-Control: no-cache'],
      ['/main.js', HOUR, FIRST_DATE],
      ['Cache-Control: no-cache'],
      ['/boot.js', 'Cache-Control: no-cache', { contentSize: 21_000 }],
      ['/main.js', HOUR, FIRST_DATE, fromCache(241)],
    ],
  ],
  [
    'changing-url',
    /holds the current time/,
    [
      ['/a.js?now=1796126400000', HOUR, '= a'],
      ['/a.js?now=1796126460000', HOUR, '= a'],
    ],
  ],
  [
    'changing-url',
    /already holds a hash/,
    [
      ['/a.3f9a1c7e.js', YEAR, '= a'],
      ['/a.3f9a1c7e.js?precache=ab', YEAR, '= a'],
    ],
  ],
  [
    'changing-url',
    /order of its parameters/,
    [
      ['/a.png?w=1&h=2', HOUR, '= a'],
      ['/a.png?h=2&w=1', HOUR, '= a'],
    ],
  ],
  [
    'same-file-under-two-paths',
    /new hash/,
    [
      ['/vendor.3f9a1c7e.js', YEAR, 'ETag: "a"'],
      ['/vendor.8b2d4e6f.js', YEAR, 'ETag: "b"'],
    ],
  ],
  [
    'cached-redirect-loop',
    /ignores doubled or trailing slashes/,
    [
      ['/a//b', 301, 'Location: /a/b', HOUR, MISS, { at: 0 }],
      ['/a/b', 301, 'Location: /a/b', HOUR, HIT, { at: 1 }],
    ],
  ],
  [
    'cached-redirect-loop',
    /The redirect from \/old came from the browser/,
    [
      ['/old', 301, 'Location: /new', fromCache(0)],
      ['/new', 301, 'Location: /old', { at: 1 }],
    ],
  ],
  ['redirect-outlives-target', /valid for only 5 min/, [['/a.png', 302, `Location: ${signed(300)}`, HOUR]]],
  [
    'redirect-outlives-target',
    /has expired and now answers 403/,
    [
      ['/a.png', 302, `Location: ${signed(300)}`, HOUR, FIRST_DATE, fromCache(900)],
      [signed(300), 403, { at: 901 }],
    ],
  ],
  [
    'cached-beyond-signature',
    /expired 50 min ago/,
    [[tokenInPath, 'Content-Type: application/pdf', YEAR, HIT, 'Age: 3600', { at: 3600 }]],
  ],
  [
    'missing-vary',
    /only one of the two says so/,
    [
      ['/a.png', HOUR, '> Accept: image/webp', 'Content-Type: image/webp', 'Vary: Accept'],
      ['/a.png', HOUR, '> Accept: image/png'],
    ],
  ],
  [
    'missing-vary',
    /differ in X-Tenant/,
    [
      ['/a.json', HOUR, '> X-Tenant: a'],
      ['/a.json', HOUR, '> X-Tenant: b', { contentSize: 900 }],
    ],
  ],
  [
    'missing-vary',
    /Location was \/de.*Accept-Language/,
    [
      [302, 'Location: /de', HOUR, '> Accept-Language: de'],
      [302, 'Location: /en', HOUR, '> Accept-Language: en'],
    ],
  ],
  [
    'reused-for-other-request',
    /showed application\/json as the whole page.*X-Inertia/,
    [
      [
        '/list',
        '> X-Inertia: true',
        'Content-Type: application/json',
        'Cache-Control: no-cache',
        { resourceType: 'fetch' },
      ],
      [
        '/list',
        'Content-Type: application/json',
        'Cache-Control: no-cache',
        FIRST_DATE,
        fromCache(60, 'document'),
      ],
    ],
  ],
  [
    'edge-gave-other-variant',
    /answer to a prefetch/,
    [
      ['/a.json', '> X-Middleware-Prefetch: 1', MISS, { contentSize: 2 }],
      ['/a.json', HIT, 'Age: 60', { contentSize: 2 }],
    ],
  ],
  [
    'edge-gave-other-variant',
    /several lines/,
    [[HOUR, HIT, '> Accept-Encoding: gzip', 'Content-Encoding: br', 'Vary: Accept-Encoding', 'Vary: Origin']],
  ],
  [
    'edge-gave-other-variant',
    /not compressed/,
    [
      ['/a.js', HOUR, MISS, '> Accept-Encoding: identity'],
      ['/a.js', HOUR, HIT, 'Age: 60', '> Accept-Encoding: gzip'],
    ],
  ],
  [
    'cached-copy-fails-cors',
    /allows only https:\/\/a\.example/,
    [['/a.json', HOUR, HIT, '> Origin: https://b.example', 'Access-Control-Allow-Origin: https://a.example']],
  ],
  [
    'edge-holds-old-version',
    /already got newer content/,
    [
      [HOUR, MISS, `Last-Modified: ${httpDate(-60)}`],
      [HOUR, HIT, 'Age: 900', `Last-Modified: ${httpDate(-9000)}`],
    ],
  ],
  [
    'polled-response-cached',
    /live stream/,
    [
      ['/live.m3u8', 'Content-Type: application/x-mpegurl', HOUR],
      ['/live.m3u8', 'Content-Type: application/x-mpegurl', HOUR, FIRST_DATE, fromCache(6)],
    ],
  ],
  [
    'reused-after-change',
    /POST to \/api\/me\/avatar/,
    [
      ['/avatars/7.png', HOUR],
      ['POST', '/api/me/avatar'],
      ['/avatars/7.png', HOUR, FIRST_DATE, fromCache(61)],
    ],
  ],
  [
    'reused-after-sign-in',
    /Going back/,
    [
      ['/orders', 'Cache-Control: no-cache'],
      ['POST', '/logout'],
      ['/orders', 'Cache-Control: no-cache', FIRST_DATE, fromCache(61)],
    ],
  ],
  [
    'range-answered-in-full',
    /strong ETag in quotes/,
    [['/a.mp4', 'Content-Type: video/mp4', '> Range: bytes=9000-', '> If-Range: abc', 'ETag: abc']],
  ],
  [
    'wrong-content-range',
    /earlier response had 20000/,
    [
      ['/a.bin', HOUR],
      ['/a.bin', 206, '> Range: bytes=0-9', 'Content-Range: bytes 0-9/10'],
    ],
  ],
  [
    'not-modified-changes-type',
    /copied that type/,
    [
      ['/a.png', HOUR, 'ETag: "a"'],
      ['/a.png', HOUR, 'ETag: "a"', 'Content-Type: text/html'],
    ],
  ],
  [
    'edge-gave-other-variant',
    /another Accept-Language/,
    [
      [302, 'Location: /fr/', HOUR, '> Accept-Language: fr'],
      [302, 'Location: /fr/', HOUR, 'Age: 60', '> Accept-Language: en'],
    ],
  ],
  [
    'negotiated-without-vary',
    /visitor’s language/,
    [[302, 'Location: /fr/', HOUR, '> Accept-Language: fr-FR']],
  ],
  [
    'edge-keeps-error',
    /says no-store.*Surrogate-Control/,
    [[404, 'Cache-Control: no-store', ...FASTLY_HIT, 'Age: 1200']],
  ],
  [
    'edge-default-lifetime',
    /ignores no-cache.*Add private/,
    [['Cache-Control: no-cache', ...FASTLY_HIT, 'Age: 45']],
  ],
  [
    'if-match-with-changed-etag',
    /player cannot continue.*strong ETag/,
    [['/a.m4a', 412, '> Range: bytes=900-', '> If-Match: W/"a"']],
  ],
  [
    'header-rule-misses-route',
    /\/index\.html and \/orders/,
    [
      ['/orders', HOUR, 'ETag: "a"'],
      ['/index.html', 'Cache-Control: no-cache', 'ETag: "a"'],
    ],
  ],
])('%s: %s', (id, words, samples) => {
  const finding = lastFindings(samples).find((each) => each.id === id);
  expect(`${finding?.message} ${finding?.fix}`).toMatch(words);
});

test.each([
  ['an event stream', [['/events', 'Content-Type: text/event-stream', 'Cache-Control: no-cache']]],
  ['a beacon', [[`/collect?${'a=1&'.repeat(12)}`, 'Content-Type: text/plain', 'Cache-Control: no-cache']]],
  ['a tiny file', [['/a.js', 'Cache-Control: no-cache', { contentSize: 1200 }]]],
  ['a range of items', [['/a.json', '> Range: items=0-9', 'Cache-Control: no-cache', 'ETag: "a"']]],
  [
    'a new version',
    [
      ['/a.js?v=1', YEAR, 'ETag: "a"'],
      ['/a.js?v=2', YEAR, 'ETag: "b"', { contentSize: 9000 }],
    ],
  ],
  [
    'a prefetched page',
    [
      ['/a', 'Cache-Control: max-age=60', 'ETag: "a"', '> Sec-Purpose: prefetch', { resourceType: 'fetch' }],
      ['/a', 'Cache-Control: max-age=60', 'ETag: "a"', FIRST_DATE, fromCache(9, 'document')],
    ],
  ],
])('%s raises nothing', (_, samples) => expect(lastFindings(samples)).toEqual([]));

test('a POST that is named like a beacon makes a cached list only a note', () =>
  expect(
    lastFindings([
      ['/api/events.json', HOUR, 'ETag: "a"'],
      ['POST', '/api/events/track'],
      ['/api/events.json', HOUR, 'ETag: "a"', FIRST_DATE, fromCache(61)],
    ]),
  ).toMatchObject([{ id: 'reused-after-change', severity: 'info' }]));

describe('a 304 whose 200 was not seen', () => {
  const ids = (path, ...lines) =>
    lastFindings([[path, 304, '> If-None-Match: "a"', 'ETag: "a"', ...lines]]).map(({ id }) => id);
  test('is judged by the lifetime that it states', () => {
    expect(ids('/a.3f9a1c7e.js', 'Cache-Control: no-cache')).toEqual(['hashed-asset-short-lifetime']);
    expect(ids('/app.js', YEAR)).toEqual(['long-lifetime-unversioned']);
  });
  test('is not judged by what it leaves out', () => expect(ids('/a.3f9a1c7e.js')).toEqual([]));
});

test('a request of Recheck raises only findings about validation', () => {
  const lines = ['/app.js', YEAR, 'ETag: "a"', '> If-None-Match: "a"', { probe: true }];
  expect(lastFindings([lines]).map(({ id }) => id)).toEqual(['condition-ignored']);
});

test('a row keeps its findings when it is judged again after later traffic', () => {
  const exchanges = sampleExchanges([
    [HOUR, HIT, 'Age: 900'],
    ['/a.3f9a1c7e.js', 404],
    ['/other', 'Cache-Control: no-cache'],
  ]);
  const history = new History('chrome', 2);
  const observations = exchanges.map((exchange) => history.add(exchange));
  expect(judge(observations[1]).findings).toMatchObject([
    { message: expect.stringContaining('the page /, which came') },
  ]);
});
