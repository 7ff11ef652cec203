import { clip } from '../../../http/support/words.ts';
import { typeOfExtension } from '../../../http/media.ts';
import { findDirective } from '../../../http/fields/cache-control.ts';
import { cookieKind } from '../../../traffic/facts/cookies.ts';
import { isHit, rewritesLifetime } from '../../../caches/edge/layers.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import { credentialOnlyIn, differingCookies, knowsCookies } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, seenIf, when } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { keptFromSharedCaches, NEVER_STORED } from '../suggestions.ts';
import { capitalised, forTime, headerLabel, likelyOverride, obeyOrigin, pathOf } from '../wording.ts';
import { ignoredVary } from './other-variant.ts';

// A copy that was made for one user goes to another.

const ABOUT_THE_USER =
  /\/(?:me|user|current[_-]?user|whoami|userinfo|profile|session|account|dashboard|cart)(?:\.json|\/)?$/i;
const KEEP_PRIVATE =
  'Send private or no-store on every response that depends on the user, and make sure that no rule of the cache overrides that. Then purge the URL.';
export const CHECK_EACH_TIME =
  'Send “private, no-cache” on responses that depend on who is signed in, or no-store if they are sensitive. private alone keeps them out of shared caches, but not from the next user of this browser.';

export const soundsPersonal = ({ url }: Evidence): boolean => ABOUT_THE_USER.test(url.path.slice(-40));

/** Its headers, or the host's own way of caching, invite a shared cache to give it to everyone. */
function isMeantToBeShared(evidence: Evidence): boolean {
  const invites =
    evidence.isShareable ||
    evidence.has('public') ||
    evidence.caches.some(({ freshness }) => freshness.lifetimeSource === 'targeted');
  return invites && !evidence.has('private');
}

/** The sign-in or sign-out that came after the copy was stored. */
function signInSinceStored({ site: { signIn }, copy, storingRequest }: Evidence): Evidence['site']['signIn'] {
  const storedAt = storingRequest?.exchange.responseTime ?? copy?.storedAt ?? Infinity;
  return signIn && signIn.exchange.requestTime > storedAt ? signIn : undefined;
}

const sharedCopyOfOtherUser: Check = (evidence) => {
  const storingRequest =
    evidence.copy?.isShared && evidence.hasOtherAskers ? evidence.storingRequest : undefined;
  if (!storingRequest || !evidence.copy) return undefined;
  const credential = credentialOnlyIn(storingRequest, evidence);
  const [cookie] = differingCookies(storingRequest, evidence).filter(
    (name) => cookieKind(name) === 'unknown' && storingRequest.sent('cookie')?.includes(name),
  );
  const words = credential?.words ?? (cookie && `the cookie ${clip(cookie, 60)}`);
  if (!words) return undefined;
  const refusal = evidence.earlier.find(
    ({ status, credentials }) => (status === 401 || status === 403) && credentials.length === 0,
  );
  if (refusal && evidence.isSuccess && evidence.credentials.length === 0) {
    return {
      id: 'protected-file-shared',
      proof: 'seen',
      effect: 'leak',
      message: `Without credentials, this URL was refused with ${refusal.status}. Since a request with ${words}, ${evidence.copy.cache} gives it to anyone.`,
      fix: 'Send private on protected files, and make sure that no rule of the cache overrides that. Or let the cache check the credentials itself. Then purge the URL.',
    };
  }
  const { is } = evidence.audience;
  if (is === 'everyone' || evidence.proof.isSameFor(storingRequest, evidence)) return undefined;
  const isDisguised =
    evidence.type === 'document' &&
    (typeOfExtension(evidence.exchange.request.url) ?? 'document') !== 'document';
  // The origin itself said that this was not to be shared, and it is about one user.
  const wasForbidden = evidence.shared.lifetime === 0 && evidence.cacheControl.lines.length > 0;
  const isBreach = isDisguised || (wasForbidden && (evidence.has('private') || soundsPersonal(evidence)));
  return {
    id: 'signed-in-copy-shared',
    proof: credential ? seenIf(isBreach && !credential.isAnonymous) : expectedIf(is === 'one-user'),
    effect: 'leak',
    message: `This is the copy that ${evidence.copy.cache} stored for a request with ${words}, and this request is not from that session. If the content depends on the user, it has leaked.${isDisguised ? ' The path ends like a static file, which is how web cache deception gets such a page stored.' : ''}`,
    fix: KEEP_PRIVATE,
  };
};

