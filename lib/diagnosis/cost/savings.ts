import type { Observation } from '../../traffic/history/observation.ts';
import type { Finding, Proof } from '../findings/types.ts';
import {
  FREE,
  NEXT_DAY,
  RETURNS,
  changed,
  costsOf,
  less,
  simulated,
  sum,
  wasCheckedInVain,
} from './return-visit.ts';
import type { Change, Cost } from './return-visit.ts';

/** What a change is worth. A change that makes browsers ask more often saves less than nothing. */
export interface Savings {
  /** What the visitor no longer waits for and downloads, for each of RETURNS. */
  visits: readonly Cost[];
  /** What a shared cache no longer fetches from the origin, for each visitor. */
  origin: Cost;
}

export const NO_SAVINGS: Savings = { visits: RETURNS.map(() => FREE), origin: FREE };

/** A round trip of 50 ms takes as long as this many bytes at 3 Mbit/s. */
export const BYTES_PER_REQUEST = 20_000;

export const inBytes = ({ requests, bytes }: Cost): number => bytes + requests * BYTES_PER_REQUEST;

/** The traffic shows the waste happening. */
export const wasPaid = (proof: Proof | undefined, observation: Observation): boolean =>
  proof === 'seen' || wasCheckedInVain(observation);

export function savingsOf(
  change: Change & Partial<Pick<Finding, 'proof'>>,
  observation: Observation,
): Savings {
  const before = simulated(observation, [change]);
  const whole = { requests: 1, bytes: before.bytes };
  if (change.saves === 'origin') return { ...NO_SAVINGS, origin: whole };
  // Nobody wants to keep an error, so asking again is no cost.
  if (!change.saves && observation.stored.response.status >= 400) return NO_SAVINGS;
  // The engine has no cache for preflights.
  if (observation.exchange.request.method !== 'GET')
    return change.saves ? { visits: RETURNS.map(() => whole), origin: FREE } : NO_SAVINGS;
  // Findings speak of a site's visitors, most of whom have Chrome.
  const visitor = {
    browser: 'chrome',
    validation: observation.site?.validation,
    countsRefresh: change.saves === 'request',
  } as const;
  const [now, then] = [costsOf(before, visitor), costsOf(changed(before, change), visitor)];
  // What the traffic shows a visitor paying counts, although the headers say that a copy would do.
  const paid =
    change.saves === 'download' && wasPaid(change.proof, observation)
      ? { requests: 0, bytes: before.bytes }
      : FREE;
  const visits = now.map((cost, at) =>
    cost === FREE && paid !== FREE ? paid : less(cost, then[at] ?? FREE),
  );
  return { visits, origin: FREE };
}

export function added(a: Savings, b: Savings): Savings {
  return {
    visits: a.visits.map((cost, at) => sum(cost, b.visits[at] ?? FREE)),
    origin: sum(a.origin, b.origin),
  };
}

/**
 * The one figure by which changes are compared, in bytes: the most that a visitor who returns within a day is spared. A
 * miss at the edge costs a visitor less than a download does.
 */
export function worthOf({ visits, origin }: Savings): number {
  return Math.max(0, ...visits.slice(0, NEXT_DAY + 1).map(inBytes)) + inBytes(origin) / 2;
}
