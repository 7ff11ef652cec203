import { clip, list } from '../../../http/support/words.ts';
import { MINUTE } from '../../../http/durations.ts';
import { STACKS } from '../../../caches/stacks/index.ts';
import { cookieKind, cookiesSent, cookiesSet } from '../../../traffic/facts/cookies.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { checkedEveryTime, keptFromSharedCaches } from '../suggestions.ts';
import { capitalised, forTime } from '../wording.ts';
import { CHECK_EACH_TIME, soundsPersonal } from './other-user.ts';

// No copy was seen to go astray, but the headers allow one user's response or cookie to reach another.

/** Every cache in the path says that it passed the response on, so nothing leaks until a setting changes. */
const isPassedOn = ({ caches }: Evidence): boolean =>
  caches.length > 0 && caches.every(({ seconds }) => seconds === 0);

const headersAllowSharing: Check = (it) => {
  if (!it.isShareable || it.vary.any || it.cacheControl.lines.length === 0) return undefined;
  const credential = (it.download ?? it).credentials.find(({ isAnonymous }) => !isAnonymous);
  if (!credential || it.vary.names.includes(credential.header) || it.audience.is === 'everyone')
    return undefined;
  const isFile = it.role === 'data' && it.header('last-modified') !== undefined;
  const isLikely = it.audience.is === 'one-user' || soundsPersonal(it) || !isFile;
  return {
    id: 'credentialed-response-shared',
    proof: expectedIf(isLikely && !isPassedOn(it)),
    effect: 'leak',
    lasts: it.shared.lifetime,
    message: `The request carried ${credential.words}, yet shared caches may give this response to anyone ${forTime(it.shared.lifetime)}.`,
    fix: 'If it depends on who asks, mark it private and take its lifetime away, so that the browser’s next user does not get it either.',
    header: keptFromSharedCaches(it),
  };
};

/** A framework's cache can store a page before the page is marked private, or told to vary by the session. */
const storedByFramework: Check = (it) => {
  const credential = it.isDownload && it.credentials.find(({ isAnonymous }) => !isAnonymous);
  const stack = credential && STACKS.find(({ hasStored }) => hasStored?.(it.clues));
  if (!credential || !stack || it.audience.is === 'everyone') return undefined;
  return {
    id: 'credentialed-response-shared',
    proof: expectedIf(it.has('private')),
    effect: 'leak',
    lasts: it.browser.lifetime,
    message: `The request carried ${credential.words}, and the headers show that ${stack.label}’s own cache has stored the response${it.has('private') ? ', although it says private' : ''}. Unless that cache keeps a copy for each user, the next user gets this one.`,
    evidence: it.lines('cache-control', 'expires'),
    fix: 'Keep responses that depend on the user out of that cache, and take their lifetime away.',
    header: keptFromSharedCaches(it),
  };
};

const userDataStaysFresh: Check = (it) => {
  if (it.status !== 200 || it.browser.lifetime <= 5 * MINUTE || !soundsPersonal(it)) return undefined;
  return (
    it.credentials.some(({ header }) => !it.vary.names.includes(header)) && {
      id: 'user-data-stays-fresh',
      proof: 'possible',
      effect: 'leak',
      message: `By its path, this response is about the current user. The browser reuses it ${forTime(it.browser.lifetime)}, also after a sign-out or for the next user who signs in.`,
      fix: CHECK_EACH_TIME,
      header: checkedEveryTime(it),
    }
  );
};

export const SHAREABLE = when(
  (it) => it.isContent && it.isSuccess,
  [headersAllowSharing, storedByFramework, userDataStaysFresh],
);

/** The answer hands this request the session of an earlier one. So some cache stored it, though none may say so. */
const sessionReplayed: Check = (it) => {
  if (it.source !== 'network' || !it.hasOtherAskers) return undefined;
  const sent = cookiesSent(it.exchange);
  const replayed = cookiesSet(it.exchange).find(
    ({ name, value, deletes }) =>
      !deletes &&
      cookieKind(name) === 'session' &&
      (sent.get(name) ?? value) !== value &&
      it.earlier.some(
        ({ exchange }) =>
          cookiesSent(exchange).get(name) !== sent.get(name) &&
          cookiesSet(exchange).some((other) => other.name === name && other.value === value),
      ),
  );
  // A sign-in or sign-out in between shows two users. Two requests of one user can overtake a renewal of the cookie.
  const signIn = it.site.signIn?.exchange.requestTime ?? 0;
  return (
    replayed &&
    (!!it.copy || signIn > (it.earlier[0]?.exchange.requestTime ?? Infinity)) && {
      id: 'set-cookie-in-shared-cache',
      proof: 'seen',
      effect: 'leak',
      message: `This request had its own value of the cookie ${clip(replayed.name)}, and the response replaced it with the one that an earlier session got. ${capitalised(it.copy?.cache ?? 'a cache on the server')} has stored the response with its Set-Cookie, so this user is now signed in as the other.`,
      fix: 'Do not let the cache store a response that sets a cookie or depends on the user. Then empty the cache, and end the sessions that it may have given away.',
    }
  );
};

const sharesCookie: Check = (it) => {
  if (it.shared.lifetime === 0 || it.vary.any) return undefined;
  const isExempt = it.cacheControl.directives.some(({ argument }) => /set-cookie/i.test(argument ?? ''));
  const cookies = cookiesSet(it.stored).filter(({ deletes }) => !deletes);
  if (isExempt || cookies.length === 0) return undefined;
  const isSession = cookies.some(({ name }) => cookieKind(name) === 'session');
  const isKept = it.isShareable && !isPassedOn(it);
  const isInvited = it.has('public') || it.has('s-maxage') || it.caches.length > 0;
  return {
    id: 'set-cookie-in-shared-cache',
    proof: expectedIf(isSession && isKept),
    exposesCredential: isInvited,
    effect: 'leak',
    message: `Set-Cookie does not stop shared caching, so a CDN or proxy may send the cookie ${clip(list([...new Set(cookies.map(({ name }) => name))]))} to other visitors ${forTime(it.shared.lifetime)}${isSession ? '. They would then share this user’s session' : ''}.`,
    fix: 'Keep cookies off public responses, or mark the response private.',
    header: it.isAsset ? { name: 'Set-Cookie' } : keptFromSharedCaches(it),
  };
};

export const SHARED_COOKIES = when((it) => it.header('set-cookie'), [sessionReplayed, sharesCookie]);
