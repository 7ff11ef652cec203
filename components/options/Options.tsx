import { Plus, Upload } from 'lucide-react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { createEditorStore } from '../../lib/extension/stores/editor-store.ts';
import type { Editor } from '../../lib/extension/stores/editor-store.ts';
import type { Destination } from '../../lib/extension/platform/host.ts';
import { readProfileText } from '../../lib/extension/stores/open-policy.ts';
import type { SavedProfile } from '../../lib/extension/stores/stored-profiles.ts';
import { messageOf } from '../../lib/http/support/error.ts';
import { PRESETS } from '../../lib/policy/presets/index.ts';
import type { Profile } from '../../lib/policy/schema.ts';
import { useFileDrop, useWindowEvent } from '../common/hooks.ts';
import { useServices, useSettings } from '../common/services.ts';
import { Import } from './Import.tsx';
import type { Incoming } from './Import.tsx';
import { MutedIssues } from './MutedIssues.tsx';
import { ProfileEditor } from './ProfileEditor.tsx';
import { StorageNotices } from './StorageNotices.tsx';
import { UndoButtons } from './UndoButtons.tsx';
import { EditorContext, mayLeave, useEditor } from './editor.ts';
import '../explanation/explanation.css';
import './options.css';

type Arrival = Extract<Destination, { page: 'options' }>;

const BLANK: Profile = { version: 1, name: 'My policy', rules: [] };

/** Opens what the panel asked for. What it hands over stays unsaved, for the user to look at first. */
function arrive(editor: Editor, profiles: SavedProfile[], { profileId, newRule, newProfile }: Arrival): void {
  const saved = profiles.find(({ id }) => id === profileId);
  if (newProfile) editor.create(newProfile);
  else if (newRule && !saved) editor.create({ ...BLANK, rules: [newRule] });
  else editor.open(saved ?? profiles[0]);
  if (newRule && saved)
    editor.edit({ ...saved.profile, rules: [newRule, ...saved.profile.rules] }, { action: 'adding a rule' });
}

function Start({ onCreate }: { onCreate(profile: Profile): void }): ReactNode {
  return (
    <div className="stack">
      <h2>Agree on a caching policy</h2>
      <p>
        A profile is a list of rules that the Cache panel holds each response against. Start from a preset, or
        choose “Draft a policy from this page” in the panel’s policy menu.
      </p>
      <ul className="presets">
        {[...PRESETS.values(), BLANK].map((preset) => (
          <li key={preset.name}>
            <button type="button" onClick={() => onCreate(preset)}>
              <strong>{preset === BLANK ? 'Empty profile' : preset.name}</strong>
              <span className="soft">{preset.description ?? 'Write your own rules.'}</span>
            </button>
          </li>
        ))}
      </ul>
    </div>
  );
}

function Page({
  firstOpen,
}: {
  firstOpen: { id: string | undefined; index: number | undefined };
}): ReactNode {
  const editor = useEditor();
  const { draft } = editor;
  const profiles = useSettings((settings) => settings.profiles);
  const [incoming, setIncoming] = useState<Incoming>();

  function leaveFor(go: () => void): void {
    if (!mayLeave(editor)) return;
    setIncoming(undefined);
    go();
  }
  const create = (profile: Profile): void => leaveFor(() => editor.create(profile));
  async function readFile(file: File): Promise<void> {
    try {
      let fault: string | undefined;
      const text = await readProfileText(file, (warning) => (fault = warning));
      setIncoming({ text: text || ' ', fault });
    } catch (error) {
      setIncoming({ text: '', fault: `${file.name}: ${messageOf(error)}` });
    }
  }
  useFileDrop(readFile);
  useWindowEvent('paste', ({ target, clipboardData }) => {
    const text = clipboardData?.getData('text/plain');
    if (text && !(target as Element).matches?.('input, textarea')) setIncoming({ text });
  });
  useWindowEvent('beforeunload', (event) => draft?.dirty && event.preventDefault());

  return (
    <div className="options">
      <nav className="stack" aria-label="Profiles">
        <div className="line">
          <h1>
            <img src="/icon/48.png" alt="" /> Policy profiles
          </h1>
          <UndoButtons onUse={() => setIncoming(undefined)} />
        </div>
        <ul>
          {profiles.map((saved) => (
            <li key={saved.id} className={saved.id === draft?.id ? 'current' : ''}>
              <input
                type="checkbox"
                aria-label={`Enable ${saved.profile.name}`}
                title="Enabled"
                checked={saved.enabled}
                onChange={(event) => void editor.enable(saved.id, event.target.checked)}
              />
              <button
                type="button"
                aria-current={saved.id === draft?.id}
                onClick={() =>
                  saved.id === draft?.id ? setIncoming(undefined) : leaveFor(() => editor.open(saved))
                }
              >
                {saved.profile.name}
              </button>
            </li>
          ))}
          {draft && !profiles.some(({ id }) => id === draft.id) && (
            <li className="current">
              <em>{draft.profile.name} (unsaved)</em>
            </li>
          )}
        </ul>
        <button type="button" onClick={() => leaveFor(() => editor.open(undefined))}>
          <Plus />
          New profile
        </button>
        <button type="button" onClick={() => setIncoming({ text: '' })}>
          <Upload />
          Import…
        </button>
        <MutedIssues />
      </nav>
      <main>
        {incoming ? (
          <Import incoming={incoming} onChange={setIncoming} onFile={readFile} />
        ) : draft ? (
          <ProfileEditor
            key={draft.id}
            draft={draft}
            firstOpen={draft.id === firstOpen.id ? firstOpen.index : undefined}
          />
        ) : (
          <Start onCreate={create} />
        )}
        <StorageNotices />
      </main>
    </div>
  );
}

function Loaded({ destination }: { destination: Arrival }): ReactNode {
  const { host, settings } = useServices();
  const [{ store, firstOpen }] = useState(() => {
    const editor = createEditorStore(host.storage, settings);
    arrive(editor.getState(), settings.getState().profiles, destination);
    return {
      store: editor,
      firstOpen: { id: editor.getState().draft?.id, index: destination.newRule ? 0 : destination.ruleIndex },
    };
  });
  return (
    <EditorContext value={store}>
      <Page firstOpen={firstOpen} />
    </EditorContext>
  );
}

export function Options({ destination }: { destination: Arrival }): ReactNode {
  return useSettings((settings) => settings.loaded) && <Loaded destination={destination} />;
}
