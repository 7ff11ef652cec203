import { TOLERATED } from '../diagnosis/findings/outlived/after-deploy.ts';
import { REHEARSERS } from '../http/exchange.ts';
import type { Tester } from '../http/exchange.ts';
import { list, plural } from '../http/support/words.ts';
import { changedInDeploy, isLeaked, isPersonal, releaseOf } from '../traffic/evidence/experiment-results.ts';
import type { Observation } from '../traffic/history/observation.ts';
import type { Judgement } from './analysis/analysis.ts';

// What the experiments of `check` covered. Their faults are issues like any other, so this mostly says what passed.

function urlsWhere(judgements: readonly Judgement[], test: (observation: Observation) => unknown): number {
  const observations = judgements.map(({ observation }) => observation);
  return new Set(observations.filter(test).map(({ exchange }) => exchange.request.url)).size;
}

const by = (judgements: readonly Judgement[], ...testers: readonly Tester[]): Judgement[] =>
  judgements.filter(({ observation }) => testers.some((tester) => tester === observation.exchange.tester));

export function describeLeakTest(judgements: readonly Judgement[]): string[] {
  const users = by(judgements, 'user');
  if (users.length === 0) return [];
  const [tested, personal] = [urlsWhere(users, () => true), urlsWhere(users, isPersonal)];
  const leaked = urlsWhere(by(judgements, 'follower', 'passer-by'), isLeaked);
  const parts = [
    leaked > 0 && `${leaked} gave the user’s content to a guest`,
    personal > leaked && `${personal - leaked} had personal content that no guest got`,
    tested > personal && `${tested - personal} had the same content for both`,
  ].filter((part) => typeof part === 'string');
  return [
    `Of ${plural(tested, 'URL')} that ${tested === 1 ? 'was' : 'were'} requested with and without the credentials, ${list(parts)}.`,
    ...(tested > personal
      ? [
          `If the same content surprises you, ${personal > 0 ? '' : 'the credentials have expired, or '}a cache that shows in no header ignores both the user and the query. The test cannot tell that.`,
        ]
      : []),
  ];
}

function describeVisitor(name: string, own: readonly Judgement[]): string | false {
  const old = urlsWhere(own, (observation) => releaseOf(observation) === 'old');
  const findings = own.flatMap((judgement) => judgement.findings);
  const hasFault = findings.some(({ severity }) => severity !== 'info');
  const isBrief = findings.length > 0 && findings.every(({ lasts = Infinity }) => lasts <= TOLERATED);
  if (old > 0)
    return `${name} got the old version of ${plural(old, 'URL')}${isBrief ? ', but only briefly' : ''}.`;
  return (
    own.length > 0 && `${name} got nothing that was seen to be old${hasFault ? ', but met a fault' : ''}.`
  );
}

function describeTab(own: readonly Judgement[]): string {
  const lost = own.filter(({ findings }) => findings.some(({ id }) => id === 'open-tab-loses-code')).length;
  if (own.length === 0) return 'No code was found that a tab of the old release would still load on demand.';
  const [all, some] = own.length === 1 ? ['it', 'it'] : ['them all', `${lost} of them`];
  const result = lost > 0 ? `can no longer load ${some}` : `can still load ${all}`;
  return `The old release loads ${plural(own.length, 'file')} on demand, and a tab that stayed open ${result}.`;
}

export function describeRehearsal(judgements: readonly Judgement[]): string[] {
  const rehearsed = by(judgements, ...REHEARSERS);
  if (rehearsed.length === 0) return [];
  const before = by(rehearsed, 'before-deploy');
  const changed = urlsWhere(before, changedInDeploy);
  const pages = before.filter(({ observation }) => observation.site?.role === 'page');
  const hasSamePage = pages.length > 0 && urlsWhere(pages, changedInDeploy) === 0;
  return [
    `Of the ${plural(before.length, 'URL')} of the old release, ${changed} now ${changed === 1 ? 'has' : 'have'} other content.`,
    hasSamePage && 'No page has changed. If one should have, a cache that ignores the query still holds it.',
    describeVisitor('A new visitor', by(rehearsed, 'new-visitor')),
    describeVisitor('A returning visitor', by(rehearsed, 'returning-visitor')),
    describeTab(by(rehearsed, 'open-tab')),
  ].filter((sentence) => typeof sentence === 'string');
}
