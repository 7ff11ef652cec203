import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { withEdits } from '../../lib/diagnosis/cost/return-visit.ts';
import { analyse, parseHttpDate } from '../../lib/index.ts';
import { launchChromium } from '../../scripts/browsers/chromium.ts';
import { follow, navigate } from '../../scripts/browsers/navigation.ts';
import { EXAMPLES } from '../support/finding-examples.ts';
import { serve as listen } from '../support/http.ts';
import { sampleExchanges } from '../support/samples.ts';

// A finding that goes away proves nothing. So each symptom is brought about in Chromium with the faulty headers, and
// must then stay away with the suggested one.

/** By path: the headers to send, and what has happened since. */
const resources = new Map();
let servers, origin, browser;

function answer(request, response) {
  const { pathname, searchParams } = new URL(request.url, origin);
  const resource = resources.get(pathname);
  if (!resource) {
    const cookie = searchParams.has('user') ? { 'Set-Cookie': `sid=${searchParams.get('user')}` } : {};
    return response
      .writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'no-store', ...cookie })
      .end('Another page of release 1');
  }
  const { cookie, accept, origin: from, 'hx-request': part } = request.headers;
  const body = `release ${resource.release} for ${cookie} ${accept === 'text/x-part' || part ? 'part' : 'whole'}`;
  const etag = `"${body.replaceAll(' ', '-')}"`;
  const status = resource.release === 1 ? resource.status : 200;
  const isUnchanged = status === 200 && request.headers['if-none-match'] === etag;
  const cors = from && { 'Access-Control-Allow-Origin': from };
  resource.requests++;
  resource.downloads += Number(!isUnchanged);
  response
    .writeHead(isUnchanged ? 304 : status, { ...resource.headers, ...cors, ETag: etag })
    .end(isUnchanged ? undefined : body);
}

beforeAll(async () => {
  servers = [await listen(answer), await listen(answer)];
  origin = servers[0].url;
  // The back/forward cache would hide what the HTTP cache does on Back, and a long wait or a restart empties it anyway.
  browser = await launchChromium({ withoutPageCache: true });
  await browser.goto(`${origin}/start`);
});

afterAll(async () => {
  await browser?.close();
  servers?.forEach((server) => server.close());
});

/** Serves a response's caching headers under a new URL. Its Last-Modified lies as far before now as it did then. */
function serve({ response: { status, headers }, responseTime }) {
  const path = `/resource-${resources.size}`;
  const sent = { 'Content-Type': 'text/plain' };
  for (const { name, value } of headers) {
    if (/Cache-Control|max-age|^(?:Vary|Pragma|Clear-Site-Data)$/.test(name))
      sent[name] = [sent[name] ?? [], value].flat();
    if (name === 'Location') sent[name] = '/elsewhere';
    if (/^(?:Last-Modified|Expires)$/.test(name)) {
      const date = new Date(parseHttpDate(value).time - responseTime + Date.now());
      sent[name] = value.endsWith('GMT') ? date.toUTCString() : String(Math.floor(date / 1000));
    }
  }
  const resource = { url: origin + path, status, headers: sent, release: 1, requests: 0, downloads: 0 };
  resources.set(path, resource);
  return resource;
}

const shownText = () => browser.evaluate(() => document.body.textContent);
const signIn = (user) => follow(browser, `${origin}/sign-in?user=${user}`);
const fetched = (url, options) =>
  browser.evaluate(
    ([target, init]) => fetch(target, init ?? {}).then((response) => response.text(), String),
    [url, options],
  );

async function isOldAfterDeploy(resource) {
  await fetched(resource.url);
  resource.release = 2;
  return (await fetched(resource.url)).includes('release 1');
}

const SYMPTOMS = {
  'old content after a deploy': isOldAfterDeploy,
  /** Age stands in for the wait. */
  'old content when the time that was meant has passed'(resource, { value }) {
    resource.headers.Age = Number(/(?:max-age|revalidate)=(\d+)/.exec(value)[1]) + 10;
    return isOldAfterDeploy(resource);
  },
  async 'the last user’s content after a new sign-in'({ url }) {
    await signIn('ann');
    await fetched(url);
    await signIn('bob');
    return (await fetched(url)).includes('ann');
  },
  async 'the last user’s page after Back'({ url }) {
    await signIn('ann');
    await follow(browser, url);
    await signIn('nobody');
    await navigate(browser, () => browser.evaluate(() => void setTimeout(() => history.back())));
    return (await shownText()).includes('ann');
  },
  async 'a repeated download'(resource) {
    await fetched(resource.url);
    await fetched(resource.url);
    return resource.downloads > 1;
  },
  async 'a repeated request'(resource) {
    await fetched(resource.url);
    await browser.evaluate((value) => void (document.cookie = `visit=${value}`), resources.size);
    await fetched(resource.url);
    return resource.requests > 1;
  },
  // On Back, the browser uses its cache as force-cache does.
  async 'the answer to another request'({ url }) {
    await fetched(url, { headers: { Accept: 'text/x-part', 'HX-Request': 'true' } });
    return (await fetched(url, { cache: 'force-cache' })).includes('part');
  },
  async 'a secret that stays in the cache'(resource) {
    await fetched(resource.url);
    await fetched(resource.url, { cache: 'force-cache' });
    return resource.requests === 1;
  },
  async 'a copy that fails CORS'({ url }) {
    await fetched(url);
    await follow(browser, servers[1].url);
    const text = await fetched(url);
    await follow(browser, origin);
    return text.includes('TypeError');
  },
  async 'the loss of other files'({ url }) {
    const file = serve(sampleExchanges([['Cache-Control: max-age=600']])[0]);
    for (const each of [file.url, url, file.url]) await fetched(each);
    return file.requests > 1;
  },
};

