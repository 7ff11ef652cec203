import { describe, expect, test } from 'vitest';
import { edgeLayers } from '../../lib/caches/edge/layers.ts';
import { edgeLabel } from '../../lib/caches/edge/describe-edge.ts';
import { edgeLifetimes } from '../../lib/caches/edge/lifetimes.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import { cachePath } from '../../lib/report/analysis/path.ts';
import { INERT_FIELDS } from '../../lib/caches/edge/vendors.ts';
import { assess, decodeFields, predict } from '../../lib/index.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { T0, exchange, fields } from '../support/exchanges.ts';
import { play } from '../support/history.ts';

test.each([
  [{ 'CF-Cache-Status': 'DYNAMIC' }, 'cloudflare bypass'],
  [
    { 'X-Served-By': 'cache-a, cache-b', 'X-Cache': 'MISS, HIT', Via: '1.1 varnish' },
    'fastly miss, fastly hit',
  ],
  [{ 'X-Cache': 'RefreshHit from cloudfront' }, 'cloudfront revalidated'],
  [{ 'CF-Cache-Status': 'MISS', 'X-Cache': 'Hit from cloudfront' }, 'cloudfront hit, cloudflare miss'],
  [{ 'Akamai-Cache-Status': 'Miss from child, Hit from parent' }, 'akamai hit, akamai miss'],
  [{ 'X-Cache': 'TCP_REFRESH_MISS from a1 (AkamaiGHost/9)' }, 'akamai miss'],
  [{ 'X-Vercel-Cache': 'STALE' }, 'vercel stale'],
  [
    { 'Cache-Status': '"Netlify Durable"; fwd=uri-miss, "Netlify Edge"; hit; fwd=stale' },
    'netlify miss, netlify stale',
  ],
  [{ 'X-Azure-Ref': 'a', 'X-Cache': 'CONFIG_NOCACHE' }, 'azure bypass'],
  [{ Via: '1.1 google', Age: '5' }, 'google-cloud hit'],
  [{ 'CDN-Cache': 'HIT' }, 'bunny hit'],
  [{ Server: 'keycdn-engine', 'X-Cache': 'EXPIRED' }, 'keycdn miss'],
  [{ EagleId: '1', 'X-Cache': 'HIT TCP_MEM_HIT dirn:1' }, 'alibaba hit'],
  [{ Via: '1.1 a (squid/6)', 'Cache-Status': 'a;fwd=stale;fwd-status=304' }, 'squid revalidated'],
  [{ Via: 'http/1.1 a (ApacheTrafficServer/9 [cHs f ])' }, 'traffic-server hit'],
  [{ 'X-Varnish': '5 3' }, 'varnish hit'],
  [{ Server: 'nginx', 'X-Cache-Status': 'UPDATING' }, 'nginx stale'],
  [{ 'X-Cache': 'HIT' }, 'shared hit'],
  [{ Server: 'nginx', Age: '0' }, ''],
  [{ 'X-Varnish': '9 7, 8', 'X-Cache': 'cp1 hit (51), cp2 frontend miss (0)' }, 'varnish hit, varnish miss'],
  [{ 'X-Served-By': 'cache-a', 'X-Cache': 'Hit from cloudfront' }, 'fastly undefined, cloudfront hit'],
  [{ 'X-Served-By': 'cache-a', 'X-Cache': 'Hit from cloudfront, MISS' }, 'cloudfront hit, fastly miss'],
  [{ 'X-Cache': 'Error from cloudfront', Age: '40' }, 'cloudfront hit'],
  [{ 'CF-Cache-Status': 'DYNAMIC', Age: '300' }, 'shared hit, cloudflare bypass'],
  [{ 'CF-Cache-Status': 'DYNAMIC', 'X-Cache-Status': 'HIT' }, 'shared hit, cloudflare bypass'],
  [{ 'X-Acme-Cache-Status': 'HIT', 'X-Nextjs-Cache': 'STALE' }, 'shared stale, shared hit'],
  [{ 'Server-Timing': 'cdn-cache; desc=HIT, ak_p; desc="1"' }, 'akamai hit'],
])('%j has the layers: %s', (headers, layers) => {
  expect(
    edgeLayers(fields(headers))
      .map(({ cache, result }) => `${cache} ${result}`)
      .join(', '),
  ).toBe(layers);
});

