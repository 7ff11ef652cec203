import { roughDuration } from '../../../http/durations.ts';
import { typeOfExtension } from '../../../http/media.ts';
import { assess } from '../../../caches/prediction/predict.ts';
import { mayHaveNonce, timeIn } from '../../../traffic/facts/content.ts';
import { versionInUrl } from '../../../traffic/facts/names.ts';
import { requestedAs } from '../../../traffic/facts/role.ts';
import type { HistoryEntry } from '../../../traffic/history/history-entry.ts';
import { LOAD_TIME } from '../../../traffic/history/site.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf, seenIf } from '../fault.ts';
import type { Check } from '../fault.ts';
import { checkedEveryTime } from '../suggestions.ts';
import { forTime, nameOf, pathOf } from '../wording.ts';
import { proofOfChange } from './newer-content.ts';

// A page or a script of one release meets the files of another.

export const KEEP_OLD_FILES =
  'Keep the files of earlier releases on the server for some days after a deploy.';

/** The cached file that asked for it. Failing that, the oldest of the cached page and its cached loaders. */
function cachedSuspect(evidence: Evidence): Reading | undefined {
  const { page, referrer, reusedFiles } = evidence.site;
  const entries =
    referrer && reusedFiles.includes(referrer) ? [referrer] : [page?.document ?? [], reusedFiles].flat();
  return entries
    .map((entry) => evidence.read(entry))
    .filter(({ copy, type, entry }) => copy && (type !== 'stylesheet' || entry === referrer))
    .sort(
      (a, b) => (a.copy?.storedAt ?? Number.MAX_SAFE_INTEGER) - (b.copy?.storedAt ?? Number.MAX_SAFE_INTEGER),
    )[0];
}

function blameCopy(suspect: Reading): [message: string, fix: string] {
  const { copy, stored, exchange } = suspect;
  const what = `the ${suspect.role === 'page' ? 'page' : 'loader'} ${pathOf(suspect)}`;
  const { freshUntil, staleWhileRevalidate } = assess(stored, 'private');
  const wasStale = copy?.layer === 'browser' && staleWhileRevalidate > 0 && freshUntil < exchange.requestTime;
  let cure = `Purge ${what} from ${copy?.cache} on every deploy, or shorten its lifetime there (s-maxage).`;
  if (copy?.layer === 'worker')
    cure =
      'Make the service worker store a page together with all of its files, or ask the network for the page first.';
  else if (wasStale) cure = `Remove or shorten stale-while-revalidate on ${what}.`;
  else if (copy?.layer === 'browser') cure = `Send no-cache on ${what}.`;
  return [
    `It was probably named by ${what}, which ${cameFrom(suspect)}${wasStale ? ', as stale-while-revalidate allows' : ''}. That copy seems to be from an earlier release.`,
    `${cure} ${KEEP_OLD_FILES}`,
  ];
}

function blameDeploy(
  { site: { referrer }, exchange }: Evidence,
  page: Reading,
): [message: string, fix: string] {
  const open = exchange.requestTime - page.exchange.responseTime;
  const name = `The page ${pathOf(page)}`;
  if (open >= LOAD_TIME || referrer) {
    return [
      `${name} had been open for ${roughDuration(open / 1000)}${referrer ? `, when ${pathOf(referrer)} asked for it` : ''}. A deploy since the page was loaded has probably removed the file.`,
      `${KEEP_OLD_FILES} Also reload the page when a file fails to load.`,
    ];
  }
  if (page.source === 'revalidated') {
    return [
      `${name} named it, and the server had just confirmed the browser’s copy of that page with a 304. If a deploy changed the page, its ETag or Last-Modified did not change with it.`,
      `Check that the page’s ETag changes with every release. ${KEEP_OLD_FILES}`,
    ];
  }
  return [
    `${name} had just come from the server. Either the page was published before its files, or servers have different releases, or a deploy has just removed the file.`,
    `Publish new files on every server before the page that names them. ${KEEP_OLD_FILES}`,
  ];
}

/** The name of a data file is often an id, so only its folder can show a release. */
function isBuildOutput(evidence: Evidence): boolean {
  if (evidence.role === 'code') return evidence.hasVersionInPath;
  const { url } = evidence;
  const folder = url.path.slice(0, url.path.lastIndexOf('/') + 1);
  return url.path.endsWith('.json') && versionInUrl({ ...url, path: folder, query: '' }) !== 'none';
}

const fileIsGone: Check = (evidence) => {
  if (
    ![403, 404, 410].includes(evidence.status) ||
    evidence.source === 'cache' ||
    evidence.owner !== 'site' ||
    !isBuildOutput(evidence)
  )
    return undefined;
  const [suspect, page] = [cachedSuspect(evidence), evidence.read(evidence.site.page?.document)];
  // Without a hash, the name may just be wrong, unless a cached response points to it.
  const [message, fix] = suspect
    ? blameCopy(suspect)
    : page && evidence.versioning === 'hash'
      ? blameDeploy(evidence, page)
      : [];
  if (!message || !fix) return undefined;
  return {
    id: 'missing-chunk',
    proof: seenIf(evidence.versioning === 'hash'),
    effect: 'breakage',
    message: `This file has a version in its URL, and the server answers ${evidence.status}. ${message}`,
    evidence: [`Status: ${evidence.status}`, ...evidence.lines('cache-control')],
    fix,
  };
};

