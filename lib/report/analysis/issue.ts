import type { Finding } from '../../diagnosis/findings/types.ts';
import { fixWithHeader } from '../../diagnosis/findings/wording.ts';
import type { Violation } from '../../policy/types.ts';

export type Issue = Finding | Violation;

export function isFinding(issue: Issue): issue is Finding {
  return 'id' in issue;
}

export function isProblem(issue: Issue): boolean {
  return !isFinding(issue) || issue.severity !== 'info';
}

/** Whether a screen or a report shows and counts it. `isAskedFor` says which ids the user has asked to see. */
export function isShown(issue: Issue, isAskedFor?: (id: string) => boolean): boolean {
  return !isFinding(issue) || !issue.onlyIfAsked || !!isAskedFor?.(issue.id);
}

/** Violations first: they are what the team agreed on. */
export function issuesOf({
  findings,
  violations,
}: {
  findings: Finding[];
  violations: Violation[];
}): Issue[] {
  return [...violations, ...findings];
}

export function titleOf(issue: Issue): string {
  return isFinding(issue) ? issue.title : `${issue.profile}: ${issue.rule}`;
}

export function fixOf(issue: Issue): string {
  return isFinding(issue) ? fixWithHeader(issue) : issue.fix;
}

/** The header that its fix changes, in lower case. */
export function headerOf(issue: Issue): string | undefined {
  const name = isFinding(issue) ? issue.header?.name : issue.headerName;
  return name?.toLowerCase();
}

/** How many things are wrong with a response, notes apart. Issues with the same header count as one. */
export function countProblems(judgement: Parameters<typeof issuesOf>[0]): number {
  const problems = issuesOf(judgement).filter(isProblem);
  return new Set(problems.map((issue) => headerOf(issue) ?? issue)).size;
}
