import { formatBytes, plural } from '../http/support/words.ts';
import { SEVERITIES } from '../diagnosis/findings/types.ts';
import type { Severity } from '../diagnosis/findings/types.ts';
import type { BrowserId } from '../caches/freshness/types.ts';
import type { BrokenEntry } from '../input/har/file.ts';
import type { Policy } from '../policy/check.ts';
import type { Judgement } from './analysis/analysis.ts';
import type { Cause } from './analysis/causes.ts';
import type { BaselineComparison } from './baseline/baseline.ts';
import type { SkippedPage } from './skipped-pages.ts';

/** A page that the command visited, or tried to. */
export interface PageResult {
  url: string;
  /** Where redirects and scripts led. */
  finalUrl?: string;
  checked: boolean;
  /** Why it was not checked. */
  reason?: string;
  /** If it was not checked, the check as a whole has not passed. */
  isRequired: boolean;
}

/** What every output format is made from. */
export interface Report {
  judgements: readonly Judgement[];
  /** The browser that made the traffic. Chrome, if left out. */
  browser?: BrowserId;
  broken?: readonly BrokenEntry[];
  /** What limits the results, such as headers that the exporter removed. */
  notes?: readonly string[];
  pages?: readonly PageResult[];
  skipped?: readonly SkippedPage[];
  /** The profiles that were applied. With them, the report names likely mistakes and rules that matched nothing. */
  policies?: readonly Policy[];
  /** The judgements that the user asked to leave out. */
  ignored?: ReadonlySet<Judgement>;
  baseline?: BaselineComparison;
  /** The id of a stack, such as `nginx`. With it, the report says how to make the fixes there. */
  server?: string;
}

export const FORMAT_NAMES = ['text', 'json', 'markdown', 'junit', 'github', 'html'] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

export interface FormatOptions {
  colour?: boolean;
  /** Shows the notes in full, instead of folding them away, and adds those that are shown only if asked. */
  all?: boolean;
  /** For JUnit: what counts as a failure. */
  threshold?: Threshold;
}

export const THRESHOLDS = ['error', 'warning', 'never'] as const;
export type Threshold = (typeof THRESHOLDS)[number];

export function reaches({ severity }: { severity: Severity }, threshold: Threshold): boolean {
  return threshold !== 'never' && SEVERITIES.indexOf(severity) <= SEVERITIES.indexOf(threshold);
}

export function fails({ findings, violations }: Judgement, threshold: Threshold): boolean {
  return (
    findings.some((issue) => reaches(issue, threshold)) ||
    violations.some((issue) => reaches(issue, threshold))
  );
}

/** The judgement without the issues that the baseline accepts. */
export function withoutKnown(judgement: Judgement, { baseline }: Report): Judgement {
  if (!baseline) return judgement;
  return {
    ...judgement,
    findings: judgement.findings.filter((issue) => !baseline.known.has(issue)),
    violations: judgement.violations.filter((issue) => !baseline.known.has(issue)),
  };
}

/** The judgements that are not ignored, each with only its new issues. */
export function counted(report: Report): readonly Judgement[] {
  const { ignored, baseline } = report;
  const judgements = report.judgements.filter(({ observation }) => !observation.exchange.antecedent);
  if (!ignored?.size && !baseline) return judgements;
  return judgements.filter((judgement) => !ignored?.has(judgement)).map((each) => withoutKnown(each, report));
}

export function scopeOf({ urls, bytes, firstParty }: Cause): string {
  return [plural(urls.size, 'URL'), bytes > 0 && formatBytes(bytes), !firstParty && 'third party']
    .filter(Boolean)
    .join(', ');
}
