import { createHash } from 'node:crypto';
import { closeSync, openSync, writeSync } from 'node:fs';
import { exchange, harEntry, httpDate } from '../support/exchanges.ts';

const KINDS = [
  ['js', 'text/javascript', 'public, max-age=31536000, immutable'],
  ['css', 'text/css', 'max-age=600, stale-while-revalidate=3600'],
  ['png', 'image/png', 'public, max-age=86400'],
  ['json', 'application/json', 'private, no-cache'],
  ['png', 'image/png', 'no-cache, no-store, must-revalidate'],
];

/** With the headers of an ordinary site behind a CDN. Most have one or more findings. `polled` makes all one URL. */
export function typicalExchange(index, polled = false) {
  const [extension, type, cacheControl] = KINDS[polled ? 3 : index % KINDS.length];
  const at = index / 10;
  const ETag = `"${polled ? Math.floor(index / 4) : index}-22bd"`;
  const unchanged = polled && index % 4 > 0;
  const response = {
    Date: httpDate(at),
    'Content-Type': type,
    'Content-Length': String(2000 + (polled ? 0 : index)),
    'Cache-Control': cacheControl,
    ETag,
    'Last-Modified': httpDate(-86400 - (polled ? 0 : index)),
    Vary: 'Accept-Encoding',
    Server: 'nginx',
    Age: String(index % 50),
    'X-Cache': 'Hit from cloudfront',
    'Strict-Transport-Security': 'max-age=63072000',
    'X-Request-Id': (index * 2654435761).toString(16),
  };
  const request = {
    Accept: '*/*',
    'Accept-Encoding': 'gzip, deflate, br',
    'Accept-Language': 'en-GB,en;q=0.9',
    Referer: 'https://example.com/',
    'Sec-Fetch-Mode': 'no-cors',
    'User-Agent':
      'Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/156.0.0.0 Safari/537.36',
    Cookie: 'theme=dark; visit=12',
    ...(unchanged && { 'If-None-Match': ETag }),
  };
  const url = polled
    ? 'https://example.com/api/poll'
    : `https://example.com/section-${index % 200}/file-${(index * 2654435761).toString(16).padStart(12, 'a1')}.${extension}`;
  return exchange(response, { url, at, request, status: unchanged ? 304 : 200 });
}

const repeated = (piece) => (length) => piece.repeat(Math.ceil(length / piece.length)).slice(0, length);

/** Each gives a body of that many characters. JSON.parse is fastest on base64, which has nothing to unescape. */
export const BODIES = {
  script: repeated(
    'function show(e,t){return e.querySelector(".item-"+t.id).classList.toggle("open",t.count>0)}\n',
  ),
  base64: repeated(createHash('shake256', { outputLength: 30_000 }).digest('base64')),
  'Japanese HTML': repeated('<li class="item"><a href="/products/12">新しい商品の一覧を見る</a></li>\n'),
  'dense quotes': repeated('a\\"b '),
};

/** Says whether a figure keeps to its limit. One that does not makes the benchmark fail. */
export function within(figure, limit) {
  if (figure <= limit) return `met (${limit})`;
  process.exitCode = 1;
  return `MISSED (${limit})`;
}

export function writeHar(path, count, { polled = false, bodyOf = () => undefined } = {}) {
  const file = openSync(path, 'w');
  writeSync(file, '{"log":{"version":"1.2","creator":{"name":"bench"},"entries":[');
  for (let index = 0; index < count; index++) {
    const content = { size: 2000, text: bodyOf(index) };
    writeSync(
      file,
      (index ? ',' : '') +
        JSON.stringify(harEntry(typicalExchange(index, polled), { response: { content } })),
    );
  }
  writeSync(file, ']}}');
  closeSync(file);
  return path;
}

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
