import { DAY, roughDuration } from '../http/durations.ts';
import { SAFE_METHODS } from '../http/exchange.ts';
import { compareContent, timeIn } from '../facts/content.ts';
import { ownerOf } from '../facts/owner.ts';
import { roleOf } from '../facts/role.ts';
import type { Observation } from '../history/observation.ts';
import { CLOCK_SLACK } from '../evidence/copy-behind.ts';
import { Evidence } from '../evidence/evidence.ts';
import { NEVER_STORED, checkedEveryTime } from '../findings/suggestions.ts';
import { likelyOverride, obeyOrigin, pathOf } from '../findings/wording.ts';
import { predict } from '../prediction/predict.ts';
import { send, sentences } from './answer.ts';
import type { Answer, Trace } from './answer.ts';
import { holderOf, whatAllowed, whoAnswered, whoMayKeep } from './trace.ts';

const COMPARE =
  'Recheck in the panel, or “cachelens why old” with the live URL, compares the copy with what the server has now.';

const CHECK_SERVER =
  'Check that the change has reached every server. Then clear the application’s own cache, and that of any proxy.';

/** The site's latest write since the copy was stored. */
function writeSince(it: Evidence, traffic: readonly Observation[]): string | undefined {
  const storedAt = it.copy?.storedAt ?? Infinity;
  const write = traffic.findLast(
    ({ exchange }) =>
      !SAFE_METHODS.includes(exchange.request.method) &&
      exchange.response.status < 400 &&
      exchange.requestTime > storedAt &&
      exchange.requestTime <= it.exchange.requestTime &&
      ownerOf(exchange) === 'site' &&
      roleOf(exchange, exchange) !== 'beacon',
  );
  return write && `It was stored before ${write.exchange.request.method} ${pathOf(write)}.`;
}

function newUrlOrCheck(it: Evidence): string {
  const check = send(checkedEveryTime(it), it);
  return it.isAsset ? `Give each version a new URL, or make browsers check before each use. ${check}` : check;
}

function fromBrowser(it: Evidence, traffic: readonly Observation[]): Answer {
  const { outcome } = predict(it.stored, { at: it.exchange.requestTime }, 'chrome');
  const isStale = outcome !== 'hit' && outcome !== 'stale-hit';
  const wentBack = it.observation.comparison?.cause === 'went-back' || (isStale && it.isNavigation);
  const start = sentences(whoAnswered(it), writeSince(it, traffic));
  if (wentBack)
    return {
      verdict: 'confirmed',
      answer: `${start} This was a step Back or Forward, which reuses the stored response without asking, even when it is stale or says no-cache.`,
      fix: `Only no-store keeps it out of the browser’s cache. ${send(NEVER_STORED, it)} Or let the page load its data again in a pageshow handler.`,
    };
  if (isStale)
    return {
      verdict: 'confirmed',
      answer: `${start} The copy was stale, and the browser used it without a check. It does that after Back or Forward, for a file that the page already uses, and for a fetch with the cache mode “force-cache”.`,
      fix: `Give each version a new URL, or fetch it with { cache: 'no-cache' }. To keep it out of the cache altogether, send “Cache-Control: no-store”.`,
    };
  return {
    verdict: 'confirmed',
    answer: sentences(
      start,
      whatAllowed(it),
      outcome === 'stale-hit' && 'stale-while-revalidate lets it show the old copy while it gets a new one.',
    ),
    fix: newUrlOrCheck(it),
    settle: COMPARE,
  };
}

function fromSharedCache(it: Evidence, traffic: readonly Observation[]): Answer {
  const holder = holderOf(it);
  const isOverruled = holder?.kind !== 'application' && holder?.basis === 'age';
  const purge =
    it.copy?.layer === 'application'
      ? 'Clear this entry of the application’s cache whenever the content changes, or shorten the lifetime in its settings.'
      : `Purge (invalidate) the URL in ${it.copy?.cache} whenever the content changes. Or give shared caches a short lifetime with s-maxage${it.isAsset ? ', or give each version a new URL' : ''}.`;
  return {
    verdict: 'confirmed',
    answer: sentences(
      whoAnswered(it),
      writeSince(it, traffic),
      whatAllowed(it),
      isOverruled && likelyOverride(holder),
      'A reload does not help, because the copy is not in the browser.',
    ),
    fix: isOverruled ? obeyOrigin(holder) : purge,
    settle: COMPARE,
  };
}

function from304(it: Evidence): Answer {
  const isByEtag = it.sent('if-none-match') !== undefined;
  const validator = isByEtag ? 'ETag' : 'Last-Modified';
  return {
    verdict: 'possible',
    answer: `${whoAnswered(it)} If the content has changed, then ${validator} did not change with it, and every check, also a reload, gets a 304.`,
    fix: isByEtag
      ? 'Make the ETag from the whole content that is sent.'
      : 'Let Last-Modified move whenever anything in the content changes. Or remove it, and send an ETag that is made from the content.',
    settle: `A hard reload asks without ${validator}. If that shows the new content, this is the cause.`,
  };
}

