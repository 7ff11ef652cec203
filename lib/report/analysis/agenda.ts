import { HOUR, YEAR } from '../../http/durations.ts';
import { plural } from '../../http/support/words.ts';
import type { Cause } from './causes.ts';
import { isFinding } from './issue.ts';
import { worthOf } from '../../diagnosis/cost/savings.ts';

/** The causes in the order in which Summary and every report show them. */
export interface Agenda {
  /** The site's own changes that are worth most. */
  first: Cause[];
  /** Its other errors and warnings. */
  others: Cause[];
  notes: Cause[];
  thirdParties: Cause[];
}

const CHANGES_SHOWN_FIRST = 3;
/** Content that can be wrong for an hour is as bad as a needless download of this many bytes. */
const BYTES_PER_WRONG_HOUR = 100_000;
/** A fault that was seen has reached a visitor already. One that is expected waits for the next change. */
const WEIGHT_OF_PROOF = 4;

/** In bytes. Fewer visitors return with each hour, so the cost of old content grows more slowly than its time. */
function costOf({ example, savings }: Cause): number {
  if (!isFinding(example)) return worthOf(savings) || BYTES_PER_WRONG_HOUR;
  if (example.saves) return worthOf(savings);
  const hours = Math.min(example.lasts ?? HOUR, YEAR) / HOUR;
  return BYTES_PER_WRONG_HOUR * Math.sqrt(hours) * (example.proof === 'seen' ? WEIGHT_OF_PROOF : 1);
}

const isError = ({ severity }: Cause): number => Number(severity === 'error');
export const isNote = ({ severity }: Cause): boolean => severity === 'info';

export function agendaOf(causes: readonly Cause[]): Agenda {
  const own = causes
    .filter(({ firstParty }) => firstParty)
    .sort((a, b) => isError(b) - isError(a) || costOf(b) - costOf(a));
  const changes = own.filter((cause) => !isNote(cause));
  return {
    first: changes.slice(0, CHANGES_SHOWN_FIRST),
    others: changes.slice(CHANGES_SHOWN_FIRST),
    notes: own.filter(isNote),
    thirdParties: causes.filter(({ firstParty }) => !firstParty),
  };
}

/** The one line that stands for a folded group. */
export function foldedTitle(causes: readonly Cause[]): string {
  const noun = causes.every(isNote) ? 'note' : 'issue';
  return `${plural(causes.length, noun)} on ${causes[0]?.firstParty ? 'your site' : 'third parties'}`;
}
