import { clip, list } from '../../../http/support/words.ts';
import { MINUTE, YEAR } from '../../../http/durations.ts';
import { STACKS } from '../../../caches/stacks/index.ts';
import { cookieKind, cookiesSent, cookiesSet, sessionsSet } from '../../../traffic/facts/cookies.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { checkedEveryTime, keptFromSharedCaches } from '../suggestions.ts';
import { capitalised, forTime } from '../wording.ts';
import { CHECK_EACH_TIME, soundsPersonal } from './other-user.ts';

// No copy was seen to go astray, but the headers allow one user's response or cookie to reach another.

export const END_SESSIONS =
  'Do not let the cache store a response that sets a cookie or depends on the user. Then empty the cache, and end the sessions that it may have given away.';

/** Every cache in the path says that it passed the response on, so nothing leaks until a setting changes. */
const isPassedOn = ({ caches }: Evidence): boolean =>
  caches.length > 0 && caches.every(({ seconds }) => seconds === 0);

const headersAllowSharing: Check = (evidence) => {
  if (!evidence.isShareable || evidence.vary.any || evidence.cacheControl.lines.length === 0)
    return undefined;
  // A hit shows no cookies, but the request that stored its copy does.
  const { credentials } = (evidence.source === 'cache' && evidence.download) || evidence;
  const credential = credentials.find(({ isAnonymous }) => !isAnonymous);
  if (!credential || evidence.vary.names.includes(credential.header) || evidence.audience.is === 'everyone')
    return undefined;
  const isFile = evidence.role === 'data' && evidence.header('last-modified') !== undefined;
  // Whoever gives a file a version and a year means it for everyone.
  const isBuilt = isFile && evidence.versioning !== 'none' && evidence.shared.lifetime >= YEAR / 2;
  const isOneUsers = evidence.audience.is === 'one-user' && (!isBuilt || evidence.audience.isSeen);
  const isLikely = isOneUsers || soundsPersonal(evidence) || !isFile;
  return {
    id: 'credentialed-response-shared',
    proof: expectedIf(isLikely && !isPassedOn(evidence)),
    effect: 'leak',
    lasts: evidence.shared.lifetime,
    message: `The request carried ${credential.words}, yet shared caches may give this response to anyone ${forTime(evidence.shared.lifetime)}.`,
    fix: 'If it depends on who asks, mark it private and take its lifetime away, so that the browser’s next user does not get it either.',
    header: keptFromSharedCaches(evidence),
  };
};

/** A framework's cache can store a page before the page is marked private, or told to vary by the session. */
const storedByFramework: Check = (evidence) => {
  const credential = evidence.isDownload && evidence.credentials.find(({ isAnonymous }) => !isAnonymous);
  const stack = credential && STACKS.find(({ hasStored }) => hasStored?.(evidence.clues));
  if (!credential || !stack || evidence.audience.is === 'everyone') return undefined;
  return {
    id: 'credentialed-response-shared',
    proof: expectedIf(evidence.has('private')),
    effect: 'leak',
    lasts: evidence.browser.lifetime,
    message: `The request carried ${credential.words}, and the headers show that ${stack.label}’s own cache has stored the response${evidence.has('private') ? ', although it says private' : ''}. Unless that cache keeps a copy for each user, the next user gets this one.`,
    evidence: evidence.lines('cache-control', 'expires'),
    fix: 'Keep responses that depend on the user out of that cache, and take their lifetime away.',
    header: keptFromSharedCaches(evidence),
  };
};

const userDataStaysFresh: Check = (evidence) => {
  if (evidence.status !== 200 || evidence.browser.lifetime <= 5 * MINUTE || !soundsPersonal(evidence))
    return undefined;
  return (
    evidence.credentials.some(({ header }) => !evidence.vary.names.includes(header)) && {
      id: 'user-data-stays-fresh',
      proof: 'possible',
      effect: 'leak',
      message: `By its path, this response is about the current user. The browser reuses it ${forTime(evidence.browser.lifetime)}, also after a sign-out or for the next user who signs in.`,
      fix: CHECK_EACH_TIME,
      header: checkedEveryTime(evidence),
    }
  );
};

export const SHAREABLE = when(
  (evidence) => evidence.isContent && evidence.isSuccess,
  [headersAllowSharing, storedByFramework, userDataStaysFresh],
);

/** The answer hands this request the session of an earlier one. So some cache stored it, though none may say so. */
const sessionReplayed: Check = (evidence) => {
  if (evidence.source !== 'network' || !evidence.hasOtherAskers) return undefined;
  const sent = cookiesSent(evidence.exchange);
  const replayed = sessionsSet(evidence.exchange).find(
    ({ name, value }) =>
      (sent.get(name) ?? value) !== value &&
      evidence.earlier.some(
        ({ exchange }) =>
          cookiesSent(exchange).get(name) !== sent.get(name) &&
          cookiesSet(exchange).some((other) => other.name === name && other.value === value),
      ),
  );
  // A sign-in or sign-out in between shows two users. Two requests of one user can overtake a renewal of the cookie.
  const signIn = evidence.site.signIn?.exchange.requestTime ?? 0;
  return (
    replayed &&
    (!!evidence.copy || signIn > (evidence.earlier[0]?.exchange.requestTime ?? Infinity)) && {
      id: 'set-cookie-in-shared-cache',
      proof: 'seen',
      effect: 'leak',
      message: `This request had its own value of the cookie ${clip(replayed.name)}, and the response replaced it with the one that an earlier session got. ${capitalised(evidence.copy?.cache ?? 'a cache on the server')} has stored the response with its Set-Cookie, so this user is now signed in as the other.`,
      fix: END_SESSIONS,
    }
  );
};

const sharesCookie: Check = (evidence) => {
  if (evidence.shared.lifetime === 0 || evidence.vary.any) return undefined;
  const isExempt = evidence.cacheControl.directives.some(({ argument }) =>
    /set-cookie/i.test(argument ?? ''),
  );
  const cookies = cookiesSet(evidence.stored).filter(({ deletes }) => !deletes);
  if (isExempt || cookies.length === 0) return undefined;
  const isSession = cookies.some(({ name }) => cookieKind(name) === 'session');
  const isKept = evidence.isShareable && !isPassedOn(evidence);
  const isInvited = evidence.has('public') || evidence.has('s-maxage') || evidence.caches.length > 0;
  return {
    id: 'set-cookie-in-shared-cache',
    proof: expectedIf(isSession && isKept),
    exposesCredential: isInvited,
    effect: 'leak',
    message: `Set-Cookie does not stop shared caching, so a CDN or proxy may send the cookie ${clip(list([...new Set(cookies.map(({ name }) => name))]))} to other visitors ${forTime(evidence.shared.lifetime)}${isSession ? '. They would then share this user’s session' : ''}.`,
    fix: 'Keep cookies off public responses, or mark the response private.',
    header: evidence.isAsset ? { name: 'Set-Cookie' } : keptFromSharedCaches(evidence),
  };
};

export const SHARED_COOKIES = when(
  (evidence) => evidence.header('set-cookie'),
  [sessionReplayed, sharesCookie],
);