/** An Expires that has just passed was written for an earlier Date. One that is meant to forbid caching is years old. */
function expiredOnTheWay(it: Evidence): Answer | undefined {
  const overdue = timeIn(it.stored, 'date') - timeIn(it.stored, 'expires');
  if (!(overdue > CLOCK_SLACK && overdue < 30 * DAY * 1000)) return undefined;
  return {
    verdict: 'possible',
    answer: `Expires is ${roughDuration(overdue / 1000)} before Date. So a CDN or proxy has probably given its stored copy a new Date, and serves it past the lifetime that the origin gave.`,
    fix: 'Purge the URL in the CDN, and change its settings so that it obeys the origin’s lifetime.',
    settle: 'Ask the origin directly, and compare its Expires with this one.',
  };
}

/** The origin was asked afterwards, and had nothing newer. */
function originHasSame(it: Evidence, traffic: readonly Observation[]): boolean {
  const last = traffic.findLast(({ exchange }) => exchange.request.url === it.exchange.request.url);
  const later = last && last.exchange.requestTime > it.exchange.requestTime ? it.read(last) : undefined;
  return !!later?.isDownload && !later.copy && compareContent(later.stored, it.stored) === 'same';
}

export function whyOld(it: Evidence, traffic: readonly Observation[]): Trace {
  const { copy } = it;
  if (copy && originHasSame(it, traffic))
    return {
      verdict: 'possible',
      answer: `${whoAnswered(it)} But a later request reached the server and got the same content. So the server itself still has the old version, or a cache that shows in no header has.`,
      fix: CHECK_SERVER,
      isExact: true,
    };
  if (copy?.layer === 'worker')
    return {
      verdict: 'confirmed',
      answer: sentences(whoAnswered(it), writeSince(it, traffic), whatAllowed(it)),
      fix: 'Let the worker ask the network first for this URL. Or give its cache a new name with each release, and delete the old one when the new worker activates.',
      settle: 'A hard reload goes past the worker. If that shows the new content, this is the cause.',
    };
  if (copy && it.versioning === 'hash')
    return {
      verdict: 'possible',
      answer: `${whoAnswered(it)} Its name has a hash, so a new version should have a new URL. Either the page that names it is old, or the file changed while its name stayed the same.`,
      fix: 'Ask the same question for the page. Make sure that the build hashes the final content of the file.',
      settle: COMPARE,
    };
  if (copy) return copy.isShared ? fromSharedCache(it, traffic) : fromBrowser(it, traffic);
  if (it.source === 'revalidated') return from304(it);
  const keepers = it.isComplete && whoMayKeep(it);
  if (it.observation.bypass && it.twin && it.isDownload)
    return {
      verdict: 'possible',
      answer: sentences(
        'This request went past the browser’s cache, and got the same content as before. So the old version comes from the server, or from a proxy that shows in no header.',
        keepers ? `If it is old only for other visitors, look at its lifetime. ${keepers}` : undefined,
      ),
      fix: CHECK_SERVER,
      settle: COMPARE,
      isExact: true,
    };
  const mayBeKept: Answer | undefined = keepers
    ? {
        verdict: 'possible',
        answer: `${whoAnswered(it)} But a visitor who got it earlier can still have an old version. ${keepers}`,
        fix: newUrlOrCheck(it),
        settle: 'Record a load that shows the old content, without a hard reload, and ask again.',
      }
    : undefined;
  return (
    expiredOnTheWay(it) ??
    mayBeKept ?? {
      verdict: 'not-seen',
      answer: it.isComplete
        ? 'HTTP caching is not the cause here: the response came from the server, and no cache may reuse it without asking. So the server itself sent old content.'
        : 'These are only some of the headers, and they show no stored copy.',
      fix: '',
      settle: it.isComplete
        ? 'Check that the deploy reached this server, and look for a cache inside the application or its database layer.'
        : 'Give all the headers of the response.',
    }
  );
}

/** For a report that was asked no question: the answer and its fix, if the response itself shows how it can be old. */
export function signsOfOldContent(observation: Observation): string[] {
  if (observation.basis === 'none' || observation.exchange.request.method !== 'GET') return [];
  const it = new Evidence(observation);
  const hasSign = it.copy?.isShared || it.source === 'revalidated' || expiredOnTheWay(it);
  if (!hasSign || it.versioning === 'hash') return [];
  const { answer, fix } = whyOld(it, []);
  return [answer, `Fix: ${fix}`];
}
