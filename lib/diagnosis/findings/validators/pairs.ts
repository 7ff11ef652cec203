import { clip } from '../../../http/support/words.ts';
import { WEEK, formatDuration } from '../../../http/durations.ts';
import { isConditional } from '../../../http/headers.ts';
import { parseContentRange } from '../../../http/fields/range.ts';
import { parseServer } from '../../../http/fields/server.ts';
import { decodeEtag } from '../../../caches/prediction/etag-decoding.ts';
import type { DecodedEtag } from '../../../caches/prediction/etag-decoding.ts';
import {
  seemSame,
  compareContent,
  compareDigests,
  compareSizes,
  compareValidators,
  decodedSize,
  timeIn,
} from '../../../traffic/facts/content.ts';
import { differingHeaders } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf, seenIf, when } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { proofOfChange } from '../outlived/newer-content.ts';
import { bothLines, wholeSize } from '../wording.ts';

// Two downloads of one URL, whose validators and content disagree.

const sameValidatorForOtherContent: Check = (evidence) => {
  const name = evidence.header('etag') === undefined ? 'Last-Modified' : 'ETag';
  const value = evidence.header(name.toLowerCase());
  if (value === undefined) return undefined;
  const isStrong = value.startsWith('"');
  // An empty body is a 304 that was given the wrong status.
  const size = decodedSize(evidence.stored) || NaN;
  // A weak validator allows for differences that do not matter, such as a token in a page.
  const slack = isStrong || evidence.isAsset ? 0 : Math.max(size / 200, 20);
  const same = evidence.downloads.filter(
    (old) => old.header(name.toLowerCase()) === value && old.mediaType === evidence.mediaType,
  );
  const hasOtherSize = (old: Reading): boolean => Math.abs((decodedSize(old.stored) ?? NaN) - size) > slack;
  // A 304 stands for the copy that it confirmed, whose download may not have been seen.
  const confirmed = evidence.earlier.filter(
    (old) => old.source === 'revalidated' && old.header(name.toLowerCase()) === value,
  );
  const proved = [...same, ...confirmed].find((old) => proofOfChange(old, evidence, evidence) === 'seen');
  const before = proved ?? same.find((old) => hasOtherSize(old) && !evidence.proof.varies);
  // A server that never answers 304 leaves no browser with the old content.
  const has304 = [...evidence.earlier, ...(evidence.observation.resource?.sightings ?? [])].some(
    ({ source }) => source === 'revalidated',
  );
  const ignoresConditions = !has304 && isConditional(evidence.exchange.request.headers);
  if (before && !ignoresConditions) {
    const change = hasOtherSize(before)
      ? `had ${decodedSize(before.stored)} bytes and now has ${size}`
      : 'has changed';
    return {
      id: isStrong ? 'strong-etag-reused' : 'validator-misses-change',
      // A CDN that optimises pictures keeps the validator of the original.
      proof:
        proved && has304 ? 'seen' : expectedIf(evidence.type !== 'image' || evidence.layers.length === 0),
      effect: 'wrong-content',
      message: `The content ${change}, but ${name} is still ${clip(value)}. A browser that checks its old copy gets a 304 and keeps it.`,
      fix: 'Make the ETag from the whole response, after everything that is added to it. Do not take it from one file or record when the response depends on more.',
    };
  }
  const recoded =
    isStrong && same.find((old) => old.header('content-encoding') !== evidence.header('content-encoding'));
  return (
    recoded && {
      id: 'strong-etag-reused',
      proof: 'possible',
      effect: 'breakage',
      message: `The strong ETag ${clip(value)} stands for two codings of the content, so a resumed download can join bytes of both.`,
      evidence: bothLines(recoded, evidence, 'etag', 'content-encoding'),
      fix: 'Change the ETag whenever the bytes change, or mark it weak with W/.',
    }
  );
};

/** A file that is edited gets a time after the last answer that lacked the edit. */
const CLOCK_SLACK = 60_000;

/** Why content of unchanged size got another ETag, where that is made from the file's metadata. */
function metadataChange(
  before: Reading,
  reading: Reading,
  is: DecodedEtag | undefined,
): 'inode' | 'servers' | 'rebuild' | undefined {
  if (is?.format.madeFrom === 'content') return undefined;
  const was = is && decodeEtag(before.stored);
  const oldTime = was?.modified ?? timeIn(before.stored, 'last-modified');
  const newTime = is?.modified ?? timeIn(reading.stored, 'last-modified');
  if (newTime < oldTime) return 'servers';
  if (!(newTime > oldTime)) return was?.inode === is?.inode ? undefined : 'inode';
  // A build is often older than its deploy, so a past time alone does not show a second server.
  const isPast = newTime < before.stored.responseTime - CLOCK_SLACK && before.header('age') === undefined;
  const addresses = [before, reading].map(({ exchange }) => exchange.serverAddress);
  if (isPast && addresses.every(Boolean) && addresses[0] !== addresses[1]) return 'servers';
  return is?.modified === undefined ? undefined : 'rebuild';
}

