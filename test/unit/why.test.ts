import { expect, test } from 'vitest';
import { analyse, parsePasted, why } from '../../lib/index.ts';
import { responseReport, responseReportAsText } from '../../lib/report/response-report.ts';
import { runExperiment } from '../../lib/diagnosis/why/experiments.ts';
import { readRecording } from '../conformance/apps/recording.ts';
import { T0, exchange, httpDate } from '../support/exchanges.ts';

const URL = 'https://example.com/r';
const got = (headers, options) =>
  exchange({ Date: httpDate(options?.at), 'Content-Length': '50000', ...headers }, options);
const hit = (headers, options) => ({ ...got({ Date: httpDate(0), ...headers }, options), source: 'cache' });
const save = got({}, { url: 'https://example.com/save', method: 'POST', at: 10 });

const PICTURE = { 'Content-Type': 'image/png', 'Cache-Control': 'max-age=43200', ETag: '"a"' };
const PAGE = { 'Content-Type': 'text/html' };
const FRESH = { ...PAGE, 'Cache-Control': 'max-age=60', ETag: '"a"' };
const API_GATEWAY = { ...PICTURE, 'X-Amz-Apigw-Id': 'x', 'X-Cache': 'Miss from cloudfront' };
const document = { resourceType: 'document' };
const hardReload = { ...document, request: { 'Cache-Control': 'no-cache', Pragma: 'no-cache' } };

test.each([
  [
    'old',
    'possible',
    /stored before POST \/save.*12 h more/,
    /new URL.*no-cache/,
    [got(PICTURE), save, hit(PICTURE, { at: 20 })],
  ],
  [
    'old',
    'possible',
    /Back or Forward/,
    /no-store/,
    [got(PAGE, document), hit(PAGE, { ...document, at: 20 })],
  ],
  [
    'old',
    'possible',
    /got the same content/,
    /application’s own cache/,
    [got(PICTURE), hit(PICTURE, { at: 9 }), got(PICTURE, { ...hardReload, at: 20 })],
  ],
  ['old', 'not-seen', /caching is not the cause/, /^$/, [got({ ...PAGE, 'Cache-Control': 'no-store' })]],
  [
    'not-cached',
    'confirmed',
    /API Gateway/,
    /where the domain points/,
    [0, 10, 20].map((at) => got(API_GATEWAY, { at })),
  ],
  ['not-cached', 'confirmed', /hard reload/, /^$/, [got(FRESH, hardReload)]],
  [
    'not-cached',
    'not-seen',
    /It is cached.*stored headers/,
    /^$/,
    [got({ ...PICTURE, 'X-Cache': 'MISS' }), hit({ ...PICTURE, 'X-Cache': 'MISS' }, { at: 9 })],
  ],
  ['no-304', 'confirmed', /No request was sent/, /^$/, [got(PICTURE), hit(PICTURE, { at: 9 })]],
  ['no-304', 'confirmed', /no-store/, /no-cache/, [got({ ...FRESH, 'Cache-Control': 'no-store' })]],
  [
    'no-304',
    'confirmed',
    /did not match/,
    /content alone/,
    [got(FRESH, { request: { 'If-None-Match': '"z"' } })],
  ],
  [
    'wrong-content',
    'possible',
    /every visitor the same copy/,
    /private/,
    [got({ ...PAGE, 'CF-Cache-Status': 'HIT', Age: '50' })],
  ],
  [
    'wrong-content',
    'possible',
    /same content.*other credentials/,
    /key/,
    ['a', 'b'].map((user, at) => ({
      ...got(PAGE, { request: { Cookie: `session=${user}` }, at }),
      digest: 's.text:1',
    })),
  ],
  [
    'old',
    'possible',
    /went past the browser’s cache/,
    /every server/,
    [got(FRESH, document), got(FRESH, { ...hardReload, at: 9 })],
  ],
  [
    'not-cached',
    'possible',
    /gets only the 304/,
    /lifetime/,
    [got({ ETag: '"a"' }, { status: 304, request: { 'If-None-Match': '"a"' } })],
  ],
  [
    'no-304',
    'confirmed',
    /only accepts the exact date/,
    /or earlier/,
    [got({ 'Last-Modified': httpDate(-90) }, { request: { 'If-Modified-Since': httpDate(-9) } })],
  ],
])('%s is %s: %s', (symptom, verdict, answer, fix, exchanges) =>
  expect(why(symptom, URL, analyse(exchanges))).toMatchObject({
    url: URL,
    verdict,
    answer: expect.stringMatching(answer),
    fix: expect.stringMatching(fix),
  }),
);

