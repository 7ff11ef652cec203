import { clip } from '../../../http/support/words.ts';
import { MINUTE, formatDuration } from '../../../http/durations.ts';
import { codingSuffix, parseEntityTag } from '../../../http/fields/etag.ts';
import { decodeEtag } from '../../../caches/prediction/etag-decoding.ts';
import { originModel, predictStatus } from '../../../caches/prediction/origins.ts';
import { timeIn } from '../../../traffic/facts/content.ts';
import { expectedIf } from '../fault.ts';
import type { Check } from '../fault.ts';
import { wholeSize } from '../wording.ts';
import { fixForRefusal } from './conditions.ts';

// The form of one validator shows that it will not follow the content.

const PINNED_BEFORE = Date.UTC(1986, 0);

const wrongLastModified: Check = (judged) => {
  const modified = timeIn(judged.stored, 'last-modified');
  const ahead = (modified - Math.max(timeIn(judged.stored, 'date') || 0, judged.stored.responseTime)) / 1000;
  if (!(ahead > 5 * MINUTE || modified < PINNED_BEFORE) || !judged.browser.storable || !judged.isSuccess)
    return undefined;
  const evidence = judged.lines('date', 'last-modified', 'etag');
  if (ahead > 0) {
    return {
      id: 'last-modified-in-future',
      proof: expectedIf(
        judged.header('etag') === undefined && judged.versioning === 'none' && judged.role !== 'media',
      ),
      effect: 'wrong-content',
      message: `Last-Modified is ${formatDuration(ahead)} in the future. If the content changes before then, the server can wrongly answer 304.`,
      evidence,
      fix: 'Send the time in GMT, and never later than Date.',
    };
  }
  const followsContent =
    judged.header('etag') !== undefined && decodeEtag(judged.stored)?.format.madeFrom !== 'file';
  const isGuessed = judged.browser.lifetimeSource === 'heuristic';
  if (judged.versioning !== 'none' || (followsContent && !isGuessed)) return undefined;
  return {
    id: 'pinned-last-modified',
    proof: expectedIf(judged.role !== 'media'),
    effect: 'wrong-content',
    message: `Last-Modified is pinned to ${new Date(modified).getUTCFullYear()}, probably by the build.${followsContent ? '' : ' If a deploy changes the file but not its size, the validators stay the same and the server wrongly answers 304.'}${isGuessed ? ` From that date, Chrome guesses a lifetime of ${formatDuration(judged.browser.lifetime, 1)}.` : ''}`,
    evidence,
    fix: 'Use a hash of the content as the ETag and remove Last-Modified, or give files their real time when you deploy.',
  };
};

const etagThatWillNotMatch: Check = (evidence) => {
  const etag = evidence.header('etag');
  if (!etag?.includes('-') || !evidence.browser.storable) return undefined;
  const hasMatched = (): boolean =>
    evidence.source === 'revalidated' || evidence.earlier.some(({ source }) => source === 'revalidated');
  if (codingSuffix(parseEntityTag(etag).opaque) && !hasMatched()) {
    const { origin, refusal } = predictStatus(evidence.stored, [{ name: 'If-None-Match', value: etag }]);
    if (refusal === 'coding-suffix') {
      return {
        id: 'etag-coding-suffix',
        proof: 'possible',
        effect: 'download',
        message: `By default, ${originModel(origin).label} does not recognise the ETag ${clip(etag)} when a browser sends it back, because of its suffix. Each check would then download ${wholeSize(evidence.stored)}.`,
        evidence: evidence.lines('etag', 'server'),
        fix: fixForRefusal(refusal, origin),
      };
    }
  }
  const inode = etag.indexOf('-') === etag.lastIndexOf('-') ? undefined : decodeEtag(evidence.stored)?.inode;
  return (
    inode !== undefined && {
      id: 'etag-has-inode',
      proof: 'possible',
      effect: 'download',
      message: `The ETag holds the file’s inode (${inode}), which is different on every server. If you have more than one, visitors download the file again whenever another server answers.`,
      fix: 'Make the ETag from the file’s time and size alone, or from a hash of its content.',
    }
  );
};

export const VALIDATOR_SHAPES = [wrongLastModified, etagThatWillNotMatch];
