import { expect, test } from 'vitest';
import { RETENTION, Recorder } from '../../lib/extension/capture/recorder.ts';
import { TrafficLog } from '../../lib/extension/stores/traffic-log.ts';
import { whyInferred } from '../../lib/traffic/history/describe-history.ts';
import { inferExchange } from '../../lib/extension/capture/firefox/unreported.ts';
import { T0, exchange, harEntry } from '../support/exchanges.ts';

const entry = (name, changes) => harEntry(exchange({}, { url: `https://example.com/${name}` }), changes);
const names = (recorder) =>
  recorder.take().map((event) => event.exchange?.request.url.slice(20) ?? event.type);

test('an entry that is both in the backlog and reported live counts once, and twins count twice', async () => {
  const recorder = new Recorder('chromium');
  ['both', 'twin', 'twin', 'new'].forEach((name) => recorder.finished(entry(name)));
  recorder.backlog([
    entry('old'),
    entry('both'),
    entry('twin'),
    entry('late'),
    entry('pending', { response: { status: 0 } }),
  ]);
  ['late', 'pending'].forEach((name) => recorder.finished(entry(name)));
  recorder.finished({});
  await recorder.settled;
  expect(names(recorder)).toEqual(['old', 'both', 'twin', 'late', 'twin', 'new', 'pending', 'lost']);
});

test.each([
  ['no-cache', true, 'revalidated'],
  ['no-cache', undefined, 'revalidated'],
  ['max-age=60', false, 'cache'],
  ['max-age=60', undefined, 'cache'],
  ['no-store', true, 'unknown'],
])(
  'an unreported load of a response with %s, transferred: %s, is inferred to be %s',
  (value, transferred, source) => {
    const load = {
      url: 'https://example.com/r',
      initiator: 'img',
      requestTime: T0 + 5000,
      responseTime: T0 + 5000,
      transferred,
    };
    const { history } = new TrafficLog('firefox');
    expect(inferExchange(load, history).source).toBe('unknown');
    history.add(exchange({ 'Cache-Control': value, ETag: '"a"' }));
    expect(inferExchange(load, history)).toMatchObject({ source, inferred: true });
  },
);

const lostDocument = (url, at) => ({
  url,
  initiator: 'navigation',
  requestTime: T0 + at * 1000,
  responseTime: T0 + at * 1000,
  transferred: true,
  fromAddressBar: true,
});

test.each([
  ['no-cache', { fromAddressBar: false }, 'revalidated', /inferred from/],
  ['no-cache', {}, 'unknown', /address bar/],
  ['max-age=60', { transferred: false }, 'cache', /inferred from/],
])('an unreported document with %s and %j is inferred to be %s', (value, changes, source, why) => {
  const { history } = new TrafficLog('firefox');
  history.add(exchange({ 'Cache-Control': value, ETag: '"a"' }, { resourceType: 'document' }));
  const inferred = inferExchange({ ...lostDocument('https://example.com/r', 5), ...changes }, history);
  expect([inferred.source, whyInferred(inferred)]).toEqual([source, expect.stringMatching(why)]);
});

test('an unreported document ends the page before, and is the page that a hard reload repeats', () => {
  const log = new TrafficLog('firefox');
  const skipping = { request: { 'Cache-Control': 'no-cache' }, resourceType: 'document' };
  const url = 'https://example.com/next';
  log.observe(exchange({}, skipping));
  log.observe(inferExchange(lostDocument(url, 5), log.history));
  expect(log.bypass).toBeUndefined();
  log.observe(exchange({}, { ...skipping, url, at: 10 }));
  expect(log.bypass).toBe('hard-reload');
});

test('an unreported document does not undo what its subresources showed of a disabled cache', () => {
  const log = new TrafficLog('firefox');
  log.observe(exchange({}, { resourceType: 'document' }));
  log.observe(exchange({}, { request: { 'Cache-Control': 'no-cache' }, resourceType: 'script', at: 6 }));
  log.observe(inferExchange(lostDocument('https://example.com/next', 5), log.history));
  expect(log.bypass).toBe('cache-disabled');
});

test('while no panel takes them, the oldest events go and are counted', () => {
  const recorder = new Recorder('chromium');
  const event = { type: 'exchange', exchange: exchange() };
  for (let count = 0; count < RETENTION * 2; count++) recorder.emit(event);
  const [notice, ...kept] = recorder.take();
  expect(kept.length).toBeLessThanOrEqual(RETENTION);
  expect(notice.count + kept.length).toBe(RETENTION * 2);
});

const add = (log, at) => log.show(log.observe(exchange({}, { at })), { policies: [], muted: [] });
const times = (log) => log.rows.map(({ observation }) => (observation.exchange.requestTime - T0) / 1000);

test('rows are in starting order, and a new page keeps only its own, also those that finish late', () => {
  const log = new TrafficLog('chrome');
  [1, 6, 5].forEach((at) => add(log, at));
  log.startPage(T0 + 5000);
  [2, 7].forEach((at) => add(log, at));
  expect(times(log)).toEqual([5, 6, 7]);
});

test('past the limit the oldest rows go, and are counted', () => {
  const log = new TrafficLog('chrome', undefined, { most: 11, kept: 11, urls: 2 });
  for (let at = 0; at < 30; at++) add(log, at);
  expect([log.lost, times(log)[0], times(log).at(-1)]).toEqual([19, 19, 29]);
});

test('a report that comes late takes the place of the inferred row', () => {
  const log = new TrafficLog('firefox');
  for (const options of [{ inferred: true }, { at: 5, inferred: true }, {}])
    log.show(log.observe(exchange({}, options)), { policies: [], muted: [] });
  expect(log.rows.map(({ observation }) => observation.exchange.inferred)).toEqual([undefined, true]);
});

test('the late report of a test is still a test, and its guess is not exported', () => {
  const log = new TrafficLog('firefox');
  const [guess, report] = [exchange({}, { inferred: true, probe: true }), exchange()];
  for (const each of [guess, report]) log.show(log.observe(each), { policies: [], muted: [] });
  expect([log.rows.length, report.probe, log.wasReplaced(guess)]).toEqual([1, true, true]);
});
