import { hideMasks } from '../traffic/mask.ts';
import type { Observation } from '../traffic/observation.ts';
import { FINDING_RULES } from './catalogue.ts';
import { Subject } from './subject.ts';
import { bySeverity } from './types.ts';
import type { Finding } from './types.ts';
import { clip } from './wording.ts';

const FOR_ANY_RESPONSE = FINDING_RULES.filter((rule) => rule.anyResponse);
const MOST_EVIDENCE = 8;

/** What an expert would find, worst first. A rule that needs more than is known stays silent. */
export function diagnose(observation: Observation): Finding[] {
  if (observation.basis === 'none') return [];
  const whole = observation.basis !== 'only-304' && observation.exchange.request.method === 'GET';
  const subject = new Subject(observation);
  const findings: Finding[] = [];
  const superseded: string[] = [];
  for (const rule of whole ? FINDING_RULES : FOR_ANY_RESPONSE) {
    const detail = rule.detect(subject);
    if (!detail) continue;
    const { id, title, spec } = rule;
    const { severity = rule.severity, fix = rule.fix, message, header } = detail;
    const evidence = detail.evidence.slice(0, MOST_EVIDENCE).map((line) => clip(hideMasks(line), 300));
    findings.push({ id, severity, title, message, evidence, spec, fix, header });
    if (rule.supersedes) superseded.push(...rule.supersedes);
  }
  return findings.filter(({ id }) => !superseded.includes(id)).sort(bySeverity);
}
