import { declaredBy, judge } from '../analysis/analysis.ts';
import type { Judgement } from '../analysis/analysis.ts';
import { isFinding, issuesOf } from '../analysis/issue.ts';
import type { Issue } from '../analysis/issue.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { hashCandidate } from '../../traffic/facts/names.ts';
import { bySeverity } from '../../diagnosis/findings/types.ts';
import type { Severity } from '../../diagnosis/findings/types.ts';
import type { Policy } from '../../policy/check.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { patternIfHashed, urlPattern } from './url-pattern.ts';

/** What tells one problem from another. It holds nothing that the server sent, and so no secret. */
export type ProblemName = { finding: string } | { profile: string; rule: string; expected: string };

export type KnownProblem = ProblemName & { severity: Severity; urls: string[] };

export interface BaselineComparison {
  /** The issues that the baseline accepts. */
  known: ReadonlySet<Issue>;
  /** What the baseline lists but this traffic does not show. */
  gone: KnownProblem[];
}

function nameOf(issue: Issue): ProblemName {
  if (isFinding(issue)) return { finding: issue.id };
  return {
    profile: redactText(issue.profile),
    rule: redactText(issue.rule),
    expected: redactText(issue.expected),
  };
}

function keyOf(name: ProblemName): string {
  return JSON.stringify('finding' in name ? [name.finding] : [name.profile, name.rule, name.expected]);
}

/** By chance a hash can read like a word, and the same file then counts as hashed again after the next build. */
function mayBeHashedNextTime({ observation, policies }: Judgement): boolean {
  const { url, versioning, isDeclared, site } = new Evidence(observation, declaredBy(policies));
  const candidate = versioning === 'hash' || isDeclared ? undefined : hashCandidate(url.path);
  if (!candidate) return false;
  const pattern = urlPattern(observation.exchange);
  return pattern === patternIfHashed(pattern) || site.habits.has(url.origin + candidate.family);
}

/** Notes fail no build, so a baseline leaves them out. */
function* problemsIn(
  judgements: readonly Judgement[],
  policies: readonly Policy[],
): Generator<{ issue: Issue; pattern: string }> {
  for (const judgement of judgements) {
    const { observation } = judgement;
    const asHashed = mayBeHashedNextTime(judgement)
      ? issuesOf(judge(observation, policies, { versioned: true }))
      : [];
    const own = issuesOf(judgement);
    let pattern: string | undefined;
    for (const issue of [...own, ...asHashed]) {
      if (issue.severity === 'info') continue;
      pattern ??= urlPattern(observation.exchange);
      yield { issue, pattern: own.includes(issue) ? pattern : patternIfHashed(pattern) };
    }
  }
}

/** The same problems always give the same list, in whatever order the requests were made. */
export function knownProblems(judgements: readonly Judgement[], policies: readonly Policy[]): KnownProblem[] {
  const groups = new Map<string, { issue: Issue; urls: Set<string> }>();
  for (const { issue, pattern } of problemsIn(judgements, policies)) {
    const key = keyOf(nameOf(issue)) + issue.severity;
    const group = groups.get(key) ?? { issue, urls: new Set() };
    groups.set(key, group);
    group.urls.add(pattern);
  }
  return [...groups]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([, { issue, urls }]) => ({ ...nameOf(issue), severity: issue.severity, urls: [...urls].sort() }));
}

/** The worst severity for each key. */
class Severities extends Map<string, Severity> {
  add(key: string, severity: Severity): void {
    if (!this.accepts(key, severity)) this.set(key, severity);
  }

  accepts(key: string, severity: Severity): boolean {
    const held = this.get(key);
    return held !== undefined && bySeverity({ severity: held }, { severity }) <= 0;
  }
}

/**
 * A name that reads as a word matches one with a hash in its place, on either side. Two different words, as in
 * app-settings.js and app-checkout.js, are two files. So a problem is stored under two keys, and looked for under these.
 */
function keysOf(name: ProblemName, pattern: string): { stored: string[]; matching: string[] } {
  const [problem, ifHashed] = [keyOf(name), patternIfHashed(pattern)];
  const [exact, anyName] = [problem + pattern, `${problem}*${ifHashed}`];
  return {
    stored: [exact, anyName],
    matching: pattern === ifHashed ? [anyName] : [exact, problem + ifHashed],
  };
}

/** A problem is new if it is on another URL, or more severe than it was. */
export function compareWithBaseline(
  judgements: readonly Judgement[],
  policies: readonly Policy[],
  baseline: readonly KnownProblem[],
): BaselineComparison {
  const accepted = new Severities();
  for (const problem of baseline)
    for (const url of problem.urls)
      for (const key of keysOf(problem, url).stored) accepted.add(key, problem.severity);

  const known = new Set<Issue>();
  const seen = new Set<string>();
  for (const { issue, pattern } of problemsIn(judgements, policies)) {
    const { stored, matching } = keysOf(nameOf(issue), pattern);
    for (const key of stored) seen.add(key);
    if (matching.some((key) => accepted.accepts(key, issue.severity))) known.add(issue);
  }

  const isGone = (problem: KnownProblem, url: string): boolean =>
    !keysOf(problem, url).matching.some((key) => seen.has(key));
  const gone = baseline
    .map((problem) => ({ ...problem, urls: problem.urls.filter((url) => isGone(problem, url)) }))
    .filter(({ urls }) => urls.length > 0);
  return { known, gone };
}
