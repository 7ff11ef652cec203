import { knowsLifetime } from '../../traffic/history/knowledge.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { FINDINGS } from './catalogue.ts';
import { SYMPTOM_OF, editsOf, savingOf, severityOf } from './fault.ts';
import type { Fault } from './fault.ts';
import { checkSetsFor } from './check-sets.ts';
import type { CheckSet, Knowledge } from './check-sets.ts';
import { adviceOfStacks, verdictOfStacks } from './stack-terms.ts';
import { consequencesOf } from './trial.ts';
import { bySeverity } from './types.ts';
import type { Finding, Severity } from './types.ts';
import { shownLine } from './wording.ts';

export interface DetectOptions {
  /** Whether a profile says that the URL is versioned. */
  declared?: boolean;
  /** The severity that the user gives a finding in place of its own. */
  overrule?(id: string): Severity | 'off' | undefined;
}

const MOST_EVIDENCE = 8;

/** A fault that stands for its cause so far. */
interface Candidate {
  fault: Fault;
  severity: Severity;
  checkSet: CheckSet;
}

function knowledgeOf({ observation, role }: Evidence): Knowledge | undefined {
  const { basis, source, exchange } = observation;
  if (exchange.tester) return 'experiment';
  const isGet = exchange.request.method === 'GET';
  if (isGet && source === 'service-worker') return role === 'beacon' ? undefined : 'worker-answer';
  if (basis === 'none') return isGet && source === 'failed' ? 'failure' : undefined;
  if (!isGet || !knowsLifetime(observation)) return 'some-headers';
  return role === 'beacon' ? 'beacon' : 'lifetime';
}

function findingOf(
  { fault, severity, checkSet }: Candidate,
  judged: Evidence,
  overrule?: DetectOptions['overrule'],
): Finding {
  const { id, proof, effect, message, header, lasts } = fault;
  const [title, spec, , shown] = FINDINGS[id];
  const evidence = (fault.evidence ?? checkSet.shows(judged)).slice(0, MOST_EVIDENCE).map(shownLine);
  const consequences = header && severity !== 'info' ? consequencesOf(header, judged) : [];
  let { fix } = fault;
  for (const sentence of [adviceOfStacks(judged, id), ...consequences]) if (sentence) fix += ` ${sentence}`;
  const saves = savingOf(effect);
  const onlyIfAsked = shown && !overrule?.(id);
  const symptom = (!saves && checkSet.symptom) || SYMPTOM_OF[effect];
  return {
    id,
    severity,
    proof,
    symptom,
    title,
    message,
    evidence,
    spec,
    fix,
    shortFix: fault.fix,
    header,
    edits: editsOf(fault),
    saves,
    lasts,
    onlyIfAsked,
  };
}

const showsHarm = ({ fault }: Candidate): number => Number(fault.proof === 'seen' && !savingOf(fault.effect));

/**
 * One cause gives one issue: the fault whose harm was seen, or else the most severe. Between equal faults the earlier
 * check wins, since checks come in the order of their evidence.
 */
function candidatesIn(evidence: Evidence, overrule: DetectOptions['overrule']): Candidate[] {
  const knowledge = knowledgeOf(evidence);
  if (knowledge === undefined) return [];
  const byCause = new Map<unknown, Candidate>();

  function consider(fault: Fault, checkSet: CheckSet): void {
    const verdict = verdictOfStacks(evidence, fault.id);
    const severity = overrule?.(fault.id) ?? (verdict ? 'info' : severityOf(fault, evidence));
    if (verdict === 'quiet' || severity === 'off') return;
    const cause = fault.cause ?? checkSet.cause ?? checkSet;
    const [candidate, rival] = [{ fault, severity, checkSet }, byCause.get(cause)];
    if (!rival || (showsHarm(rival) - showsHarm(candidate) || bySeverity(candidate, rival)) < 0)
      byCause.set(cause, candidate);
  }

  function run(checks: CheckSet['checks'], checkSet: CheckSet): void {
    for (const check of checks) {
      if (typeof check !== 'function') {
        if (check.applies(evidence)) run(check.checks, checkSet);
        continue;
      }
      const found = check(evidence);
      if (found) for (const fault of 'id' in found ? [found] : found) consider(fault, checkSet);
    }
  }

  for (const checkSet of checkSetsFor(knowledge))
    if (checkSet.judgesTests || !evidence.exchange.probe || evidence.exchange.aside)
      run(checkSet.checks, checkSet);
  return [...byCause.values()].sort(bySeverity);
}

/** One finding for each cause, worst first. One that the user has turned off makes room for the next. */
export function detectFindings(
  observation: Observation,
  { declared, overrule }: DetectOptions = {},
): Finding[] {
  const evidence = new Evidence(observation, declared);
  return candidatesIn(evidence, overrule).map((candidate) => findingOf(candidate, evidence, overrule));
}