describe('lifetimes at the edge', () => {
  const all = {
    'Cache-Control': 'max-age=1, s-maxage=2',
    'CDN-Cache-Control': 'max-age=3',
    'Surrogate-Control': 'max-age=4',
  };
  test.each([
    [
      'cloudflare',
      { ...all, 'Cloudflare-CDN-Cache-Control': 'max-age=5' },
      5,
      'Cloudflare-CDN-Cache-Control',
    ],
    ['cloudflare', { 'Cache-Control': 'max-age=1', 'CDN-Cache-Control': 'Not Valid' }, 1, 'Cache-Control'],
    ['cloudflare', {}, 7200, undefined],
    ['cloudflare', { 'CF-Cache-Status': 'DYNAMIC', 'Cache-Control': 'max-age=9' }, 0, undefined],
    ['fastly', all, 4, 'Surrogate-Control'],
    ['fastly', { 'Set-Cookie': 'a=1' }, 0, undefined],
    ['cloudfront', all, 2, 'Cache-Control'],
    ['cloudfront', {}, 86400, undefined],
    ['vercel', all, 3, 'CDN-Cache-Control'],
    ['vercel', { ...all, Vary: 'Cookie' }, 0, undefined],
    [
      'netlify',
      { ...all, 'Cache-Control': 'no-store', 'Netlify-CDN-Cache-Control': 'max-age=6, durable' },
      6,
      'Netlify-CDN-Cache-Control',
    ],
    ['akamai', { ...all, Vary: 'Accept' }, 0, undefined],
    ['alibaba', { 'X-Swift-CacheTime': '7' }, 7, 'X-Swift-CacheTime'],
  ])('%s, %j', (cache, headers, lifetime, lifetimeField) => {
    expect(assess(exchange(headers, { url: 'https://example.com/a.js' }), cache)).toMatchObject({
      lifetime,
      lifetimeField,
    });
  });
});

test('the path shows who answered, at what age, and each layer’s lifetime', () => {
  const stored = exchange({
    'Cache-Control': 'max-age=60, s-maxage=600',
    Age: '30',
    'X-Served-By': 'cache-a',
    'X-Cache': 'MISS, HIT',
  });
  const path = cachePath(new History('chrome').add(stored), 'chrome');
  expect(
    path.map(({ label, answered, reached, age, freshness }) => [
      label,
      answered,
      reached,
      age,
      freshness?.lifetime,
    ]),
  ).toEqual([
    ['Origin', false, false, undefined, undefined],
    ['Fastly shield', false, false, undefined, 600],
    ['Fastly', true, true, 30, 600],
    ['Chrome', false, true, undefined, 60],
  ]);
});

test.each([
  ['Cache-Status', 'Edge; fwd=vary-miss; ttl=-5', /other variants[^]*Stale for 5 s/],
  ['Edge-Control', 'cache-maxage=2h', /keeps it for 2 h/],
  ['Surrogate-Key', 'a b', /"a"[^]*Fastly[^]*"b"/],
  ['Clear-Site-Data', 'cache', /needs double quotes/],
  ['Via', '1.1 a.cloudfront.net (CloudFront)', /CloudFront received it over HTTP\/1.1/],
  ['Server', 'a/1 (instance=b)', /"text":"instance","meaning":"b"/],
  ['Cache-Control', 'public max-age=60', /At character 7/],
  ...[...INERT_FIELDS.keys()].map((name) => [name, 'max-age=60', /no documented effect[^]*1 min/]),
])('%s: %s is decoded', (name, value, meaning) =>
  expect(JSON.stringify(decodeFields(exchange({ [name]: value }))[0].tokens)).toMatch(meaning),
);

describe('how long the edge keeps it', () => {
  const CLOUDFRONT = { 'X-Cache': 'Hit from cloudfront' };
  test.each([
    [
      { 'Cache-Control': 's-maxage=31536000', ...CLOUDFRONT },
      'hit, 1 y',
      /CloudFront answered .* keeps a copy for 1 y \(s-maxage\)/,
    ],
    [
      { 'Cache-Control': 's-maxage=60', 'X-Nextjs-Cache': 'HIT' },
      'Next.js hit',
      /Next.js answered .* A CDN would keep it for 1 min/,
    ],
    [{ 'Cache-Control': 's-maxage=31536000' }, undefined, /A CDN would keep it for 1 y/],
    [
      { 'Cache-Control': 'max-age=60', Age: '7200', ...CLOUDFRONT },
      'hit, 2 h+',
      /at least 2 h, which is longer/,
    ],
    [
      { 'Cache-Control': 'max-age=0', 'CDN-Cache-Control': 'max-age=600', 'CF-Cache-Status': 'HIT' },
      'hit, 10 min',
      /10 min \(CDN-Cache-Control\)/,
    ],
    [
      { 'Cache-Control': 'max-age=600', 'CF-Cache-Status': 'DYNAMIC' },
      'bypass',
      /Cloudflare does not cache the response\. .*file extension/,
    ],
    [
      { 'Cache-Control': 'max-age=5', 'X-Vercel-Cache': 'HIT' },
      'hit',
      /the headers do not show\. A deploy removes it/,
    ],
    [
      { 'Cache-Status': 'Edge; hit; ttl=500', Age: '100' },
      'hit, 10 min',
      /says that it keeps a copy for 10 min/,
    ],
    [
      { 'Cache-Control': 'private', 'X-Cache': 'Miss from cloudfront' },
      'miss, not kept',
      /probably does not cache the response/,
    ],
  ])('%j', (headers, label, sentence) => {
    const { last, viewpoint } = play(exchange(headers));
    expect([edgeLabel(last.stored), verdict(last, viewpoint)]).toEqual([
      label,
      expect.stringMatching(sentence),
    ]);
  });

  test('Age measures the inner of two caches that both had a copy', () => {
    const stored = exchange({
      'Cache-Control': 's-maxage=600',
      Age: '9000',
      'CF-Cache-Status': 'HIT',
      ...CLOUDFRONT,
    });
    expect(edgeLifetimes(stored).map(({ cache, seconds }) => [cache, seconds])).toEqual([
      ['cloudfront', 9000],
      ['cloudflare', 600],
    ]);
  });

  test.each([
    [
      {
        Server: 'GitHub.com',
        'Cache-Control': 'max-age=600',
        'X-Served-By': 'cache-a',
        'X-Cache': 'HIT',
        'CF-Cache-Status': 'HIT',
      },
      [true, false],
    ],
    [{ 'Cache-Status': '"Netlify Edge"; hit' }, [true]],
    [{ 'Cache-Status': '"Netlify Edge"; hit', 'Netlify-Cache-Id': 'a' }, [false]],
  ])('a deploy empties only the host’s own CDN: %j', (headers, emptied) => {
    expect(edgeLifetimes(exchange(headers)).map(({ emptiedByDeploy }) => emptiedByDeploy)).toEqual(emptied);
  });
});

