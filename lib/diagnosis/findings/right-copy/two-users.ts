import { compareValidators } from '../../../traffic/facts/content.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { isLeaked, isPersonal, madeBy } from '../../../traffic/evidence/experiment-results.ts';
import type { Check, Fault } from '../fault.ts';
import { adviceOfStacks } from '../stack-terms.ts';
import { NEVER_STORED, keptFromSharedCaches } from '../suggestions.ts';
import { forTime, obeyOrigin } from '../wording.ts';
import { CHECK_EACH_TIME } from './other-user.ts';

// What follows from testing a URL with a user's credentials and without.

function cureOf(evidence: Evidence): Pick<Fault, 'fix' | 'header'> {
  const { copy, edge } = evidence;
  if (copy?.layer !== 'edge' || !edge)
    return {
      fix: 'Take this URL out of that cache, or make the cache keep a copy for each user, and then clear it. A header that is added after the cache has stored the response, such as private or Vary, does not reach it.',
    };
  if (evidence.has('private') || evidence.has('no-store')) return { fix: obeyOrigin(edge) };
  return {
    fix: `Mark every response that depends on the user as private, and make sure that no rule of the cache overrides that. Then purge the URL from ${copy.cache}.`,
    header: keptFromSharedCaches(evidence),
  };
}

export const leakInTest: Check = (evidence) => {
  if (!isLeaked(evidence.observation)) return undefined;
  const culprit = evidence.copy
    ? `The copy came from ${evidence.copy.cache}.`
    : 'No header shows a hit, so the cache is inside the application, or is a proxy that does not announce itself.';
  const reach =
    evidence.exchange.tester === 'follower'
      ? 'The test used a query that no visitor has, but any signed-in visit to the URL itself has the same effect.'
      : 'That cache now holds your user’s content for every visitor of this URL, so purge it at once.';
  const [id, cure] = ['signed-in-copy-shared' as const, cureOf(evidence)];
  // Some frameworks show themselves only by the user's cookies, which this request lacks.
  const user = evidence.read(madeBy(evidence.observation, 'user')[0]);
  const advice = user && !adviceOfStacks(evidence, id) ? adviceOfStacks(user, id) : undefined;
  return {
    id,
    proof: 'seen',
    effect: 'leak',
    message: `A request without credentials got the content that was made for the signed-in user. ${culprit} ${reach}`,
    ...cure,
    fix: advice ? `${cure.fix} ${advice}` : cure.fix,
  };
};

export const keptForNextUser: Check = (evidence) => {
  const { observation, browser, vary } = evidence;
  if (!observation.experiments || !isPersonal(observation) || !evidence.isSuccess || !browser.storable)
    return undefined;
  const [user, guest] = [madeBy(observation, 'user')[0], madeBy(observation, 'guest')[0]];
  if (!user || !guest) return undefined;
  const { credentials } = evidence.read(user);
  const isOpen = guest.stored.response.status === 200;
  // Basic authentication or a host's own header only opens a preview site, which is the same for all who get in.
  if (!isOpen && credentials.every(({ identity }) => /^authorization: basic /i.test(identity)))
    return undefined;
  const common = { id: 'user-data-stays-fresh', proof: 'expected', effect: 'leak' } as const;
  const proved = 'The content differs with and without the credentials, so it is personal.';
  if (isOpen && compareValidators(user.stored, guest.stored) === 'same')
    return {
      ...common,
      message: `${proved} But it has the same validator for both, so a 304 can confirm one user’s copy for the browser’s next user.`,
      evidence: evidence.lines('etag', 'last-modified', 'cache-control'),
      fix: 'Make the ETag from the content that each user gets, and let it alone decide. Until then, send no-store.',
      header: NEVER_STORED,
    };
  const isCredential = (name: string): boolean =>
    evidence.read(user).sent(name) !== evidence.read(guest).sent(name);
  const seconds = browser.lifetime + browser.staleWhileRevalidate;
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
