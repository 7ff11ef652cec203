import { createStore } from 'zustand/vanilla';
import type { StoreApi } from 'zustand/vanilla';
import { messageOf } from '../../http/support/error.ts';
import { describeProfileProblem, parseProfile } from '../../policy/file.ts';
import { describeInForm } from '../../policy/form-problems.ts';
import type { Profile } from '../../policy/schema.ts';
import { validateProfile } from '../../policy/validate.ts';
import type { KeyValueStorage } from '../platform/host.ts';
import type { Settings } from './settings-store.ts';
import {
  ConflictError,
  deleteProfile,
  freeName,
  saveProfile,
  setEnabled,
  undoChange,
} from './stored-profiles.ts';
import type { SavedProfile } from './stored-profiles.ts';
import { againstStorage, draftOf, rebased, typedField } from './undo-steps.ts';
import type { Draft, UndoStep } from './undo-steps.ts';

export interface Editor {
  draft: Draft | undefined;
  /** `conflict` is the revision that another tab saved, where that stopped a save. */
  failure: { text: string; conflict?: string } | undefined;
  /** What an undo did, where that was not simply to put things back. */
  notice: string | undefined;
  /** One history for rules, profiles and imports, latest last. */
  undoable: UndoStep[];
  redoable: UndoStep[];

  open(saved: SavedProfile | undefined): void;
  /** Starts an unsaved profile, under a name that is free. */
  create(profile: Profile): void;
  edit(profile: Profile, words?: Pick<UndoStep, 'action' | 'announcement'>): void;
  editJson(json: string): void;
  /** On a conflict, `copy` keeps both versions and `overwrite` keeps this one. */
  save(resolution?: 'copy' | 'overwrite'): Promise<void>;
  /** Saves at once, in place of `replaced` or beside the others. */
  importProfile(profile: Profile, replaced?: SavedProfile): Promise<boolean>;
  remove(): Promise<void>;
  undo(): Promise<void>;
  redo(): Promise<void>;
  enable(id: string, enabled: boolean): Promise<void>;
}

const SAVED_SINCE = 'The profile was saved again since';

function validProfileOf({ profile: typed, json }: Draft): Profile {
  const { profile, problems } =
    json === undefined ? validateProfile(JSON.parse(JSON.stringify(typed))) : parseProfile(json);
  if (profile) return profile;
  const sentences = problems
    .slice(0, 3)
    .map((problem) =>
      json === undefined ? describeInForm(problem, typed) : describeProfileProblem(problem),
    );
  throw new Error(sentences.join(' '));
}

