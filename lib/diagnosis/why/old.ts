import { DAY, roughDuration } from '../../http/durations.ts';
import { clip } from '../../http/support/words.ts';
import { SAFE_METHODS } from '../../http/exchange.ts';
import { compareContent, compareValidators, seemSame, timeIn } from '../../traffic/facts/content.ts';
import { ownerOf } from '../../traffic/facts/owner.ts';
import { roleOf } from '../../traffic/facts/role.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { CLOCK_SLACK } from '../../traffic/evidence/copy-behind.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { changingWrite } from '../findings/outlived/unseen-changes.ts';
import { NEVER_STORED, checkedEveryTime } from '../findings/suggestions.ts';
import { likelyOverride, obeyOrigin, pathOf } from '../findings/wording.ts';
import { isAnswered, wasRechecked } from '../../traffic/history/rechecks.ts';
import { send, sentences } from './answer.ts';
import type { Diagnosis } from './answer.ts';
import { holderOf, kindOfHit, whatAllowed, whoAnswered, whoMayKeep } from './trace.ts';

// Only an issue can prove that a copy is old. These say why it would be.

const COMPARE =
  'Recheck in the panel, or “cachelens why old” with the live URL, compares the copy with what the server has now.';
const CHECK_SERVER =
  'Check that the change has reached every server. Then clear the application’s own cache, and that of any proxy.';
/** In milliseconds: a deploy seldom falls into so short a time. */
const MOMENTS_AGO = 60_000;

/** The site's latest write since the copy was stored. None changes code, and a sign-in changes no file. */
function writeSince(evidence: Evidence, traffic: readonly Observation[]): string | undefined {
  if (evidence.role === 'code') return undefined;
  const storedAt = evidence.copy?.storedAt ?? Infinity;
  const write = traffic.findLast(
    ({ exchange }) =>
      !SAFE_METHODS.includes(exchange.request.method) &&
      exchange.response.status < 400 &&
      exchange.requestTime > storedAt &&
      exchange.requestTime <= evidence.exchange.requestTime &&
      (evidence.isContent || exchange !== evidence.site.signIn?.exchange) &&
      ownerOf(exchange) === 'site' &&
      roleOf(exchange, exchange) !== 'beacon',
  );
  return write && `It was stored before ${write.exchange.request.method} ${pathOf(write)}.`;
}

function newUrlOrCheck(evidence: Evidence): string {
  const check = send(checkedEveryTime(evidence), evidence);
  return evidence.isAsset
    ? `Give each version a new URL, or make browsers check before each use. ${check}`
    : check;
}

/** Why the layer that answered kept its copy, and what stops that. */
export function holdOf(evidence: Evidence): [why: string, fix: string] {
  const { copy } = evidence;
  if (copy?.layer === 'worker')
    return [
      whatAllowed(evidence),
      'Let the worker ask the network first for this URL. Or give its cache a new name with each release, and delete the old one when the new worker activates.',
    ];
  if (evidence.versioning === 'hash')
    return [
      'Its name has a hash, so a new version should have a new URL. Either the page that names it is old, or the file changed while its name stayed the same.',
      'Ask the same question for the page. Make sure that the build hashes the final content of the file.',
    ];
  if (copy?.isShared) {
    const holder = holderOf(evidence);
    const isOverruled = holder?.kind !== 'application' && holder?.basis === 'age';
    const purge =
      copy.layer === 'application'
        ? 'Clear this entry of the application’s cache whenever the content changes, or shorten the lifetime in its settings.'
        : `Purge (invalidate) the URL in ${copy.cache} whenever the content changes. Or give shared caches a short lifetime with s-maxage${evidence.isAsset ? ', or give each version a new URL' : ''}.`;
    const why = sentences(
      whatAllowed(evidence),
      isOverruled && likelyOverride(holder),
      'A reload does not help, because the copy is not in the browser.',
    );
    return [why, isOverruled ? obeyOrigin(holder) : purge];
  }
  const use = kindOfHit(evidence);
  const fix =
    use === 'went-back'
      ? `Only no-store keeps it out of the browser’s cache. ${send(NEVER_STORED, evidence)} Or let the page load its data again in a pageshow handler.`
      : use === 'stale' &&
        `Give each version a new URL, or fetch it with { cache: 'no-cache' }. To keep it out of the cache altogether, send “Cache-Control: no-store”.`;
  return [whatAllowed(evidence), fix || newUrlOrCheck(evidence)];
}

/** An Expires that has just passed was written for an earlier Date. One that is meant to forbid caching is years old. */
function expiredOnTheWay(evidence: Evidence): Diagnosis | false {
  const overdue = timeIn(evidence.stored, 'date') - timeIn(evidence.stored, 'expires');
  return (
    overdue > CLOCK_SLACK &&
    overdue < 30 * DAY * 1000 && {
      proof: 'possible',
      message: `Expires is ${roughDuration(overdue / 1000)} before Date. So a CDN or proxy has probably given its stored copy a new Date, and serves it past the lifetime that the origin gave.`,
      fix: 'Purge the URL in the CDN, and change its settings so that it obeys the origin’s lifetime.',
      settle: 'Ask the origin directly, and compare its Expires with this one.',
    }
  );
}

