import { expect, test } from 'vitest';
import { formatReport, analyse, readHar } from '../../lib/index.ts';
import { FORMAT_NAMES } from '../../lib/report/report.ts';
import { readRecording } from '../conformance/apps/recording.ts';
import { checksOf } from '../conformance/rehearsals/score.ts';

const TRIALS = readRecording('test/conformance/rehearsals/recording.json.br');

test.each(['users', 'deploy'])(
  'on generated sites, the experiment on %s has no false error and names nearly every fault',
  async (name) => {
    const checks = (await Promise.all(TRIALS.filter(({ kind }) => kind === name).map(checksOf))).flat();
    const share = (kind) => {
      const own = checks.filter((check) => check.kind === kind);
      return own.filter(({ holds }) => holds).length / own.length;
    };
    expect(share('errors')).toBe(1);
    expect(share('planted')).toBeGreaterThanOrEqual(0.95);
    expect(share('sound')).toBeGreaterThanOrEqual(0.95);
  },
);

test.each([
  ['users', /without credentials got the content/],
  ['deploy', /After the deploy, a (?:new|returning) visitor/],
])('every format has the result of the experiment on %s', async (name, sentence) => {
  const { har } = TRIALS.find(({ kind, status }) => kind === name && status === 1);
  const judgements = analyse((await readHar([Buffer.from(har)])).exchanges);
  for (const format of FORMAT_NAMES)
    expect([...formatReport({ judgements }, format)].join('')).toMatch(sentence);
});
