import { clip } from '../../../http/support/words.ts';
import { MINUTE, formatDuration, roughDuration } from '../../../http/durations.ts';
import { requestedAs } from '../../../traffic/facts/role.ts';
import type { HistoryEntry } from '../../../traffic/history/history-entry.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { checkedEveryTime } from '../suggestions.ts';
import { capitalised, edgeLines, pathOf } from '../wording.ts';

// The page has made a change, or waits for one, and meets a copy.

/** The last word of a POST that usually changes nothing that the page shows. */
const ONLY_READS =
  /\b(?:search|query|graphql|track|collect|metrics?|analytics|beacon|logs?|rum|ping|views?|events?)\/?$/i;
const UPLOADS = /upload|avatar|logo|photo|picture|image|thumb|cover|banner/i;

/** The write since `storedAt` that may have changed this content, and whether it is likely to have. */
export function changingWrite(
  evidence: Evidence,
  storedAt: number,
): [write: HistoryEntry, isLikely: boolean] | undefined {
  const { write } = evidence.site;
  // Age counts whole seconds.
  if (!write || storedAt >= write.exchange.requestTime - (evidence.copy?.isShared ? 1000 : 0))
    return undefined;
  if (
    write.exchange.responseTime > evidence.exchange.requestTime ||
    evidence.status >= 500 ||
    evidence.type === 'font'
  )
    return undefined;
  const written = evidence.read(write);
  const isPost = write.exchange.request.method === 'POST';
  if (evidence.isContent) return [write, !isPost || !ONLY_READS.test(written.url.path.slice(-100))];
  const isUpload =
    !isPost ||
    /multipart|image|octet/.test(written.sent('content-type') ?? '') ||
    UPLOADS.test(written.url.path.slice(-200));
  return isUpload && evidence.role !== 'beacon' ? [write, true] : undefined;
}

/** What to change in the layer that gave out the copy. */
function cureFor(
  evidence: Evidence,
  inBrowser: string,
  inSharedCache: string,
): Pick<Fault, 'fix' | 'header'> {
  if (evidence.copy?.isShared) return { fix: inSharedCache };
  if (evidence.copy?.layer === 'worker')
    return {
      fix: 'Make the service worker ask the network first for this URL, and use its cache only when that fails.',
    };
  return { fix: inBrowser, header: evidence.isSuccess ? checkedEveryTime(evidence) : undefined };
}

const copyOlderThanWrite: Check = (evidence) => {
  const { copy } = evidence;
  if (!copy || !evidence.site.write) return undefined;
  const [write, isLikely] =
    changingWrite(
      evidence,
      copy.storedAt ?? evidence.earlierUses.at(-1)?.exchange.responseTime ?? Infinity,
    ) ?? [];
  if (!write) return undefined;
  const { lifetime, lifetimeSource, staleWhileRevalidate } = evidence.browser;
  let why = 'A browser drops its copy only for the exact URL of such a request';
  if (copy.layer !== 'browser')
    why = `${capitalised(copy.cache)} keeps its copy until it expires or is removed`;
  else if (lifetimeSource === 'heuristic') why = `It states no lifetime, so the browser guessed one. ${why}`;
  else if (lifetime === 0 && staleWhileRevalidate > 0)
    why = 'stale-while-revalidate lets the browser show it once more';
  return {
    id: 'reused-after-change',
    proof: expectedIf(isLikely),
    effect: 'wrong-content',
    message: `The ${clip(write.exchange.request.method, 10)} to ${pathOf(write)} ${isLikely ? 'probably' : 'may have'} changed this content, but the response ${cameFrom(evidence)}. ${why}, so the user does not see their own change.`,
    evidence: [
      `The response ${cameFrom(evidence)}`,
      ...edgeLines(evidence, 'cache-control', 'last-modified'),
    ],
    ...cureFor(
      evidence,
      'Make browsers check content that users can change before each use, or give the changed content a new URL.',
      'Purge the related URLs with each change, or keep content that users can change out of the shared cache.',
    ),
  };
};

const pollingMeetsCopy: Check = (evidence) => {
  const { site, copy, exchange } = evidence;
  if (site.repeats === 0 || !site.sameUrl || !copy || evidence.status !== 200) return undefined;
  const isPlaylist =
    /mpegurl|dash\+xml/.test(evidence.mediaType ?? '') || /\.(?:m3u8|mpd)$/.test(evidence.url.path.slice(-5));
  const gap = (exchange.requestTime - site.sameUrl.exchange.requestTime) / 1000;
  // A slide show also asks for its pictures at a steady pace, but less often than a camera's page does.
  const polls =
    requestedAs(exchange) === 'fetch' ||
    evidence.role === 'data' ||
    (evidence.type === 'image' && site.repeats >= 6);
  if (
    isPlaylist
      ? gap < 1 || gap > 30
      : !polls || site.pollInterval === undefined || evidence.versioning === 'hash'
  )
    return undefined;
  // A host's copy of a static file is replaced by the deploy that changes the file.
  const isDeployed = evidence.caches.some(
    ({ emptiedByDeploy, basis }) => emptiedByDeploy && basis === 'hidden',
  );
  if (copy.isShared && isDeployed && /\.(?:m?js|css|html|txt|json)$/.test(evidence.url.path.slice(-6)))
    return undefined;
  const age = (exchange.requestTime - (copy.storedAt ?? Infinity)) / 1000;
  const lifetime = Math.max(copy.isShared ? evidence.shared.lifetime : evidence.browser.lifetime, age);
  if (lifetime < (isPlaylist ? gap * 3 : Math.max(gap * 10, 2 * MINUTE))) return undefined;
  const shorter =
    'Send no-cache on this URL, or a lifetime that is shorter than the time between two requests.';
  return {
    id: 'polled-response-cached',
    proof: 'expected',
    effect: 'wrong-content',
    lasts: lifetime,
    message: `The page requests this ${isPlaylist ? 'playlist' : 'URL'} at intervals of about ${formatDuration(Math.round(gap))}, but ${copy.cache} answers with one copy for ${roughDuration(lifetime)}. ${isPlaylist ? 'The player of a live stream finds no new segments, and stops.' : 'The page sees no change in that time.'}`,
    ...cureFor(evidence, shorter, shorter),
  };
};

export const CHANGE_UNSEEN = [copyOlderThanWrite, pollingMeetsCopy];
