import { clip } from '../../../http/support/words.ts';
import { compareValidators } from '../../../traffic/facts/content.ts';
import { cookiesSent, sessionsSet, valuesSet } from '../../../traffic/facts/cookies.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import {
  exchangesBy,
  hasUsersContent,
  isPersonal,
  leakedSession,
  madeBy,
} from '../../../traffic/evidence/experiment-results.ts';
import { seenIf } from '../fault.ts';
import type { Check } from '../fault.ts';
import { adviceOfStacks } from '../stack-terms.ts';
import { NEVER_STORED, keptFromSharedCaches } from '../suggestions.ts';
import { capitalised, forTime } from '../wording.ts';
import { CHECK_EACH_TIME, cureInSharedCache } from './other-user.ts';
import { END_SESSIONS } from './shareable.ts';

// What follows from testing a URL with a user's credentials and without.

export function culpritOf({ copy }: Evidence): string {
  return copy
    ? `The copy came from ${copy.cache}.`
    : 'No header shows a hit, so the cache is inside the application, or is a proxy that does not announce itself.';
}

export const leakInTest: Check = (evidence) => {
  const [hasContent, cookie] = [hasUsersContent(evidence.observation), leakedSession(evidence.observation)];
  if (!hasContent && !cookie) return undefined;
  const culprit = culpritOf(evidence);
  const reach =
    evidence.exchange.tester === 'follower'
      ? 'The test used a query that no visitor has, but any signed-in visit to the URL itself has the same effect.'
      : 'That cache now holds your user’s response for every visitor of this URL, so purge it at once.';
  const common = { proof: 'seen', effect: 'leak' } as const;
  if (cookie && !hasContent)
    return {
      id: 'set-cookie-in-shared-cache',
      ...common,
      message: `A request without credentials got the signed-in user’s cookie ${clip(cookie)}, so a visitor becomes that user. ${culprit} ${reach}`,
      fix: END_SESSIONS,
    };
  const [id, cure] = ['signed-in-copy-shared' as const, cureInSharedCache(evidence)];
  // Some frameworks show themselves only by the user's cookies, which this request lacks.
  const user = evidence.read(madeBy(evidence.observation, 'user')[0]);
  const advice = user && !adviceOfStacks(evidence, id) ? adviceOfStacks(user, id) : undefined;
  return {
    id,
    ...common,
    message: `A request without credentials got the content that was made for the signed-in user${cookie ? `, and that user’s cookie ${clip(cookie)}` : ''}. ${culprit} ${reach}`,
    ...cure,
    fix: [cure.fix, advice, cookie && 'Also end the sessions that the cache may have given away.']
      .filter(Boolean)
      .join(' '),
  };
};

/** The signed-in browser was handed the one session that the test's guests got. */
export const sessionOfGuests: Check = (evidence) => {
  const { observation, exchange, copy } = evidence;
  const cookie =
    observation.experiments &&
    sessionsSet(exchange).find(
      ({ name, value, isHttpOnly }) =>
        // A cookie such as login_redirect is the same for everyone on purpose.
        (isHttpOnly || /sess|sid/i.test(name)) &&
        (cookiesSent(exchange).get(name) ?? value) !== value &&
        valuesSet(name, exchangesBy(observation, 'guest')).filter((each) => each === value).length > 1,
    );
  if (!cookie) return undefined;
  // Without a hit, the value can be a flag which says that the user's session has ended.
  const cause = copy?.isShared
    ? capitalised(copy.cache)
    : 'Unless that value only means “signed out”, a cache on the server';
  return {
    id: 'set-cookie-in-shared-cache',
    proof: seenIf(copy?.isShared),
    effect: 'leak',
    message: `The response replaced the user’s cookie ${clip(cookie.name)} with a value that two guests got too. ${cause} has stored the response with its Set-Cookie, so all visitors of this page share one session.`,
    fix: END_SESSIONS,
  };
};

export const keptForNextUser: Check = (evidence) => {
  const { observation } = evidence;
  if (!observation.experiments || !isPersonal(observation) || !evidence.isSuccess) return undefined;
  const { browser, vary } = evidence;
  const [user, guest] = [madeBy(observation, 'user')[0], madeBy(observation, 'guest')[0]];
  if (!user || !guest || !browser.storable) return undefined;
  const { credentials } = evidence.read(user);
  const isOpen = guest.stored.response.status === 200;
  // Basic authentication or a host's own header only opens a preview site, which is the same for all who get in.
  if (!isOpen && credentials.every(({ identity }) => /^authorization: basic /i.test(identity)))
    return undefined;
  const common = { id: 'user-data-stays-fresh', proof: 'expected', effect: 'leak' } as const;
  const proved = 'The content differs with and without the credentials, so it is personal.';
  const seconds = browser.lifetime + browser.staleWhileRevalidate;
  // Some servers send a validator, and never answer 304.
  const mayGet304 = seconds > 0 || evidence.source === 'revalidated';
  if (isOpen && mayGet304 && compareValidators(user.stored, guest.stored) === 'same')
    return {
      ...common,
      message: `${proved} But it has the same validator for both, so a 304 can confirm one user’s copy for the browser’s next user.`,
      evidence: evidence.lines('etag', 'last-modified', 'cache-control'),
      fix: 'Send an ETag that is made from the content that each user gets, and let it alone decide. Until then, send no-store.',
      header: NEVER_STORED,
    };
  const isCredential = (name: string): boolean =>
    evidence.read(user).sent(name) !== evidence.read(guest).sent(name);
  return (
    seconds > 0 &&
    !vary.any &&
    !vary.names.some(isCredential) && {
      ...common,
      lasts: seconds,
      message: `${proved} Yet the browser reuses it ${forTime(seconds)}, also after a sign-out or for the next user who signs in.`,
      fix: CHECK_EACH_TIME,
      header: keptFromSharedCaches(evidence),
    }
  );
};