/** What the origin's own answers show about this response. It goes before any guess from the headers. */
function byOrigin(evidence: Evidence, traffic: readonly Observation[]): Diagnosis | undefined {
  const { url } = evidence.exchange.request;
  const [rechecked] = wasRechecked(evidence.observation)
    ? (evidence.observation.resource?.recheck ?? [])
    : [];
  const last = evidence.read(
    rechecked ?? traffic.findLast(({ exchange }) => exchange.request.url === url) ?? evidence.entry,
  );
  const serverHasIt = (message: string): Diagnosis => ({ proof: 'expected', message, fix: CHECK_SERVER });
  if (
    rechecked &&
    isAnswered(rechecked) &&
    !last.copy &&
    !evidence.proof.varies &&
    compareContent(last.stored, evidence.stored) === 'different'
  ) {
    const isUnusable =
      evidence.browser.freshUntil + evidence.browser.staleWhileRevalidate * 1000 <=
      last.exchange.responseTime;
    const message =
      'The server has other content now. The browser checks before it uses its copy again, so the next load gets the new one.';
    return isUnusable && compareValidators(last.stored, evidence.stored) !== 'same'
      ? { proof: 'expected', message, rulesOut: true }
      : undefined;
  }
  const isLast = last.exchange === evidence.exchange;
  if (evidence.copy && !isLast && last.isDownload && !last.copy && seemSame(last.stored, evidence.stored))
    return serverHasIt(
      `${whoAnswered(evidence)} But a later request reached the server and got the same content. So the server itself still has the old version, or a cache that shows in no header has.`,
    );
  if (!isLast) return undefined;
  const ago =
    evidence.copy?.isShared && evidence.storingRequest
      ? evidence.exchange.requestTime - evidence.storingRequest.exchange.responseTime
      : Infinity;
  if (ago < MOMENTS_AGO && !evidence.site.write)
    return serverHasIt(
      `${whoAnswered(evidence)} But the origin itself had sent that same content ${roughDuration(ago / 1000)} earlier. So unless it changed in that time, no cache is at fault, and the old version comes from the server.`,
    );
  const before = evidence.earlier.findLast(({ stored }) => seemSame(stored, evidence.stored));
  const [write, isLikely] =
    (evidence.isDownload &&
      !evidence.copy &&
      before &&
      changingWrite(evidence, before.exchange.responseTime)) ||
    [];
  if (write && isLikely)
    return {
      proof: 'expected',
      message: `The origin itself sent the same content after the ${clip(write.exchange.request.method, 10)} to ${pathOf(write)} as before it. If that should have changed it, either a cache inside the application was not cleared, or the read went to a database replica that lags.`,
      fix: 'No header helps. Clear the application’s cache entry with each write, or read from the primary database after one.',
    };
  if (evidence.observation.bypass && evidence.repeatedAnswer && evidence.isDownload && !evidence.copy)
    return serverHasIt(
      'This request went past the browser’s cache, and got the same content as before. So the old version comes from the server, or from a proxy that shows in no header.',
    );
  return undefined;
}

function byHeaders(evidence: Evidence, traffic: readonly Observation[]): Diagnosis {
  if (evidence.copy) {
    const [why, fix] = holdOf(evidence);
    const message = sentences(
      whoAnswered(evidence),
      writeSince(evidence, traffic),
      why,
      'If the content is old, this is why.',
    );
    return { proof: 'possible', message, fix, settle: COMPARE };
  }
  if (evidence.source === 'revalidated') {
    const validator = evidence.sent('if-none-match') === undefined ? 'Last-Modified' : 'ETag';
    return {
      proof: 'possible',
      message: `${whoAnswered(evidence)} If the content has changed, then ${validator} did not change with it, and every check, also a reload, gets a 304.`,
      fix:
        validator === 'ETag'
          ? 'Make the ETag from the whole content that is sent.'
          : 'Let Last-Modified move whenever anything in the content changes. Or remove it, and send an ETag that is made from the content.',
      settle: `A hard reload asks without ${validator}. If that shows the new content, this is the cause.`,
    };
  }
  const keepers = evidence.isComplete && whoMayKeep(evidence);
  const mayBeKept: Diagnosis | false = !!keepers && {
    proof: 'possible',
    message: `${whoAnswered(evidence)} But a visitor who got it earlier can still have an old version. ${keepers}`,
    fix:
      evidence.browser.lifetime > 0
        ? newUrlOrCheck(evidence)
        : 'Purge the URL in the CDN or proxy whenever the content changes, or shorten its lifetime there.',
    settle: 'Record a load that shows the old content, without a hard reload, and ask again.',
    isGeneral: true,
  };
  return (
    expiredOnTheWay(evidence) ||
    mayBeKept || {
      proof: 'possible',
      rulesOut: true,
      message: evidence.isComplete
        ? 'HTTP caching is not the cause here: the response came from the server, and no cache may reuse it without asking. If the content is old, the server itself sent it.'
        : 'These are only some of the headers, and they show no stored copy.',
      settle: evidence.isComplete
        ? 'Check that the deploy reached this server, and look for a cache inside the application or its database layer.'
        : 'Give all the headers of the response.',
    }
  );
}

export function whyOld(evidence: Evidence, traffic: readonly Observation[]): Diagnosis[] {
  return [byOrigin(evidence, traffic) ?? byHeaders(evidence, traffic)];
}

/** For a report that was asked no question: the answer and its fix, if the response itself shows how it can be old. */
export function signsOfOldContent(observation: Observation): string[] {
  if (observation.basis === 'none' || observation.exchange.request.method !== 'GET') return [];
  const evidence = new Evidence(observation);
  const hasSign = evidence.copy?.isShared || evidence.source === 'revalidated' || expiredOnTheWay(evidence);
  if (!hasSign || evidence.versioning === 'hash') return [];
  const { message, fix } = byHeaders(evidence, []);
  return [message, `Fix: ${fix}`];
}
