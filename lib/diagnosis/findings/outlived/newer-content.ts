import { formatBytes } from '../../../http/support/words.ts';
import { MINUTE, roughDuration } from '../../../http/durations.ts';
import {
  compareContent,
  compareDigests,
  compareSizes,
  compareValidators,
  decodedSize,
  seemSame,
  timeIn,
} from '../../../traffic/facts/content.ts';
import { isVersionParameter } from '../../../traffic/facts/names.ts';
import { skipsCache } from '../../../traffic/history/bypass.ts';
import { mayBeRewritten } from '../../../caches/edge/rewriting.ts';
import { CLOCK_SLACK } from '../../../traffic/evidence/copy-behind.ts';
import {
  askAlike,
  differingParameters,
  isCacheBuster,
  isTracking,
} from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { checkedEveryTime } from '../suggestions.ts';
import type { Proof } from '../types.ts';
import { bothLines, edgeLines, forTime } from '../wording.ts';

// The traffic shows a change, and a copy from before it.

/** A page that is made for each request differs a little every time. */
function isMereNoise(a: Reading, b: Reading): boolean {
  const [first = 0, second = Infinity] = [a, b].map(({ stored }) => decodedSize(stored));
  return (
    a.isContent &&
    compareValidators(a.stored, b.stored) !== 'different' &&
    Math.abs(first - second) <= Math.max(first / 100, a.type === 'document' ? 100 : 0)
  );
}

/** Without digests. The same ETag with another size is the validator's fault, or the work of a CDN that optimises files. */
function seemsNewer(older: Reading, newer: Reading): boolean {
  const content = compareContent(older.stored, newer.stored);
  if (content === 'different')
    return older.header('etag') === undefined || compareValidators(older.stored, newer.stored) !== 'same';
  const wasModified = timeIn(newer.stored, 'last-modified') > timeIn(older.stored, 'last-modified');
  // A rebuild gives a file of the same size a new time. A page keeps its size when only the hashes in it change.
  const mayBeRebuilt = newer.type !== 'document' && compareSizes(older.stored, newer.stored) === 'same';
  return content === 'unknown' && wasModified && !mayBeRebuilt && newer.versioning === 'none';
}

/** How sure it is that two responses are two versions of one content. Undefined if they do not seem to be. */
export function proofOfChange(older: Reading, newer: Reading, { proof, site }: Evidence): Proof | undefined {
  if (older.status !== 200 || newer.status !== 200 || older.mediaType !== newer.mediaType) return undefined;
  const digests = compareDigests(older.stored, newer.stored);
  if (digests === 'same' || (digests === 'unknown' && !seemsNewer(older, newer))) return undefined;
  const isOwn = digests === 'different' ? proof.wasMadeForLike(older, newer) : undefined;
  if (!(isOwn ?? askAlike(older, newer)) || proof.varies) return undefined;
  // A copy whose download was not seen can be another user's.
  const hasOtherUser =
    (site.signIn?.exchange.requestTime ?? 0) > (older.copy?.storedAt ?? older.stored.responseTime);
  if (isOwn === undefined && hasOtherUser) return 'possible';
  const isAttributed = isOwn ?? (!newer.isContent || newer.credentials.length === 0);
  // A CDN that optimises pictures gives the original first, and other bytes later.
  const mayBeOptimised = [older, newer].some(({ stored }) => mayBeRewritten(stored.response.headers));
  if (digests === 'different' && proof.hasControl && isAttributed && !mayBeOptimised) return 'seen';
  return expectedIf(!isMereNoise(older, newer) && !mayBeOptimised);
}

function versionLines(before: Reading, reading: Reading): NonNullable<Fault['evidence']> {
  const [was, is] = [before, reading].map(({ stored }) => decodedSize(stored));
  const size = (bytes: number): string =>
    formatBytes(was ?? 0) === formatBytes(is ?? 0) ? `${bytes} B` : formatBytes(bytes);
  const sizes = was && is && was !== is ? [`Earlier size: ${size(was)}`, `Size now: ${size(is)}`] : [];
  return [
    ...sizes,
    ...bothLines(before, reading, 'etag', 'last-modified'),
    ...reading.lines('cache-control'),
  ];
}

/** The browser's copy. Some hits and reads of the cache come without a body, but the download of the same version has one. */
function heldCopy(evidence: Evidence): Reading | undefined {
  const held = evidence.read(evidence.observation.previous);
  if (!held || held.stored.digest !== undefined) return held;
  const [download] = evidence.downloads;
  if (download?.stored.digest === undefined) return held;
  // Without a validator, the Date shows that the copy is the last download.
  const isThatDownload =
    compareContent(download.stored, held.stored) !== 'different' &&
    timeIn(download.stored, 'date') === timeIn(held.stored, 'date');
  return isThatDownload || seemSame(download.stored, held.stored) ? download : held;
}

