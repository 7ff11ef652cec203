import { compareContent } from '../facts/content.ts';
import { cookieKind, cookiesSet } from '../facts/cookies.ts';
import { STACKS } from '../stacks/index.ts';
import { credentialOnlyIn, differingCookies, differingHeaders } from './differences.ts';
import type { Reading } from './reading.ts';

/** For whom a response was made. */
export interface Audience {
  is: 'everyone' | 'one-user' | 'unknown';
  /** The origin was seen to answer two users, so this does not rest on what the headers suggest. */
  isSeen: boolean;
}

const SHARING_STACKS = STACKS.filter(({ isSameForAll }) => isSameForAll);

function areOfTwoUsers(a: Reading, b: Reading): boolean {
  if (credentialOnlyIn(a, b) ?? credentialOnlyIn(b, a)) return true;
  return differingCookies(a, b).some((name) => cookieKind(name) === 'unknown');
}

/** What the origin's own answers to two users show. */
function seenIn(answers: readonly Reading[]): Audience['is'] | undefined {
  const fromOrigin = answers.filter(
    ({ copy, entry, status }) => !copy && entry.basis === 'downloaded' && status < 500,
  );
  const results = fromOrigin.flatMap((a, at) =>
    fromOrigin
      .slice(at + 1)
      .filter((b) => areOfTwoUsers(a, b) && differingHeaders(a, b).every((name) => name === 'user-agent'))
      .map((b) => compareContent(a.stored, b.stored)),
  );
  if (results.includes('different')) return 'one-user';
  return results.includes('same') ? 'everyone' : undefined;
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
export function audienceOf(reading: Reading, asked: Reading, earlier: readonly Reading[]): Audience {
  const seen = earlier.length > 0 ? seenIn([reading, ...earlier]) : undefined;
  return { is: seen ?? suggestedBy(reading, asked), isSeen: seen !== undefined };
}
