import { Check } from 'lucide-react';
import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { tryProfile } from '../../lib/policy/tester.ts';
import type { Trial } from '../../lib/policy/tester.ts';
import type { RuleTrace } from '../../lib/policy/check.ts';
import type { Profile } from '../../lib/policy/schema.ts';
import { Banner } from '../common/controls.tsx';
import { Violations } from '../explanation/Issues.tsx';
import { TextInput } from './inputs.tsx';

export function firstTrial({ scope }: Profile): Trial {
  const host = scope?.[0]?.replace('*', 'www') ?? 'example.com';
  return {
    method: 'GET',
    url: `https://${host}/`,
    request: '',
    response: 'HTTP/1.1 200 OK\nContent-Type: text/html\nCache-Control: max-age=600',
  };
}

function traceText({ state, condition }: RuleTrace): string {
  if (state === 'no-match') return `does not match: it applies only when ${condition}.`;
  return {
    matched: 'matches.',
    disabled: 'is disabled.',
    unknown: `may match: it applies when ${condition}, which these headers do not show.`,
  }[state];
}

/** `profile` is undefined while the draft is invalid. */
export function Tester({
  profile,
  trial,
  onChange,
}: {
  profile: Profile | undefined;
  trial: Trial;
  onChange(trial: Trial): void;
}): ReactNode {
  const [now] = useState(Date.now);
  const outcome = useMemo(() => profile && tryProfile(profile, trial, now), [profile, trial, now]);
  const area = (key: 'request' | 'response', label: string, placeholder?: string): ReactNode => (
    <label className="stack wide">
      {label}
      <textarea
        rows={5}
        spellCheck={false}
        placeholder={placeholder}
        value={trial[key]}
        onChange={(event) => onChange({ ...trial, [key]: event.target.value })}
      />
    </label>
  );
  const result = typeof outcome === 'object' ? outcome.result : undefined;
  return (
    <div className="stack">
      <div className="line">
        <TextInput
          className="short"
          label="Method"
          value={trial.method}
          onChange={(method) => onChange({ ...trial, method })}
        />
        <TextInput
          className="wide"
          label="URL"
          value={trial.url}
          onChange={(url) => onChange({ ...trial, url })}
        />
      </div>
      <div className="line">
        {area('response', 'Response headers')}
        {area('request', 'Request headers', 'Authorization: Bearer …')}
      </div>
      {typeof outcome !== 'object' ? (
        <Banner severity="warning">{outcome ?? 'Correct the profile first.'}</Banner>
      ) : !result ? (
        <p>This host is outside the profile’s scope, so no rule is tried.</p>
      ) : (
        <div className="stack" role="status">
          <ol className="steps">
            {outcome.trace.map((trace) => (
              <li key={trace.index} className={trace.state === 'matched' ? '' : 'soft'}>
                <strong>{trace.rule}</strong> {traceText(trace)}
              </li>
            ))}
          </ol>
          <Violations violations={result.violations} linked={false} />
          {result.notChecked.map(({ rule, message }, index) => (
            <p key={index}>
              Not checked, {rule}: {message}
            </p>
          ))}
          {result.violations.length + result.notChecked.length === 0 && (
            <p>
              {result.matched.length > 0 ? (
                <>
                  <Check className="good" /> The response passes.
                </>
              ) : (
                'No rule covers this response.'
              )}
            </p>
          )}
        </div>
      )}
    </div>
  );
}