/** A signed-in user gets the copy that anonymous visitors get. Many sites mean that, so it takes a sign that this one does not. */
const sharedCopyOfNoUser: Check = (evidence) => {
  const anonymous =
    evidence.copy?.isShared &&
    evidence.isContent &&
    evidence.hasOtherAskers &&
    evidence.earlierUses.find((other) => other.credentials.length === 0 && knowsCookies(other));
  const credential = anonymous && evidence.credentials.find(({ isAnonymous }) => !isAnonymous);
  if (!anonymous || !credential || evidence.audience.is === 'everyone') return undefined;
  const signIn = (evidence.site.signIn?.exchange.requestTime ?? 0) > anonymous.exchange.requestTime;
  const isPersonal = evidence.audience.is === 'one-user' || evidence.vary.names.includes(credential.header);
  if (!signIn && !isPersonal) return undefined;
  return {
    id: 'reused-after-sign-in',
    proof: expectedIf(isPersonal || evidence.role === 'page'),
    effect: 'wrong-content',
    message: `This request carried ${credential.words}, but ${evidence.copy?.cache} answered with the copy that it gives to visitors who are not signed in.${evidence.vary.names.includes(credential.header) ? ` Vary names ${headerLabel(credential.header)}, so that cache removes or ignores it.` : ''} If the content depends on the user, they seem to be signed out.`,
    fix: `Make the cache pass on every request that has ${credential.words}, and do not remove that before the cache. Then purge the URL.`,
  };
};

type Cure = Pick<Fault, 'fix' | 'header'> & { why: string };

const isFreshInBrowser = ({ copy, browser, exchange }: Evidence): boolean =>
  copy?.layer === 'browser' &&
  browser.freshUntil + browser.staleWhileRevalidate * 1000 > exchange.requestTime;

/** Why the browser or its worker gave out a copy whoever asks, and what stops that. */
function cureInBrowser(evidence: Evidence): Cure {
  if (evidence.copy?.layer === 'worker')
    return {
      why: 'A worker’s cache does not know who is signed in',
      fix: 'Do not let the service worker store what depends on the user, or delete that cache at each sign-in and sign-out.',
    };
  if (isFreshInBrowser(evidence))
    return {
      why: `It may be reused ${forTime(evidence.browser.lifetime + evidence.browser.staleWhileRevalidate)}`,
      fix: CHECK_EACH_TIME,
      header: keptFromSharedCaches(evidence),
    };
  return {
    why: 'Going back reuses a copy unless it has no-store',
    fix: 'Send no-store on pages for a signed-in user. With no-cache or private, Back still shows them.',
    header: NEVER_STORED,
  };
}

/** What stops a cache on the server's side from giving one user's copy to another. */
export function cureInSharedCache(evidence: Evidence): Omit<Cure, 'why'> {
  const { copy, edge } = evidence;
  if (copy?.layer !== 'edge' || !edge)
    return {
      fix: 'Take this URL out of that cache, or make the cache keep a copy for each user, and then clear it. A header that is added after the cache has stored the response, such as private or Vary, does not reach it.',
    };
  return evidence.has('private') || evidence.has('no-store')
    ? { fix: obeyOrigin(edge) }
    : { fix: KEEP_PRIVATE, header: keptFromSharedCaches(evidence) };
}

