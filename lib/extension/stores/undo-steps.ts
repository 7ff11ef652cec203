import type { Profile } from '../../policy/schema.ts';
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

/** One thing that the user did. Undo and redo both go from `after` to `before`, and then swap the two. */
export interface UndoStep {
  /** Follows "Undo", as in "Undo deleting the rule". */
  action: string;
  /** Shown beside an Undo link, for a step that takes something out of view. */
  announcement?: string;
  before: Draft | undefined;
  after: Draft | undefined;
  change?: ProfileChange;
  /** The field that was typed in. Typing on in it adds to this step. */
  field?: string;
}

export const draftOf = ({ id, revision, profile }: SavedProfile): Draft => ({
  id,
  baseRevision: revision,
  profile,
  dirty: false,
});

/** The path of the one text or list of words that differs. Undefined for any larger change. */
export function typedField(before: unknown, after: unknown): string | undefined {
  const isTyped = (value: unknown): boolean =>
    [value].flat().every((item) => ['string', 'number', 'undefined'].includes(typeof item));
  if (isTyped(before) && isTyped(after)) return '';
  const [old, now] = [before, after].map((value) => new Map(Object.entries(Object(value))));
  if (!old || !now) return undefined;
  const keys = [...new Set([...old.keys(), ...now.keys()])].filter((key) => old.get(key) !== now.get(key));
  const [key = '', renamed] = keys;
  // The name of a header or a directive is a key.
  if (keys.length === 2 && renamed !== undefined && !now.has(key) && old.get(key) === now.get(renamed))
    return `.name ${[...now.keys()].indexOf(renamed)}`;
  const inner = keys.length === 1 ? typedField(old.get(key), now.get(key)) : undefined;
  return inner === undefined ? undefined : `.${key}${inner}`;
}

/** The steps, with the drafts that began from one stored version moved to another. */
export function rebased(
  steps: readonly UndoStep[],
  from: Pick<Draft, 'id' | 'baseRevision'>,
  to: Pick<Draft, 'id' | 'baseRevision'> & Partial<Draft>,
): UndoStep[] {
  const move = (draft: Draft | undefined): Draft | undefined =>
    draft?.id === from.id && draft.baseRevision === from.baseRevision ? { ...draft, ...to } : draft;
  return steps.map((step) => ({ ...step, before: move(step.before), after: move(step.after) }));
}

function isSame(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === b) return a === b;
  const [first, second] = [Object(a), Object(b)] as [Record<string, unknown>, Record<string, unknown>];
  const keys = Object.keys(first);
  return keys.length === Object.keys(second).length && keys.every((key) => isSame(first[key], second[key]));
}

/** A draft from the history, as it stands against what is stored now. */
export function againstStorage(draft: Draft, saved: SavedProfile | undefined): Draft {
  if (!saved) return { ...draft, dirty: true };
  const isStored = draft.json === undefined && isSame(draft.profile, saved.profile);
  return !draft.dirty || isStored ? draftOf(saved) : draft;
}
