import { createHash } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { analyse } from '../../lib/report/analysis/analysis.ts';
import { compareWithBaseline, knownProblems } from '../../lib/report/baseline/baseline.ts';
import { formatBaseline, parseBaseline } from '../../lib/report/baseline/file.ts';
import { urlPattern } from '../../lib/report/baseline/url-pattern.ts';
import { Policy } from '../../lib/policy/check.ts';
import { PRESETS } from '../../lib/policy/presets/index.ts';
import { counted, fails } from '../../lib/report/report.ts';
import { exchange } from '../support/exchanges.ts';

const PAGE = 'https://shop.example/';

test.each([
  ['/', '/'],
  ['/assets/index-B4x_9kQa.js', '/assets/index-[hash].js'],
  ['/assets/index--kQa-4xB.js', '/assets/index-[hash].js'],
  ['/assets/user-menu-DkfHwAbc.css', '/assets/user-menu-[hash].css'],
  ['/static/js/412.3f9a1c7e.chunk.js', '/static/js/412.[hash].chunk.js'],
  ['/static/js/main.12345678.js', '/static/js/main.[hash].js'],
  ['/chunk-5XK2MQ7A.js', '/chunk-[hash].js'],
  ['/app.3f9a.js', '/app.[hash].js'],
  ['/_next/static/chunks/app/page-0a1b2c3d4e5f6a7b.js', '/_next/static/chunks/app/page-[hash].js'],
  ['/_next/static/x_Gk-29abcLMNop0qrStu/_buildManifest.js', '/_next/static/[hash]/_buildManifest.js'],
  ['/_nuxt/Dk3fHw_b.js', '/_nuxt/[hash].js'],
  ['/builds/7d3c0a52-91b4-4c1e-8f60-2a9e5b7c1d34/app.js', '/builds/[hash]/app.js'],
  ['/static/version1764590400/app.js', '/static/version[hash]/app.js'],
  ['/v2.14.0/app.js?v=17&token=SECRET', '/v[version]/app.js'],
  ['/cart;jsessionid=SECRET', '/cart'],
  ['/fonts/Inter-SemiBold.woff2', '/fonts/Inter-SemiBold.woff2'],
  ['/icons/icon-512x512.png', '/icons/icon-512x512.png'],
  ['/js/app-settings.js', '/js/app-settings.js'],
  ['/js/nav-menu.js', '/js/nav-menu.js'],
  ['/Product-Details-Page/12', '/Product-Details-Page/12'],
  ['https://static.shop.example:8443/a.js', 'static.[site]/a.js'],
  ['https://ads.example/a.js', 'ads.example/a.js'],
])('%s is listed as %s', (url, pattern) => {
  expect(urlPattern(exchange({}, { url: new URL(url, PAGE).href, pageUrl: PAGE }))).toBe(pattern);
});

const policy = (severity) =>
  new Policy({
    version: 1,
    name: 'Shop',
    rules: [{ name: 'Kept', severity, expect: { directives: { public: true } } }],
  });

function judge(urls, { page = PAGE, severity = 'error', cacheControl = 'max-age=31536000, immutable' } = {}) {
  const headers = { 'Cache-Control': cacheControl, ETag: '"a"' };
  const exchanges = urls.map((url) => exchange(headers, { url: new URL(url, page).href, pageUrl: page }));
  return analyse(exchanges, { policies: [policy(severity)] });
}

function compare(before, after, policies = [policy('error')]) {
  const baseline = compareWithBaseline(
    after,
    policies,
    parseBaseline(formatBaseline(knownProblems(before, policies))),
  );
  const failing = counted({ judgements: after, baseline }).filter((judgement) => fails(judgement, 'error'));
  return {
    fresh: failing.map(({ observation }) => new URL(observation.exchange.request.url).pathname),
    gone: baseline.gone.filter(({ rule }) => rule).flatMap(({ urls }) => urls),
  };
}

