import { expect, test } from 'vitest';
import { parsePasted } from '../../lib/index.ts';
import { T0, fields, httpDate } from '../support/exchanges.ts';

const HEADERS = fields({ 'cache-control': 'max-age=60', date: httpDate(-5), etag: '"a"' });
const lines = (separator, prefix = '') =>
  HEADERS.map(({ name, value }) => `${prefix}${name}${separator}${value}`).join('\n');
const parse = (input) => parsePasted(input, { now: T0 });
const RAW = `HTTP/2 200 \n${lines(': ')}\n\nbody: not a header\n`;

test.each([
  ['curl -i', RAW],
  ['CRLF', RAW.replaceAll('\n', '\r\n')],
  ['CR', RAW.replaceAll('\n', '\r')],
  ['UTF-16', Buffer.from(`\uFEFF${RAW}`, 'utf16le')],
  ['bold names', `HTTP/2 200\n${lines('\u001b[0m: ', '\u001b[1m')}`],
  [
    'an interim response',
    `HTTP/1.1 200 Connection established\n\nHTTP/1.1 103 Early Hints\nlink: </a>\n\n${RAW}`,
  ],
  ['no status line', lines(': ')],
  ['indented', `  HTTP/1.1 200 OK\n${lines(': ', '  ')}`],
  ['double-spaced', `HTTP/1.1 200 OK\n${lines(': ')}`.replaceAll('\n', '\n\n')],
  ['DevTools', lines('\n')],
  ['DevTools with colons', lines(':\n')],
  ['a table', lines('\t')],
])('%s', (_name, input) =>
  expect(parse(input)).toMatchObject([
    { response: { status: 200, headers: HEADERS }, responseTime: T0 - 5000 },
  ]),
);

test('curl -v gives the request and its URL, with credentials masked', () => {
  const [only] = parse(
    `* TLSv1.3 handshake\n> GET /a.css HTTP/2\n> Host: example.com\n> Authorization: Bearer SECRET\n>\n< HTTP/2 200\n${lines(': ', '< ')}\n<\n{ [5 bytes data]\n<p>x: y`,
  );
  expect(only).toMatchObject({
    request: { url: 'https://example.com/a.css' },
    response: { headers: HEADERS },
  });
  expect(only.request.headers[1].value).toMatch(/^Bearer \[masked/);
});

test('curl -IL gives each response, at the URL that it was sent to', () => {
  const chain = parse(`$ curl -IL https://example.com/old\nHTTP/1.1 301 Moved\nLocation: /new\n\n${RAW}`);
  expect(chain.map(({ request, response }) => [request.url, response.status])).toEqual([
    ['https://example.com/old', 301],
    ['https://example.com/new', 200],
  ]);
});

test('the General part of DevTools gives the URL and status, and an empty value stays empty', () => {
  const [only] = parse(
    `Request URL\nhttps://example.com/x\nRequest Method\nGET\nStatus Code\n404 Not Found\nx-empty\n\n${lines('\n')}`,
  );
  expect(only).toMatchObject({
    request: { url: 'https://example.com/x' },
    response: { status: 404, headers: [{ name: 'x-empty', value: '' }, ...HEADERS] },
  });
});

test.each(['no-store', 'public max-age=60', 'maxage=5', 'max-age:60'])(
  '%s is a bare Cache-Control value',
  (value) => {
    expect(parse(value)[0].response.headers).toEqual(fields({ 'Cache-Control': value }));
  },
);

test.each(['', 'hello there', '{"log": {}}'])('%j is refused with advice', (text) =>
  expect(() => parse(text)).toThrow(/Give /),
);
