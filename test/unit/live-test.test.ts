import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { summariseTests } from '../../lib/extension/capture/describe-test.ts';
import { LiveTester } from '../../lib/extension/capture/live-test.ts';
import { planTest } from '../../lib/extension/capture/test-plan.ts';
import { History } from '../../lib/history/history.ts';
import { maskField } from '../../lib/secrets/mask.ts';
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
  const tester = new LiveTester(async () => ({ result: outcome }), 'firefox');
  let result;
  const running = tester.run(
    [observed({})],
    (_url, latest) => (result = latest),
    new AbortController().signal,
  );
  await vi.advanceTimersByTimeAsync(200);
  const inferred = exchange({}, { status: 304, at, inferred: true });
  inferred.request.headersWithheld = true;
  tester.claim(inferred)?.(new History('firefox').add(inferred));
  await vi.runAllTimersAsync();
  await running;
  return result.reason ?? result.observation.source;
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
    { headers: [], mode: 'cors', credentials: 'same-origin' },
  ],
  [
    'no Authorization of its own, for a script behind a browser’s login',
    {},
    { resourceType: 'script', request: { Authorization: 'Basic eDp5' } },
    { headers: [], credentials: 'include' },
  ],
])('a test sends %s', (_name, response, options, expected) => {
  expect(planTest(observed(response, options), 'chrome')).toMatchObject(expected);
});

test.each([
  [{ Vary: 'Origin' }, { resourceType: 'script', request: { Origin: PAGE } }, /varies by Origin/],
  [{ Vary: 'Sec-Fetch-Dest' }, { resourceType: 'image' }, /varies by Sec-Fetch-Dest/],
  [{}, { request: { 'X-Api-Key': 'made-up' } }, /X-Api-Key holds a secret/],
  [{}, { url: API, request: { Origin: 'https://frame.example.net' } }, /frame of another origin/],
  [{ 'Content-Type': 'text/event-stream' }, {}, /never ends/],
  [{}, { byWorker: true }, /service worker made/],
  [{}, { url: `${PAGE}/logout` }, /safe to repeat/],
  [{}, { url: `${PAGE}/logout.php`, resourceType: 'image' }, /safe to repeat/],
  [{}, { url: `${PAGE}/items/5/delete?cb=x`, resourceType: 'script' }, /safe to repeat/],
])('a response with %j to %j cannot be tested', (response, options, reason) => {
  expect(planTest(observed(response, options), 'chrome')).toMatch(reason);
});

test('nothing is sent for what a worker answered, or what cannot be repeated, and the summary names them', async () => {
  const evaluate = vi.fn();
  const results = new Map();
  await new LiveTester(evaluate, 'chrome').run(
    [
      observed({}, { url: `${PAGE}/app.js`, source: 'service-worker' }),
      observed({ 'Content-Type': 'text/event-stream' }, { url: `${PAGE}/events` }),
    ],
    (url, result) => results.set(url, result),
    new AbortController().signal,
  );
  expect(evaluate).not.toHaveBeenCalled();
  expect(summariseTests(results)).toEqual({
    counts: '0 answered 304, 1 answered by the service worker, 1 not tested.',
    details: [
      expect.stringMatching(/^A service worker .* app\.js\.$/),
      expect.stringMatching(/^Nothing was sent.* events\.$/),
    ],
  });
});

test('a static file is repeated whatever its name', () => {
  const url = `${PAGE}/icons/delete.svg`;
  expect(planTest(observed({}, { url, resourceType: 'image' }), 'chrome')).toMatchObject({ url });
});
