import type { HeaderEdit, Severity } from '../diagnosis/findings/types.ts';
import type { Known, PolicyContext } from './context.ts';

/** One thing that a rule expects. */
export interface Requirement {
  expected: string;
  /** The headers that it is about, in lower case. */
  fields: string[];
  holds(context: PolicyContext): Known<boolean>;
  actual(context: PolicyContext): string;
  /** Follows "but". By default, a header was not recorded. */
  whyUnknown?(context: PolicyContext): string;
  /** What to do where no header is the fix. */
  advice?(context: PolicyContext): string | undefined;
}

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
  /** A header that would satisfy the rule. Where there is none, a sentence on what to do, and no `headerName`. */
  fix: string;
  /** The header that `fix` changes; the first, if it changes several. */
  headerName?: string;
  /** The headers of `fix`. */
  edits?: readonly HeaderEdit[];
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
