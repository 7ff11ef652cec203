import { FolderOpen } from 'lucide-react';
import { useMemo } from 'react';
import type { ReactNode } from 'react';
import { PROFILE_TYPES } from '../../lib/extension/stores/open-policy.ts';
import { freeName } from '../../lib/extension/stores/stored-profiles.ts';
import { describeRule } from '../../lib/policy/describe.ts';
import { parseProfile } from '../../lib/policy/file.ts';
import type { Profile } from '../../lib/policy/schema.ts';
import { findingTitle } from '../../lib/diagnosis/findings/catalogue.ts';
import { plural } from '../../lib/http/support/words.ts';
import { FileButton } from '../common/FileButton.tsx';
import { Banner } from '../common/controls.tsx';
import { useSettings } from '../common/services.ts';
import { JsonText } from './JsonText.tsx';
import { mayLeave, useEditor } from './editor.ts';

const RULES_PREVIEWED = 20;
const SETTINGS = { off: 'turned off', error: 'an error', warning: 'a warning', info: 'a note' };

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

/** All that the profile would do, and above all what it would keep from being reported. */
function Preview({
  profile: { name, scope, rules, findings = {}, versioned, unversioned },
}: {
  profile: Profile;
}): ReactNode {
  const shown = rules.filter(
    (rule, index) => index < RULES_PREVIEWED || rule.enabled === false || rule.findings,
  );
  return (
    <>
      <h3>
        {name}: {plural(rules.length, 'rule')} for {scope?.join(', ') || 'every host'}
      </h3>
      {Object.entries(findings).map(([id, setting]) => (
        <p key={id}>
          The issue “{findingTitle(id)}” is {SETTINGS[setting]}.
        </p>
      ))}
      {versioned && <p>These paths count as versioned: {versioned.join(', ')}.</p>}
      {unversioned && <p>These paths count as not versioned: {unversioned.join(', ')}.</p>}
      <ol className="steps">
        {shown.map((rule, index) => (
          <li
            key={index}
            value={rules.indexOf(rule) + 1}
            className={rule.enabled === false ? 'soft' : undefined}
          >
            <strong>{rule.name}.</strong> {rule.enabled === false && <span className="tag">disabled</span>}{' '}
            {describeRule(rule)}
          </li>
        ))}
      </ol>
      {shown.length < rules.length && (
        <p className="soft">And {plural(rules.length - shown.length, 'more rule')}.</p>
      )}
    </>
  );
}

export function Import({ incoming: { text, fault }, onChange, onFile }: Props): ReactNode {
  const editor = useEditor();
  const profiles = useSettings((settings) => settings.profiles);
  const { profile } = useMemo(() => parseProfile(text), [text]);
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
      <JsonText
        label="Profile to import"
        rows={8}
        value={text}
        onChange={(typed) => onChange({ text: typed })}
      />
      {fault && <Banner severity="error">{fault}</Banner>}
      {profile && <Preview profile={profile} />}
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
