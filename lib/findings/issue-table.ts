import type { SpecLink } from '../http/specs.ts';

/** The explanation says what goes wrong for visitors and why. It must hold wherever a check raises the id. */
export type IssueEntry = readonly [title: string, spec: SpecLink, explanation: string];

/** The issues that the checks of one folder raise, by id. */
export type IssueTable = Record<string, IssueEntry>;