function causeOfNewEtag(
  evidence: Evidence,
  renamed: readonly Reading[],
): Pick<Fault, 'id' | 'proof' | 'message' | 'fix'> | undefined {
  const cost = `download ${wholeSize(evidence.stored)} again`;
  const decoded = decodeEtag(evidence.stored);
  const changes = renamed.map((before) => metadataChange(before, evidence, decoded));
  // A copy that stays fresh for long is seldom checked.
  const isChecked = evidence.browser.lifetime < WEEK || evidence.browser.lifetimeSource === 'heuristic';
  const isIdentical = renamed.some((before) => compareDigests(before.stored, evidence.stored) === 'same');
  const proof = isChecked ? seenIf(isIdentical) : 'possible';
  if (changes.includes('inode') || changes.includes('servers')) {
    return {
      id: 'etag-differs-between-servers',
      proof,
      message: `A file of the same size came with another ETag. The ETag is made from the file’s ${changes.includes('inode') ? 'inode' : 'modification time (mtime)'}, which differs between servers. Visitors ${cost} whenever another server answers.`,
      fix: 'Make the ETag from a hash of the content, or give the files the same modification time on every server when you deploy.',
    };
  }
  const [last] = evidence.downloads;
  if (renamed[0] !== last || !last) return undefined;
  if (changes[0] === 'rebuild') {
    return evidence.isAsset && isChecked
      ? {
          id: 'etag-changes-on-rebuild',
          proof: 'possible',
          message: `The file has the same size but a later modification time, as after a rebuild. Its ETag is made from that time, so after each deploy visitors ${cost}, even if nothing in it changed.`,
          fix: 'Copy only the files that changed when you deploy, so that the others keep their times. Or make the ETag from a hash of the content.',
        }
      : undefined;
  }
  const hasSameDate = timeIn(last.stored, 'last-modified') === timeIn(evidence.stored, 'last-modified');
  if (isIdentical || (!evidence.proof.varies && (hasSameDate || (evidence.isAsset && renamed.length > 1)))) {
    return {
      id: 'etag-always-new',
      proof,
      message: `The ETag is new although ${isIdentical ? 'the content is identical' : 'nothing else shows a change'}, so no check can end in a 304. Visitors ${cost}.`,
      fix: 'Make the ETag from the body or from the records alone, without the time of the request, a request id or the server’s name.',
    };
  }
  // A 304 shows that it can match.
  const neverMatched =
    evidence.sent('if-none-match') !== undefined &&
    !evidence.earlier.some(({ source }) => source === 'revalidated');
  if (!evidence.isContent || !neverMatched || differingHeaders(last, evidence).length > 0) return undefined;
  return {
    id: 'generated-etag-never-matches',
    proof: evidence.proof.varies ? 'seen' : expectedIf(renamed.length > 1),
    message: `The response has exactly the same size as before, but a new ETag. Unless a deploy came in between, its body holds a value that changes every time, such as a CSRF token, a nonce or a time. Then no check ends in a 304, and visitors ${cost}.`,
    fix: 'Keep values that change with every request, such as a CSRF token, a nonce or a time, out of the body. Or make the ETag from the data instead of the body.',
  };
}

const newEtagForSameSize: Check = (evidence) => {
  if (evidence.header('etag') === undefined) return undefined;
  const renamed = evidence.downloads.filter(
    (old) =>
      old.header('etag') !== undefined &&
      compareValidators(old.stored, evidence.stored) === 'different' &&
      compareSizes(old.stored, evidence.stored) === 'same' &&
      (compareDigests(old.stored, evidence.stored) !== 'different' || evidence.proof.varies),
  );
  const [before] = renamed;
  const cause = before && causeOfNewEtag(evidence, renamed);
  return (
    cause && { ...cause, effect: 'download', evidence: bothLines(before, evidence, 'etag', 'last-modified') }
  );
};

