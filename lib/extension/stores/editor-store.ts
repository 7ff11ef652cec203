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
import type { ProfileChange, SavedProfile } from './stored-profiles.ts';

export interface Draft {
  id: string;
  /** The revision that the edit began from; undefined for a profile that was never saved. */
  baseRevision: string | undefined;
  /** It has the shape of a profile, but need not be valid until it is saved. */
  profile: Profile;
  /** The JSON view's text, kept as typed while it does not parse. */
  json?: string;
  dirty: boolean;
}

export interface Editor {
  draft: Draft | undefined;
  /** `conflict` is the revision that another tab saved, where that stopped a save. */
  failure: { text: string; conflict?: string } | undefined;
  /** What an undo did, where that was not simply to put things back. */
  notice: string | undefined;
  /** Changes that can be taken back, latest last. */
  undoable: { text: string; change: ProfileChange; unsaved?: Draft }[];

  open(saved: SavedProfile | undefined): void;
  /** Starts an unsaved profile, under a name that is free. */
  create(profile: Profile): void;
  edit(profile: Profile): void;
  editJson(json: string): void;
  /** On a conflict, `copy` keeps both versions and `overwrite` keeps this one. */
  save(resolution?: 'copy' | 'overwrite'): Promise<void>;
  /** Saves at once, in place of `replaced` or beside the others. */
  importProfile(profile: Profile, replaced?: SavedProfile): Promise<boolean>;
  remove(): Promise<void>;
  undo(): Promise<void>;
  enable(id: string, enabled: boolean): Promise<void>;
}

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
  const remember = (entry: Editor['undoable'][number]): void =>
    store.setState(({ undoable }) => ({ undoable: [...undoable, entry] }));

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
    if (resolution === 'overwrite')
      remember({ text: `Overwrote the other change to “${profile.name}”.`, change });
    // The user may have gone on typing meanwhile.
    const current = store.getState().draft;
    const stored = { id, baseRevision: change.revision };
    if (current?.id === draft.id)
      store.setState({
        draft: current === draft ? { ...draft, ...stored, profile, dirty: false } : { ...current, ...stored },
      });
  }

  async function undoLast(): Promise<void> {
    const last = store.getState().undoable.at(-1);
    if (!last) return;
    const id = await undoChange(storage, last.change);
    store.setState(({ undoable }) => ({ undoable: undoable.slice(0, -1) }));
    await settings.getState().refresh();
    const [{ draft, open }, restored] = [store.getState(), saved(id)];
    if (id !== last.change.id)
      store.setState({
        notice: `The profile was saved again since, so the earlier version is back beside it, as “${restored?.profile.name}”.`,
      });
    if (draft?.dirty) return;
    if (last.unsaved) store.setState({ draft: last.unsaved });
    else open(restored);
  }

  const store: StoreApi<Editor> = createStore<Editor>((set, get) => ({
    draft: undefined,
    failure: undefined,
    notice: undefined,
    undoable: [],

    open: (chosen) =>
      set({
        draft: chosen && {
          id: chosen.id,
          baseRevision: chosen.revision,
          profile: chosen.profile,
          dirty: false,
        },
        failure: undefined,
      }),
    create: (profile) =>
      set({
        draft: { id: crypto.randomUUID(), baseRevision: undefined, profile: renamed(profile), dirty: true },
        failure: undefined,
      }),
    edit: (profile) =>
      set(({ draft }) => ({ draft: draft && { ...draft, profile, json: undefined, dirty: true } })),
    editJson: (json) =>
      set(({ draft }) => ({
        draft: draft && { ...draft, profile: parseProfile(json).profile ?? draft.profile, json, dirty: true },
      })),

    save: async (resolution) =>
      void (await attempt('Not saved, and your edit is still here', () => saveDraft(resolution), true)),

    async importProfile(profile, replaced) {
      const id = replaced?.id ?? crypto.randomUUID();
      const done = await attempt('Not imported', async () => {
        const change = await saveProfile(
          storage,
          id,
          replaced ? profile : renamed(profile),
          replaced?.revision,
        );
        if (replaced) remember({ text: `Replaced “${profile.name}”.`, change });
      });
      if (done) get().open(saved(id));
      return done;
    },

    async remove() {
      const { draft } = get();
      if (!draft) return;
      const done = await attempt('Not deleted', async () => {
        const change = await deleteProfile(storage, draft.id, draft.baseRevision);
        remember({
          text: `Deleted “${draft.profile.name}”.`,
          change,
          unsaved: draft.dirty ? draft : undefined,
        });
      });
      if (done) get().open(profiles()[0]);
    },

    undo: async () => void (await attempt('Not undone', undoLast)),

    enable: async (id, enabled) =>
      void (await attempt('Not changed', () => setEnabled(storage, id, enabled))),
  }));

  // A profile that is open but untouched follows what another tab saves. If that tab deletes it, it can be saved again.
  settings.subscribe(({ profiles: now }, { profiles: before }) => {
    const { draft, open } = store.getState();
    if (!draft || draft.dirty) return;
    const [current, earlier] = [now, before].map((list) => list.find(({ id }) => id === draft.id));
    if (current && current.revision !== draft.baseRevision) open(current);
    else if (earlier && !current) store.setState({ draft: { ...draft, dirty: true } });
  });
  return store;
}
