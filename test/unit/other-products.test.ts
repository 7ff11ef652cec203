import { rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { requestFailure } from '../../cli/get.ts';
import { withBrowser } from '../../cli/visit/browser.ts';
import { decodeFields } from '../../lib/caches/decoding/index.ts';
import { edgeLayers, edgeResult } from '../../lib/caches/edge/layers.ts';
import { mayBeRewritten } from '../../lib/caches/edge/rewriting.ts';
import { analyse, why } from '../../lib/index.ts';
import { runExperiment } from '../../lib/diagnosis/why/experiments.ts';
import { runCommand } from '../support/command.ts';
import { exchange, fields, httpDate } from '../support/exchanges.ts';
import { serve } from '../support/http.ts';
import { adviceFor, sampleExchanges } from '../support/samples.ts';

vi.mock('node:fs/promises', { spy: true });
vi.mock('puppeteer-core24', () => ({ launch: async () => ({}) }));
vi.mock('../../cli/visit/find-browser.ts', () => ({ findBrowser: () => 'chromium' }));

const PAGE = 'https://example.com/page';
const sample = (...lines) => sampleExchanges([lines])[0];
const findingsOf = (...samples) => analyse(sampleExchanges(samples)).at(-1).findings;
const idsOf = (...samples) => findingsOf(...samples).map(({ id }) => id);
const fixOf = (id, ...samples) => findingsOf(...samples).find((finding) => finding.id === id).fix;
const answerFor = (symptom, ...samples) => why(symptom, PAGE, analyse(sampleExchanges(samples)));
const whereIn = (stack, ...lines) =>
  adviceFor({ name: 'Cache-Control', value: 'no-cache' }, sample(...lines), stack).where;

describe('advice', () => {
  test('Nuxt without swr sees cookies, so only a page that is the same for everyone may drop it', () => {
    const page = ['/page', 'X-Powered-By: Nuxt', 'ETag: W/"a"'];
    const swr = 'Cache-Control: s-maxage=3600, stale-while-revalidate';
    const confirmed = [
      ...page,
      304,
      '> If-None-Match: W/"a"',
      'Cache-Control: public, max-age=3600, s-maxage=3600',
    ];
    expect(fixOf('not-modified-changes-lifetime', [...page, swr], confirmed)).toMatch(
      /only if the page is the same for everyone.*cookies.*one user’s page to others/,
    );
    expect(whereIn('nuxt', ...page, swr)).toMatch(/remove swr.*cookies.*do not let a CDN keep it/);
  });

  test('ASP.NET Core does not call OnPrepareResponse under MapStaticAssets', () =>
    expect(whereIn('aspnet-core', '/a.js', 'Server: Kestrel')).toMatch(
      /not called.*MapStaticAssets.*OnStarting/,
    ));

  test('a Cloudflare Worker can turn its cache on', () =>
    expect(
      answerFor('not-cached', [
        '/page',
        'CF-Cache-Status: DYNAMIC',
        'CF-Placement: local-AMS',
        'Cache-Control: max-age=9000',
      ]),
    ).toMatchObject({
      answer: expect.stringContaining('by default'),
      fix: expect.stringMatching(/cache\.enabled.*personal ones private/),
    }));

  test('a static export of Next.js has no server of its own', () => {
    const chunk = [
      '/_next/static/chunks/main-3f9a1c7e5b2d4a60.js',
      'Server: AmazonS3',
      'ETag: "a"',
      'Cache-Control: max-age=60',
    ];
    expect(fixOf('hashed-asset-short-lifetime', chunk)).toContain('static export');
    expect(whereIn('next', ...chunk)).toContain('A static export ignores headers()');
  });

  test('cacheLife also makes the lifetime of a Next.js page', () => {
    const page = [
      '/page',
      'X-Powered-By: Next.js',
      'X-Nextjs-Cache: HIT',
      'Cache-Control: s-maxage=60, stale-while-revalidate=31535940',
    ];
    expect(whereIn('next', ...page)).toContain('cacheLife');
    expect(fixOf('long-stale-window', page)).toContain('cacheLife');
  });
});

describe('a CDN’s hit on a Magento page', () => {
  const idsAt = (...lines) =>
    idsOf([
      ...lines,
      '> Cookie: PHPSESSID=ann; X-Magento-Vary=a',
      'Cache-Control: no-store, no-cache, must-revalidate, max-age=0',
      'Expires: -1',
      'CF-Cache-Status: HIT',
      'Age: 50',
    ]);

  test.each([
    [['/customer/account/']],
    [['/de/checkout']],
    [['/graphql?query=cart', '> Authorization: Bearer ann']],
    [['/wishlist/', 'X-Magento-Cache-Debug: MISS']],
    [['/wishlist/', 'X-Magento-Cache-Debug: UNCACHEABLE']],
  ])('is reported for %j, which Varnish passed on', (lines) =>
    expect(idsAt(...lines)).toContainEqual(expect.stringMatching(/^edge-/)),
  );

  test.each(['/women.html', '/customer-service'])('is sound for %s', (path) =>
    expect(idsAt(path, 'X-Magento-Cache-Debug: HIT')).not.toContainEqual(expect.stringMatching(/^edge-/)),
  );
});

describe('LiteSpeed’s private cache', () => {
  const visit = (user, status, ...more) => [
    '/page',
    `> Cookie: sid=${user}`,
    'Cache-Control: no-store',
    `X-LiteSpeed-Cache: ${status}`,
    ...more,
  ];

  test('gives no copy to another visitor', () => {
    const answerTo = (status) => answerFor('wrong-content', visit('ann', 'miss'), visit('bob', status));
    expect(answerTo('hit,private')).toMatchObject({
      verdict: 'possible',
      answer: expect.stringContaining('this user alone'),
    });
    expect(answerTo('hit').answer).toMatch(/it has leaked|every visitor/);
  });

  test('shows that a page which a CDN shares was one user’s', () =>
    expect(idsOf(visit('ann', 'hit,private', 'CF-Cache-Status: HIT', 'Age: 50'))).toContainEqual(
      expect.stringMatching(/^edge-/),
    ));

  test('is explained', () => {
    const { tokens } = decodeFields(sample('X-LiteSpeed-Cache: hit,private')).find(({ name }) =>
      /litespeed/i.test(name),
    );
    expect(tokens[1].meaning).toContain('one for each user');
  });
});

describe('Age from Django', () => {
  const stored = [
    '/page',
    'Referrer-Policy: same-origin',
    'Cache-Control: max-age=600',
    'Age: 100',
    `Expires: ${httpDate(500)}`,
  ];
  const layersOf = (...more) => edgeLayers(sample(...stored, ...more).response.headers);

  test('is its own where Date is new, also behind a CDN', () => {
    expect(layersOf()).toMatchObject([{ label: 'Django', kind: 'application', result: 'hit' }]);
    expect(layersOf('CF-Cache-Status: DYNAMIC').map(({ label }) => label)).toEqual(['Django', 'Cloudflare']);
    expect(answerFor('old', stored).fix).toContain('application’s cache');
  });

  test('is a proxy’s where Date is as old as the copy', () =>
    expect(layersOf(`Date: ${httpDate(-100)}`)).toMatchObject([{ kind: 'proxy', result: 'hit' }]));

  test('does not make a signed-in page one for everyone', () =>
    expect(findingsOf([...stored, '> Cookie: sessionid=ann; csrftoken=a'])).toContainEqual(
      expect.objectContaining({ fix: expect.stringContaining('remove cache_page') }),
    ));
});

test.each([
  ['Cache Hit', 'hit'],
  ['Hit From MemCache', 'hit'],
  ['Hit From Disktank3, Hit From Inner Cluster', 'hit'],
  ['Hit From Upstream', 'miss'],
  ['Hit From Upstream, Cache Miss, Hit From Inner Cluster', 'miss'],
])('Tencent’s “%s” is a %s', (status, result) =>
  expect(edgeResult(fields({ 'X-NWS-LOG-UUID': '1', 'X-Cache-Lookup': status }))).toBe(result),
);

/** `respond` gives the headers, the content and any other status, for a request as `{ url, isPlain, isUser }`. */
async function experiment(symptom, respond) {
  const requests = [];
  async function get(url, headers) {
    const isUser = headers.some(({ name }) => name === 'Cookie');
    requests.push({ url, isPlain: url === PAGE, isUser });
    const [sent, text, status] = respond(requests.at(-1));
    return {
      exchange: exchange({ Date: httpDate(), ...sent }, { url, status }),
      conditions: [],
      digest: text,
      text,
    };
  }
  const credentials = symptom === 'wrong-content' ? fields({ Cookie: 'sid=ann' }) : [];
  const lab = { url: PAGE, credentials, get, waitForNextSecond: async () => {} };
  return { ...(await runExperiment(symptom, lab)), requests };
}

describe('the test for wrong content', () => {
  const greeting = (headers) =>
    experiment('wrong-content', ({ isUser }) => [headers, isUser ? 'Ann' : 'guest']);

  test.each([
    [{}, /skips URLs with a query\.$/],
    [
      { Link: '<https://example.com/wp-json/>; rel="https://api.w.org/"' },
      /skips URLs with a query.*WP Rocket/,
    ],
    [{ 'X-Cache-Status': 'BYPASS' }, /skips URLs with a query.*passed on every request/],
  ])('says what it does not cover, with %j', async (headers, limit) =>
    expect(await greeting(headers)).toMatchObject({
      verdict: 'not-seen',
      answer: expect.stringMatching(limit),
    }),
  );

  test('confirms a leak that only one of two servers has', async () => {
    const stored = new Map();
    const { verdict } = await experiment('wrong-content', ({ url, isUser }) => {
      if (isUser && stored.size === 0) stored.set(url, 'Ann');
      return [{}, stored.get(url) ?? (isUser ? 'Ann' : 'guest')];
    });
    expect(verdict).toBe('confirmed');
  });

  test('has no such limit where the cache has kept a URL with a query', async () => {
    const seen = new Set();
    const { answer } = await experiment('wrong-content', ({ url }) => {
      const status = seen.has(url) ? 'HIT' : 'MISS';
      seen.add(url);
      return [{ 'X-Cache-Status': status }, 'Welcome'];
    });
    expect(answer).toMatch(/is the same with and without the credentials\.(?!.*skips)/);
  });

  test.each([
    [401, { 'X-Cache': 'Error from cloudfront' }, false],
    [302, { 'X-Cache': 'Miss from cloudfront', 'Cache-Control': 'no-store' }, false],
    [403, { 'CDN-Cache': 'MISS' }, false],
    [404, { 'X-Cache': 'Error from cloudfront' }, true],
    [401, { 'CF-Cache-Status': 'MISS' }, true],
  ])('where guests get %d with %j, sends the credentials: %s', async (status, headers, sends) => {
    const { requests, answer } = await experiment('wrong-content', ({ isUser }) =>
      isUser ? [headers, 'Ann'] : [headers, 'Sign in', status],
    );
    expect(requests.some(({ isUser }) => isUser)).toBe(sends);
    expect(answer.includes('stopped before it sent the credentials')).toBe(!sends);
  });
});

describe('the test for an old copy', () => {
  const compared = (ofUrl, ofOrigin) => experiment('old', ({ isPlain }) => (isPlain ? ofUrl : ofOrigin));
  const [HIT, MISS] = [{ 'CF-Cache-Status': 'HIT' }, { 'CF-Cache-Status': 'MISS' }];
  const POLISHED = { ...HIT, 'Cf-Polished': 'origSize=9000' };

  test.each([
    [POLISHED, true],
    [{ 'Cf-Resized': 'internal=ok' }, true],
    [{ Server: 'Akamai Image Manager' }, true],
    [{ 'X-Page-Speed': '1.13' }, true],
    [HIT, false],
  ])('%j may be rewritten: %s', (headers, may) => expect(mayBeRewritten(fields(headers))).toBe(may));

  test.each([
    ['confirmed', [HIT, 'small'], [MISS, 'large']],
    ['possible', [POLISHED, 'small'], [MISS, 'large']],
    ['not-seen', [{ ...POLISHED, ETag: '"a"' }, 'small'], [{ ...MISS, ETag: '"a"' }, 'large']],
    ['possible', [{}, 'Hello <!-- Performance optimized by WP Rocket. -->'], [{}, 'Hello']],
  ])('is %s for %j', async (verdict, ofUrl, ofOrigin) =>
    expect((await compared(ofUrl, ofOrigin)).verdict).toBe(verdict),
  );

  test('says that it cannot see a silent cache that ignores the query', async () =>
    expect((await compared([{}, 'same'], [{}, 'same'])).answer).toContain(
      'does not cover a cache that ignores the query',
    ));

  test('says that CloudFront ignores the query by default', async () =>
    expect((await experiment('old', () => [{ 'X-Cache': 'Hit from cloudfront' }, 'same'])).answer).toMatch(
      /spoiled.*by default/,
    ));
});

describe('a proxy that the environment names', () => {
  const NO_DNS = `data:text/javascript,${encodeURIComponent('import dns from "node:dns"; dns.lookup = (host, options, done) => done(new Error("no such host"));')}`;

  /** The proxy answers every request itself. */
  async function probe(url, env) {
    const asked = [];
    const proxy = await serve((request, response) => {
      asked.push(request.url);
      response.end();
    });
    onTestFinished(proxy.close);
    const { err } = await runCommand(['probe', url], {
      env: { HTTP_PROXY: proxy.url, NODE_OPTIONS: `--import=${NO_DNS}`, ...env },
    });
    return { asked, err };
  }

  test('is used when Node is told to', async () =>
    expect((await probe('http://shop.invalid/', { NODE_USE_ENV_PROXY: '1' })).asked).toEqual([
      'http://shop.invalid/',
    ]));

  test('is never used for loopback', async () => {
    const site = await serve((_, response) => response.end());
    onTestFinished(site.close);
    expect(await probe(site.url, { NODE_USE_ENV_PROXY: '1' })).toEqual({ asked: [], err: '' });
  });

  test('is otherwise named when a request fails', async () =>
    expect(await probe('http://shop.invalid/')).toEqual({
      asked: [],
      err: expect.stringMatching(/HTTP_PROXY was not used.*NODE_USE_ENV_PROXY=1/),
    }));

  test('keeps its password out of an error', () =>
    expect(
      requestFailure(PAGE, new Error('No tunnel via http://ann:made-up-password@proxy.invalid:3128'), 1)
        .message,
    ).not.toContain('made-up-password'));
});

test('a profile that cannot be removed is named, and the result stays', async () => {
  vi.mocked(rm).mockRejectedValueOnce(new Error('EPERM: operation not permitted'));
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  onTestFinished(() => write.mockRestore());
  expect(await withBrowser([], async () => 'the report')).toBe('the report');
  const [folder] = vi.mocked(rm).mock.lastCall;
  rmSync(folder, { recursive: true });
  expect(write).toHaveBeenCalledWith(expect.stringContaining(`delete ${folder} yourself`));
});
