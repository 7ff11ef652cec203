import { BellOff, Check } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Finding } from '../../lib/diagnosis/findings/types.ts';
import type { RuleReference, Violation } from '../../lib/policy/types.ts';
import type { Judgement } from '../../lib/report/analysis/analysis.ts';
import { isProblem, isShown } from '../../lib/report/analysis/issue.ts';
import { asksForIssue } from '../../lib/report/analysis/row-query.ts';
import { list, plural } from '../../lib/http/support/words.ts';
import { Copyable, IconButton, SeverityIcon, Spec } from '../common/controls.tsx';
import { useServices, useSettings, useTraffic } from '../common/services.ts';
import { Fix } from './Fix.tsx';

function FindingCard({ finding, judgement }: { finding: Finding; judgement: Judgement }): ReactNode {
  const { id, severity, title, message, evidence, spec, fix, header } = finding;
  const setMuted = useSettings((settings) => settings.setMuted);
  return (
    <article className="issue">
      <h3>
        {isProblem(finding) && <SeverityIcon severity={severity} />} <span title={id}>{title}</span>{' '}
        <Spec spec={spec} />
        <IconButton
          icon={BellOff}
          className="push"
          label={`Mute “${title}” everywhere`}
          onClick={() => setMuted(id, true)}
        />
      </h3>
      <p>{message}</p>
      {evidence.length > 0 && <pre className="soft">{evidence.join('\n')}</pre>}
      <p>
        <strong>Fix:</strong> {fix}
      </p>
      {header?.value !== undefined && (
        <Copyable label="the header" text={`${header.name}: ${header.value}`} />
      )}
      <Fix finding={finding} judgement={judgement} />
    </article>
  );
}

function RuleLink({ reference: { profile, rule, index } }: { reference: RuleReference }): ReactNode {
  const { host } = useServices();
  const policies = useTraffic((state) => state.criteria.policies);
  const profileId = useSettings(
    ({ profiles }) =>
      profiles.find((saved) => saved.profile.name === profile && policies.includes(saved.policy))?.id,
  );
  // A policy that is only being tried is not on the options page.
  if (profileId === undefined) return `${profile}: ${rule}`;
  return (
    <button
      type="button"
      className="link"
      title="Open this rule"
      onClick={() => host.open({ page: 'options', profileId, ruleIndex: index })}
    >
      {profile}: {rule}
    </button>
  );
}

/** `violations` are of one rule, and one change cures them all. */
function ViolationCard({ violations, linked }: { violations: Violation[]; linked: boolean }): ReactNode {
  const [first] = violations;
  if (!first) return null;
  return (
    <article className="issue">
      <h3>
        <SeverityIcon severity={first.severity} /> {linked ? <RuleLink reference={first} /> : first.rule}
      </h3>
      <dl>
        <dt>Expected</dt>
        <dd>{list(violations.map(({ expected }) => expected))}</dd>
        <dt>Actual</dt>
        <dd>
          <code>{[...new Set(violations.map(({ actual }) => actual))].join('; ')}</code>
        </dd>
        {first.fix && (
          <>
            <dt>{first.headerName ? 'Change to' : 'Fix'}</dt>
            <dd>{first.headerName ? <Copyable label="the header" text={first.fix} /> : first.fix}</dd>
          </>
        )}
      </dl>
    </article>
  );
}

export function Violations({
  violations,
  linked = true,
}: {
  violations: Violation[];
  linked?: boolean;
}): ReactNode {
  const byChange = Map.groupBy(violations, ({ profile, index, fix }) =>
    JSON.stringify([profile, index, fix]),
  );
  return [...byChange].map(([key, cured]) => <ViolationCard key={key} violations={cured} linked={linked} />);
}

export function Issues({ judgement }: { judgement: Judgement }): ReactNode {
  const { observation, findings, violations, policies } = judgement;
  const filter = useTraffic((state) => state.filter);
  const problems = findings.filter(isProblem);
  const notes = findings.filter(
    (finding) => !isProblem(finding) && isShown(finding, (id) => asksForIssue(filter, id)),
  );
  const card = (finding: Finding): ReactNode => (
    <FindingCard key={finding.id} finding={finding} judgement={judgement} />
  );
  return (
    <div className="stack">
      <Violations violations={violations} />
      {problems.map(card)}
      {problems.length + violations.length === 0 && (
        <p>
          <Check className="good" /> No issue found
          {observation.basis === 'only-304' && ' in the headers that were seen'}.
        </p>
      )}
      {notes.length > 0 && (
        <details>
          <summary>{plural(notes.length, 'note')}</summary>
          <div className="stack">{notes.map(card)}</div>
        </details>
      )}
      {policies.map(({ profile, matched, notChecked, violations: broken }, at) => {
        const open = [...notChecked, ...broken].map(({ index }) => index);
        return (
          <div key={at} className="soft">
            {matched.length + notChecked.length === 0 && <p>No rule of “{profile}” matches this request.</p>}
            {matched
              .filter(({ index }) => !open.includes(index))
              .map((rule) => (
                <p key={rule.index}>
                  Passes <RuleLink reference={rule} />
                </p>
              ))}
            {notChecked.map((rule, index) => (
              <p key={index}>
                Not checked: <RuleLink reference={rule} />. {rule.message}
              </p>
            ))}
          </div>
        );
      })}
    </div>
  );
}
