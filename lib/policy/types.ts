import type { Severity } from '../diagnosis/findings/types.ts';

export interface RuleReference {
  profile: string;
  rule: string;
  /** The rule's place in its profile, from 0. */
  index: number;
}

export interface Violation extends RuleReference {
  severity: Severity;
  message: string;
  expected: string;
  actual: string;
  /** A header that would satisfy the rule. */
  fix: string;
  /** The header that `fix` changes; the first, if it changes several. */
  headerName?: string;
}

/** What one profile makes of one response in its scope. */
export interface PolicyResult {
  profile: string;
  policyId?: number;
  /** Empty when no rule covers the response. */
  matched: RuleReference[];
  violations: Violation[];
  /** Neither a pass nor a violation, since the headers that would tell were not seen. */
  notChecked: (RuleReference & { message: string })[];
  /** Whether the profile says that the URL is versioned. Undefined where it does not say. */
  versioned?: boolean;
  /** The changes to findings: the profile's, and over them those of the rules that matched. */
  findings: Readonly<Record<string, Severity | 'off'>> | undefined;
}
