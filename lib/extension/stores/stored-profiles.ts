import { Policy } from '../../policy/check.ts';
import { formatProfile } from '../../policy/file.ts';
import { LARGEST_PROFILE } from '../../policy/schema.ts';
import type { Profile } from '../../policy/schema.ts';
import { validateProfile } from '../../policy/validate.ts';
import { asObject } from '../../http/support/json.ts';
import type { KeyValueStorage } from '../platform/host.ts';
import { DISABLED_KEY, PROFILE_KEY, STORAGE_FORMAT } from './storage-keys.ts';

export interface SavedProfile {
  id: string;
  /** New on every save, so that a save can tell whether another came between. */
  revision: string;
  created: number;
  enabled: boolean;
  profile: Profile;
  policy: Policy;
}

/** Left in storage as it is. */
export interface Unreadable {
  key: string;
  value: unknown;
  reason: string;
}

export class ConflictError extends Error {
  override name = 'ConflictError';
  /** The revision that is stored in place of the expected one. */
  readonly revision: string;

  constructor(revision: string) {
    super('This profile was changed in another tab after you opened it.');
    this.revision = revision;
  }
}

/** `known` saves compiling again what has not changed. */
export function readProfiles(
  items: Record<string, unknown>,
  known: readonly SavedProfile[],
): { profiles: SavedProfile[]; unreadable: Unreadable[] } {
  const profiles: SavedProfile[] = [];
  const unreadable: Unreadable[] = [];
  for (const [key, value] of Object.entries(items)) {
    if (!key.startsWith(PROFILE_KEY)) continue;
    const id = key.slice(PROFILE_KEY.length);
    const { format, revision, created, profile: stored } = asObject(value);
    const enabled = items[DISABLED_KEY + id] !== true;
    const same = known.find((old) => old.id === id && old.revision === revision);
    const { profile, problems } = same ? { profile: same.profile, problems: [] } : validateProfile(stored);
    if (format === STORAGE_FORMAT && profile) {
      profiles.push({
        id,
        revision: String(revision),
        created: Number(created) || 0,
        enabled,
        profile,
        policy: same?.policy ?? new Policy(profile),
      });
    } else {
      const newer = `It was stored by a newer Cachelens, in format ${String(format)}.`;
      unreadable.push({
        key,
        value,
        reason:
          Number(format) > STORAGE_FORMAT ? newer : (problems?.[0]?.message ?? 'Its format is not known.'),
      });
    }
  }
  return { profiles: profiles.sort((a, b) => a.created - b.created), unreadable };
}

export function freeName(name: string, profiles: readonly Pick<SavedProfile, 'profile'>[]): string {
  const taken = new Set(profiles.map(({ profile }) => profile.name));
  let free = name;
  for (let number = 2; taken.has(free); number++) free = `${name} ${number}`;
  return free;
}

/** A profile as storage holds it. */
interface StoredProfile {
  format: number;
  revision: string;
  created: number;
  profile: Profile;
}

/** All that it takes to undo a save or a deletion. */
export interface ProfileChange {
  id: string;
  before: StoredProfile | undefined;
  wasDisabled: boolean;
  /** The revision that the change left in storage; undefined after a deletion. */
  revision: string | undefined;
}

type Items = Record<string, unknown>;

/** One tab at a time reads, checks and writes. */
function exclusively<Result>(
  storage: KeyValueStorage,
  change: (items: Items) => Promise<Result>,
): Promise<Result> {
  const run = async (): Promise<Result> => change(await storage.read());
  return navigator.locks ? navigator.locks.request(PROFILE_KEY, run) : run();
}

const storedAt = (items: Items, id: string): StoredProfile | undefined =>
  items[PROFILE_KEY + id] as StoredProfile | undefined;

/** Throws ConflictError where the change would replace a revision that the user has not seen. */
function beginChange(items: Items, id: string, baseRevision: string | undefined): ProfileChange {
  const before = storedAt(items, id);
  if (before && before.revision !== baseRevision) throw new ConflictError(before.revision);
  return { id, before, wasDisabled: items[DISABLED_KEY + id] === true, revision: undefined };
}

/** `baseRevision` is the revision that was edited, undefined for a new profile. */
export function saveProfile(
  storage: KeyValueStorage,
  id: string,
  profile: Profile,
  baseRevision: string | undefined,
): Promise<ProfileChange> {
  return exclusively(storage, async (items) => {
    if (new TextEncoder().encode(formatProfile(profile)).length > LARGEST_PROFILE)
      throw new RangeError('The profile is over the limit of 1 MB.');
    const change = { ...beginChange(items, id, baseRevision), revision: crypto.randomUUID() };
    const created = change.before?.created ?? Date.now();
    await storage.write({
      [PROFILE_KEY + id]: { format: STORAGE_FORMAT, revision: change.revision, created, profile },
    });
    return change;
  });
}

export function deleteProfile(
  storage: KeyValueStorage,
  id: string,
  baseRevision: string | undefined,
): Promise<ProfileChange> {
  return exclusively(storage, async (items) => {
    const change = beginChange(items, id, baseRevision);
    await storage.remove([PROFILE_KEY + id, DISABLED_KEY + id]);
    return change;
  });
}

/**
 * Puts back what a change replaced, and gives the change that this makes, so that it can be undone in turn. If the
 * profile has been saved since, that stays, and the old one comes back beside it, under another id.
 */
export function undoChange(
  storage: KeyValueStorage,
  { id, before, wasDisabled, revision }: ProfileChange,
): Promise<ProfileChange> {
  return exclusively(storage, async (items) => {
    const current = storedAt(items, id);
    const wasSavedSince = current !== undefined && current.revision !== revision;
    if (current?.revision === before?.revision || (!before && wasSavedSince))
      return { id, before: current, wasDisabled: false, revision: current?.revision };
    const place = wasSavedSince ? crypto.randomUUID() : id;
    const change = beginChange(items, place, current?.revision);
    if (!before) {
      await storage.remove([PROFILE_KEY + id, DISABLED_KEY + id]);
      return change;
    }
    const others = readProfiles(items, []).profiles.filter((other) => other.id !== place);
    const name = freeName(before.profile.name, others);
    // It keeps its revision where it can, so that an earlier undo still finds what it left.
    const restored =
      name === before.profile.name
        ? before
        : { ...before, revision: crypto.randomUUID(), profile: { ...before.profile, name } };
    const disabled = wasDisabled && revision === undefined && { [DISABLED_KEY + place]: true };
    await storage.write({ [PROFILE_KEY + place]: restored, ...disabled });
    return { ...change, revision: restored.revision };
  });
}

export function setEnabled(storage: KeyValueStorage, id: string, enabled: boolean): Promise<void> {
  return enabled ? storage.remove([DISABLED_KEY + id]) : storage.write({ [DISABLED_KEY + id]: true });
}
