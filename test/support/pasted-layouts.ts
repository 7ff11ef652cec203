import { fields, httpDate } from './exchanges.ts';

export const HEADERS = fields({ 'cache-control': 'max-age=60', date: httpDate(-5), etag: '"a"' });
export const lines = (separator, prefix = '') =>
  HEADERS.map(({ name, value }) => `${prefix}${name}${separator}${value}`).join('\n');
export const RAW = `HTTP/2 200 \n${lines(': ')}\n\nbody: not a header\n`;

const METER = `  % Total    % Received % Xferd  Average Speed  Time    Time    Time   Current
                                 Dload  Upload  Total   Spent   Left   Speed
\r  0      0   0      0   0      0      0      0                              0\r100      6 100      6   0      0    882      0                              0`;
const VERBOSE = `* using HTTP/2\n> GET / HTTP/2\n> Host: a.test\n> \n< HTTP/2 200\n${lines(': ', '< ')}\n< \n{ [6 bytes data]`;
const flowView = (headers) =>
  `Flow Details\n2026-12-01 12:00:00 GET https://a.test/ HTTP/2.0\n      ← 200 text/plain 6b 7ms\n   Request     Response     Detail\n${headers}\nRaw      [m:auto]\nage: 5\n\n⇩  [1/1]\nFlow:    e Edit`;

/** One response, as many tools print it. */
export const LAYOUTS = [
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
  ['DevTools, double-spaced', lines('\n').replaceAll('\n', '\n\n')],
  ['PowerShell 5', `Key    Value\n---    -----\n${lines('   ')}`],
  ['PowerShell 7', HEADERS.map(({ name, value }) => `${name.padEnd(13)} {${value}}`).join('\n')],
  [
    'Invoke-WebRequest',
    `StatusCode : 200\nContent    : x\nRawContent : HTTP/1.1 200 OK\n${lines(': ', ' '.repeat(13))}\nHeaders    : {[a, b]}`,
  ],
  [
    'wget',
    `--2026-12-01 12:00:00--  https://example.com/\nHTTP request sent\n  HTTP/1.1 200 OK\n${lines(': ', '  ')}\nLength: 5`,
  ],
  ['a CI log', RAW.replace(/^/gm, '2026-12-01T12:00:00.123Z ')],
  ['Docker Compose', RAW.replace(/^/gm, 'web-1  | ')],
  ['grep -n', lines(': ', '3:')],
  ['a quotation', `They sent:\n\n> HTTP/1.1 200 OK\n${lines(': ', '> ')}\n\nWhy: no idea`],
  ['a code fence', `Problem: slow\n\`\`\`http\nHTTP/1.1 200 OK\n${lines(': ')}\n\`\`\`\nNote: thanks`],
  ['bullets', HEADERS.map(({ name, value }) => `- \`${name}: ${value}\``).join('\n')],
  ['bold Markdown', lines(':** ', '**')],
  ['a Markdown table', HEADERS.map(({ name, value }) => `| ${name} | \`${value}\` |`).join('\n')],
  ['a JSON object', JSON.stringify(Object.fromEntries(HEADERS.map(({ name, value }) => [name, [value]])))],
  ['JSON pairs', JSON.stringify(HEADERS.map(({ name, value }) => [name, value]))],
  [
    'Firefox’s Copy All',
    JSON.stringify({ 'Response Headers (99 B)': { headers: HEADERS } }, undefined, '\t'),
  ],
  ['a console', `Headers {\n${HEADERS.map(({ name, value }) => `  '${name}': '${value}'`).join(',\n')}\n}`],
  ['print_r', `Array\n(\n${lines('] => ', '    [')}\n)`],
  ['curl -vv', `${METER}${VERBOSE.replace(/^/gm, '12:00:00.123456 [0-0] ')}`],
  ['curl’s meter', `${METER}\n${RAW}`],
  [
    'an older meter, between the headers',
    RAW.replace(
      '\ndate',
      `\n\r  0     0    0     0    0     0      0      0 --:--:--  0:00:01 --:--:--     0date`,
    ),
  ],
  ['mitmproxy’s flow view', `${flowView('Accept: */*')}\n${flowView(lines(':   '))}`],
  [
    'mitmdump',
    `127.0.0.1:4446: GET http://a.test/\n    Host: a.test\n\n << 200 OK 6b\n${lines(': ', '    ')}\n\n    age: 5`,
  ],
];
