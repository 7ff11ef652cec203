import { describe, expect, test } from 'vitest';
import { parseHttpDate } from '../../lib/http/dates.ts';
import { assess, explain, predict } from '../../lib/index.ts';
import { describeStep } from '../../lib/caches/prediction/describe-step.ts';
import { mainReason } from '../../lib/caches/prediction/explain.ts';
import { cacheName } from '../../lib/caches/prediction/predict.ts';
import { T0, exchange, fields, httpDate } from '../support/exchanges.ts';

// The recording has thousands of cases, but all within seconds. These are the rules by name, and the longer times.

const DAY = 86_400;
const lasting = { 'Cache-Control': 'max-age=600' };

function outcome(cache, headers, { after = 30, send, next, ...options } = {}) {
  const request = { at: T0 + after * 1000, headers: send && fields(send), ...next };
  return predict(exchange(headers, options), request, cache).outcome;
}

describe.each([
  [
    'safari',
    [
      ['does not store a 308', lasting, { status: 308 }, 'fetch'],
      ['stores a 403 with a lifetime', lasting, { status: 403 }, 'hit'],
      ['guesses despite Expires: 0', { Expires: '0', 'Last-Modified': httpDate(-DAY) }, {}, 'hit'],
      ['reads the year 50 as 1950', { Expires: 'Thu, 18 Aug 50 02:01:18 GMT' }, {}, 'fetch'],
      ['ignores min-fresh', lasting, { send: { 'Cache-Control': 'min-fresh=900' } }, 'hit'],
      ['reads its cache for no-store', lasting, { send: { 'Cache-Control': 'no-store' } }, 'hit'],
      ['does not store a video', lasting, { request: { 'Sec-Fetch-Dest': 'video' } }, 'fetch'],
    ],
  ],
  [
    'squid',
    [
      ['asks with a date of its own', { 'Cache-Control': 'max-age=5' }, {}, 'revalidate'],
      ['does not store a 404', lasting, { status: 404 }, 'fetch'],
      ['knows only lower case', { 'Cache-Control': 'Max-Age=600' }, {}, 'revalidate'],
      ['guesses up to 3 days', { 'Last-Modified': httpDate(-99 * DAY) }, { after: 3 * DAY - 1 }, 'hit'],
      ['guesses no longer', { 'Last-Modified': httpDate(-99 * DAY) }, { after: 3 * DAY + 1 }, 'revalidate'],
      ['hides an error', lasting, { after: DAY, next: { originFails: true } }, 'stale-hit'],
      ['downloads for a hard reload', lasting, { next: { action: 'hard-reload' } }, 'fetch'],
    ],
  ],
  [
    'traffic-server',
    [
      ['needs a lifetime for a 200', { 'Last-Modified': httpDate(-DAY) }, {}, 'fetch'],
      ['keeps a bare 301 for an hour', {}, { status: 301, after: 3599 }, 'hit'],
      ['keeps it no longer', {}, { status: 301, after: 3601 }, 'fetch'],
      ['shares an authorized response', lasting, { request: { Authorization: 'a' }, send: {} }, 'hit'],
      ['forwards an authorized request', lasting, { send: { Authorization: 'a' } }, 'fetch'],
      ['ignores a hard reload', lasting, { next: { action: 'hard-reload' } }, 'hit'],
    ],
  ],
  [
    'firefox',
    [
      [
        'stores a range that is the whole',
        { ...lasting, 'Content-Range': 'bytes 0-99/100' },
        { status: 206, request: { Range: 'bytes=0-' } },
        'hit',
      ],
      ['skips an empty Age line', { ...lasting, Age: ['', '900'] }, {}, 'fetch'],
      [
        'lets max-stale outrank must-revalidate',
        { 'Cache-Control': 'max-age=5, must-revalidate' },
        { send: { 'Cache-Control': 'max-stale' } },
        'hit',
      ],
    ],
  ],
  ['chrome', [['ends a quote with its line', { 'Cache-Control': ['a="b', 'max-age=600'] }, {}, 'hit']]],
  ['nginx', [['lets a huge number overflow', { 'Cache-Control': `max-age=${'9'.repeat(20)}` }, {}, 'hit']]],
  ['varnish', [['allows a space before =', { 'Cache-Control': 'max-age =600' }, { after: 500 }, 'hit']]],
])('%s', (cache, cases) => {
  test.each(cases)('%s', (_rule, headers, options, expected) => {
    expect(outcome(cache, headers, options)).toBe(expected);
  });
});

test('Chrome’s memory cache decides for five minutes', () => {
  const script = { ...exchange({ 'Cache-Control': 'max-age="3600"' }), resourceType: 'script' };
  expect([280, 320].map((seconds) => predict(script, { at: T0 + seconds * 1000 }, 'chrome').outcome)).toEqual(
    ['hit', 'fetch'],
  );
});

test('Traffic Server keeps nothing fresh for more than a year', () => {
  expect(assess(exchange({ 'Cache-Control': 'max-age=315360000' }), 'traffic-server').lifetime).toBe(
    365 * DAY,
  );
});

test('the main reason is the deciding departure, or else the step that gave the lifetime or ruled one out', () => {
  const reason = (value, cache) => mainReason(exchange({ 'Cache-Control': value }), { at: T0 }, cache);
  expect(reason('max-age=600, max-age=5', 'firefox')).toMatch(/^Firefox uses the last max-age/);
  expect(reason('max-age=600', 'shared')).toBe('max-age gives a lifetime of 10 min.');
  expect(reason('private', 'shared')).toMatch(/^The response says private/);
});

test('a lifetime of 0 is not described as a time', () => {
  const { lines } = explain(exchange({ 'Cache-Control': 'max-age=0' }), { at: T0 }, 'private');
  expect(lines.map(({ text }) => text).filter((text) => text.includes('0 s'))).toEqual([]);
});

test('what was not measured on the cache itself says so', () => {
  expect(['squid', 'safari', 'cloudflare'].map(cacheName)).toEqual([
    'Squid',
    'Safari (measured on WebKitGTK)',
    'Cloudflare (estimate)',
  ]);
  const step = { id: 'departure', departure: 'any', text: 'stores nothing', assumed: true };
  expect(describeStep(step, 'squid').text).toBe('Assumed, not confirmed: Squid stores nothing.');
});

test('a date is read only if its day exists', () => {
  const times = ['29 Feb 2028', '29 Feb 2100', '31 Apr 2026', '01 Jan 0001'].map(
    (day) => parseHttpDate(`Mon, ${day} 00:00:00 GMT`).time,
  );
  expect(times).toEqual([Date.UTC(2028, 1, 29), undefined, undefined, Date.parse('0001-01-01T00:00:00Z')]);
});
