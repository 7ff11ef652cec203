import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FAILURES, PageFetcher } from '../../lib/extension/capture/page-fetcher.ts';
import { whyNotRepeatable } from '../../lib/traffic/evidence/repeatable.ts';
import { planTest, requestForCopy } from '../../lib/extension/capture/test-plan.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { maskField } from '../../lib/input/secrets/mask.ts';
import { T0, exchange } from '../support/exchanges.ts';

beforeEach(() => vi.useFakeTimers({ now: T0 }));
afterEach(() => vi.useRealTimers());

const PAGE = 'https://example.com';
const API = 'https://api.example.org/r';

function observed(response, options = {}) {
  const made = exchange(response, { pageUrl: PAGE, resourceType: 'fetch', ...options });
  made.request.headers = made.request.headers.map(maskField);
  made.request.headersWithheld = options.source === 'cache';
  return new History('chrome').add(made);
}

/** The result of a test whose fetch ends in `outcome`, when an inferred 304 that began `at` seconds after it is seen. */
async function resultOf(outcome, at) {
  const tester = new PageFetcher(async () => ({ result: outcome }));
  const running = tester.send(planTest(observed({}), 'firefox').request, 'no-cache', () => {});
  await vi.advanceTimersByTimeAsync(200);
  const inferred = exchange({}, { status: 304, at, inferred: true });
  inferred.request.headersWithheld = true;
  tester.claim(inferred)?.(new History('firefox').add(inferred));
  await vi.runAllTimersAsync();
  const result = await running;
  return result.seen?.source ?? FAILURES[result.outcome];
}

test.each([
  ['sent', 0.05, /^revalidated$/],
  ['sent', -0.5, /did not report it/],
  ['blocked', -0.5, /Content-Security-Policy/],
  ['blocked', 0.05, /Content-Security-Policy/],
])('a test that was %s, with an inferred 304 at %d s, gives %s', async (outcome, at, expected) => {
  expect(await resultOf(outcome, at)).toMatch(expected);
});

test.each([
  [
    'the script’s own headers, and none of the browser’s',
    {},
    {
      request: {
        RSC: '1',
        'If-None-Match': '"a"',
        'User-Agent': 'x',
        'Sec-Fetch-Mode': 'cors',
        Cookie: 'a=b',
      },
    },
    { headers: [['RSC', '1']], mode: 'cors', credentials: 'include' },
  ],
  [
    'the browser’s Accept for an image whose request headers are withheld',
    { Vary: 'Accept' },
    { resourceType: 'image', source: 'cache' },
    { headers: [['Accept', expect.stringContaining('image/webp')]], mode: 'no-cors' },
  ],
  [
    'CORS without cookies, for another origin’s API',
    { Vary: 'Origin', 'Access-Control-Allow-Origin': '*' },
    { url: API, request: { Origin: PAGE } },
    { headers: [], mode: 'cors', credentials: 'omit' },
  ],
  [
    'no Authorization of its own, for a script behind a browser’s login',
    {},
    { resourceType: 'script', request: { Authorization: 'Basic eDp5' } },
    { headers: [], credentials: 'include' },
  ],
])('a test sends %s', (_name, response, options, expected) => {
  expect(planTest(observed(response, options), 'chrome').request).toMatchObject(expected);
});

test.each([
  [{ Vary: 'Origin' }, { resourceType: 'script', request: { Origin: PAGE } }, /varies by Origin/],
  [{ Vary: 'Sec-Fetch-Dest' }, { resourceType: 'image' }, /varies by Sec-Fetch-Dest/],
  [{}, { request: { 'X-Api-Key': 'made-up' } }, /X-Api-Key holds a secret/],
  [{}, { url: API, request: { Origin: 'https://frame.example.net' } }, /frame of another origin/],
  [{ 'Content-Type': 'text/event-stream' }, {}, /never ends/],
  [{}, { byWorker: true }, /service worker made/],
])('a response with %j to %j cannot be tested', (response, options, reason) => {
  expect(planTest(observed(response, options), 'chrome')).toMatch(reason);
});

