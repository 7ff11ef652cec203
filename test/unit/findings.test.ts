import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BAD, GOOD, RESOURCES } from '../../demo/resources.ts';
import { CATALOGUE, FINDINGS, FINDING_IDS } from '../../lib/diagnosis/findings/catalogue.ts';
import { EXAMPLES } from '../support/finding-examples.ts';
import { GRADES } from '../support/finding-grades.ts';
import { sampleExchanges } from '../support/samples.ts';
import { Policy, analyse } from '../../lib/index.ts';
import { rankCauses } from '../../lib/report/analysis/causes.ts';
import { GENERATED } from '../../scripts/generated.ts';
import { exchange, httpDate } from '../support/exchanges.ts';

const findingsOf = (exchanges, options) => analyse(exchanges, options).at(-1).findings;
const problems = (exchanges) =>
  findingsOf(exchanges)
    .filter(({ severity }) => severity !== 'info')
    .map(({ id }) => id);
const sample = (...samples) => sampleExchanges(samples);

describe.each(FINDING_IDS)('%s', (id) => {
  const [example, nearMiss] = EXAMPLES[id];
  const raised = (exchanges) => findingsOf(exchanges).find((finding) => finding.id === id);

  test('is raised by its example, in full, and not by its near miss', () => {
    const finding = raised(sampleExchanges(example));
    expect(finding).toMatchObject({
      id: expect.stringMatching(/^[a-z]+(-[a-z]+)*$/),
      message: expect.stringMatching(/\.$/),
      fix: expect.stringMatching(/\.$/),
    });
    expect(finding.evidence).not.toEqual([]);
    expect(`${finding.severity}, ${finding.proof}`).toBe(GRADES[id]);
    expect(raised(sampleExchanges(nearMiss))).toBeUndefined();
  });

  test('is explained in one or two full sentences that say more than its title', () => {
    const [title, , explanation] = FINDINGS[id];
    expect(explanation).toMatch(/^[A-Z][^.]+\.(?: [A-Z][^.]+\.)?$/);
    expect(explanation.toLowerCase()).not.toContain(title.toLowerCase());
    expect(explanation.split(' ').length).toBeGreaterThanOrEqual(12);
    expect(explanation.split(' ').length).toBeLessThanOrEqual(30);
  });
});

test('each finding that gives a header is cured by it', () => {
  const curable = Object.entries(EXAMPLES)
    .map(([id, [example]]) => {
      const exchanges = sampleExchanges(example);
      return { id, exchanges, header: findingsOf(exchanges).find((finding) => finding.id === id).header };
    })
    .filter(({ header }) => header);
  expect(curable.length).toBeGreaterThan(25);
  for (const { id, exchanges, header } of curable) {
    const misplaced = ({ name }) => name.toLowerCase() === header.name.toLowerCase() || /max-age/.test(name);
    for (const each of exchanges) {
      const { response } = each;
      // With such a header, the browser would not have reused its copy.
      if (each.source === 'cache' && /no-(?:cache|store)/.test(header.value)) each.source = 'network';
      response.headers = [
        ...response.headers.filter((field) => !misplaced(field)),
        ...(header.value ? [header] : []),
      ];
    }
    expect(
      findingsOf(exchanges).map((finding) => finding.id),
      id,
    ).not.toContain(id);
  }
});

test('ids are unique', () =>
  expect(CATALOGUE.flatMap(({ names }) => Object.keys(names))).toEqual(FINDING_IDS));

test.each(Object.keys(GENERATED))('%s is up to date; if not, run npm run generate', (path) => {
  expect(readFileSync(path, 'utf8')).toBe(GENERATED[path]());
});