/** The same for any layer, with the id that names it. */
function cureOfLeak(evidence: Evidence): Cure & Pick<Fault, 'id'> {
  const { copy } = evidence;
  if (copy && !copy.isShared) return { id: 'reused-after-sign-in', ...cureInBrowser(evidence) };
  if (!copy && evidence.source === 'revalidated')
    return {
      id: 'not-modified-wrongly',
      why: 'The server confirmed the browser’s copy with a 304, because the validator is the same for both',
      fix: 'Make the ETag from the content that each user gets, and let it alone decide. Until then, send no-store.',
      header: NEVER_STORED,
    };
  return {
    id: 'signed-in-copy-shared',
    why: `The key of ${copy?.cache ?? 'a cache on the server, which shows in no header,'} leaves out who asks`,
    ...cureInSharedCache(evidence),
  };
}

/** The content itself shows that this request got another user's. */
export const provedLeak: Check = (evidence) => {
  const { mixUp } = evidence;
  if (!mixUp?.isOfTwoUsers) return undefined;
  const { madeFor, own } = mixUp;
  const isGuests = madeFor.credentials.length === 0 && own.credentials.length > 0;
  const { why, ...cure } = cureOfLeak(evidence);
  return {
    ...cure,
    proof: 'seen',
    effect: isGuests ? 'wrong-content' : 'leak',
    message: `This request got the content that the origin sends to ${isGuests ? 'a visitor who is not signed in' : 'another user'}, and not this user’s own. ${evidence.copy ? `It ${cameFrom(evidence)}. ` : ''}${why}.`,
  };
};

/** Whether a page or data that was stored before a change of user is likely to differ between users. */
function isLikelyPersonal(evidence: Evidence): boolean {
  const { storingRequest, role } = evidence;
  const wasSignedIn = !!storingRequest?.credentials.some(({ isAnonymous }) => !isAnonymous);
  if (evidence.audience.is === 'one-user' || soundsPersonal(evidence)) return true;
  if (role === 'data') return wasSignedIn;
  // A worker's page is the same shell for everyone, and Back to a page from before a sign-in is no surprise.
  if (role !== 'page' || evidence.copy?.layer === 'worker') return false;
  return isFreshInBrowser(evidence) || wasSignedIn || !storingRequest || !knowsCookies(storingRequest);
}

export const browserKeptOtherUser: Check = (evidence) => {
  const { copy, storingRequest } = evidence;
  if (!copy || copy.isShared || !evidence.isContent || evidence.status >= 300 || evidence.owner !== 'site')
    return undefined;
  const credential =
    storingRequest &&
    (credentialOnlyIn(storingRequest, evidence) ?? credentialOnlyIn(evidence, storingRequest));
  const signIn = signInSinceStored(evidence);
  const hasOtherUser = signIn !== undefined || (credential !== undefined && !evidence.has('public'));
  const isKeptApart = credential && evidence.vary.names.includes(credential.header);
  if (!hasOtherUser || isKeptApart || evidence.audience.is === 'everyone') return undefined;
  const { why, ...cure } = cureInBrowser(evidence);
  return {
    id: 'reused-after-sign-in',
    proof: expectedIf(isLikelyPersonal(evidence)),
    effect: 'leak',
    message: `This response ${cameFrom(evidence)}. It was stored ${signIn ? `before the request to ${pathOf(signIn)}` : `with another value of ${credential?.words}`}. ${why}. If it depends on the user, the page shows what was true for the previous one.`,
    ...cure,
  };
};

const shownWithoutCredentials: Check = (evidence) => {
  const storingRequest =
    evidence.copy?.layer === 'browser' && evidence.isNavigation && evidence.isSuccess
      ? evidence.storingRequest
      : undefined;
  const authorization =
    storingRequest?.isNavigation === false ? storingRequest.sent('authorization') : undefined;
  // The browser repeats these schemes by itself, and a hit does not show them.
  if (!authorization || /^(?:basic|digest|negotiate|ntlm) /i.test(authorization) || evidence.has('public'))
    return undefined;
  return {
    id: 'protected-data-shown-from-cache',
    proof: 'expected',
    effect: 'leak',
    message:
      'A script fetched this response with Authorization, and the browser stored it, because it does not say no-store. Now the browser has shown it without any credentials, as it does on going back or restoring a tab. Anyone who uses this browser can read it.',
    evidence: ['Stored for a request with Authorization', ...evidence.lines('cache-control')],
    fix: 'Send no-store on API responses that need credentials. Neither private nor no-cache keeps them off the disk.',
    header: NEVER_STORED,
  };
};

