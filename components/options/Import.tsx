import { FolderOpen } from 'lucide-react';
import { useMemo } from 'react';
import type { ReactNode } from 'react';
import { PROFILE_TYPES } from '../../lib/extension/stores/open-policy.ts';
import { freeName } from '../../lib/extension/stores/stored-profiles.ts';
import { describeRule } from '../../lib/policy/describe.ts';
import { describeProfileProblem, parseProfile } from '../../lib/policy/file.ts';
import { profileWarnings } from '../../lib/policy/warnings.ts';
import { plural } from '../../lib/http/support/words.ts';
import { FileButton } from '../common/FileButton.tsx';
import { Banner } from '../common/controls.tsx';
import { useSettings } from '../common/services.ts';
import { mayLeave, useEditor } from './editor.ts';

const RULES_PREVIEWED = 20;

export interface Incoming {
  text: string;
  /** Why a file could not be read, or may have been misread. */
  fault?: string;
}

interface Props {
  incoming: Incoming;
  onChange(incoming: Incoming | undefined): void;
  onFile(file: File): void;
}

export function Import({ incoming: { text, fault }, onChange, onFile }: Props): ReactNode {
  const editor = useEditor();
  const profiles = useSettings((settings) => settings.profiles);
  const { profile, problems = [] } = useMemo(
    () => (text === '' ? { profile: undefined, problems: [] } : parseProfile(text)),
    [text],
  );
  const warnings = useMemo(
    () => (profile ? profileWarnings(profile).slice(0, RULES_PREVIEWED) : []),
    [profile],
  );
  const taken = profiles.find((saved) => saved.profile.name === profile?.name);
  async function accept(replace: boolean): Promise<void> {
    if (profile && mayLeave(editor) && (await editor.importProfile(profile, replace ? taken : undefined)))
      onChange(undefined);
  }
  return (
    <section className="stack" aria-label="Import">
      <h2>Import a profile</h2>
      <div className="line">
        <FileButton label="Choose a file" accept={PROFILE_TYPES} onFile={onFile}>
          <FolderOpen />
          Choose a file
        </FileButton>
        <span className="soft">
          or drop one anywhere, or paste it below. Nothing changes until you confirm.
        </span>
      </div>
      <textarea
        aria-label="Profile to import"
        rows={8}
        spellCheck={false}
        value={text}
        onChange={(event) => onChange({ text: event.target.value })}
      />
      {fault && <Banner severity="error">{fault}</Banner>}
      {problems.map((problem, index) => (
        <Banner key={index} severity="error">
          {describeProfileProblem(problem)}
        </Banner>
      ))}
      {warnings.map(({ message }, index) => (
        <Banner key={index} severity="warning">
          {message}
        </Banner>
      ))}
      {profile && (
        <>
          <h3>
            {profile.name}: {plural(profile.rules.length, 'rule')} for{' '}
            {profile.scope?.join(', ') || 'every host'}
          </h3>
          <ol className="steps">
            {profile.rules.slice(0, RULES_PREVIEWED).map((rule, index) => (
              <li key={index}>
                <strong>{rule.name}.</strong> {describeRule(rule)}
              </li>
            ))}
          </ol>
        </>
      )}
      {taken && <Banner severity="warning">You already have a profile named “{taken.profile.name}”.</Banner>}
      <div className="line">
        <button type="button" className="primary" disabled={!profile} onClick={() => void accept(false)}>
          {taken ? `Keep both, as “${freeName(taken.profile.name, profiles)}”` : 'Import'}
        </button>
        {taken && (
          <button type="button" onClick={() => void accept(true)}>
            Replace it
          </button>
        )}
        <button type="button" onClick={() => onChange(undefined)}>
          Cancel
        </button>
      </div>
    </section>
  );
}
