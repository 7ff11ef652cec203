import type { SpecLink } from '../../http/specs.ts';
import type { Symptom } from './symptoms.ts';

export const SEVERITIES = ['error', 'warning', 'info'] as const;
export type Severity = (typeof SEVERITIES)[number];

/** Sorts the worst first. */
export function bySeverity(a: { severity: Severity }, b: { severity: Severity }): number {
  return SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity);
}

/** What a fix saves each time. */
export type Saving =
  /** A request, with its download unless that is a 304 already. */
  | 'request'
  /** A request that downloads in full what the browser already has. */
  | 'repeat'
  /** The download: a 304 takes its place. */
  | 'download'
  /** A shared cache's request to the origin. */
  | 'origin';

/** How sure a finding is. */
export type Proof =
  /** The traffic shows the effect. */
  | 'seen'
  /** It follows from the headers. */
  | 'expected'
  /** The headers allow it, but it depends on something that the traffic does not show. */
  | 'possible';

/** A header as it should be. Without a value, it is to be removed. */
export interface HeaderEdit {
  name: string;
  value?: string;
}

export interface Finding {
  /** Kebab-case and stable. */
  id: string;
  severity: Severity;
  proof: Proof;
  /** What it can explain, if anything. */
  symptom?: Symptom;
  /** A few words, the same for every response with this finding. */
  title: string;
  /** What will happen to this site's users, with the actual values. */
  message: string;
  /** The header lines or observations that show it. */
  evidence: string[];
  spec: SpecLink;
  fix: string;
  /** The start of `fix`, without what it says of one server and of the consequences. */
  shortFix?: string;
  /** What the fix does to the headers, as far as that can be said. */
  edits?: readonly HeaderEdit[];
  saves?: Saving;
  /** For how many seconds visitors can get old or wrong content, where that is known. */
  lasts?: number;
  /** It is no caching fault and no profile names it, so screens and reports leave it out unless asked. */
  onlyIfAsked?: boolean;
  /** Where the fix is a header: the corrected one. */
  header?: HeaderEdit & {
    /** It holds for this response alone, so no rule by path can set it. */
    perResponse?: boolean;
  };
}
