import { describe, expect, test } from 'vitest';
import { judge } from '../../lib/report/analysis/analysis.ts';
import { cachePath } from '../../lib/report/analysis/path.ts';
import { Evidence } from '../../lib/traffic/evidence/evidence.ts';
import { decodeFields } from '../../lib/index.ts';
import { sourceLabel, tagOf } from '../../lib/traffic/history/describe-history.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import { exchange, httpDate } from '../support/exchanges.ts';
import { play, playIn } from '../support/history.ts';

describe('a preflight', () => {
  const preflight = (headers, options) =>
    exchange(
      { 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Methods': 'PUT', ...headers },
      { method: 'OPTIONS', status: 204, request: { 'Access-Control-Request-Method': 'PUT' }, ...options },
    );
  const maxAge = (value) => ({ 'Access-Control-Max-Age': value });

  test.each([
    ['chrome', maxAge('86400'), '2 h', /allows 2 h at most/],
    ['firefox', maxAge('604800'), '1 d', /allows 1 d at most/],
    ['safari', maxAge('86400'), '10 min', /allows 10 min at most/],
    ['chrome', { 'Cache-Control': 'max-age=600' }, '5 s', /Without Access-Control-Max-Age/],
    ['chrome', maxAge('0'), 'not stored', /every request waits/],
    [
      'chrome',
      { 'Access-Control-Allow-Methods': 'POST' },
      'not stored',
      /failed, because it does not allow PUT/,
    ],
  ])('in %s with %j', (browser, headers, label, sentence) => {
    const { last, viewpoint, labels } = playIn(browser, preflight(headers));
    expect([labels()[0], verdict(last, viewpoint)]).toEqual([label, expect.stringMatching(sentence)]);
  });

  test('expires', () => {
    const { seen, labels } = play(preflight(), exchange({}, { at: 6 }));
    expect(labels(seen[0])).toEqual(['expired', 'new preflight']);
  });

  test('is no repeat when it started before the first was answered', () => {
    const slow = { ...preflight(), responseTime: preflight({}, { at: 1 }).responseTime };
    const { seen } = play(slow, slow, preflight({}, { at: 9 }));
    expect(seen.map(({ preflight: { repeats } }) => repeats.count)).toEqual([0, 0, 1]);
  });

  test('has its lifetime decoded for each browser', () => {
    expect(decodeFields(preflight(maxAge('86400')))[0].tokens[0].meaning).toMatch(
      /2 h in Chrome, 1 d in Firefox and 10 min in Safari/,
    );
  });
});

describe('a service worker', () => {
  const version = (tag, at = 0) => ({ Date: httpDate(at), ETag: `"${tag}"` });
  const answer = (headers, workerAnswer) =>
    exchange(headers, { source: 'service-worker', at: 100, workerAnswer });
  const fetched = (headers) => exchange(headers, { resourceType: 'fetch', at: 100.01 });
  const stored = { from: 'cache-storage', cacheName: 'pages' };

  test.each([
    [
      'chrome',
      [answer(version('a'), stored)],
      /from its cache alone.*“pages” holds a copy, which is 1 min 40 s old/,
    ],
    ['firefox', [answer(version('a'), stored)], /does not show whether it also asked/],
    ['chrome', [answer(version('a')), fetched(version('b', 100))], /then refreshed.*an older version/],
    ['chrome', [fetched(version('b', 100)), answer(version('a'))], /then refreshed.*an older version/],
    ['chrome', [answer(version('b', 100), { from: 'network' })], /fetched this from the network/],
    [
      'chrome',
      [{ ...answer(version('a'), { from: 'network' }), cacheLayer: 'memory' }],
      /repeated an earlier answer.*did not ask the worker/,
    ],
    ['chrome', [{ ...answer(version('a'), stored), cacheLayer: 'memory' }], /from its cache alone/],
    ['firefox', [answer(version('b', 100))], /does not show where/],
  ])('in %s, case %#', (browser, exchanges, sentence) => {
    const { seen, viewpoint } = playIn(browser, ...exchanges);
    const page = seen.find(({ source }) => source === 'service-worker');
    expect(verdict(page, viewpoint)).toMatch(sentence);
    expect(seen.filter((each) => each !== page).map(tagOf)).toEqual(exchanges.slice(1).map(() => 'worker'));
  });

  test('is not blamed for what the browser repeats from memory', () => {
    const { last } = play(
      exchange(version('a'), {
        source: 'service-worker',
        cacheLayer: 'memory',
        workerAnswer: { from: 'network' },
        resourceType: 'script',
        at: 200_000,
      }),
    );
    const answering = cachePath(last, 'chrome').filter(({ answered }) => answered);
    expect(answering.map(({ label }) => label)).toEqual(['Chrome’s memory cache']);
    expect(new Evidence(last).copy.layer).toBe('browser');
    expect(judge(last).findings.map(({ id }) => id)).not.toContain('worker-holds-old-version');
  });

  test('is not credited with a later request of the page', () => {
    expect(play(answer(version('a')), exchange({}, { resourceType: 'fetch', at: 130 })).last.byWorker).toBe(
      false,
    );
  });
});

describe('a page that was fetched ahead', () => {
  const headers = { Date: httpDate(), 'Cache-Control': 'max-age=60', ETag: '"a"' };
  const page = (options) => exchange(headers, { resourceType: 'document', ...options });
  const ahead = page({ speculation: 'prefetch', request: { 'Accept-Encoding': 'gzip' } });

  test('and then used is no eviction, although Chromium reports a download', () => {
    const { seen, last } = play(ahead, page({ at: 9 }));
    expect([tagOf(seen[0]), last.source, sourceLabel(last), last.comparison]).toEqual([
      'prefetch, used',
      'cache',
      'prefetch',
      undefined,
    ]);
  });

  test('and then really downloaded was not used', () => {
    const { seen, last } = play(ahead, page({ at: 9, request: { 'Accept-Encoding': 'gzip' } }));
    expect([tagOf(seen[0]), last.source]).toEqual(['prefetch', 'network']);
  });
});

test('a restored page takes the copy that is known, and is compared with no prediction', () => {
  const restored = exchange(
    {},
    { source: 'cache', resourceType: 'document', deliveredFrom: 'back-forward-cache', at: 9 },
  );
  restored.response.headersWithheld = true;
  const { last } = play(exchange({ 'Cache-Control': 'no-store' }, { resourceType: 'document' }), restored);
  expect([sourceLabel(last), tagOf(last), last.basis, last.comparison]).toEqual([
    'back/forward cache',
    'restored',
    'downloaded',
    undefined,
  ]);
});

test('a preload ends with its page', () => {
  const font = (options) => exchange({ 'Cache-Control': 'max-age=60' }, options);
  const nextPage = exchange({}, { url: 'https://example.com/', resourceType: 'document', at: 5 });
  const [ahead, hit] = [font({ speculation: 'preload' }), font({ source: 'cache', at: 6 })];
  expect([play(ahead, hit), play(ahead, nextPage, hit)].map(({ last }) => sourceLabel(last))).toEqual([
    'preload',
    'cache',
  ]);
});