const exampleOf = (id) => [id, EXAMPLES[id][0]];
const SIGNED_IN_PAGE = ['/account', '> Cookie: sid=ann', 'Cache-Control: private, no-cache', 'ETag: "a"'];

const CASES = {
  'old content after a deploy': [
    'long-lived-html',
    'heuristic-html',
    'heuristic-lifetime',
    'long-lifetime-unversioned',
    'entry-file-cached',
    'worker-import-cached',
    'changed-while-fresh',
    'reused-after-change',
    'polled-response-cached',
    'mixed-releases',
    'one-time-response-reused',
    'cached-error',
    'cached-sign-in-redirect',
    'header-rule-misses-route',
  ].map(exampleOf),
  'old content when the time that was meant has passed': [
    'cache-control-repeated',
    'lifetime-in-milliseconds',
    'lifetime-is-timestamp',
    'lifetime-too-large',
    'long-stale-window',
    'cached-redirect',
    'redirect-outlives-target',
  ].map(exampleOf),
  'the last user’s content after a new sign-in': [
    ...[
      'credentialed-response-shared',
      'reused-after-sign-in',
      'user-data-stays-fresh',
      'set-cookie-in-shared-cache',
    ].map(exampleOf),
    [
      'credentialed-response-shared',
      [['/locale.json', '> Cookie: sid=ann', 'Cache-Control: s-maxage=60, stale-while-revalidate=300']],
    ],
  ],
  'the last user’s page after Back': [
    [
      'reused-after-sign-in',
      [
        SIGNED_IN_PAGE,
        ['POST', '/logout', 204, '> Cookie: sid=ann', 'Set-Cookie: sid=; Max-Age=0'],
        [
          ...SIGNED_IN_PAGE.filter((line) => !line.startsWith('>')),
          'Date: Tue, 01 Dec 2026 12:00:00 GMT',
          { source: 'cache' },
        ],
      ],
    ],
  ],
  'a repeated download': [
    exampleOf('no-store-on-static'),
    ['no-store-on-static', [['/app.3f9a1c7e.js', 'Cache-Control: no-store']]],
    ['validator-with-no-store', [['/app.js', 'Cache-Control: no-store', 'ETag: "a"']]],
  ],
  'a repeated request': [
    ...[
      'cache-control-separator',
      'cache-control-misspelled',
      'cache-control-malformed',
      'cache-control-quoted-number',
      'cache-control-header-name',
      'directive-as-header',
      'pragma-overrides-lifetime',
      'vary-cookie',
    ].map(exampleOf),
    ['invalid-date', [['Expires: 1796130000']]],
    ['hashed-asset-short-lifetime', [['/app.3f9a1c7e.js', 'Cache-Control: no-cache', 'ETag: "a"']]],
  ],
  'the answer to another request': ['negotiated-without-vary', 'reused-for-other-request'].map(exampleOf),
  'a secret that stays in the cache': ['protected-data-shown-from-cache', 'stored-token-replayed'].map(
    exampleOf,
  ),
  'a copy that fails CORS': [exampleOf('missing-vary')],
  'the loss of other files': [exampleOf('clear-site-data-cache')],
};

/** The findings that suggest a header, but whose symptom one Chromium cannot show. */
const NOT_IN_ONE_BROWSER = {
  'it lies in a shared cache': [
    'edge-default-lifetime',
    'edge-skips-set-cookie',
    'edge-skips-vary',
    'inert-vendor-header',
    'invalid-etag',
  ],
  'it takes two different browsers': ['vary-user-agent', 'encoding-without-vary', 'client-hint-without-vary'],
  'browsers treat both headers alike': [
    'cache-control-invalid-number',
    'cache-control-conflict',
    'request-directive-in-response',
    'obsolete-date',
  ],
};

test('every finding that suggests a header is taken to the browser, or says why not', () => {
  const suggestsHeader = (id) =>
    analyse(sampleExchanges(EXAMPLES[id][0]))
      .at(-1)
      .findings.some((finding) => finding.id === id && finding.header);
  const known = [
    ...Object.values(CASES)
      .flat()
      .map(([id]) => id),
    ...Object.values(NOT_IN_ONE_BROWSER).flat(),
  ];
  expect(new Set(known)).toEqual(new Set(Object.keys(EXAMPLES).filter(suggestsHeader)));
});

describe.each(Object.keys(CASES))('%s', (symptom) => {
  test.each(CASES[symptom])('goes away with the header of %s', async (id, samples) => {
    const { observation, findings } = analyse(sampleExchanges(samples)).at(-1);
    const { header } = findings.find((finding) => finding.id === id);
    const before = await SYMPTOMS[symptom](serve(observation.stored), header);
    const after = await SYMPTOMS[symptom](serve(withEdits(observation.stored, [header])), header);
    expect({ before, after }).toEqual({ before: true, after: false });
  });
});