describe('quiet on a good site', () => {
  const demo = (path) => {
    const { headers, type, body, status } = RESOURCES[path];
    return exchange(
      { ...headers, 'Content-Type': type, Date: httpDate() },
      { url: `https://example.com${path}`, status, contentSize: body.length },
    );
  };
  test('the demo’s good page raises nothing, and its bad resources do', () => {
    expect(['/good', ...Object.keys(GOOD)].flatMap((path) => problems([demo(path)]))).toEqual([]);
    expect(
      Object.keys(BAD).filter((path) => problems([demo(path)]).length > 0).length,
    ).toBeGreaterThanOrEqual(6);
  });

  test.each([
    ['/api/me.json', 'Cache-Control: no-store', 'ETag: W/"a"', '> Authorization: Bearer x'],
    [
      '/account',
      'Cache-Control: private, no-cache, no-store, max-age=0, must-revalidate',
      'Expires: -1',
      'Pragma: no-cache',
      'Set-Cookie: session=1',
    ],
    ['/pixel.png', 'Cache-Control: no-store', 'Content-Length: 43'],
    [
      '/a.3f9a1c7e.js',
      'Cache-Control: public, max-age=31536000',
      'Set-Cookie: __cf_bm=1',
      'Date: Tue, 01 Dec 2026 02:00:00 GMT',
      'Age: 36000',
    ],
    ['/news', 'Cache-Control: public, max-age=60', '> Cookie: _ga=1; theme=dark'],
    ['/docs', 301, 'Location: /docs/'],
    ['/app.js', 304, '> If-None-Match: "a"', 'ETag: "a"'],
  ])('%s with %s', (...lines) => expect(problems(sample(lines))).toEqual([]));
});

test.each([
  [/Apache adds -br/, ['> If-None-Match: "a-br"', 'ETag: "a-br"', 'Server: Apache']],
  [/compares the strings exactly/, ['> If-None-Match: W/"a"', 'ETag: W/"a"', 'Content-Encoding: gzip']],
  [
    /equal Last-Modified exactly/,
    [`> If-Modified-Since: ${httpDate()}`, `Last-Modified: ${httpDate(-99)}`, 'Server: nginx'],
  ],
  [
    /never answers 304 to a request with no-cache/,
    ['> If-None-Match: "a"', '> Cache-Control: no-cache', 'ETag: "a"', 'X-Powered-By: Express'],
  ],
])('a missed 304 gives its cause: %s', (cause, lines) => {
  expect(findingsOf(sample(['Cache-Control: no-cache', ...lines]))[0].message).toMatch(cause);
});

test('a syntax fault says what each browser makes of it, and is a warning when no-store is lost', () => {
  expect(findingsOf(sample(['Cache-Control: max-age="60"']))[0].message).toMatch(
    /Chrome and Firefox ask the server every time, while Safari reuses it for 1 min/,
  );
  expect(findingsOf(sample(['Cache-Control: max-age=60; no-store']))[0].severity).toBe('warning');
});

test('a profile turns a finding off or changes its severity, within its scope', () => {
  const severities = (scope, change) =>
    findingsOf(sample(['/a.css', 'Cache-Control: no-store']), {
      policies: [
        new Policy({ version: 1, name: 'P', scope, rules: [], findings: { 'no-store-on-static': change } }),
      ],
    }).map(({ severity }) => severity);
  expect([
    severities(['example.com'], 'off'),
    severities(['example.com'], 'error'),
    severities(['example.org'], 'off'),
  ]).toEqual([[], ['error'], ['warning']]);
});

test('200 images with one fault are one cause, and the site’s own come first', () => {
  const pageUrl = 'https://www.shop.co.uk/';
  const images = Array.from({ length: 200 }, (_, at) =>
    exchange({ 'Cache-Control': 'no-store' }, { url: `https://img.shop.co.uk/${at}.png`, pageUrl }),
  );
  const foreign = exchange(
    { 'Cache-Control': 'max-age=999999' },
    { url: 'https://other.co.uk/x.png', status: 404, pageUrl },
  );
  expect(
    rankCauses(analyse([foreign, ...images])).map(({ urls, firstParty, severity }) => [
      urls.size,
      firstParty,
      severity,
    ]),
  ).toEqual([
    [200, true, 'warning'],
    [1, false, 'info'],
  ]);
});