describe('a baseline', () => {
  test.each([
    ['Vite', (digest) => `/assets/index-${digest.toString('base64url').slice(0, 8)}.js`],
    ['webpack', (digest) => `/js/main.${digest.toString('hex').slice(0, 8)}.js`],
    ['a short hash', (digest) => `/js/main.${digest.toString('hex').slice(0, 6)}.js`],
    ['Next.js', (digest) => `/_next/static/chunks/${digest.toString('hex').slice(0, 16)}.js`],
    ['Nuxt', (digest) => `/_nuxt/${digest.toString('base64url').slice(0, 8)}.js`],
    ['Drupal', (digest) => `/files/js/js_${digest.toString('base64url')}.js`],
  ])('survives 300 rebuilds with the names of %s', (_name, pathOf) => {
    const builds = Array.from({ length: 301 }, (_, build) =>
      judge([pathOf(createHash('sha256').update(`${build}`).digest())]),
    );
    expect(builds.slice(1).flatMap((build, at) => compare(builds[at], build).fresh)).toEqual([]);
  });

  test.each([
    ['one file', ['index'], 40],
    ['several files', ['index', 'cart', 'search', 'vendor'], 300],
  ])('survives rebuilds of %s under a rule that applies only to sure hashes', (_name, files, count) => {
    const policies = [new Policy(PRESETS.get('spa'))];
    const headers = { 'Cache-Control': 'max-age=60', 'Content-Type': 'text/javascript', ETag: '"a"' };
    const urlOf = (file, build) =>
      `${PAGE}assets/${file}-${createHash('sha256')
        .update(file + build)
        .digest('base64url')
        .slice(0, 8)}.js`;
    const builds = Array.from({ length: count }, (_, build) =>
      analyse(
        files.map((file) => exchange(headers, { url: urlOf(file, build), pageUrl: PAGE })),
        { policies },
      ),
    );
    const changes = builds.slice(1).map((build, at) => compare(builds[at], build, policies));
    expect(changes.flatMap(({ fresh, gone }) => [...fresh, ...gone])).toEqual([]);
  });

  test('survives a hash that reads as a word, in either build', () => {
    const [word, hash] = [judge(['/index-Dkfhwabc.js']), judge(['/index-B4x_9kQa.js'])];
    expect([compare(word, hash), compare(hash, word)]).toEqual(Array(2).fill({ fresh: [], gone: [] }));
  });

  test.each([
    ['http://localhost:3000/', 'http://127.0.0.1:4173/', () => '/a.js'],
    [
      'https://shop.example/',
      'https://shop-git-fix.preview.example/',
      () => 'https://cdn.other.example/a.js',
    ],
    [
      'https://pr-1.shop.example/',
      'https://pr-2.shop.example/',
      (page) => `${page.replace('.shop', '-api.shop')}a.js`,
    ],
  ])('written on %s holds on %s', (first, second, urlOn) => {
    const [before, after] = [first, second].map((page) => judge([urlOn(page)], { page }));
    expect(compare(before, after)).toEqual({ fresh: [], gone: [] });
  });

  test('does not accept the same problem on another file, and lists what is gone', () => {
    expect(compare(judge(['/a.js', '/app-settings.js']), judge(['/a.js', '/app-checkout.js']))).toEqual({
      fresh: ['/app-checkout.js'],
      gone: ['/app-settings.js'],
    });
  });

  test('does not accept a warning that has become an error', () => {
    expect(compare(judge(['/a.js'], { severity: 'warning' }), judge(['/a.js']))).toEqual({
      fresh: ['/a.js'],
      gone: [],
    });
  });

  test('is the same text whatever the order of requests', () => {
    const [first, second] = [
      ['/b.js', '/a.js'],
      ['/a.js', '/b.js', '/a.js'],
    ].map((urls) => formatBaseline(knownProblems(judge(urls), [])));
    expect(first).toBe(second);
  });

  test('of version 1 can be read', () => {
    const problems = [
      { finding: 'no-validator', severity: 'warning', urls: ['/a.js'] },
      { profile: 'Shop', rule: 'Kept', expected: 'public', severity: 'error', urls: ['/b-[hash].js'] },
    ];
    expect(parseBaseline(JSON.stringify({ kind: 'cachelens-baseline', version: 1, problems }))).toEqual(
      problems,
    );
  });

  test('may have comments and a comma after the last item', () => {
    const text = `{ "kind": "cachelens-baseline", "version": 1, "problems": [
      // Until the old checkout is gone.
      { "finding": "no-validator", "severity": "warning", "urls": ["/a.js",] },
    ] }`;
    expect(parseBaseline(text)).toMatchObject([{ urls: ['/a.js'] }]);
  });

  test.each([
    ['{"log":{}}', /not a baseline/],
    ['{"kind":"cachelens-baseline","version":2}', /newer Cachelens/],
    ['{"kind":"cachelens-baseline",\n<<<<<<< HEAD\n', /merge conflict/],
    ['{"kind":"cachelens-baseline","vers', /not valid JSON/],
    ['{"kind":"cachelens-baseline","version":1,"problems":[{"finding":"a"}]}', /problems\[0\] must have/],
  ])('%j is refused', (text, cause) => {
    expect(() => parseBaseline(text)).toThrow(cause);
  });
});
