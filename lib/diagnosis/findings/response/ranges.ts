import { clip } from '../../../http/support/words.ts';
import { firstValue } from '../../../http/headers.ts';
import { contentLength } from '../../../http/sizes.ts';
import { parseContentRange, parseRange } from '../../../http/fields/range.ts';
import { compareValidators, decodedSize } from '../../../traffic/facts/content.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf } from '../fault.ts';
import type { Check } from '../fault.ts';
import { wholeSize } from '../wording.ts';

/** The length of the whole file, as a response states it. */
function completeLength(reading: Reading): number | undefined {
  if (reading.status !== 206)
    return reading.status === 200 && !reading.header('content-encoding')
      ? decodedSize(reading.stored)
      : undefined;
  const length = parseContentRange(reading.header('content-range'))?.length;
  return length === Infinity ? undefined : length;
}

/** A sentence on what is wrong with a 206. */
function rangeFault(evidence: Evidence, range: string): string | undefined {
  const text = evidence.header('content-range');
  if (text === undefined && evidence.mediaType?.startsWith('multipart/')) return undefined;
  const given = parseContentRange(text);
  if (!given) return `This 206 has ${text === undefined ? 'no' : 'a malformed'} Content-Range.`;
  const { first, last, length } = given;
  const part = last - first + 1;
  const stated = `Content-Range says that the file has ${length} bytes`;
  const mistaken = length === part ? ' That is the length of this part, not of the file.' : '';
  if (last >= length || part < 1)
    return `${stated}, but that this part is bytes ${first} to ${last}. Positions count from 0.`;
  const known = evidence.earlier
    .filter(({ stored }) => compareValidators(stored, evidence.stored) !== 'different')
    .map(completeLength)
    .find((other) => other !== undefined && other !== length);
  if (known !== undefined && length !== Infinity)
    return `${stated}, but an earlier response had ${known}.${mistaken}`;
  if (mistaken && length <= 2 && evidence.type === 'media') return `${stated}.${mistaken}`;
  const asked = parseRange(range, length);
  if (asked && length !== Infinity && asked.first !== first)
    return `The request asked for the bytes from ${asked.first}, but the part starts at ${first}.`;
  const sent = contentLength(evidence.stored);
  return sent !== undefined && sent !== part && !evidence.header('content-encoding')
    ? `Content-Range describes ${part} bytes, but Content-Length is ${sent}.`
    : undefined;
}

const wrongContentRange: Check = (evidence) => {
  const range =
    evidence.status === 206 && evidence.source === 'network' && evidence.isComplete
      ? evidence.sent('range')
      : undefined;
  const fault = range?.startsWith('bytes=') && rangeFault(evidence, range);
  return (
    !!fault && {
      id: 'wrong-content-range',
      proof: 'expected',
      effect: 'breakage',
      message: `${fault} Caches cannot put the file together, and players may refuse it.`,
      evidence: [`Request Range: ${range}`, ...evidence.lines('content-range', 'content-length')],
      fix: 'Send “Content-Range: bytes first-last/total”, with the size of the whole file after the slash, and the size of the part in Content-Length. A cache must not give one range in place of another.',
    }
  );
};

const answeredInFull: Check = (evidence) => {
  const range = evidence.isDownload ? evidence.sent('range') : undefined;
  if (!range?.startsWith('bytes=') || evidence.isTiny) return undefined;
  const [ifRange, etag, coding] = [
    evidence.sent('if-range'),
    evidence.header('etag'),
    evidence.header('content-encoding'),
  ];
  // The whole file is the right answer when it has changed.
  if (
    ifRange !== undefined &&
    evidence.hasValidator &&
    ifRange !== etag &&
    ifRange !== evidence.header('last-modified')
  )
    return undefined;
  const isFromStart = range.trim() === 'bytes=0-';
  if (isFromStart && (evidence.type !== 'media' || evidence.header('accept-ranges') === 'bytes'))
    return undefined;
  let cause = coding
    ? ` The response is compressed with ${clip(coding)}, and most servers ignore Range when they compress.`
    : '';
  if (ifRange !== undefined && ifRange === etag && !ifRange.startsWith('"'))
    cause = ` If-Range works only with a strong ETag in quotes, and ${clip(ifRange)} is not one.`;
  return {
    id: 'range-answered-in-full',
    proof: expectedIf(!isFromStart),
    effect: 'download',
    message: `The request asked for ${clip(range)}, but the server answered 200 with ${wholeSize(evidence.stored)}.${cause} A player cannot seek without downloading the file again, and Safari may not play it at all.`,
    evidence: [`Request Range: ${range}`, ...evidence.lines('accept-ranges', 'content-encoding', 'etag')],
    fix: 'Make the server answer Range with 206, and send a strong ETag in quotes. Do not compress audio and video, and check that each proxy passes Range on.',
  };
};

const lengthOfCompressedForm: Check = (evidence) => {
  const head = evidence.status === 206 ? evidence.site.head?.exchange : undefined;
  const coding = head && firstValue(head.response.headers, 'content-encoding');
  if (!head || !coding || evidence.header('content-encoding')) return undefined;
  const [stated, total] = [contentLength(head), completeLength(evidence)];
  if (total === undefined || stated === total) return undefined;
  return {
    id: 'length-is-of-compressed-form',
    proof: 'expected',
    effect: 'breakage',
    message: `The HEAD request described this file compressed with ${clip(coding)}, ${stated === undefined ? 'without a length' : `with ${stated} bytes`}. Ranges count in the uncompressed file, which has ${total}. A client that takes the size from HEAD reads the wrong parts.`,
    evidence: [`HEAD had Content-Encoding: ${coding}`, ...evidence.lines('content-range')],
    fix: 'Turn compression off for files that are read in ranges. Or let the client take the length from Content-Range instead of from HEAD.',
  };
};

export const RANGES = [wrongContentRange, answeredInFull, lengthOfCompressedForm];
