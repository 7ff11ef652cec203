import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { analyse, formatReport } from '../../lib/index.ts';
import { EXAMPLES } from '../support/finding-examples.ts';
import { sampleExchanges } from '../support/samples.ts';

const findingIn = (exchanges, id, at) => analyse(exchanges)[at].findings.find((finding) => finding.id === id);

/** These do not show their effect, but rest on what happened and not on a name. */
const ALSO_FROM_TRAFFIC = ['reused-after-change', 'long-lived-html', 'heuristic-html', 'cached-redirect'];

const PROVED = Object.entries(EXAMPLES).flatMap(([id, [example]]) => {
  const { proof, severity } = findingIn(sampleExchanges(example), id, example.length - 1);
  const isProved = severity !== 'info' && (proof === 'seen' || ALSO_FROM_TRAFFIC.includes(id));
  return isProved ? [[id, example]] : [];
});

const UNRELATED = [
  ['POST', '/telemetry/collect', 204],
  ['POST', 'https://stats.example.net/g/collect?v=2', 204],
  ['PUT', '/drafts/19', 200, 'Content-Type: application/json'],
  ['https://ads.example.net/pixel.png?id=7', 'Cache-Control: no-store', { contentSize: 43 }],
  ['https://fonts.example.net/s/inter.css', 'Cache-Control: max-age=86400'],
  ['/media/banner.png', 'Cache-Control: max-age=3600', 'ETag: "banner"'],
  ['/build/other.9c1e7a3f.js', 'Cache-Control: max-age=31536000', { source: 'cache' }],
  ['/status.json', 'Cache-Control: no-store', 'Set-Cookie: _ga=GA1.2.3'],
];
const COOKIES = [
  '_ga=GA1.2.3',
  'consent=yes',
  'csrftoken=same',
  'auth_hint=same',
  'theme=dark',
  'PHPSESSID=same',
];
/** Most of these suggest something, such as a beacon, a sign-in or a public file. */
const NAMES = [
  'tracks',
  'events',
  'static',
  'public',
  'catalog',
  'metrics',
  'author',
  'assets',
  'timeline',
  'shop',
];

function withUnrelated(exchanges, additions) {
  const mixed = [...exchanges];
  for (const [sample, place] of additions) {
    const at = place % mixed.length;
    const { requestTime, pageUrl } = mixed[at];
    const [added] = sampleExchanges([sample]);
    mixed.splice(at, 0, { ...added, pageUrl, requestTime: requestTime - 1, responseTime: requestTime - 1 });
  }
  return mixed;
}

function withCookies(exchange, before, after) {
  const headers = exchange.request.headers.map(({ name, value }) => ({
    name,
    value: name === 'Cookie' ? [...before, ...value.split('; ').toReversed(), ...after].join('; ') : value,
  }));
  return { ...exchange, request: { ...exchange.request, headers } };
}

/** Gives each word in a path another name, wherever it stands. Extensions, numbers and hashes stay. */
function renamed(exchanges, names) {
  const given = new Map();
  const nameFor = (word) => {
    if (!given.has(word)) given.set(word, names[given.size]);
    return given.get(word);
  };
  const rename = (url) =>
    url.replace(
      /^(https?:\/\/[^/]*)?([^?]*)/,
      (_, origin = '', path) => origin + path.replace(/(?<=\/)[a-z]+(?=[/.]|$)/g, nameFor),
    );
  const inHeaders = (headers) =>
    headers.map(({ name, value }) => ({
      name,
      value: /^(?:Location|Referer)$/.test(name) ? rename(value) : value,
    }));
  return exchanges.map(({ request, response, ...rest }) => ({
    ...rest,
    request: { ...request, url: rename(request.url), headers: inHeaders(request.headers) },
    response: { ...response, headers: inHeaders(response.headers) },
  }));
}

test('the examples prove many faults', () => expect(PROVED.length).toBeGreaterThan(25));

test.each(PROVED)(
  '%s is found among other traffic, behind other cookies and under other names',
  (id, example) =>
    fc.assert(
      fc.property(
        fc.array(fc.tuple(fc.constantFrom(...UNRELATED), fc.nat(20)), { maxLength: 12 }),
        fc.shuffledSubarray(COOKIES),
        fc.nat(COOKIES.length),
        fc.shuffledSubarray(NAMES, { minLength: NAMES.length }),
        (additions, cookies, split, names) => {
          const own = renamed(sampleExchanges(example), names).map((each) =>
            withCookies(each, cookies.slice(0, split), cookies.slice(split)),
          );
          const mixed = withUnrelated(own, additions);
          // A name can make a finding more or less sure, but must not hide it.
          expect(findingIn(mixed, id, mixed.length - 1)?.severity).toMatch(/error|warning/);
        },
      ),
      { seed: 9111, numRuns: 40 },
    ),
);

test('no report says both that a deploy takes days and that there is no problem', () =>
  fc.assert(
    fc.property(
      fc.constantFrom('/', '/items/48213', '/app.js', '/v2/app.css', '/config.json', '/app.js?v=3', '/sw.js'),
      fc.constantFrom('max-age=', 'private, max-age=', 'max-age=0, stale-while-revalidate=', 's-maxage='),
      fc.constantFrom(172_800, 2_592_000, 31_536_000),
      fc.constantFrom('Server: nginx', 'X-Cache: HIT', 'CF-Cache-Status: HIT', 'CF-Cache-Status: MISS'),
      fc.constantFrom({}, { resourceType: 'fetch' }, { framed: true }),
      (path, directive, seconds, server, options) => {
        const sample = [path, `Cache-Control: ${directive}${seconds}`, 'ETag: "a"', server, options];
        const text = [...formatReport({ judgements: analyse(sampleExchanges([sample])) }, 'text')].join('');
        expect(text).not.toMatch(/takes up to \d+ [dy]\b[^]*No problems found/);
      },
    ),
    { seed: 9111, numRuns: 600 },
  ));

test.each([
  ['W/"474-1797850674100"', false],
  ['W/"1da-Xk3aZlNcucMyS4l999CXTr4/abc"', true],
])('a worker’s copy with the ETag %s, beside a download with a hash, is old: %s', (etag, isOld) => {
  const download = ['ETag: W/"1da-LO2FZlNcucMyS4l999CXTr4/f0U"', { contentSize: 474 }];
  const stored = [
    `ETag: ${etag}`,
    'Date: Tue, 01 Dec 2026 11:59:59 GMT',
    { source: 'service-worker', contentSize: 474 },
  ];
  const { findings } = analyse(sampleExchanges([download, stored])).at(-1);
  expect(findings.some(({ severity }) => severity !== 'info')).toBe(isOld);
});