/** What the request was for, where HTML cannot be the right answer. */
function wantedFile(evidence: Evidence): string | undefined {
  const asked = requestedAs(evidence.exchange);
  if (asked === 'stylesheet') return 'a stylesheet';
  // A classic script still runs as text/html, and some services send theirs so. Only the name makes it sure.
  const named =
    asked === 'document' || evidence.role === 'beacon'
      ? 'document'
      : typeOfExtension(evidence.exchange.request.url);
  if (named === 'script' || named === 'stylesheet' || named === 'font') return `a ${named}`;
  if (named === 'image') return 'an image';
  return named === undefined && evidence.url.path.endsWith('.json') ? 'a JSON file' : undefined;
}

const fallbackInPlaceOfFile: Check = (evidence) => {
  const wanted =
    evidence.status === 200 && evidence.mediaType === 'text/html' ? wantedFile(evidence) : undefined;
  const isCode = wanted === 'a script' || wanted === 'a stylesheet';
  const { lifetime } = evidence.browser;
  if (!wanted || (!isCode && (evidence.isTiny || !(lifetime > 0 || evidence.copy)))) return undefined;
  const suspect = isCode ? cachedSuspect(evidence) : undefined;
  const effect =
    lifetime > 0
      ? `Caches keep that HTML under this URL ${forTime(lifetime)}, even after the file is there.`
      : evidence.copy
        ? `That HTML ${cameFrom(evidence)}.`
        : '';
  // Only a module or a stylesheet is refused for its type, and only a built file is surely no script with a wrong label.
  const isRefused =
    evidence.versioning === 'hash' ||
    wanted === 'a stylesheet' ||
    /nosniff/i.test(evidence.header('x-content-type-options') ?? '');
  return {
    id: 'html-for-asset',
    proof: seenIf(isCode && isRefused && evidence.owner === 'site'),
    effect: 'breakage',
    cause: 'outlived',
    message: [
      `The page asked for ${wanted} and got HTML with status 200. That is probably a fallback page, because the file is missing.`,
      effect,
      suspect && blameCopy(suspect)[0],
    ]
      .filter(Boolean)
      .join(' '),
    evidence: evidence.lines('content-type', 'cache-control'),
    fix: `Answer a request for a missing file with 404 and no-store. Use the index.html fallback only for page routes. Then purge the URL.${suspect ? ` ${blameCopy(suspect)[1]}` : ''}`,
  };
};

export const MISSING_FILES = [fileIsGone, fallbackInPlaceOfFile];

function isChange(older: Reading, newer: Reading, evidence: Evidence): boolean {
  const proof = proofOfChange(older, newer, evidence);
  const isUnsureCode = newer.role === 'code' && mayHaveNonce(older.stored, newer.stored);
  return proof === 'seen' || (proof === 'expected' && !isUnsureCode);
}

/** The page or file of this load that has changed since this copy was stored, and whether that surely was a deploy. */
function newerPart(evidence: Evidence, storedAt: number): [Reading, isDeploy: boolean] | undefined {
  const file = evidence.read(evidence.site.changedFile);
  if (file && !(timeIn(file.stored, 'last-modified') < storedAt)) return [file, true];
  const [page, before] = [
    evidence.read(evidence.site.page?.document),
    evidence.read(evidence.site.page?.before),
  ];
  if (page?.source !== 'network' || page.exchange.requestTime <= storedAt) return undefined;
  const modified = timeIn(page.stored, 'last-modified');
  // A page that is made for each request, or for a shared cache, changes without a deploy.
  if (modified > storedAt && modified < page.stored.responseTime - 2000) return [page, !page.copy];
  return before && page.header('etag') !== undefined && isChange(before, page, evidence)
    ? [page, false]
    : undefined;
}

/** The page or file of this load that the browser had stored before this download's content was made. */
function olderPart(evidence: Evidence, page: HistoryEntry): Reading | undefined {
  const held = evidence.read(evidence.observation.previous);
  const modified = timeIn(evidence.stored, 'last-modified');
  const hasChanged = held && isChange(held, evidence, evidence);
  // Without an earlier version to compare, it takes a Last-Modified that is not simply the time of the request.
  if (!hasChanged && !(modified < timeIn(evidence.stored, 'date') - 2000)) return undefined;
  return [page, ...(hasChanged ? evidence.site.reusedFiles : [])]
    .map((entry) => evidence.read(entry))
    .find(
      ({ copy }) =>
        copy &&
        !copy.isShared &&
        (hasChanged ? !((copy.storedAt ?? NaN) > modified) : (copy.storedAt ?? NaN) < modified),
    );
}

export const mixedReleases: Check = (evidence) => {
  if (
    evidence.status !== 200 ||
    !evidence.site.page ||
    (evidence.role !== 'code' && !evidence.url.path.endsWith('.json'))
  )
    return undefined;
  if (evidence.versioning !== 'none' || evidence.owner !== 'site') return undefined;
  const common = {
    id: 'mixed-releases',
    effect: 'breakage',
    fix: 'Put a hash of the content in each file’s name. Until then, make browsers check files without a version before each use.',
  } as const;
  const [newer, isDeploy] =
    (evidence.copy?.layer === 'browser' && newerPart(evidence, evidence.stored.responseTime)) || [];
  if (newer) {
    const message = `This file ${cameFrom(evidence)}, but ${nameOf(newer)} has changed since. This URL has no version, so if a deploy changed this file too, the page now runs with a mix of old and new files.`;
    return { ...common, proof: expectedIf(isDeploy), message, header: checkedEveryTime(evidence) };
  }
  const old =
    evidence.role === 'code' && evidence.isDownload
      ? olderPart(evidence, evidence.site.page.document)
      : undefined;
  return (
    old && {
      ...common,
      proof: 'expected',
      message: `This file has changed, but ${nameOf(old)} ${cameFrom(old)}. Files without a version expire at different moments, so after a deploy the page runs with a mix of old and new files.`,
    }
  );
};