test.each([
  ['cloudflare', 302, {}, {}, 900, 'hit'],
  ['cloudflare', 500, {}, {}, 1, 'fetch'],
  ['cloudfront', 200, { 'Cache-Control': 'max-age=90', Vary: 'Cookie' }, { Cookie: 'a=2' }, 9, 'hit'],
  ['cloudfront', 502, { 'Cache-Control': 'max-age=2' }, {}, 8, 'hit'],
  ['cloudfront', 422, { 'Cache-Control': 'max-age=90' }, {}, 8, 'fetch'],
  ['cloudfront', 308, {}, {}, 8, 'fetch'],
  ['bunny', 200, { 'Cache-Control': 'max-age=90', Vary: 'Accept' }, { Accept: 'a/b' }, 9, 'hit'],
  ['fastly', 200, { 'Cache-Control': 'max-age=90' }, { 'Cache-Control': 'no-cache' }, 9, 'hit'],
  ['fastly', 200, { 'Cache-Control': 'no-cache' }, {}, 900, 'hit'],
  ['fastly', 200, { 'Cache-Control': 'no-store' }, {}, 1, 'fetch'],
  ['fastly', 200, { 'Cache-Control': 'private', 'Surrogate-Control': 'max-age=90' }, {}, 1, 'fetch'],
  ['google-cloud', 200, { 'Cache-Control': 'max-age=90', 'Set-Cookie': 'a=1' }, {}, 1, 'fetch'],
  ['google-cloud', 200, { 'Cache-Control': 'max-age=90', Vary: 'Referer' }, {}, 1, 'fetch'],
  ['google-cloud', 200, { 'Cache-Control': 'max-age=90' }, {}, 900, 'stale-hit'],
  ['akamai', 307, { 'Cache-Control': 'max-age=90' }, {}, 1, 'fetch'],
  ['akamai', 405, {}, {}, 8, 'hit'],
  [
    'akamai',
    200,
    { 'Cache-Control': 'no-store', 'Edge-Control': '!no-store, cache-maxage=2h' },
    {},
    7000,
    'hit',
  ],
  ['akamai', 200, { 'Cache-Control': 'max-age=90', 'Edge-Control': 'bypass-cache' }, {}, 1, 'fetch'],
  ['keycdn', 200, { 'Cache-Control': 'max-age=1', 'X-Accel-Expires': '90' }, {}, 80, 'hit'],
])(
  '%s, for a %i with %j and then a request with %j after %i s: %s',
  (cache, status, headers, request, after, outcome) => {
    const stored = exchange(headers, { status, url: 'https://example.com/a.js' });
    expect(predict(stored, { at: T0 + after * 1000, headers: fields(request) }, cache).outcome).toBe(outcome);
  },
);

test.each([
  [
    'a restored page',
    [exchange({}, { source: 'cache', deliveredFrom: 'back-forward-cache' })],
    'Back/forward cache',
    ['Back/forward cache'],
  ],
  [
    'a memory hit',
    [exchange({}, { source: 'cache', cacheLayer: 'memory' })],
    'Chrome’s memory cache',
    ['Chrome’s memory cache'],
  ],
  [
    'a worker’s own copy',
    [exchange({}, { source: 'service-worker', workerAnswer: { from: 'cache-storage' } })],
    'Service worker',
    ['Service worker'],
  ],
  [
    'what a worker fetched',
    [
      exchange({ 'X-Cache': 'HIT' }, { resourceType: 'fetch' }),
      exchange({}, { source: 'service-worker', workerAnswer: { from: 'network' } }),
    ],
    'A shared cache',
    ['A shared cache', 'Chrome', 'Service worker'],
  ],
])('the path of %s', (_name, exchanges, answering, reached) => {
  const path = cachePath(play(...exchanges).last, 'chrome');
  const labels = (key) => path.filter((layer) => layer[key]).map(({ label }) => label);
  expect([labels('answered'), labels('reached')]).toEqual([[answering], reached]);
});
