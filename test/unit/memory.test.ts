import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { expect, test } from 'vitest';
import { readHar } from '../../lib/index.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { exchange, harEntry } from '../support/exchanges.ts';

setFlagsFromString('--expose-gc');
const collectGarbage = runInNewContext('gc');

function heapSize() {
  collectGarbage();
  return process.memoryUsage().heapUsed;
}

const LONG = 'x'.repeat(200_000);

/** A HAR that is made piece by piece. `onEntries` is called after the last entry, and before log.creator. */
function* harOf(entries, onEntries) {
  yield Buffer.from('{"log":{"entries":[');
  for (let index = 0; index < 100; index++)
    yield Buffer.from((index ? ',' : '') + entries(index).map((entry) => JSON.stringify(entry)));
  onEntries?.();
  yield Buffer.from('],"creator":{"name":"test"}}}');
}

test.each([
  ['a data: URL', (index) => ({ url: `data:image/png;base64,${index}${LONG}` })],
  ['a masked cookie', (index) => ({ request: { Cookie: `a_cookie_with_a_long_name=${index}${LONG}` } })],
])('%s does not keep the text that was cut from it', async (_name, options) => {
  const before = heapSize();
  const capture = await readHar(harOf((index) => [harEntry(exchange({}, options(index)))]));
  expect(heapSize() - before).toBeLessThan(5e6);
  expect(capture.exchanges).toHaveLength(100);
});

test('entries that wait for log.creator do not keep the bodies beside them', async () => {
  const before = heapSize();
  let held;
  const entries = () => [
    harEntry(exchange()),
    harEntry(exchange(), { response: { content: { text: LONG } } }),
  ];
  await readHar(harOf(entries, () => (held = heapSize() - before)));
  expect(held).toBeLessThan(5e6);
});

test.each([
  ['URLs', (index) => exchange({ ETag: '"a"' }, { url: `https://example.com/${index}` })],
  ['answers for one URL', (index) => exchange({ ETag: `"${index}"` }, { at: index })],
  [
    'preflights',
    (index) =>
      exchange({}, { method: 'OPTIONS', resourceType: 'preflight', url: `https://example.com/${index}` }),
  ],
  ['prefetches', (index) => exchange({}, { speculation: 'prefetch', url: `https://example.com/${index}` })],
  [
    'answers of a worker',
    (index) => exchange({}, { source: 'service-worker', url: `https://example.com/${index}` }),
  ],
])('a history with a limit lets go of old %s', async (_name, numbered) => {
  const history = new History('chrome', 100);
  const references = Array.from(
    { length: 2000 },
    (_, index) => new WeakRef(history.add(numbered(index)).exchange),
  );
  // A weak reference holds its target until the current task ends.
  await new Promise((resolve) => setTimeout(resolve));
  collectGarbage();
  expect(references.slice(0, 1000).filter((reference) => reference.deref()).length).toBe(0);
  expect(history.browser).toBe('chrome');
});
