import { FETCHED_AGAIN_ISSUES } from './fetched-again/issues.ts';
import type { IssueTable } from './issue-table.ts';
import { OUTLIVED_ISSUES } from './outlived/issues.ts';
import { RESPONSE_ISSUES } from './response/issues.ts';
import { RIGHT_COPY_ISSUES } from './right-copy/issues.ts';
import { STORED_HEADER_ISSUES } from './stored-headers/issues.ts';
import { VALIDATOR_ISSUES } from './validators/issues.ts';

// An id names one way in which one invariant breaks. Ids are released: never remove one, or give it another meaning.

/** For the reference and the options page. */
export const CATALOGUE: readonly { heading: string; rule: string; names: IssueTable }[] = [
  {
    heading: 'One response',
    rule: 'A header of one response is malformed, or does not say what was meant. It is a note unless some cache then behaves differently.',
    names: RESPONSE_ISSUES,
  },
  {
    heading: 'The right copy',
    rule: 'A copy goes only to requests that should get its content. The request that filled it is compared with the one that got it: their users, headers, queries, addresses and methods.',
    names: RIGHT_COPY_ISSUES,
  },
  {
    heading: 'Validators',
    rule: 'A validator changes when the content does, and only then, and the server answers conditions by it.',
    names: VALIDATOR_ISSUES,
  },
  {
    heading: 'Stored headers',
    rule: 'Headers stay with their body, although a 304 or a shared cache can change one without the other.',
    names: STORED_HEADER_ISSUES,
  },
  {
    heading: 'Copies and changes',
    rule: 'A copy does not outlive a change: a write, a deploy, newer content at the origin, or the end of a signature. Where no change was seen, a long lifetime on a URL without a version is the risk of one.',
    names: OUTLIVED_ISSUES,
  },
  {
    heading: 'Fetching again',
    rule: 'The same content is not fetched again, by the browser or by a shared cache.',
    names: FETCHED_AGAIN_ISSUES,
  },
];

export const FINDINGS = {
  ...RESPONSE_ISSUES,
  ...RIGHT_COPY_ISSUES,
  ...VALIDATOR_ISSUES,
  ...STORED_HEADER_ISSUES,
  ...OUTLIVED_ISSUES,
  ...FETCHED_AGAIN_ISSUES,
};

export type FindingId = keyof typeof FINDINGS;

export const FINDING_IDS: readonly string[] = Object.keys(FINDINGS);

const SHARED_LEAKS: readonly string[] = [
  'signed-in-copy-shared',
  'protected-file-shared',
  'edge-shares-signed-in-response',
  'edge-serves-private',
  'set-cookie-in-shared-cache',
  'credentialed-response-shared',
] satisfies FindingId[];

/** Whether a shared cache gives, or may give, one user's response to another. */
export const isSharedLeak = (id: string): boolean => SHARED_LEAKS.includes(id);

/** An id from a later release stands for itself. */
export function findingTitle(id: string): string {
  return Object.hasOwn(FINDINGS, id) ? FINDINGS[id as FindingId][0] : id;
}
