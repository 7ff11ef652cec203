import { isSurprise } from '../../../lib/traffic/history/describe-history.ts';
import { analyse, readHar } from '../../../lib/index.ts';
import type { Judgement } from '../../../lib/index.ts';
import { findFaults } from './faults.ts';
import type { Fault } from './faults.ts';
import { matchRows } from './match-rows.ts';
import type { Match } from './match-rows.ts';
import type { Visit } from './recording.ts';

/** The share of rows whose source must agree with the log. */
export const TARGET = 0.995;

export interface Score {
  matches: Match[];
  /** The rows that are marked as a surprise. */
  unexpected: Match[];
  faults: Fault[];
}

/** The rows that count toward the target: one that is unknown or missing counts as much as a wrong one. */
export function countedRows(matches: Match[]): Match[] {
  return matches.filter(({ verdict }) => ['agrees', 'wrong', 'unknown', 'missing'].includes(verdict));
}

export function agreement(matches: Match[]): number {
  return matches.filter(({ verdict }) => verdict === 'agrees').length / countedRows(matches).length;
}

function keyOf({ observation: { exchange } }: Judgement): string {
  return `${exchange.requestTime} ${exchange.request.method} ${exchange.request.url}`;
}

/** Each request as the first export that has it reads. A stored copy that was only looked at is no request. */
export async function reopenExports({ steps }: Visit): Promise<Judgement[]> {
  const judgements: Judgement[] = [];
  for (const { har } of steps) {
    if (!har) continue;
    const capture = await readHar([Buffer.from(JSON.stringify(har))]);
    const known = new Set(judgements.map(keyOf));
    judgements.push(
      ...analyse(capture.exchanges, capture).filter((judgement) => !known.has(keyOf(judgement))),
    );
  }
  return judgements.filter(({ observation }) => !observation.exchange.readFromCache);
}

export async function scoreVisit(visit: Visit): Promise<Score> {
  const judgements = await reopenExports(visit);
  const matches = matchRows(
    visit,
    judgements.map(({ observation }) => observation),
  );
  return {
    matches,
    unexpected: matches.filter(({ row }) => isSurprise(row?.comparison)),
    faults: findFaults(visit, judgements, matches),
  };
}
