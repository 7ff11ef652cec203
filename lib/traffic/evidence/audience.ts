import { compareContent } from '../facts/content.ts';
import { cookieKind, cookiesSet } from '../facts/cookies.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { mayBeHiddenCopy } from './content-proof.ts';
import type { ContentProof } from './content-proof.ts';
import { areOfTwoUsers, differingHeaders } from './differences.ts';
import type { Reading } from './reading.ts';

/** For whom a response was made. */
export interface Audience {
  is: 'everyone' | 'one-user' | 'unknown';
  /** The content itself shows it, and not only the headers or the sizes. */
  isSeen: boolean;
}

const SHARING_STACKS = STACKS.filter(({ isSameForAll }) => isSameForAll);

/** What the origin's own answers to two users suggest. Only a control proves that they differ because of the user. */
function seenIn(answers: readonly Reading[], proof: ContentProof): Audience | undefined {
  if (proof.dependsOnUser) return { is: 'one-user', isSeen: true };
  const fromOrigin = answers.filter(
    ({ copy, entry, status }) => !copy && entry.basis === 'downloaded' && status < 500,
  );
  const results = fromOrigin.flatMap((later, at) =>
    fromOrigin
      .slice(at + 1)
      .filter(
        (first) =>
          areOfTwoUsers(first, later) &&
          differingHeaders(first, later).every((name) => name === 'user-agent'),
      )
      .map((first) => {
        const content = compareContent(first.stored, later.stored);
        return content !== 'different' && mayBeHiddenCopy(first, later) ? 'unknown' : content;
      }),
  );
  if (results.includes('same')) return { is: 'everyone', isSeen: true };
  if (results.includes('different')) return proof.varies ? undefined : { is: 'one-user', isSeen: false };
  return results.includes('likely') ? { is: 'everyone', isSeen: false } : undefined;
}

function suggestedBy(reading: Reading, asked: Reading): Audience['is'] {
  if (SHARING_STACKS.some(({ isSameForAll }) => isSameForAll?.(reading.clues))) return 'everyone';
  if (reading.layers.some(({ isForOneUser }) => isForOneUser)) return 'one-user';
  const isNamed = ({ header }: { header: string }): boolean =>
    header !== 'cookie' || (reading.isContent && reading.vary.names.includes(header));
  const startsSession = cookiesSet(reading.stored).some(({ name }) => cookieKind(name) === 'session');
  if (reading.has('private') || startsSession || asked.credentials.some(isNamed)) return 'one-user';
  const isFile = reading.role === 'code' || reading.role === 'media' || reading.role === 'worker';
  const neverChanges =
    reading.versioning === 'hash' || (reading.versioning === 'release' && reading.has('immutable'));
  // An application that announces its own cache knows what it may keep there.
  const isPrebuilt = reading.layers.some(
    ({ kind, stack, result }) => kind === 'application' && stack && result === 'hit',
  );
  return isFile || neverChanges || isPrebuilt ? 'everyone' : 'unknown';
}

/** `asked` is the request that the response was made for, and `earlier` are the other answers for its URL. */
export function audienceOf(
  reading: Reading,
  asked: Reading,
  earlier: readonly Reading[],
  proof: ContentProof,
): Audience {
  return seenIn([reading, ...earlier], proof) ?? { is: suggestedBy(reading, asked), isSeen: false };
}