const ALSO_IN_WORKER =
  'The page got its copy through a service worker. If the worker stores it too, no header is enough: the worker must ask the network first.';

/** Chromium can repeat a worker's answer from memory, which hides whether the worker has stored it. */
function mayBeInWorker({ observation }: Evidence): boolean {
  const last = observation.resource?.sightings.findLast(({ source }) => source === 'service-worker');
  return last?.exchange.cacheLayer === 'memory';
}

/** A download shows that the browser's copy, which it would still have used, is out of date. */
const browserCopyOutdated: Check = (evidence) => {
  const held = evidence.isDownload ? heldCopy(evidence) : undefined;
  const proof = held && proofOfChange(held, evidence, evidence);
  if (!held || !proof || proof === 'possible') return undefined;
  const left = (held.browser.freshUntil - evidence.exchange.responseTime) / 1000;
  const common = {
    proof,
    effect: 'wrong-content',
    evidence: versionLines(held, evidence),
    tolerated: 10 * MINUTE,
  } as const;
  if (evidence.observation.background) {
    return {
      id: 'stale-copy-was-outdated',
      ...common,
      lasts: -left,
      message: `The browser first gave the page a copy that had been stale for ${roughDuration(-left)}, as stale-while-revalidate allows. This refresh brought new content, but the page gets that only the next time it asks.`,
      fix: 'Shorten stale-while-revalidate. If it is meant only for your CDN, send it in CDN-Cache-Control, which browsers ignore.',
    };
  }
  // A rule that has been mended since is no new fault. The deploy answer still counts the copies that were handed out.
  const isMended =
    evidence.browser.lifetime === 0 && evidence.header('cache-control') !== held.header('cache-control');
  if (held.browser.lifetime === 0 || left <= 0 || (isMended && !evidence.exchange.aside)) return undefined;
  if (evidence.isAsset && (evidence.versioning === 'hash' || evidence.versioning === 'release')) {
    return {
      id: 'versioned-file-changed',
      ...common,
      effect:
        evidence.versioning === 'hash' && evidence.role === 'code' && evidence.owner === 'site'
          ? 'breakage'
          : 'wrong-content',
      lasts: left,
      message: `The server now sends other bytes under the same ${evidence.versioning === 'hash' ? 'hashed name' : 'version'}. Visitors who have the earlier file keep it for ${roughDuration(left)} more, and it does not fit the new page or its integrity value.`,
      fix: 'Give every change a new URL: make the hash from the final bytes, after all build steps, or raise the version. Then publish this file under a new name.',
    };
  }
  return {
    id: 'changed-while-fresh',
    ...common,
    lasts: left,
    message: `The server ${proof === 'seen' ? 'has' : 'seems to have'} new content, but the browser’s copy ${evidence.exchange.aside ? 'is' : 'was'} still fresh. Visitors keep the old content for up to ${roughDuration(left)} more, because ${held.browser.lifetimeSource === 'heuristic' ? 'no lifetime is stated and browsers guess one' : `it may be reused ${forTime(held.browser.lifetime)}`}.`,
    fix: `Shorten the lifetime or make browsers check before each use. For a file, you can instead put a version in its URL.${mayBeInWorker(evidence) ? ` ${ALSO_IN_WORKER}` : ''}`,
    header: isMended ? undefined : checkedEveryTime(evidence),
  };
};

/** What people add to a URL to see past a cache. */
const isProbe = (name: string): boolean =>
  isCacheBuster(name) ||
  isVersionParameter(name) ||
  isTracking(name) ||
  /^(?:[axz]|foo|test|debug|fresh|new)\d*$/i.test(name);

/** The same path, with a query that only gets past caches. Two versions in the query are meant to differ. */
export function isSameButForProbe(a: Reading, b: Reading): boolean {
  const names = differingParameters(a, b);
  return names.every(isProbe) && !(a.url.query && b.url.query && names.some(isVersionParameter));
}

function isOlder(a: Reading, b: Reading): boolean {
  const step = timeIn(b.stored, 'last-modified') - timeIn(a.stored, 'last-modified');
  if (step) return step > 0;
  const storedAt = ({ copy, exchange }: Reading): number | undefined =>
    copy ? copy.storedAt : exchange.responseTime;
  return (storedAt(a) ?? (b.copy ? Infinity : 0)) < (storedAt(b) ?? 0) - CLOCK_SLACK;
}

