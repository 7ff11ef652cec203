import { expect, test } from 'vitest';
import { parsePasted } from '../../lib/index.ts';
import { T0, fields } from '../support/exchanges.ts';
import { HEADERS, LAYOUTS, RAW, lines } from '../support/pasted-layouts.ts';

const parse = (input) => parsePasted(input, { now: T0 });

test.each(LAYOUTS)('%s', (_name, input) =>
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

const REQUEST = fields({ accept: '*/*', 'cache-control': 'no-cache', pragma: 'no-cache', 'user-agent': 'x' });
const asked = (separator) => REQUEST.map(({ name, value }) => `${name}${separator}${value}`).join('\n');

test.each([
  ['Chrome, without titles', `${lines('\n')}\n${asked('\n')}`],
  ['Chrome, with titles', `Response Headers\nRaw\n${lines('\n')}\nRequest Headers\nRaw\n${asked('\n')}`],
  ['Safari', `Summary\nStatus: 200\nSource: Network\n\nRequest\n${asked(': ')}\n\nResponse\n${lines(': ')}`],
  ['the request first', `${asked(': ')}\n${lines(': ')}`],
  [
    'Postman',
    `GET https://example.com/\n200\nRequest Headers\n${asked(': ')}\nResponse Headers\n${lines(': ')}\nResponse Body\nage: 5`,
  ],
  ['JSON', JSON.stringify({ request: { headers: REQUEST }, response: { status: 200, headers: HEADERS } })],
])('the request is kept apart from the response: %s', (_name, input) => {
  expect(parse(input)).toMatchObject([{ request: { headers: REQUEST }, response: { headers: HEADERS } }]);
});

test.each([
  [true, `$ curl -sI https://example.com/ | grep -i cache\ncache-control: max-age=60`],
  [true, '< cache-control: max-age=60'],
  [true, 'HTTP/2 200\ncache-control: max-age=60\n...'],
  [undefined, `$ curl -v https://example.com/ 2>&1 | grep '^<'\n< HTTP/2 200\n< cache-control: max-age=60`],
])('filtered is %s for %j', (filtered, input) => {
  expect(parse(input).map(({ response }) => [response.headersFiltered, response.headers.length])).toEqual([
    [filtered, 1],
  ]);
});

test('the command gives the URL and the request’s headers', () => {
  const [{ request }] = parse(
    `me@host:~$ curl -I \\\n -H 'Origin: https://a.test' 'https://example.com/x'\n${RAW}`,
  );
  expect(request).toMatchObject({
    url: 'https://example.com/x',
    headers: fields({ Origin: 'https://a.test' }),
  });
});

test.each(['https://example.com/a.js', 'localhost:3000/a'])('%s is a URL, for probe', (text) =>
  expect(() => parse(text)).toThrow(/use probe/),
);

test.each(['', 'hello there', 'Note: it is slow\nTODO: fix it', '{"name": "x"}', asked(': '), '{"log": {}}'])(
  '%j is refused with advice',
  (text) => expect(() => parse(text)).toThrow(/Give /),
);

test.each(LAYOUTS.filter(([name]) => /meter|-vv|mitm/.test(name)))('%s has no unread line', (_name, input) =>
  expect(parse(input)[0].unreadLines).toBeUndefined(),
);

test.each([
  ['curl -I example.com/a.css', 'GET http://example.com/a.css'],
  ['curl -sio out.txt -x proxy.test:3128 localhost:3000/a', 'GET http://localhost:3000/a'],
  ['curl -e https://other.test/ -I example.com', 'GET http://example.com/'],
  ['https -h example.com/a', 'GET https://example.com/a'],
  ['curl -i -d next=https://other.test/ https://example.com/a', 'POST https://example.com/a'],
  ['curl -i --json \'{"a": "b c"}\' https://example.com/a', 'POST https://example.com/a'],
  ['curl -sid@data.json example.com/a', 'POST http://example.com/a'],
  ['curl -i -F a=1 example.com/a', 'POST http://example.com/a'],
  ['curl -iG --data-urlencode q=1 example.com/a', 'GET http://example.com/a'],
  ['curl -i -XPUT -d a=1 example.com/a', 'PUT http://example.com/a'],
  ['curl -i -H "X-Note: -d" example.com/a | cut -d: -f1-', 'GET http://example.com/a'],
  ['wget -S --post-data=a=1 example.com/a', 'POST http://example.com/a'],
])('%s is %s', (command, expected) => {
  const [{ request }] = parse(`$ ${command}\n${RAW}`);
  expect(`${request.method} ${request.url}`).toBe(expected);
});

test('curl’s options for credentials give masked headers', () => {
  const [{ request }] = parse(`$ curl -I -u ann:SECRET -b id=SECRET example.com\n${RAW}`);
  expect(request.headers.map(({ name, value }) => `${name}: ${value}`).join()).toMatch(
    /^Authorization: Basic \[masked:\w+\],Cookie: id=\[masked:\w+\]$/,
  );
});

const QUOTE =
  'Try it:\n$ curl -I a.test\nHTTP/1.1 404 Not Found\nCache-Control: no-store\n\n< HTTP/1.1 500 Oops\n< Age: 5';
const SHORT_QUOTE = QUOTE.replace(/\$ .*\n/, '');

test.each([
  ['its length', `HTTP/1.1 200 OK\nContent-Length: ${QUOTE.length}\n\n${QUOTE}`],
  ['the command', `$ curl -i example.com\nHTTP/2 200\netag: "a"\n\n${SHORT_QUOTE}`],
  ['its markup', `HTTP/2 200\netag: "a"\n\n<!doctype html><pre>\n${QUOTE}\n</pre></html>`],
  ['curl -v', `> GET / HTTP/2\n> Host: example.com\n>\n< HTTP/2 200\n< etag: "a"\n<\n${SHORT_QUOTE}`],
])('a body that quotes headers is known by %s', (_name, input) => {
  for (const runs of [1, 2])
    expect(
      parse(`${input}\n`.repeat(runs)).map(({ response }) => [response.status, response.headers.length]),
    ).toEqual(Array.from({ length: runs }, () => [200, 1]));
});

test('words between two responses to HEAD are no body', () => {
  const head = 'HTTP/1.1 200 OK\nContent-Length: 5000\n\n';
  expect(parse(`${head}And after the deploy:\n\n${head}`)).toHaveLength(2);
});
