import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { Policy, analyse, readHar } from '../../lib/index.ts';
import { bodyTravelled } from '../../lib/http/sizes.ts';
import { exportHar } from '../../lib/report/har-export.ts';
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

  test('a worker’s answer that Chromium repeats from memory says so', async () => {
    const repeated = entry({ _fromCache: 'memory', response: { _fetchedViaServiceWorker: true } });
    expect(await first(repeated, 'WebInspector')).toMatchObject({
      source: 'service-worker',
      cacheLayer: 'memory',
    });
  });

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
    // Each reading has a salt of its own.
    const unsalted = (list) => list.map((each) => ({ ...each, digest: typeof each.digest }));
    for (const size of [1, 2, 3, 7, 25, 26, 100, 1e6])
      expect(unsalted((await readHar(pieces(bytes, size))).exchanges)).toEqual(unsalted(exchanges));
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

const reopen = ({ exchanges }) => read([...exportHar(exchanges, 'chrome')].join(''));

test('in a Chrome export without credentials, a rule about them is not checked, also after an export', async () => {
  const rules = [
    {
      name: 'Signed in',
      when: { requestHeaders: { authorization: true } },
      expect: { validator: 'any' },
      continue: true,
    },
    { name: 'No cookie', expect: { headers: { 'set-cookie': false } } },
  ];
  const policies = [new Policy({ version: 1, name: 'P', rules })];
  const unchecked = ({ exchanges }) => analyse(exchanges, { policies })[0].policies[0].notChecked.length;
  const plain = entry({}, undefined, { request: { Accept: '*/*' } });
  const removed = await read(harText([plain], 'WebInspector'));
  for (const capture of [removed, await reopen(removed)])
    expect([unchecked(capture), capture.notes.join()]).toEqual([
      2,
      expect.stringMatching(/Chrome removes them/),
    ]);
  const complete = await read(harText([plain, entry({}, { 'Set-Cookie': 'a=1' })], 'WebInspector'));
  expect([unchecked(complete), complete.notes]).toEqual([0, []]);
});

describe('a 200 to a conditional request', () => {
  const asking = { request: { 'If-None-Match': '"a"', 'Accept-Encoding': 'br' } };
  const STORED = { ETag: '"a"', 'Content-Type': 'text/css', Server: 'x'.repeat(150) };
  test.each([
    ['smaller than its body', { 'Content-Length': '2000' }, 'h2', 90, 'revalidated', false],
    ['far too small for its compressed body', { 'Content-Encoding': 'br' }, 'h2', 30, 'revalidated', false],
    ['too small for its headers and body', { 'Content-Length': '40' }, 'HTTP/1.1', 130, 'revalidated', false],
    ['that may or may not hold its small body', { 'Content-Length': '40' }, 'h2', 130, 'network', false],
    ['with a small body', { 'Content-Length': '40' }, 'HTTP/1.1', 280, 'network', true],
    ['with its body', { 'Content-Length': '2000' }, 'h2', 2090, 'network', true],
  ])('%s', async (_name, headers, httpVersion, _transferSize, source, travelled) => {
    const response = { httpVersion, _transferSize, headersSize: -1, bodySize: -1 };
    for (const saved of [undefined, { source: 'network', transferSize: _transferSize }]) {
      const one = await first(
        entry({ response, _cachelens: saved }, { ...STORED, ...headers }, asking),
        saved ? 'Cachelens' : 'WebInspector',
      );
      expect([one.source, bodyTravelled(one)]).toEqual([source, travelled]);
    }
  });

  test('that Playwright recorded without sizes or Content-Type was a 304', async () => {
    const response = { headersSize: -1, bodySize: -1 };
    expect((await first(entry({ response }, { ETag: '"a"' }, asking), 'Playwright')).source).toBe(
      'revalidated',
    );
  });
});

test.each([
  ['a preflight', { method: 'OPTIONS', request: { 'Access-Control-Request-Method': 'PUT' } }],
  ['a worker’s import', { request: { 'Sec-Fetch-Dest': 'script', 'Accept-Encoding': 'br' } }],
])('%s came from the network, although Chromium counts no bytes for it', async (_name, options) => {
  const response = { _transferSize: 0, bodySize: -1 };
  const reported = await first(entry({ response }, undefined, options), 'WebInspector');
  const saved = await first(
    entry({ response, _cachelens: { source: 'cache' } }, undefined, options),
    'Cachelens',
  );
  expect([reported.source, saved.source]).toEqual(['network', 'network']);
});

test('an export keeps what was known of workers, frames and restored pages', async () => {
  const known = {
    source: 'service-worker',
    workerAnswer: { from: 'cache-storage', cacheName: 'pages', storedAt: 5, replaced: true },
    frameUrl: 'https://frame.example',
    framed: false,
    navigation: 'back-forward',
    notRestoredReasons: ['unload-listener'],
    speculation: 'preload',
    speculationUsed: false,
    deliveredFrom: 'prerender',
    byWorker: true,
    readFromCache: true,
    duration: 70,
  };
  expect((await reopen({ exchanges: [exchange({}, known)] })).exchanges[0]).toMatchObject(known);
});

test('each navigation starts a page, also where the exporter keeps one pageref, but a frame does not', async () => {
  const load = (url, at, destination) =>
    entry({ pageref: 'tab', _resourceType: url.endsWith('.js') ? 'script' : 'document' }, undefined, {
      url,
      at,
      request: destination && { 'Sec-Fetch-Dest': destination },
    });
  const { exchanges } = await read(
    harText([
      load('https://a.example/', 0, 'document'),
      load('https://frame.example/', 1, 'iframe'),
      load('https://b.example/', 2, 'document'),
      load('https://frame.example/', 3),
      load('https://cdn.example/a.js', 4, 'script'),
    ]),
  );
  expect(exchanges.map(({ pageUrl }) => pageUrl[8]).join('')).toBe('aabbb');
  expect(exchanges[3].framed).toBe(true);
});

test.each([
  ['Firefox', 2200, 2200],
  ['Firefox', 2000, 2200],
  ['Charles', 2200, 2400],
])('in a HAR of %s, a bodySize of %i is a transfer of %i bytes', async (creator, bodySize, expected) => {
  const entry = harEntry(exchange({ 'Content-Length': '2000' }), { response: { bodySize } });
  const { exchanges } = await readHar([Buffer.from(harText([entry], creator))]);
  expect(exchanges[0].transferSize).toBe(expected);
});
