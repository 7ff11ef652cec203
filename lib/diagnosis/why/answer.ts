import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { consequencesOf } from '../findings/trial.ts';
import type { Finding, Proof } from '../findings/types.ts';

/** The evidence shows the symptom's cause, the headers allow it, or nothing points to it. */
export type Verdict = 'confirmed' | 'possible' | 'not-seen';

export interface Answer {
  verdict: Verdict;
  answer: string;
  /** Empty where there is nothing to change. */
  fix: string;
  /** What would make the answer sure. */
  settle?: string;
}

/** One cause of a symptom. That is an issue, which has an id, or normal behaviour, which is told only when asked. */
export interface Diagnosis {
  id?: string;
  proof: Proof;
  message: string;
  fix?: string;
  settle?: string;
  /** It says that the response does not have the symptom. */
  rulesOut?: boolean;
  /** It says in general words what an issue would say exactly. */
  isGeneral?: boolean;
  /** It holds for this one request, as a hard reload or a first miss does, and so explains no other. */
  isOfThisRequest?: boolean;
}

export const VERDICT_LABELS: Record<Verdict, string> = {
  confirmed: 'Confirmed',
  possible: 'Possible',
  'not-seen': 'Not seen',
};

export function sentences(...parts: (string | false | undefined)[]): string {
  return [...new Set(parts.filter(Boolean))].join(' ');
}

/** The advice to send a header, with what its trial in the engine adds. */
export function send(header: Finding['header'], evidence: Evidence): string {
  return header
    ? sentences(`Send “${header.name}: ${header.value}”.`, ...consequencesOf(header, evidence))
    : '';
}
