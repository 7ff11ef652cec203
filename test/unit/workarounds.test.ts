import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { analyse } from '../../lib/report/analysis/analysis.ts';
import { chromium } from '../../lib/extension/capture/chromium/index.ts';
import { StatusChecker } from '../../lib/extension/capture/chromium/status-checker.ts';
import { DocumentFirst } from '../../lib/extension/capture/document-first.ts';
import { workerAnswerFrom } from '../../lib/extension/capture/firefox/cache-storage.ts';
import { inferExchange } from '../../lib/extension/capture/firefox/unreported.ts';
import { exchangeFromHarEntry } from '../../lib/input/har/entry.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { T0, exchange, harEntry, httpDate } from '../support/exchanges.ts';

beforeEach(() => vi.useFakeTimers({ now: T0 }));
afterEach(() => vi.useRealTimers());

/** Over HTTP/2, these sizes fit a tiny body as well as a 304. */
function entryWith(status, etag = '"a"') {
  const made = exchange(
    { ETag: etag, 'Content-Type': 'text/plain' },
    { status, request: { 'If-None-Match': '"a"' } },
  );
  return harEntry(made, {
    response: { httpVersion: 'h2', _transferSize: 40, bodySize: -1, content: { size: 2 } },
  });
}

async function sourcesAfterCheck(reported, later) {
  const getEntries = vi.fn(async () => [later]);
  const checker = new StatusChecker(getEntries);
  const sources = [];
  for (let request = 0; request < 2; request++) {
    const checking = checker.correct(exchangeFromHarEntry(reported, 'chromium'), reported);
    await vi.runAllTimersAsync();
    sources.push((await checking).source);
  }
  return [...sources, getEntries.mock.calls.length];
}

test('Chromium: a 200 that the log later shows as a 304 is corrected', async () => {
  expect(await sourcesAfterCheck(entryWith(200), entryWith(304))).toEqual(['revalidated', 'revalidated', 2]);
});

test('Chromium: a true 200 is looked up once, and one with a new validator never', async () => {
  expect(await sourcesAfterCheck(entryWith(200), entryWith(200))).toEqual(['network', 'network', 1]);
  expect(await sourcesAfterCheck(entryWith(200, '"b"'), entryWith(304))).toEqual(['network', 'network', 0]);
});

const WORKER = 'https://example.com/sw.js';

/** What becomes of an entry that Chromium counts to no page. */
function reviewed(url, changes) {
  const made = exchange({ 'Cache-Control': 'max-age=3600', 'Content-Type': 'text/javascript' }, { url });
  const entry = harEntry(made, { response: { _transferSize: 0, headersSize: -1, bodySize: -1 }, ...changes });
  const pages = { settled: Promise.resolve(), page: { worker: { scriptUrl: WORKER } } };
  return chromium.createCorrector(vi.fn(), pages).review(exchangeFromHarEntry(entry, 'chromium'), entry);
}

test('Chromium: on an update, the worker’s script is a download, and its cached import is a finding', async () => {
  expect(await reviewed(WORKER, { _resourceType: 'other' })).toMatchObject({
    source: 'network',
    workerScript: 'main',
  });
  const imported = await reviewed('https://example.com/routes.js', {
    _resourceType: 'other',
    _fromCache: 'disk',
    _initiator: { type: 'script', stack: { callFrames: [{ url: WORKER }] } },
  });
  expect(analyse([imported])[0].findings).toContainEqual(
    expect.objectContaining({ id: 'worker-import-cached', severity: 'warning' }),
  );
});

test('Chromium: DevTools’ own fetch of a stylesheet is left out, and the page’s is not', async () => {
  const stylesheet = (type) =>
    reviewed('https://example.com/a.css', { _resourceType: 'stylesheet', _initiator: { type } });
  expect([await stylesheet('other'), await stylesheet('parser')]).toEqual([undefined, expect.any(Object)]);
});

test.each([
  [{ 'Cache-Control': 'no-cache', ETag: '"a"' }, true, 'revalidated'],
  [{ 'Cache-Control': 'no-cache' }, true, 'unknown'],
  [{ 'Cache-Control': 'max-age=60' }, false, 'cache'],
])(
  'Firefox: an unreported load whose stored copy has %j, transferred: %s, is %s',
  (headers, transferred, source) => {
    const load = {
      url: 'https://example.com/r',
      initiator: 'script',
      requestTime: T0,
      responseTime: T0,
      transferred,
    };
    expect(inferExchange(load, new History('firefox'), exchange(headers)).source).toBe(source);
  },
);

const holding = (url, at, etag) => ({
  entries: [{ cacheName: 'app', url: `https://example.com/${url}`, date: httpDate(at), etag }],
  complete: true,
});
const EMPTY = { entries: [], complete: true };
const OLD = holding('r', -60, '"1"');

test.each([
  ['from its cache', -60, OLD, OLD, { from: 'cache-storage', cacheName: 'app', replaced: false }],
  [
    'from its cache, then replaced',
    -60,
    OLD,
    holding('r', 0, '"2"'),
    { from: 'cache-storage', replaced: true },
  ],
  ['under a revision', -60, holding('r?rev=9', -60, '"1"'), EMPTY, { from: 'cache-storage' }],
  ['from the network, then stored', 0, OLD, holding('r', 0, '"1"'), { from: 'network', cacheName: 'app' }],
  ['with nothing to compare', -60, undefined, OLD, { from: undefined, cacheName: 'app' }],
  ['like another URL’s copy', -60, holding('other', -60, '"1"'), EMPTY, { from: undefined }],
])('Firefox: a worker’s answer %s', (_name, at, before, after, expected) => {
  const answer = exchange({ Date: httpDate(at), ETag: '"1"' }, { source: 'service-worker' });
  expect(workerAnswerFrom(answer, before, after)).toMatchObject(expected);
});

const loaded = (name, at, resourceType) => ({
  type: 'exchange',
  exchange: exchange({}, { url: `https://example.com/${name}`, at, resourceType }),
});
const NAVIGATED = { type: 'navigated', since: T0 + 5000 };
const [PAGE, FILE, OLD_FILE] = [loaded('page', 5, 'document'), loaded('new.js', 6), loaded('old.js', 1)];

test.each([
  ['comes after its files', [NAVIGATED, FILE, OLD_FILE, PAGE], undefined, [NAVIGATED, OLD_FILE, PAGE, FILE]],
  ['comes before the navigation is known', [PAGE, NAVIGATED, FILE], undefined, [PAGE, NAVIGATED, FILE]],
  ['is found only by looking for it', [NAVIGATED, FILE], PAGE, [NAVIGATED, PAGE, FILE]],
  ['never comes', [NAVIGATED, FILE], undefined, [NAVIGATED, FILE]],
])('the order of events when a document %s', async (_name, events, found, expected) => {
  const emitted = [];
  const order = new DocumentFirst((event) => emitted.push(event));
  order.onOverdue = async () => found && order.add(found);
  events.forEach((event) => order.add(event));
  await vi.runAllTimersAsync();
  expect(emitted).toEqual(expected);
});
