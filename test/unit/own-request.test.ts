import { describe, expect, test } from 'vitest';
import { copyStatusOf } from '../../lib/report/analysis/copy-status.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import { exchange } from '../support/exchanges.ts';
import { play, playIn } from '../support/history.ts';

const HEADERS = { 'Cache-Control': 'max-age=60', ETag: '"a"' };
const NO_CACHE = { 'Cache-Control': 'no-cache', Pragma: 'no-cache' };
const MAX_AGE_0 = { 'Cache-Control': 'max-age=0' };
const ASKING = { ...MAX_AGE_0, 'If-None-Match': '"a"' };
const STALE_USABLE = { ...HEADERS, 'Cache-Control': 'max-age=1, stale-while-revalidate=600' };

const page = (options) =>
  exchange(HEADERS, { url: 'https://example.com/', resourceType: 'document', ...options });
const fetched = (at, request, options, headers = HEADERS) =>
  exchange(headers, { at, request, resourceType: 'fetch', contentSize: 2000, ...options });

describe.each(['chrome', 'firefox'])('in %s', (browser) => {
  test('every row of a fetch that skips the cache predicts a download, and none speaks of a copy', () => {
    const { seen, labels, viewpoint } = playIn(
      browser,
      page(),
      ...[1, 2, 3, 4].map((at) => fetched(at, NO_CACHE)),
    );
    for (const row of seen.slice(1)) {
      expect(labels(row)).toEqual(['cache skipped', 'download']);
      expect(copyStatusOf(row, viewpoint)).toMatchObject({ state: 'unknown', remaining: 0 });
      expect(verdict(row, viewpoint)).toMatch(
        /^The request says no-cache, so \w+ skips its cache and downloads/,
      );
      expect(verdict(row, viewpoint)).not.toMatch(/stored|copy|fresh/i);
    }
  });

  test('a fetch with max-age=0 checks its fresh copy, and an ordinary fetch of that copy does not', () => {
    const { seen, labels, last, viewpoint } = playIn(
      browser,
      page(),
      fetched(1),
      fetched(2, ASKING, { status: 304 }),
    );
    expect([labels(seen[1])[1], labels()[1]]).toEqual(['from cache', '304 expected']);
    expect(verdict(last, viewpoint)).toMatch(
      /^Fresh for 1 min\w* more\. The request says max-age=0, though, so each time \w+ asks the server/,
    );
  });
});

test('with max-age=0 and no validator, the replaced rows predict a download too', () => {
  const { seen, labels } = play(
    ...[1, 2].map((at) => fetched(at, MAX_AGE_0, {}, { 'Cache-Control': 'max-age=60' })),
  );
  expect(seen.map((row) => labels(row)[1])).toEqual(['download', 'download']);
});

test('max-age=0 waits for the server where a stale copy could be used', () => {
  const { last, viewpoint } = play(fetched(1, MAX_AGE_0, {}, STALE_USABLE));
  expect(verdict(last, { ...viewpoint, now: viewpoint.now + 5000 })).toMatch(
    /^Stale, but usable\. The request says/,
  );
});

test.each([
  ['no-store', NO_CACHE, /^Not stored/],
  ['no-cache', MAX_AGE_0, /^Checked before every use/],
])('a response with %s is the reason itself', (value, request, sentence) => {
  const { last, viewpoint } = play(fetched(1, request, {}, { ...HEADERS, 'Cache-Control': value }));
  expect(verdict(last, viewpoint)).toMatch(sentence);
});

test.each([
  ['a hard reload', [page(), page({ at: 1, request: NO_CACHE }), fetched(2, NO_CACHE)]],
  ['a reload', [page(), page({ at: 1, request: ASKING, status: 304 })]],
  ['“Disable cache”', [page({ request: NO_CACHE, navigation: 'navigate' }), fetched(1, NO_CACHE)]],
  ['a script element whose page was not seen', [fetched(1, NO_CACHE, { resourceType: 'script' })]],
  ['Recheck’s download', [page(), fetched(1), fetched(2, NO_CACHE, { probe: true })]],
  ['Recheck’s conditional request', [page(), fetched(1), fetched(2, ASKING, { status: 304, probe: true })]],
])('the directive of %s is not expected again', (_name, exchanges) => {
  expect(play(...exchanges).labels()[1]).toBe('from cache');
});

test('the max-age=0 of Firefox’s background refresh is not expected again', () => {
  const { last, labels } = playIn(
    'firefox',
    fetched(0, {}, {}, STALE_USABLE),
    fetched(5, ASKING, { status: 304 }, STALE_USABLE),
  );
  expect([last.background, labels()[1]]).toEqual([true, 'from cache']);
});
