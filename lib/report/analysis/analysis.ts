import type { Exchange } from '../../http/exchange.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { detectFindings } from '../../diagnosis/findings/detect.ts';
import { bySeverity } from '../../diagnosis/findings/types.ts';
import type { Finding, Severity } from '../../diagnosis/findings/types.ts';
import type { Policy } from '../../policy/check.ts';
import type { PolicyResult, Violation } from '../../policy/types.ts';
import { replay } from '../../traffic/history/replay.ts';
import type { Recording } from '../../diagnosis/why/why.ts';
import { History } from '../../traffic/history/history.ts';
import { upToDate } from '../../traffic/history/observation.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { isFinding, issuesOf } from './issue.ts';
import { recheckOf } from './recheck.ts';
import { hasLaterFacts, wasRechecked } from '../../traffic/history/rechecks.ts';
import type { Recheck } from './recheck.ts';

/** Everything that is held against one exchange. */
export interface Judgement {
  observation: Observation;
  findings: Finding[];
  violations: Violation[];
  /** One for each profile that has the exchange in its scope. */
  policies: PolicyResult[];
  /** Set for the exchange that Recheck compared. */
  recheck?: Recheck;
}

export interface JudgeOptions {
  /** The ids of findings that the user does not want to see. */
  muted?: readonly string[];
  /** Overrules what the profiles say of the URL. */
  versioned?: boolean;
}

/** What the last profile that speaks of it says: whether the URL is versioned. */
export function declaredBy(policies: readonly PolicyResult[]): boolean | undefined {
  return policies.findLast(({ versioned }) => versioned !== undefined)?.versioned;
}

function judgeAlone(
  observation: Observation,
  profiles: readonly Policy[],
  { muted, versioned }: JudgeOptions,
): Judgement {
  // A list that was filtered has spare room, which a copy has not. 50,000 of them add up.
  const policies = profiles
    .map((policy) => policy.check(observation, undefined, versioned))
    .filter((result) => result !== undefined)
    .slice();
  function overrule(id: string): Severity | 'off' | undefined {
    const changes = policies.map(({ findings }) =>
      findings && Object.hasOwn(findings, id) ? findings[id] : undefined,
    );
    return muted?.includes(id) || changes.includes('off') ? 'off' : changes.findLast(Boolean);
  }
  const findings = detectFindings(observation, { declared: versioned ?? declaredBy(policies), overrule });
  // A policy's rules are about what the site's own pages get.
  if (observation.exchange.tester) return { observation, findings, policies: [], violations: [] };
  return { observation, findings, policies, violations: policies.flatMap(({ violations }) => violations) };
}

/** The panel, the viewer, the command and `why` all judge through this, and so cannot disagree. */
export function judge(
  observation: Observation,
  profiles: readonly Policy[] = [],
  options: JudgeOptions = {},
): Judgement {
  if (observation.exchange.antecedent) return { observation, findings: [], violations: [], policies: [] };
  const judgement = judgeAlone(observation, profiles, options);
  if (!observation.resource?.recheck.length) return judgement;
  const own = issuesOf(judgement);
  const recheck = recheckOf(observation, own, (other) => issuesOf(judgeAlone(other, profiles, options)));
  if (!recheck) return judgement;
  const issues = [
    ...own.filter((issue) => !recheck.gone.includes(issue)),
    ...recheck.added,
    ...recheck.ofTest,
  ];
  return {
    ...judgement,
    findings: issues.filter(isFinding).sort(bySeverity),
    violations: issues.filter((issue): issue is Violation => !isFinding(issue)),
    recheck: wasRechecked(observation) ? recheck : undefined,
  };
}

/** A profile has it in scope, but no rule matched or might have. */
export function isUncovered({ policies }: Judgement): boolean {
  return (
    policies.length > 0 &&
    policies.every(({ matched, notChecked }) => matched.length + notChecked.length === 0)
  );
}

/** The traffic as `why` looks at it. `declares` gives what a profile says of a URL: whether it is versioned. */
export function recordingOf(traffic: readonly Observation[], declares: Recording['declares']): Recording {
  return {
    traffic,
    declares,
    findingsOf: (observation, versioned) => judge(observation, [], { versioned }).findings,
  };
}

export interface AnalysisOptions {
  browser?: BrowserId;
  policies?: readonly Policy[];
  onProgress?(done: number): void;
}

/** A judgement for each exchange, in the order given. */
export function analyse(
  exchanges: readonly (Exchange | undefined)[],
  { browser = 'chrome', policies, onProgress }: AnalysisOptions = {},
): Judgement[] {
  const history = new History(browser);
  const judgements: Judgement[] = [];
  for (const observation of replay(exchanges, history)) {
    judgements.push(judge(observation, policies));
    onProgress?.(judgements.length);
  }
  function judgeAgain(isOutdated: (observation: Observation) => boolean | undefined): void {
    judgements.forEach(({ observation }, at) => {
      if (isOutdated(observation)) judgements[at] = judge(upToDate(observation), policies);
    });
    // Judging one exchange can show more about others, as when it makes a waste large.
    const others = history.takeRevised();
    if (others) judgeAgain(({ id }) => others.has(id));
  }
  const revised = history.takeRevised();
  judgeAgain((observation) => revised?.has(observation.id) || hasLaterFacts(observation));
  return judgements.sort((a, b) => a.observation.id - b.observation.id);
}
