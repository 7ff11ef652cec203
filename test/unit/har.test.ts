import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { readHar } from '../../lib/index.ts';
import { exchange, harEntry, harText } from '../support/exchanges.ts';

const entry = (changes, headers = { 'Cache-Control': 'max-age=60' }, options = {}) =>
  harEntry(exchange(headers, options), changes);
const read = (text) => readHar([Buffer.from(text)]);
const first = async (one, creator) => (await read(harText([one], creator))).exchanges[0];
const pieces = (bytes, size) =>
  Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) =>
    bytes.subarray(at * size, (at + 1) * size),
  );

describe('who answered', () => {
  const asking = exchange({}, { request: { 'If-None-Match': '"a"' } }).request;
  const local = { serverIPAddress: undefined };
  test.each([
    ['WebInspector', {}, 'network'],
    ['WebInspector', { _fromCache: 'disk' }, 'cache'],
    ['WebInspector', { response: { _transferSize: 0, headersSize: -1, bodySize: 0 } }, 'cache'],
    ['WebInspector', { response: { status: 304 } }, 'revalidated'],
    ['WebInspector', { response: { _fetchedViaServiceWorker: true, _transferSize: 0 } }, 'service-worker'],
    ['WebInspector', { response: { status: 0, headers: [], _error: 'net::ERR_FAILED' } }, 'failed'],
    ['WebInspector', { response: { status: 0, headers: [], _transferSize: 150 } }, 'unknown'],
    ['Playwright', { response: { status: -1, headers: [], _failureText: 'aborted' } }, 'failed'],
    ['Playwright', { response: { _transferSize: 0, bodySize: -200 } }, 'cache'],
    ['Playwright', { request: asking, response: { _transferSize: 200, bodySize: 0 } }, 'revalidated'],
    ['Playwright', { request: asking, response: { _transferSize: 2200 } }, 'network'],
    ['Firefox', { ...local, response: { headersSize: 0 } }, 'cache'],
    ['Firefox', { ...local, response: { headersSize: undefined, headers: [] } }, 'cache'],
    [
      'Firefox',
      { ...local, response: { headersSize: 0, headers: [{ name: 'Cache-Control', value: 'no-store' }] } },
      'unknown',
    ],
    ['Firefox', { response: { status: 0 } }, 'unknown'],
    ['WebKit Web Inspector', { _fetchType: 'Memory Cache' }, 'cache'],
    ['Internet Explorer Network Inspector', { response: { status: 304 } }, 'cache'],
    ['Charles Proxy', { ...local, response: { headersSize: 0 } }, 'network'],
  ])('%s, %j', async (creator, changes, source) =>
    expect((await first(entry(changes), creator)).source).toBe(source),
  );

  test.each(['data:image/png;base64,AAAA', 'blob:https://example.com/1', 'wss://example.com/'])(
    '%s is an ordinary entry',
    async (url) => {
      expect(await first(entry({}, {}, { url }))).toMatchObject({ source: 'unknown', request: { url } });
    },
  );
});

test('the browser follows the exporter, also when log.creator comes last', async () => {
  const hit = entry({ serverIPAddress: undefined, response: { headersSize: 0 } });
  expect(await read(JSON.stringify({ log: { entries: [hit], creator: { name: 'Firefox' } } }))).toMatchObject(
    { browser: 'firefox', exchanges: [{ source: 'cache' }] },
  );
  expect((await read(harText([], 'WebKit Web Inspector'))).browser).toBe('safari');
});

test('pseudo-headers go, joined values are split, and secrets are masked', async () => {
  const request = {
    ':path': '/',
    Cookie: 'a=SECRET; SECRET',
    Authorization: 'Bearer SECRET',
    'X-Api-Key': 'SECRET',
  };
  const one = await first(
    entry(
      {},
      { 'Set-Cookie': 'a=SECRET; Path=/, c=SECRET\nb=SECRET' },
      { request, url: 'https://u:SECRET@example.com/' },
    ),
  );
  expect(JSON.stringify(one)).not.toMatch(/SECRET|:path/);
  expect(one.response.headers.map(({ value }) => value)).toEqual([
    expect.stringMatching(/^a=\[masked:\w+\]; Path=\/, c=/),
    expect.stringMatching(/^b=/),
  ]);
});

describe('the same file, saved another way', () => {
  const body = {
    response: { content: { size: 5, text: '\\"]}, "entries": [\\\\' } },
    _initiator: { stack: [{ text: '}' }] },
  };
  const text = harText([entry(body, { Server: 'café € \\ "x"' }), entry()]);
  const utf16 = Buffer.from(text, 'utf16le');
  test.each([
    ['a BOM and CRLF', Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`)],
    ['UTF-16LE', Buffer.from(`\uFEFF${text}`, 'utf16le')],
    ['UTF-16LE without a mark', utf16],
    ['UTF-16BE', Buffer.from(`\uFEFF${text}`, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(text.replace('€', '\x80'), 'latin1')],
    ['gzip', gzipSync(text)],
  ])('%s, cut into pieces of any size', async (_name, bytes) => {
    const { exchanges } = await read(text);
    expect(exchanges[0].response.headers[0].value).toBe('café € \\ "x"');
    for (const size of [1, 2, 3, 7, 25, 26, 100, 1e6])
      expect((await readHar(pieces(bytes, size))).exchanges).toEqual(exchanges);
  });
});

test('a broken entry is reported by index, and the rest are read', async () => {
  const huge = entry({}, { Via: 'x'.repeat(300_000) });
  const text = harText([
    entry(),
    null,
    entry({ startedDateTime: 'soon' }),
    { request: 'BROKEN' },
    huge,
    entry(),
  ]).replace('"BROKEN"', '{url 5}');
  const { exchanges, broken } = await read(text);
  expect(exchanges.map(Boolean)).toEqual([true, false, false, false, false, true]);
  expect(broken.map(({ message }) => message).join('\n')).toMatch(
    /Entry 1 .*not an object.*\nEntry 2 .*startedDateTime.*\nEntry 3 .*not valid JSON.*\nEntry 4 .*Via .*256 kB/,
  );
});

test.each(
  [
    ['', /empty/],
    ['<!doctype html>', /not a HAR file: it is HTML/],
    ['PK\x03\x04', /ZIP/],
    ['{"rules":[]}', /looks like a profile/],
    ['{"log":{"entries":{}}}', /log\.entries/],
    ['{"log":{version 1,"entries":[]}}', /syntax error/],
    [harText([entry(), entry()]).slice(0, -200), /truncated.*entry 1/],
    [gzipSync(harText([entry()])).subarray(0, 100), /gzip.*truncated/],
    [`{"log":${'['.repeat(100_000)}`, /nested more than 512/],
  ].map(([input, cause]) => [cause, input]),
)('input that cannot be used names the cause: %s', async (cause, input) => {
  await expect(read(input)).rejects.toThrow(cause);
});

test('a Chrome export without credentials gets a note', async () => {
  expect((await read(harText([entry()], 'WebInspector'))).notes.join()).toMatch(/Chrome removes them/);
});
