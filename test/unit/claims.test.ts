import { describe, expect, test } from 'vitest';
import { judge } from '../../lib/report/analysis/analysis.ts';
import { upToDate } from '../../lib/traffic/history/observation.ts';
import { readRecording } from '../conformance/apps/recording.ts';
import { checksOf, judgeExport } from '../conformance/claims/score.ts';

const PLAYS = readRecording('test/conformance/claims/recording.json.br');

describe.each(['chrome', 'firefox'])('on generated sites in %s', async (name) => {
  const checks = (await Promise.all(PLAYS.filter(({ browser }) => browser === name).map(checksOf))).flat();
  const ofKind = (kind) => checks.filter((check) => check.kind === kind);
  const failures = (kind) => ofKind(kind).filter(({ holds }) => !holds);

  test('no claim is false', () => {
    expect(ofKind('claims').length).toBeGreaterThan(50);
    expect(failures('claims')).toEqual([]);
  });

  test('95% of the harms that the traffic shows are named', () => {
    expect(ofKind('harms').length).toBeGreaterThan(10);
    expect(failures('harms').length).toBeLessThanOrEqual(ofKind('harms').length * 0.05);
  });
});

test('a claim counts as false once the page is said to have got the right content', async () => {
  const plays = structuredClone(PLAYS.filter(({ browser }) => browser === 'chrome'));
  for (const load of plays.flatMap(({ loads }) => loads)) load.got = load.due;
  const checks = (await Promise.all(plays.map(checksOf))).flat();
  expect(
    checks
      .filter(({ holds }) => !holds)
      .map(({ what }) => what)
      .join(),
  ).toMatch(/wrong-content is confirmed/);
});

// The command judges each request as it comes, and the panel again whenever the user looks at it.
test('an issue does not depend on when its request is judged', async () => {
  const gradesOf = ({ observation, findings }) =>
    findings.map(({ id, severity }) => `${observation.exchange.request.url} ${severity} ${id}`);
  for (const judgements of await Promise.all(PLAYS.map(judgeExport))) {
    const later = judgements.map(({ observation }) => judge(upToDate(observation)));
    expect(judgements.flatMap(gradesOf)).toEqual(later.flatMap(gradesOf));
  }
});
