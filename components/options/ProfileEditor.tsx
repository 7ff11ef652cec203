import { Copy, Download, Trash2 } from 'lucide-react';
import { useDeferredValue, useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { downloadText } from '../../lib/extension/platform/download.ts';
import type { Draft } from '../../lib/extension/stores/undo-steps.ts';
import { formatProfile, parseProfile } from '../../lib/policy/file.ts';
import { describeInForm, isUnfilled } from '../../lib/policy/form-problems.ts';
import type { Profile } from '../../lib/policy/schema.ts';
import { validateProfile } from '../../lib/policy/validate.ts';
import { profileWarnings } from '../../lib/policy/warnings.ts';
import { Tabs } from '../common/Tabs.tsx';
import { Banner } from '../common/controls.tsx';
import { useWindowEvent } from '../common/hooks.ts';
import { useSettings } from '../common/services.ts';
import { FindingSettings } from './FindingSettings.tsx';
import { JsonText } from './JsonText.tsx';
import { Rules } from './Rules.tsx';
import { Tester, firstTrial } from './Tester.tsx';
import { mayLeave, isFirstClick, unlessEmpty, useEditor, withKey } from './editor.ts';
import { GLOBS, TextInput, WordsInput } from './inputs.tsx';

const TABS = ['Rules', 'Tester', 'Issues', 'JSON'] as const;

function fileNameOf({ name }: Profile): string {
  return `${
    name
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]+/gu, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 60) || 'profile'
  }.cachelens.json`;
}

/** Two rows of the form with one name are shown as a repeated key. */
const textOf = (profile: Profile): string => formatProfile(profile).replace(/(?:\\n)+":/g, '":');

export function ProfileEditor({
  draft,
  firstOpen,
}: {
  draft: Draft;
  firstOpen: number | undefined;
}): ReactNode {
  const editor = useEditor();
  const { edit, editJson, save, remove, create, open } = editor;
  const { profile, json, dirty } = draft;
  const saved = useSettings(({ profiles }) => profiles.find(({ id }) => id === draft.id));
  const [chosenTab, setTab] = useState<(typeof TABS)[number]>('Rules');
  const [trial, setTrial] = useState(() => firstTrial(profile));
  const settled = useDeferredValue(draft);
  const { profile: valid, problems = [] } = useMemo(
    () => (settled.json === undefined ? validateProfile(settled.profile) : parseProfile(settled.json)),
    [settled],
  );
  const warnings = useMemo(() => (valid ? profileWarnings(valid) : []), [valid]);
  // A field that is still empty is no fault until the user tries to save.
  const unfilled = editor.failure ? [] : problems.filter((problem) => isUnfilled(problem, settled.profile));
  const remarks = [...problems.filter((problem) => !unfilled.includes(problem)), ...warnings];
  // The form would replace text that does not parse, so it waits until the text does.
  const locked = settled.json !== undefined && !valid;
  const tab = locked ? 'JSON' : chosenTab;
  const set = <Key extends keyof Profile>(key: Key, value: Profile[Key] | undefined): void =>
    edit(withKey(profile, key, value));

  useWindowEvent('keydown', (event) => {
    if (event.key !== 's' || !(event.ctrlKey || event.metaKey)) return;
    event.preventDefault();
    void save();
  });

  return (
    <div className="stack editor">
      <div className="line actions">
        <button type="button" className="primary" disabled={!dirty} onClick={() => void save()}>
          Save
        </button>
        {dirty && (
          <button type="button" onClick={() => mayLeave(editor) && open(saved)}>
            Discard
          </button>
        )}
        <span className="soft" role="status">
          {dirty ? 'Unsaved changes' : 'Saved'}
        </span>
        <button
          type="button"
          className="push"
          disabled={!valid}
          onClick={() => downloadText(fileNameOf(profile), formatProfile(profile))}
        >
          <Download />
          Export
        </button>
        <button type="button" disabled={dirty} onClick={() => create(profile)}>
          <Copy />
          Duplicate
        </button>
        <button type="button" onClick={(event) => isFirstClick(event) && void remove()}>
          <Trash2 />
          Delete
        </button>
      </div>
      <fieldset className="about" disabled={locked}>
        <span>Name</span>
        <TextInput label="Profile name" value={profile.name} onChange={(name) => set('name', name)} />
        <span>Hosts</span>
        <WordsInput
          label="Hosts"
          placeholder="Every host, or: example.com, *.example.com"
          value={profile.scope ?? []}
          onChange={(hosts) => set('scope', unlessEmpty(hosts))}
        />
        <span>Versioned</span>
        <WordsInput
          label="Paths whose content never changes"
          placeholder="Judged by their names, or: /assets/**"
          syntax={GLOBS}
          value={profile.versioned ?? []}
          onChange={(globs) => set('versioned', unlessEmpty(globs))}
        />
        <span>Not versioned</span>
        <WordsInput
          label="Paths whose content can change"
          placeholder="Judged by their names, or: /uploads/**"
          syntax={GLOBS}
          value={profile.unversioned ?? []}
          onChange={(globs) => set('unversioned', unlessEmpty(globs))}
        />
        <span>About</span>
        <TextInput
          label="Profile description"
          placeholder="Optional"
          value={profile.description ?? ''}
          onChange={(text) => set('description', text || undefined)}
        />
      </fieldset>
      <div>
        <Tabs
          label="Views of the profile"
          names={TABS}
          current={tab}
          onChange={setTab}
          counts={{ Rules: profile.rules.length, Issues: Object.keys(profile.findings ?? {}).length }}
        >
          <div className="stack">
            {tab === 'Rules' && (
              <Rules
                rules={profile.rules}
                problems={remarks}
                firstOpen={firstOpen}
                onChange={(rules, words) => edit({ ...profile, rules }, words)}
              />
            )}
            {tab === 'Tester' && <Tester profile={valid} trial={trial} onChange={setTrial} />}
            {tab === 'Issues' && (
              <>
                <p className="soft">
                  Cachelens looks for caching issues without any rule. Within its hosts, this profile can turn
                  one off or change its severity.
                </p>
                <FindingSettings
                  changes={profile.findings}
                  onChange={(changes) => set('findings', changes)}
                />
              </>
            )}
            {tab === 'JSON' && (
              <JsonText
                label="Profile as JSON"
                rows={24}
                value={json ?? textOf(profile)}
                onChange={editJson}
              />
            )}
            {remarks
              .filter(
                ({ path }) => tab !== 'JSON' && (tab !== 'Rules' || path[0] !== 'rules' || path.length < 2),
              )
              .map((problem, index) => (
                <Banner key={index} severity="warning">
                  {describeInForm(problem, settled.profile)}
                </Banner>
              ))}
          </div>
        </Tabs>
      </div>
    </div>
  );
}
