import { expect, test } from 'vitest';
import { agendaOf } from '../../lib/report/analysis/agenda.ts';
import { messageOf, rankCauses } from '../../lib/report/analysis/causes.ts';
import { describeSavings } from '../../lib/report/analysis/describe-savings.ts';
import { countProblems } from '../../lib/report/analysis/issue.ts';
import { trafficTotals } from '../../lib/report/analysis/totals.ts';
import { PRESETS, Policy, analyse } from '../../lib/index.ts';
import { sampleExchanges } from '../support/samples.ts';

const judged = (samples, options) => analyse(sampleExchanges(samples), options);
const hashed = (name) => [`/${name}.3f9a1c7e.js`, 'Cache-Control: max-age=60', 'ETag: "a"'];

test('one wrong header is one item, however many findings and violations it has', () => {
  const judgements = judged([hashed('a'), hashed('b')], { policies: [new Policy(PRESETS.get('spa'))] });
  expect(judgements[0].violations.length + judgements[0].findings.length).toBe(3);
  expect(countProblems(judgements[0])).toBe(1);
  const causes = rankCauses(judgements);
  expect(causes).toMatchObject([{ severity: 'error' }]);
  expect(describeSavings(causes[0].savings)).toBe('Saves up to 2 requests on a return visit.');
  expect(messageOf(causes[0])).toContain('Hashed file with a short lifetime');
});

test('a group’s sentence names the member whose size it quotes, without its query', () => {
  const image = (name, contentSize) => [
    `/${name}.png?${'x'.repeat(900)}`,
    'Cache-Control: no-store',
    { contentSize },
  ];
  const [cause] = rankCauses(judged([image('small', 15_000), image('large', 90_000)]));
  expect(messageOf(cause)).toMatch(/^Example \(\/large\.png\): .*all 90 kB/);
  expect(describeSavings(cause.savings)).toBe('Saves up to 105 kB on a return visit.');
});

test('the best changes are the site’s own errors, and then what saves most', () => {
  const causes = rankCauses(
    judged([
      ['/small.css', 'Cache-Control: no-store'],
      ...['a', 'b', 'c'].map(hashed),
      ['/huge.js', 'Cache-Control: no-cache', { contentSize: 900_000 }],
      ['/gone.3f9a1c7e.js', 404, 'Cache-Control: max-age=999999'],
      [
        'https://other.example/x.png',
        500,
        'Cache-Control: max-age=999999',
        { pageUrl: 'https://example.com/' },
      ],
    ]),
  );
  expect(agendaOf(causes).first.map((cause) => [cause.example.id, describeSavings(cause.savings)])).toEqual([
    ['cached-error', undefined],
    ['no-validator', 'Saves up to 900 kB on a return visit.'],
    ['hashed-asset-short-lifetime', 'Saves up to 3 requests on a return visit.'],
  ]);
});

test('old content ranks by how long it lasts, among the downloads that a fix saves', () => {
  const waste = ['/huge.js', 'Cache-Control: no-cache', { contentSize: 900_000 }];
  const order = (seconds) =>
    agendaOf(rankCauses(judged([waste, ['/', `Cache-Control: max-age=${seconds}`, 'ETag: "a"']]))).first.map(
      ({ example }) => example.id,
    );
  expect(order(86_400)).toEqual(['no-validator', 'long-lived-html']);
  expect(order(31_536_000)).toEqual(['long-lived-html', 'no-validator']);
});

test('a note never leads, however much its fix would save', () => {
  const { first, notes } = agendaOf(
    rankCauses(judged([['/a.3f9a1c7e.png', 'Cache-Control: no-cache', 'ETag: "a"', { contentSize: 9e6 }]])),
  );
  expect([first.length, notes.length]).toEqual([0, 1]);
});

test('a worker’s answers are counted, and Recheck’s requests are not', () => {
  const judgements = judged([
    ['/a.js', { source: 'service-worker' }],
    ['/b.js', 'Cache-Control: no-store', { probe: true }],
  ]);
  expect(trafficTotals(judgements.map(({ observation }) => observation))).toMatchObject({
    requests: { 'service-worker': 1, network: 0 },
    notOfPage: 1,
  });
  expect(judgements[1].findings).toEqual([]);
});