test.each([
  ['a fetch that sent no cookie', {}, 'omit', false],
  ['a script that sent no cookie', { resourceType: 'script' }, 'omit', false],
  ['a fetch whose headers are withheld', { source: 'cache' }, 'omit', true],
  [
    'another origin’s script whose headers are withheld',
    { url: API, resourceType: 'script', source: 'cache' },
    'omit',
    true,
  ],
  [
    'the page’s own script, which always gets the cookies',
    { resourceType: 'script', source: 'cache' },
    'include',
    false,
  ],
])('the credentials for %s', (_name, options, credentials, mayLackCookies) => {
  const plan = planTest(observed({ 'Access-Control-Allow-Credentials': 'true' }, options), 'chrome');
  expect(plan).toMatchObject({ request: { credentials }, mayLackCookies });
});

test.each([
  ['a sign-in', { 'Set-Cookie': 'sid=bob' }, { method: 'POST', request: { Cookie: 'sid=ann' } }, true],
  ['a new session', { 'Set-Cookie': 'sid=ann' }, {}, true],
  ['a renewed cookie', { 'Set-Cookie': 'sid=ann2' }, { request: { Cookie: 'sid=ann' } }, false],
  ['another site’s session', { 'Set-Cookie': 'sid=ann' }, { url: API }, false],
])(
  'after %s, no repeat can carry a cookie that the original lacked',
  (_name, response, options, isRefused) => {
    const history = new History('firefox');
    const add = (...args) => history.add(exchange(...args));
    const withCookie = add({}, { request: { Cookie: 'theme=dark' }, resourceType: 'fetch' });
    const without = add({}, { url: `${PAGE}/app.js`, resourceType: 'script' });
    add(response, { url: `${PAGE}/later`, at: 5, ...options });
    expect(typeof planTest(withCookie, 'firefox')).toBe(isRefused ? 'string' : 'object');
    const plan = planTest(without, 'firefox');
    expect(plan.request.credentials).toBe('omit');
    expect(requestForCopy(plan, without)?.credentials).toBe(isRefused ? undefined : 'include');
  },
);

const MODIFIED = { 'Last-Modified': 'Mon, 01 Jan 2024 00:00:00 GMT' };
const html = { 'Content-Type': 'text/html' };

test.each([
  ['/cart/add', {}, {}, 'row'],
  ['/api/toggleLike', { ETag: '"a"' }, {}, 'row'],
  ['/download?token=a', MODIFIED, {}, 'row'],
  ['/like?callbackName=a', { ETag: '"a"' }, { resourceType: 'script' }, 'never'],
  ['/like?cb=a', { ETag: '"a"' }, { resourceType: 'script' }, 'row'],
  ['/earlier-page', html, { resourceType: 'document' }, 'row'],
  ['/open-page', html, { resourceType: 'document' }, 'table'],
  ['/api/prices', { 'Cache-Control': 'max-age=60' }, {}, 'table'],
  ['/api/news', { 'Cache-Control': 'max-age=0, s-maxage=60' }, {}, 'table'],
  ['/api/me', { ETag: '"a"' }, { status: 304, request: { 'If-None-Match': '"a"' } }, 'table'],
  ['/icons/delete.svg', {}, { resourceType: 'image' }, 'table'],
  ['/logout.php', {}, { resourceType: 'image' }, 'never'],
  ['/api/deleteItem', { 'Cache-Control': 'max-age=60' }, {}, 'never'],
])('%s with %j and %j is repeated from: %s', (path, response, options, widest) => {
  const observation = observed(response, { url: PAGE + path, ...options });
  const allowed = ['table', 'row'].find(
    (scope) => !whyNotRepeatable(observation, scope, path === '/open-page'),
  );
  expect(allowed ?? 'never').toBe(widest);
});
