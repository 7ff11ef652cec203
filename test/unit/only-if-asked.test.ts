import { expect, test } from 'vitest';
import { asksForIssue } from '../../lib/report/analysis/row-query.ts';
import { FINDINGS, FINDING_IDS } from '../../lib/diagnosis/findings/catalogue.ts';
import { Policy, analyse, formatReport } from '../../lib/index.ts';
import { EXAMPLES } from '../support/finding-examples.ts';
import { sampleExchanges } from '../support/samples.ts';

const ID = 'server-version-exposed';
const FORMATS = ['text', 'markdown', 'html', 'github', 'junit'];

function written(format, { all, profile, paths = ['/'] } = {}) {
  const exchanges = sampleExchanges(
    paths.map((path) => [path, 'Cache-Control: no-cache', 'ETag: "a"', 'Server: nginx/1.22.1']),
  );
  const policies = profile && [new Policy({ version: 1, name: 'P', rules: [], ...profile })];
  return [...formatReport({ judgements: analyse(exchanges, { policies }) }, format, { all })].join('');
}

// Anything worse could fail a check that does not say why.
test.each(FINDING_IDS.filter((id) => FINDINGS[id][3]))('%s stays among the findings, as a note', (id) => {
  const { findings } = analyse(sampleExchanges(EXAMPLES[id][0])).at(-1);
  expect(findings.find((finding) => finding.id === id)).toMatchObject({
    severity: 'info',
    onlyIfAsked: true,
  });
});

test.each(FORMATS)('%s shows and counts such a note only with --all', (format) => {
  expect(written(format)).not.toMatch(/Exact server version|server-version-exposed|1 note/);
  expect(written(format, { all: true })).toContain('Exact server version');
});

test('the conclusion follows what is shown', () => {
  expect(written('text')).toContain('No problems found.');
  expect(written('text', { all: true })).toContain('0 errors, 0 warnings, 1 note.');
});

test('the JSON always lists and counts it', () =>
  expect(JSON.parse(written('json'))).toMatchObject({
    conclusion: '0 errors, 0 warnings, 1 note.',
    entries: [{ findings: [{ id: ID }] }],
  }));

test.each(FORMATS)('%s shows it when a profile names it', (format) => {
  for (const severity of ['info', 'error'])
    expect(written(format, { profile: { findings: { [ID]: severity } } })).toMatch(
      /Exact server version|server-version-exposed/,
    );
});

test.each([[['/a', '/b']], [['/b', '/a']]])(
  'a rule that names it shows it for its own URLs, among %j',
  (paths) => {
    const profile = { rules: [{ name: 'A', when: { path: '/a' }, findings: { [ID]: 'info' } }] };
    const markdown = written('markdown', { profile, paths });
    expect(markdown).toContain('example.com/a');
    expect(markdown).not.toContain('example.com/b');
  },
);

test.each([
  [`is:fresh issue:${ID}`, true],
  ['Issue:server-version', true],
  [`finding:${ID}`, true],
  [`-issue:${ID}`, false],
  ['issue: server', false],
  ['issue:no-validator', false],
  ['has:issue', false],
])('whether the filter “%s” asks for it: %s', (filter, asks) => expect(asksForIssue(filter, ID)).toBe(asks));
