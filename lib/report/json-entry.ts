import { redactText } from '../input/secrets/redact.ts';
import type { BrowserId } from '../caches/freshness/types.ts';
import { preflightLifetime } from '../caches/prediction/preflight-cache.ts';
import { workerActivityOf } from '../traffic/history/worker-activity.ts';
import type { Finding } from '../diagnosis/findings/types.ts';
import type { Judgement } from './analysis/analysis.ts';
import { wasUsed } from '../traffic/history/describe-history.ts';
import { fixOf } from './analysis/issue.ts';
import type { Issue } from './analysis/issue.ts';

export function jsonFinding(finding: Finding, known?: boolean): object {
  return {
    id: finding.id,
    severity: finding.severity,
    proof: finding.proof,
    message: redactText(finding.message),
    fix: redactText(fixOf(finding)),
    evidence: finding.evidence.map(redactText),
    spec: finding.spec.url,
    known,
  };
}

/** One exchange in the JSON of `check`, `explain` and `probe`. `known` are the issues that a baseline accepts. */
export function jsonEntry(
  { observation, findings, violations, policies }: Judgement,
  browser: BrowserId = 'chrome',
  known?: ReadonlySet<Issue>,
): Record<string, unknown> {
  const { exchange, source, preflight } = observation;
  return {
    url: redactText(exchange.request.url),
    method: exchange.request.method,
    status: exchange.response.status,
    source,
    tester: exchange.tester,
    deliveredFrom: observation.deliveredFrom,
    speculation: exchange.speculation,
    speculationUsed: wasUsed(observation),
    byWorker: observation.byWorker || undefined,
    worker: source === 'service-worker' ? withoutSecrets(workerActivityOf(observation, browser)) : undefined,
    preflightLifetime: preflight && preflightLifetime(exchange, preflight.browser).seconds,
    findings: findings.map((finding) => jsonFinding(finding, known?.has(finding))),
    violations: violations.map((violation) => ({
      profile: redactText(violation.profile),
      rule: redactText(violation.rule),
      severity: violation.severity,
      message: redactText(violation.message),
      expected: redactText(violation.expected),
      actual: redactText(violation.actual),
      fix: redactText(violation.fix),
      known: known?.has(violation),
    })),
    notChecked: policies.flatMap(({ notChecked }) =>
      notChecked.map(({ profile, rule, message }) => ({
        profile: redactText(profile),
        rule: redactText(rule),
        message: redactText(message),
      })),
    ),
  };
}

/** JSON in which every string is free of secrets. For small values: it looks at each one. */
export function withoutSecrets<Value extends object>(value: Value): Value {
  return JSON.parse(JSON.stringify(value), (_key, part: unknown) =>
    typeof part === 'string' ? redactText(part) : part,
  );
}
