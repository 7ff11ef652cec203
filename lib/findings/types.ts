import type { SpecLink } from '../http/specs.ts';

export type Severity = 'error' | 'warning' | 'info';

export interface Finding {
  /** Kebab-case and stable. */
  id: string;
  severity: Severity;
  /** A few words, the same for every response with this finding. */
  title: string;
  /** What will happen to this site's users, with the actual values. */
  message: string;
  /** The header lines or observations that show it. */
  evidence: string[];
  spec: SpecLink;
  fix: string;
  /** Where the fix is a header: the corrected one. Without a value, it is to be removed. */
  header?: { name: string; value?: string };
}
