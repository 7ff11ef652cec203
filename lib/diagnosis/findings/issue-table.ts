import type { SpecLink } from '../../http/specs.ts';

export type IssueEntry = readonly [
  title: string,
  spec: SpecLink,
  /** What goes wrong for visitors, and why. It must hold wherever a check raises the id. */
  explanation: string,
  /** For a note that is no caching fault, and would only distract from those that are. */
  shown?: 'only-if-asked',
];

/** The issues that the checks of one folder raise, by id. */
export type IssueTable = Record<string, IssueEntry>;