test.each([
  ['https://example.com/app.3f9a1c7e.js', 'text/javascript', true],
  ['https://example.com/logo.3f9a1c7e.png', 'image/png', false],
  ['https://other.test/app.3f9a1c7e.js', 'text/javascript', false],
])('a year is advised outright for %s (%s): %s', (url, type, isAdvised) => {
  const file = got({ 'Content-Type': type, 'Cache-Control': 'no-cache' }, { url, pageUrl: URL, at: 1 });
  const { fix } = why('not-cached', url, analyse([got(FRESH, document), file]));
  expect(fix.includes('max-age=31536000')).toBe(isAdvised);
});

test.each(readRecording('test/conformance/leaks.json.br'))(
  'on real Django with $name, wrong content is $verdict',
  async ({ verdict, responses }) => {
    const lab = {
      url: URL,
      credentials: [{ name: 'Cookie', value: 'a=b' }],
      get: async () => responses.shift(),
      waitForNextSecond: async () => {},
    };
    expect([(await runExperiment('wrong-content', lab)).verdict, responses]).toEqual([verdict, []]);
  },
);

function explained(text) {
  const judgement = analyse(parsePasted(text, { now: T0 })).at(-1);
  return responseReportAsText(responseReport(judgement, { browser: 'chrome', now: T0 }));
}

const DATE = `Date: ${httpDate()}`;

test.each([
  [
    /GET https:\/\/example.com\/a[^]*was a reload.*\n.*no 304 is possible/,
    'Request Headers\n:host:example.com\n:path:/a\ncache-control:max-age=0\n\nResponse Headers\ncache-control:max-age=60',
  ],
  [
    /list in If-None-Match is valid(?![^]*ETag: ")/,
    'GET / HTTP/1.1\nIf-None-Match: "a", "b"\n\nHTTP/1.1 304\nVary: Accept',
  ],
  [
    /Last-Modified did not change/,
    `HTTP/1.1 304\n${DATE}\n\nGET / HTTP/1.1\nIf-Modified-Since: ${httpDate(-900)}`,
  ],
  [
    /Worker or Pages Function[^]*Cache API/,
    'content-type: image/png\ncf-cache-status: DYNAMIC\ncf-placement: local-X\ncache-control: max-age=9000',
  ],
  [
    /^404 GET https:\/\/example.com\/x/,
    `>>> r = get("https://example.com/x")\n>>> r\n<Response [404]>\n>>> r.headers\n{'Cache-Control': 'no-store'}`,
  ],
  [/Not stored/, `irb(main):002> response.to_hash\n=> {"cache-control"=>["no-store"]}`],
  [/Not stored/, `In [3]: r.headers\nOut[3]: {'Cache-Control': 'no-store'}`],
  [
    /Expires is 10 min before Date/,
    `$ curl -I https://example.com | grep GMT\n${DATE}\nExpires: ${httpDate(-600)}`,
  ],
  [
    /second CloudFront distribution answered.*CloudFront had no fresh/,
    'age: 90\nvia: 1.1 a (CloudFront), 1.1 b (CloudFront)\nx-cache: Miss from cloudfront',
  ],
  [
    /Remove that rule.*Cache-Control: max-age=90\n/,
    `${DATE}\nCache-Control: max-age=90\nCache-Control: max-age=0\nExpires: ${httpDate()}`,
  ],
  [
    /could not be read\n {2}ETag = "a"\n {2}Cookie sid=…\n/,
    'HTTP/1.1 200\nAge: 1\nETag = "a"\nCookie sid=secret',
  ],
])('pasted text is explained with %s', (answer, text) => expect(explained(text)).toMatch(answer));
