import type { Exchange, Tester } from '../../http/exchange.ts';
import { mediaType } from '../../http/media.ts';
import { compareDigests } from '../facts/content.ts';
import { sessionTakenFrom } from '../facts/cookies.ts';
import type { Observation } from '../history/observation.ts';

// What the experiments of `check` show of one URL. Their digests leave out what differs from one request to the next.

export function madeBy({ experiments, exchange }: Observation, tester: Tester): Observation[] {
  return experiments?.ofUrl(exchange).filter((each) => each.exchange.tester === tester) ?? [];
}

const compare = (a: Observation | undefined, b: Observation | undefined): string | undefined =>
  a && b && compareDigests(a.exchange, b.exchange);

/** Whether a user and a guest get different content. Undefined if that was not tested. */
export function isPersonal(observation: Observation): boolean | undefined {
  const content = compare(madeBy(observation, 'user')[0], madeBy(observation, 'guest')[0]);
  return content && content !== 'unknown' ? content === 'different' : undefined;
}

const followsUser = ({ exchange: { tester } }: Observation): boolean =>
  tester === 'follower' || tester === 'passer-by';

export const exchangesBy = (observation: Observation, tester: Tester): Exchange[] =>
  madeBy(observation, tester).map(({ exchange }) => exchange);

/** The name of the cookie, if a request without credentials got the user's session. */
export function leakedSession(observation: Observation): string | undefined {
  if (!followsUser(observation)) return undefined;
  const [users, guests] = [exchangesBy(observation, 'user'), exchangesBy(observation, 'guest')];
  return sessionTakenFrom(observation.exchange, users, guests);
}

export function hasUsersContent(observation: Observation): boolean {
  return (
    followsUser(observation) &&
    isPersonal(observation) === true &&
    compare(observation, madeBy(observation, 'user')[0]) === 'same'
  );
}

/** A request without credentials got the user's content or session. */
export const isLeaked = (observation: Observation): boolean =>
  hasUsersContent(observation) || leakedSession(observation) !== undefined;

const isHtml = ({ stored }: Observation): boolean => mediaType(stored.response.headers) === 'text/html';

/** The origin has another version under this URL than before the deploy. A fallback page for a removed file is none. */
export function changedInDeploy(observation: Observation): boolean {
  const [[before], [after]] = [madeBy(observation, 'before-deploy'), madeBy(observation, 'after-deploy')];
  if (!before || after?.stored.response.status !== 200 || (isHtml(after) && !isHtml(before))) return false;
  return compare(before, after) === 'different';
}

/** Which of the two releases a visitor got. Undefined for content that is the same in both, or is like neither. */
export function releaseOf(observation: Observation): 'old' | 'new' | undefined {
  if (!changedInDeploy(observation)) return undefined;
  if (compare(observation, madeBy(observation, 'after-deploy')[0]) === 'same') return 'new';
  return compare(observation, madeBy(observation, 'before-deploy')[0]) === 'same' ? 'old' : undefined;
}

/** The new release itself asks for this URL. After a raised `?v=` it does not, although the old URL gets the new file. */
export function isInNewRelease(observation: Observation): boolean {
  return madeBy(observation, 'new-visitor').some(
    ({ exchange, experiments }) =>
      !experiments?.ofLoad(exchange).some((each) => each.site?.role === 'page' && releaseOf(each) === 'old'),
  );
}
