import { describe, expect, test } from 'vitest';
import { decodeText } from '../../lib/http/support/encodings.ts';
import { analyse, parsePasted, why } from '../../lib/index.ts';
import { withCacheControl } from '../../lib/input/paste/edit.ts';
import { handOver, readPlayground } from '../../lib/report/analysis/playground.ts';
import { verdict } from '../../lib/report/analysis/verdict.ts';
import { responseReport, responseReportAsText } from '../../lib/report/response-report.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { T0, exchange, httpDate } from '../support/exchanges.ts';
import { HEADERS, LAYOUTS } from '../support/pasted-layouts.ts';

const headersOf = (text) =>
  parsePasted(text, { now: T0 })[0].response.headers.map(
    ({ name, value }) => `${name.toLowerCase()}: ${value}`,
  );
const OTHERS = HEADERS.slice(1).map(({ name, value }) => `${name}: ${value}`);

test.each(LAYOUTS)('Cache-Control is changed, removed and added in place: %s', (_name, input) => {
  const text = decodeText(input);
  expect(withCacheControl(text, 0, 'max-age=7, public')).toBe(
    text.replace('max-age=60', 'max-age=7, public'),
  );
  const without = withCacheControl(text, 0, '');
  expect(headersOf(without)).toEqual(OTHERS);
  expect(headersOf(withCacheControl(without, 0, 'no-store'))).toEqual(['cache-control: no-store', ...OTHERS]);
});

test.each([
  ['max-age=5', 'no-store', 'no-store'],
  ['max-age=5', '', 'HTTP/1.1 200 OK'],
  ['HTTP/1.1 200 OK', 'public', 'HTTP/1.1 200 OK\nCache-Control: public'],
  ['Cache-Control: a\nAge: 1\nCache-Control: b', 'c', 'Cache-Control: c\nAge: 1'],
  [
    'GET / HTTP/1.1\nCache-Control: no-cache\n\nHTTP/1.1 200 OK\nCache-Control: no-cache',
    'private',
    'GET / HTTP/1.1\nCache-Control: no-cache\n\nHTTP/1.1 200 OK\nCache-Control: private',
  ],
  ['hello there', 'public', undefined],
])('%j with %j', (text, value, expected) => expect(withCacheControl(text, 0, value)).toBe(expected));

describe('a row opens in the playground with its own answer', () => {
  const VALIDATED = { 'Cache-Control': 'max-age=600', Date: httpDate(-200), ETag: '"a"' };
  const asked = { request: { 'If-None-Match': '"a"' }, at: 20 };
  test.each([
    ['an older download', [exchange(VALIDATED)]],
    ['a POST', [exchange(VALIDATED, { method: 'POST' })]],
    ['a HEAD', [exchange(VALIDATED, { method: 'HEAD' })]],
    [
      'Authorization at a CDN',
      [
        exchange(
          { ...VALIDATED, Via: '1.1 varnish', 'X-Varnish': '1' },
          { request: { Authorization: 'Bearer x' } },
        ),
      ],
    ],
    ['a hit', [exchange(VALIDATED), exchange(VALIDATED, { source: 'cache', at: 20 })]],
    ['a 304', [exchange(VALIDATED), exchange({ ETag: '"a"' }, { ...asked, status: 304 })]],
    ['a lone 304', [exchange({ ETag: '"a"' }, { ...asked, status: 304 })]],
    ['a server that ignores conditions', [exchange(VALIDATED), exchange(VALIDATED, asked)]],
    ['a redirect that only Firefox does not reuse', [exchange({ Location: '/b' }, { status: 301 })]],
  ])('%s', (_name, traffic) => {
    const history = new History('firefox');
    const observation = traffic.map((each) => history.add(each)).at(-1);
    const viewpoint = { browser: 'firefox', now: T0 + 100_000, history };
    const { headers, row } = JSON.parse(JSON.stringify(handOver(observation, viewpoint)));
    const [example] = readPlayground({ text: headers, url: '', browser: row.browser, now: 0, row }).examples;
    expect(verdict(example.observation, example.viewpoint)).toBe(verdict(observation, viewpoint));
  });
});

function explained(text) {
  const judgements = analyse(parsePasted(text, { now: T0 }));
  const reports = judgements.map((judgement) =>
    responseReportAsText(responseReport(judgement, { browser: 'chrome', now: T0 })),
  );
  return { judgements, reports };
}

test('two runs of curl are compared, and are not one browser’s history', () => {
  const run = (tag) =>
    `$ curl -I https://example.com/a\nHTTP/2 200\ncache-control: max-age=600\netag: "${tag}"\n\n`;
  const { judgements, reports } = explained(run('a') + run('b'));
  expect(reports).toEqual([
    expect.stringMatching(/\nFresh for 10 min/),
    expect.stringMatching(/\nFresh for 10 min[^]*It differs from the response before it in ETag\./),
  ]);
  expect(why('not-cached', '/a', judgements).answer).not.toMatch(/removed its copy/);
});

test.each([
  [
    'HTTP/2 200\ncf-cache-status: DYNAMIC\ncf-placement: remote-AAA\ncache-control: max-age=600',
    /this file extension/,
  ],
  [
    `$ curl -I example.com | grep 2026\ndate: ${httpDate(0)}\nexpires: ${httpDate(-999)}`,
    /none of them gives a lifetime/,
  ],
])('the answer for %j does not contradict itself', (text, contradiction) =>
  expect(explained(text).reports[0]).not.toMatch(contradiction),
);