const unsteadyLastModified: Check = (judged) => {
  const [before] = judged.downloads;
  if (!before) return undefined;
  const step = (timeIn(judged.stored, 'last-modified') - timeIn(before.stored, 'last-modified')) / 1000;
  const isNow = ({ stored }: Reading): boolean =>
    Math.abs(timeIn(stored, 'last-modified') - timeIn(stored, 'date')) <= 1000;
  const evidence = bothLines(before, judged, 'last-modified');
  if (step > 0 && isNow(judged) && isNow(before)) {
    const hasEtag = judged.header('etag') !== undefined;
    return {
      id: 'last-modified-always-now',
      proof: !hasEtag && compareContent(before.stored, judged.stored) !== 'different' ? 'seen' : 'possible',
      effect: 'download',
      message: `Last-Modified is always the time of the request, so If-Modified-Since never gives a 304.${hasEtag ? '' : ` Visitors download ${wholeSize(judged.stored)} each time.`}`,
      evidence: [...evidence, ...judged.lines('date')],
      fix: 'Send the time at which the content really changed, or an ETag in its place.',
    };
  }
  // An older copy from a cache is that cache's fault, not the validator's.
  return (
    step < -1 &&
    !judged.copy && {
      id: 'last-modified-backwards',
      proof: expectedIf(judged.header('etag') === undefined),
      effect: 'wrong-content',
      message: `Last-Modified went backwards by ${formatDuration(step)}. Either your servers disagree, or the content was rolled back. Visitors can get a 304 for a version that they do not have.`,
      evidence,
      fix: 'Keep file times equal on every server, and give files a new time on a rollback.',
    }
  );
};

const etagLost: Check = (evidence) => {
  const hasEtag = (each: Reading): boolean => each.header('etag') !== undefined;
  const before = evidence.earlier.find((old) => old.isDownload && hasEtag(old) !== hasEtag(evidence));
  if (!before) return undefined;
  const [tagged, bare] = hasEtag(evidence) ? [evidence, before] : [before, evidence];
  const coding = bare.header('content-encoding');
  const isRecoded = coding !== undefined && coding !== tagged.header('content-encoding');
  if (!isRecoded && !(evidence.layers.length > 0 && seemSame(before.stored, evidence.stored)))
    return undefined;
  return {
    id: 'etag-lost-on-the-way',
    proof: bare.hasValidator ? 'possible' : 'seen',
    effect: 'download',
    message: `This URL has an ETag in one answer, but not in ${isRecoded ? `the one that is compressed with ${clip(coding)}. Whatever compresses it removes the ETag` : 'another. Something on the way removes it'}, so browsers cannot send If-None-Match.`,
    evidence: [`One answer has ETag: ${tagged.header('etag')}`, 'The other has none'],
    fix: 'Let the proxy or CDN keep the ETag. If it compresses or rewrites the content, send a weak ETag (W/"…"), or compress at the origin, or turn the rewriting off.',
  };
};

function isPart(reading: Reading): boolean {
  const range =
    reading.status === 206 && reading.source === 'network'
      ? parseContentRange(reading.header('content-range'))
      : undefined;
  return !!range && range.last - range.first + 1 < range.length;
}

const partsOfTwoVersions: Check = (evidence) => {
  const before = evidence.status === 206 ? evidence.earlier[0] : undefined;
  if (
    !before ||
    !isPart(before) ||
    !isPart(evidence) ||
    evidence.exchange.requestTime - before.exchange.responseTime > 60_000
  )
    return undefined;
  return (
    compareValidators(before.stored, evidence.stored) === 'different' && {
      id: 'parts-of-two-versions',
      proof: 'expected',
      effect: 'breakage',
      message:
        'The part before this one had another validator. A cache or a server still has another version of the file, and parts of two versions do not fit together.',
      evidence: bothLines(before, evidence, 'etag', 'last-modified'),
      fix: 'Give each version of the file its own URL, or purge all of its parts when it changes. If the file did not change, make every server send the same ETag.',
    }
  );
};

/** Versions, and the values in comments. A bare comment is usually the name of a CDN node. */
function identityOf(server: string): string {
  const { parts, products } = parseServer(server);
  const values = parts.flatMap((part) =>
    part.kind === 'comment' ? part.pairs.map(({ value }) => value) : [],
  );
  return [...products.map(({ version }) => version), ...values].join(' ');
}

const serverChanged: Check = (evidence) => {
  const before = evidence.source === 'cache' ? undefined : evidence.earlier[0];
  const [was, is] = [before?.header('server'), before && evidence.header('server')];
  if (!before || !was || !is || was === is || was.split(/[/ ]/, 1)[0] !== is.split(/[/ ]/, 1)[0])
    return undefined;
  return (
    identityOf(was) !== identityOf(is) && {
      id: 'server-changed',
      proof: 'possible',
      effect: 'wrong-content',
      message: `Server changed from ${clip(was)} to ${clip(is)}, so visitors reach different servers, whose content and validators may differ.`,
      evidence: bothLines(before, evidence, 'server'),
      fix: 'If no deploy is under way, bring every server to the same release, and check that they give the same validators.',
    }
  );
};

const STORED_PAIRS = when(
  (evidence) => evidence.isDownload && evidence.browser.storable,
  [sameValidatorForOtherContent, newEtagForSameSize, unsteadyLastModified, etagLost],
);

export const PAIRS = when(
  (evidence) => evidence.earlier.length > 0,
  [STORED_PAIRS, partsOfTwoVersions, serverChanged],
);
