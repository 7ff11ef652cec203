import { upToDate } from './observation.ts';
import type { Observation } from './observation.ts';

export const isAnswered = ({ source, exchange }: Observation): boolean =>
  source === 'network' && (exchange.response.status === 200 || exchange.response.status === 203);

/** Whether this exchange is the one that the latest Recheck of its URL compared. */
export function wasRechecked({ resource, exchange }: Observation): boolean {
  return (
    !exchange.probe && Math.abs((resource?.recheck[0]?.exchange.recheckOf ?? NaN) - exchange.requestTime) < 1
  );
}

/** Its requests stay in the history, but no longer stand for a Recheck, also in an export. */
export function forgetRecheck({ resource }: Observation): void {
  if (!resource) return;
  for (const { exchange } of resource.recheck) exchange.recheckOf = undefined;
  resource.recheck = [];
}

/** A later hit, a read of the cache or a Recheck has shown more about it, so it must be judged again. */
export function hasLaterFacts(observation: Observation): boolean {
  return !!observation.resource?.recheck.length || upToDate(observation) !== observation;
}