/** A hit whose filling was not seen. Edges rewrite Cache-Control on delivery, so the headers alone prove no leak. */
const sharedCopyLooksPrivate: Check = (evidence) => {
  const { copy } = evidence;
  if (!copy?.isShared) return undefined;
  const forbidding = ['private', 'no-store'].find(
    (name) => evidence.has(name) && !findDirective(evidence.cacheControl, name)?.argument,
  );
  const credential = evidence.isContent
    ? evidence.credentials.find(({ isAnonymous }) => !isAnonymous)
    : undefined;
  if (!forbidding && !credential) return undefined;
  const cache = evidence.caches.findLast(isHit);
  if ((!cache && evidence.edge?.stack && isHit(evidence.edge)) || evidence.audience.is === 'everyone')
    return undefined;
  const isTargeted = cache?.freshness.lifetimeSource === 'targeted';
  const mayRewrite = cache && !isTargeted && rewritesLifetime(cache);
  let why = forbidding && `The response says ${forbidding}.`;
  if (credential && !why && cache && ignoredVary(evidence, cache).includes(credential.header))
    why = `Vary names ${headerLabel(credential.header)}, but ${copy.cache} ignores that by default.`;
  else if (credential && !why && !cache)
    why = 'Its Expires was set before its Date, which shows that it was stored earlier.';
  else if (
    credential?.header === 'authorization' &&
    !why &&
    !isMeantToBeShared(evidence) &&
    !evidence.vary.names.includes('authorization') &&
    !cache?.emptiedByDeploy
  )
    why = 'Nothing in the response allows a shared cache to reuse it.';
  if (credential && why) {
    const field = cache?.freshness.lifetimeField;
    // A proxy passes on the origin's Cache-Control by default, and one that rewrites it seldom writes private.
    const isOriginsOwn = forbidding === 'private' && cache?.kind === 'proxy';
    const cure = forbidding && cache ? obeyOrigin(cache) : KEEP_PRIVATE;
    return {
      id: 'edge-shares-signed-in-response',
      proof: expectedIf(
        credential.header !== 'cookie' ||
          (forbidding ? !mayRewrite || isOriginsOwn : !evidence.has('public')),
      ),
      effect: 'leak',
      message: `This request carried ${credential.words}, yet the response ${cameFrom(evidence)}. ${why} ${isTargeted ? `${field} overrides that for the CDN. ` : ''}Unless that cache keeps a copy for each user, one user can get another user’s response.`,
      evidence: cache ? undefined : evidence.lines('cache-control', 'date', 'expires'),
      fix: `${isTargeted ? `Do not send ${field} on a response that depends on the user. Then purge the URL.` : cure} To prove the leak first, run cachelens why wrong-content on this URL with a test user’s credentials.`,
    };
  }
  // A header for the CDN alone is the way to give it other rules than browsers have.
  if (!forbidding || !cache || isTargeted) return undefined;
  const mayBePersonal = forbidding === 'private' ? !evidence.isAsset : evidence.role === 'data';
  return {
    id: 'edge-serves-private',
    proof: expectedIf(mayBePersonal && !mayRewrite),
    effect: 'leak',
    message: `The response says ${forbidding}, but it ${cameFrom(evidence)}. That is safe only if it is the same for everyone. ${mayRewrite ? `${capitalised(copy.cache)} may have written ${forbidding} itself, for browsers alone.` : likelyOverride(cache)}`,
    fix: `If the response depends on the user: ${obeyOrigin(cache)}`,
  };
};

export const OTHER_USER = when(
  (evidence) => evidence.copy && evidence.status < 400,
  [
    sharedCopyOfOtherUser,
    sharedCopyOfNoUser,
    shownWithoutCredentials,
    browserKeptOtherUser,
    sharedCopyLooksPrivate,
  ],
);
