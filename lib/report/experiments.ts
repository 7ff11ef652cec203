import { TOLERATED } from '../diagnosis/findings/outlived/after-deploy.ts';
import { REHEARSERS } from '../http/exchange.ts';
import type { Tester } from '../http/exchange.ts';
import { clip, list, plural } from '../http/support/words.ts';
import { splitUrl } from '../http/urls.ts';
import { redactText } from '../input/secrets/redact.ts';
import {
  changedInDeploy,
  exchangesBy,
  isLeaked,
  isPersonal,
  releaseOf,
} from '../traffic/evidence/experiment-results.ts';
import type { Observation } from '../traffic/history/observation.ts';
import type { Judgement } from './analysis/analysis.ts';

// What the experiments of `check` covered. Their faults are issues like any other, so this mostly says what passed.

const MOST_NAMED = 10;

function urlsWhere(judgements: readonly Judgement[], test: (observation: Observation) => unknown): string[] {
  const observations = judgements.map(({ observation }) => observation);
  return [...new Set(observations.filter(test).map(({ exchange }) => exchange.request.url))];
}

function namesOf(urls: readonly string[]): string {
  const paths = [...new Set(urls.map((url) => clip(splitUrl(redactText(url)).path, 100)))];
  const more = paths.length > MOST_NAMED ? `${paths.length - MOST_NAMED} more` : [];
  return list(paths.slice(0, MOST_NAMED).concat(more));
}

const by = (judgements: readonly Judgement[], ...testers: readonly Tester[]): Judgement[] =>
  judgements.filter(({ observation }) => testers.some((tester) => tester === observation.exchange.tester));

export function describeLeakTest(judgements: readonly Judgement[]): string[] {
  const users = by(judgements, 'user');
  if (users.length === 0) return [];
  const leaked = urlsWhere(by(judgements, 'follower', 'passer-by'), isLeaked);
  const others = users.filter(({ observation }) => !leaked.includes(observation.exchange.request.url));
  const personal = urlsWhere(others, isPersonal);
  const alike = urlsWhere(others, (observation) => !isPersonal(observation));
  const closed = urlsWhere(
    others,
    (observation) =>
      isPersonal(observation) &&
      exchangesBy(observation, 'guest').every(({ response }) => response.status >= 300),
  );
  const tested = leaked.length + personal.length + alike.length;
  const parts = [
    leaked.length > 0 && `${leaked.length} leaked to a guest`,
    personal.length > 0 && `${personal.length} had personal content that no guest got`,
    alike.length > 0 && `${alike.length} had the same content for both`,
  ].filter((part) => typeof part === 'string');
  return [
    `Of ${plural(tested, 'URL')} that ${tested === 1 ? 'was' : 'were'} requested with and without the credentials, ${list(parts)}.`,
    closed.length > 0 &&
      `Guests are turned away from ${namesOf(closed)}. A cache behind the sign-in that gives one user’s content to another user would not show there, because the test has only one user.`,
    alike.length > 0 &&
      `The content was the same for ${namesOf(alike)}. If it should differ, ${alike.length < tested ? '' : 'the credentials have expired, or '}a cache that shows in no header ignores both the user and the query, which the test cannot tell. In that case, purge the URL, since the cache may now hold your user’s copy.`,
  ].filter((sentence) => typeof sentence === 'string');
}

function describeVisitor(name: string, own: readonly Judgement[]): string | false {
  const old = urlsWhere(own, (observation) => releaseOf(observation) === 'old').length;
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
  if (own.length === 0) return 'No code was found that an open tab would still need from the old release.';
  const [all, some] = own.length === 1 ? ['it', 'it'] : ['them all', `${lost} of them`];
  const result = lost > 0 ? `can no longer load ${some}` : `can still load ${all}`;
  const changed = urlsWhere(own, changedInDeploy).length;
  const caveat = changed > 0 ? ` For ${plural(changed, 'file')} it would get the new release’s content.` : '';
  return `The old release can load ${plural(own.length, 'file')} on demand, and a tab that stayed open ${result}.${caveat}`;
}

export function describeRehearsal(judgements: readonly Judgement[]): string[] {
  const rehearsed = by(judgements, ...REHEARSERS);
  if (rehearsed.length === 0) return [];
  const before = by(rehearsed, 'before-deploy');
  const changed = urlsWhere(before, changedInDeploy).length;
  const pages = before.filter(({ observation }) => observation.site?.role === 'page');
  const hasSamePage = pages.length > 0 && urlsWhere(pages, changedInDeploy).length === 0;
  return [
    `Of the ${plural(before.length, 'URL')} of the old release, ${changed} now ${changed === 1 ? 'has' : 'have'} other content.`,
    hasSamePage && 'No page has changed. If one should have, a cache that ignores the query still holds it.',
    describeVisitor('A new visitor', by(rehearsed, 'new-visitor')),
    describeVisitor('A returning visitor', by(rehearsed, 'returning-visitor')),
    describeTab(by(rehearsed, 'open-tab')),
  ].filter((sentence) => typeof sentence === 'string');
}