export function createEditorStore(storage: KeyValueStorage, settings: StoreApi<Settings>): StoreApi<Editor> {
  const profiles = (): SavedProfile[] => settings.getState().profiles;
  const saved = (id: string | undefined): SavedProfile | undefined =>
    profiles().find((profile) => profile.id === id);
  const renamed = (profile: Profile): Profile => ({ ...profile, name: freeName(profile.name, profiles()) });
  const show = (draft: Draft | undefined): void => store.setState({ draft, failure: undefined });

  /** Shows `after`, and remembers the way back. */
  function take(step: Omit<UndoStep, 'before'>, before: Draft | undefined = store.getState().draft): void {
    const { undoable } = store.getState();
    const last = undoable.at(-1);
    const goesOn = step.field !== undefined && last?.field === step.field && last.after === before;
    store.setState({
      draft: step.after,
      undoable: goesOn
        ? undoable.with(-1, { ...last, after: step.after })
        : [...undoable, { ...step, before }],
      redoable: [],
      notice: undefined,
    });
  }

  function leaveFor(after: Draft | undefined): void {
    const { draft } = store.getState();
    if (draft?.dirty) {
      const what = `the unsaved changes to “${draft.profile.name}”`;
      take({ action: `discarding ${what}`, announcement: `Discarded ${what}.`, after });
    }
    show(after);
  }

  function rebase(...move: [from: Parameters<typeof rebased>[1], to: Parameters<typeof rebased>[2]]): void {
    store.setState(({ undoable, redoable }) => ({
      undoable: rebased(undoable, ...move),
      redoable: rebased(redoable, ...move),
    }));
  }

  let queue: Promise<unknown> = Promise.resolve();

  /** Runs changes one after another, so that a double click cannot make one twice. Whatever fails, the draft stays. */
  function attempt(
    what: string,
    change: () => Promise<unknown>,
    offersChoice: boolean = false,
  ): Promise<boolean> {
    const run = async (): Promise<boolean> => {
      try {
        store.setState({ notice: undefined });
        await change();
        store.setState({ failure: undefined });
        return true;
      } catch (error) {
        const conflict = offersChoice && error instanceof ConflictError ? error.revision : undefined;
        store.setState({ failure: { text: `${what}: ${messageOf(error)}`, conflict } });
        return false;
      } finally {
        await settings.getState().refresh();
      }
    };
    const result = queue.then(run);
    queue = result;
    return result;
  }

  async function saveDraft(resolution: 'copy' | 'overwrite' | undefined): Promise<void> {
    const { draft, failure } = store.getState();
    if (!draft) return;
    const valid = validProfileOf(draft);
    const [id, profile] = resolution === 'copy' ? [crypto.randomUUID(), renamed(valid)] : [draft.id, valid];
    if (profiles().some((other) => other.id !== id && other.profile.name === profile.name))
      throw new Error(`Another profile is named “${profile.name}”.`);
    const change = await saveProfile(
      storage,
      id,
      profile,
      resolution === 'overwrite' ? failure?.conflict : draft.baseRevision,
    );
    const stored = { id, baseRevision: change.revision };
    // The user may have gone on typing meanwhile.
    const current = store.getState().draft;
    const after =
      current === draft
        ? { ...draft, ...stored, profile, dirty: false }
        : current?.id === draft.id
          ? { ...current, ...stored }
          : current;
    if (resolution === 'copy') return take({ action: `saving “${profile.name}”`, after, change });
    if (resolution === 'overwrite') {
      const what = `the other change to “${profile.name}”`;
      return take({ action: `overwriting ${what}`, announcement: `Overwrote ${what}.`, after, change });
    }
    // An ordinary save is no step. As in a text editor, undoing past it leaves unsaved changes.
    rebase(draft, { ...stored, dirty: true });
    store.setState({ draft: after });
  }

  async function reverse(from: 'undoable' | 'redoable', to: 'undoable' | 'redoable'): Promise<void> {
    const { change: made } = store.getState()[from].at(-1) ?? {};
    const change = made && (await undoChange(storage, made));
    if (made && change) {
      await settings.getState().refresh();
      const { id, revision } = change;
      if (made.before)
        rebase({ id: made.id, baseRevision: made.before.revision }, { id, baseRevision: revision });
      const notice =
        id !== made.id
          ? `${SAVED_SINCE}, so the earlier version is back beside it, as “${saved(id)?.profile.name}”.`
          : !made.before && revision !== undefined && `${SAVED_SINCE}, so it stays.`;
      store.setState({ notice: notice || undefined });
    }
    const state = store.getState();
    const step = made ? state[from].findLast((each) => each.change === made) : state[from].at(-1);
    if (!step) return;
    const { before, after } = step;
    store.setState({
      [from]: state[from].filter((each) => each !== step),
      [to]: [...state[to], { ...step, before: after, after: before, change, field: undefined }],
      draft: before && againstStorage(before, saved(before.id)),
    });
  }

  const store: StoreApi<Editor> = createStore<Editor>((_set, get) => ({
    draft: undefined,
    failure: undefined,
    notice: undefined,
    undoable: [],
    redoable: [],

    open: (chosen) => leaveFor(chosen && draftOf(chosen)),
    create: (profile) =>
      leaveFor({ id: crypto.randomUUID(), baseRevision: undefined, profile: renamed(profile), dirty: true }),

    edit(profile, words) {
      const { draft } = get();
      if (!draft) return;
      const step = words ?? { action: 'the last edit', field: typedField(draft.profile, profile) };
      take({ ...step, after: { ...draft, profile, json: undefined, dirty: true } });
    },
    editJson(json) {
      const { draft } = get();
      if (!draft) return;
      const profile = parseProfile(json).profile ?? draft.profile;
      take({
        action: 'the edits to the JSON',
        field: 'json',
        after: { ...draft, profile, json, dirty: true },
      });
    },

    save: async (resolution) =>
      void (await attempt('Not saved, and your edit is still here', () => saveDraft(resolution), true)),

    importProfile: (imported, replaced) =>
      attempt('Not imported', async () => {
        const [id, profile] = replaced ? [replaced.id, imported] : [crypto.randomUUID(), renamed(imported)];
        const change = await saveProfile(storage, id, profile, replaced?.revision);
        const after = { id, baseRevision: change.revision, profile, dirty: false };
        const announcement = `${replaced ? 'Replaced' : 'Imported'} “${profile.name}”.`;
        take({ action: `importing “${profile.name}”`, announcement, after, change });
      }),

    async remove() {
      const { draft } = get();
      await attempt('Not deleted', async () => {
        // A second click comes before the first has shown its result.
        if (!draft || draft.id !== get().draft?.id) return;
        const change = await deleteProfile(storage, draft.id, draft.baseRevision);
        const next = profiles().find(({ id }) => id !== draft.id);
        const name = `“${draft.profile.name}”`;
        const after = next && draftOf(next);
        take({ action: `deleting ${name}`, announcement: `Deleted ${name}.`, after, change }, draft);
      });
    },

    undo: async () => void (await attempt('Not undone', () => reverse('undoable', 'redoable'))),
    redo: async () => void (await attempt('Not redone', () => reverse('redoable', 'undoable'))),

    enable: async (id, enabled) =>
      void (await attempt('Not changed', () => setEnabled(storage, id, enabled))),
  }));

  // A profile that is open but untouched follows what another tab saves. If that tab deletes it, it can be saved again.
  settings.subscribe(({ profiles: now }, { profiles: before }) => {
    const { draft } = store.getState();
    if (!draft || draft.dirty) return;
    const [current, earlier] = [now, before].map((list) => list.find(({ id }) => id === draft.id));
    if (current && current.revision !== draft.baseRevision) show(draftOf(current));
    else if (earlier && !current) store.setState({ draft: { ...draft, dirty: true } });
  });
  return store;
}