const sharedCopyOutdated: Check = (evidence) => {
  if (!evidence.isDownload || evidence.earlier.length + evidence.otherQueries.length === 0) return undefined;
  for (const other of [
    ...evidence.earlier,
    ...evidence.otherQueries.filter((each) => isSameButForProbe(each, evidence)),
  ]) {
    if (other.source !== 'network' || !(evidence.copy?.isShared || other.copy?.isShared)) continue;
    const isSameUrl = other.url.query === evidence.url.query && evidence.exchange.aside !== 'origin';
    // Under one URL, a miss after a hit is the normal end of a lifetime.
    const wentPast =
      !evidence.copy &&
      (!isSameUrl || skipsCache(evidence.exchange)) &&
      evidence.exchange.requestTime - other.exchange.requestTime < 120_000;
    const [old, current] = wentPast ? [other, evidence] : [evidence, other];
    const proof =
      old.copy && (wentPast || isOlder(evidence, other)) ? proofOfChange(old, current, evidence) : undefined;
    if (!old.copy || !proof) continue;
    const sign = !isSameUrl
      ? 'The same path with another query got newer content.'
      : wentPast
        ? 'A request that skipped the caches got newer content.'
        : 'An earlier request for this URL already got newer content. The nodes of a CDN, or its copies for different request headers, expire one by one.';
    return {
      id: 'edge-holds-old-version',
      proof,
      effect: 'wrong-content',
      message: `The copy in ${old.copy.cache} ${proof === 'seen' ? 'is' : 'seems to be'} out of date. ${sign} Visitors keep getting the old version until that copy expires or is purged.`,
      evidence: [...versionLines(other, evidence), ...edgeLines(old)],
      fix: 'Purge the URL in every cache on the path, the one nearest the origin first. To prevent it, purge on every deploy, shorten s-maxage, or put a hash in the file’s name.',
    };
  }
  return undefined;
};

const staleCopyStays: Check = (evidence) => {
  const { copy, exchange } = evidence;
  if (copy?.isShared && evidence.edge?.result === 'stale') {
    const first = evidence.earlierUses.findLast(({ edge }) => edge?.result === 'stale');
    const seconds = first ? (exchange.requestTime - first.exchange.responseTime) / 1000 : 0;
    // Without Age, a copy that was refreshed and has gone stale again looks like the old one.
    const mayBeStaleAgain = seconds >= Math.min(evidence.shared.lifetime || Infinity, MINUTE / 2);
    if (seconds <= 10 || (copy.storedAt === undefined && mayBeStaleAgain)) return undefined;
    return {
      id: 'edge-never-refreshes',
      proof: 'expected',
      effect: 'wrong-content',
      message: `A stale hit should make ${copy.cache} refresh its copy in the background, but ${roughDuration(seconds)} later it still serves the same stale copy. A change at the origin does not reach visitors.`,
      fix: 'Look in the origin’s log for the cache’s refresh. It probably fails, takes too long, or gets an answer that may not be stored.',
    };
  }
  if (
    exchange.cacheLayer !== 'disk' ||
    exchange.resourceType !== 'fetch' ||
    evidence.observation.deliveredFrom
  )
    return undefined;
  const { freshUntil, staleWhileRevalidate, lifetimeSource, storable } = evidence.browser;
  if (
    !evidence.download ||
    evidence.download.exchange.speculation ||
    !storable ||
    lifetimeSource === 'heuristic'
  )
    return undefined;
  const staleFor = (exchange.requestTime - Math.max(freshUntil, evidence.stored.responseTime)) / 1000;
  if (staleFor < staleWhileRevalidate + 5) return undefined;
  const isLoading =
    exchange.requestTime - (evidence.site.page?.document.exchange.requestTime ?? Infinity) < 10_000;
  return {
    id: 'stale-copy-used-unchecked',
    proof: expectedIf(!isLoading),
    effect: 'wrong-content',
    message: `The headers require a check, but the browser used a copy that had been stale for ${roughDuration(staleFor)}. It does that when a script fetches with cache: "force-cache"${isLoading ? ', and while a page loads after Back or Forward' : ''}. The page then shows old data for as long as the URL stays the same.`,
    evidence: ['It came from the disk cache', ...evidence.lines('cache-control')],
    fix: 'Look for cache: "force-cache" in the code or the framework that makes this request, and use the default mode. If old data must not appear after going back either, use cache: "no-cache".',
  };
};

export const NEWER_CONTENT = [sharedCopyOutdated, browserCopyOutdated, staleCopyStays];
