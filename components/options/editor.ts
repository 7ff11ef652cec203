import { createContext, useContext } from 'react';
import { useStore } from 'zustand';
import type { StoreApi } from 'zustand';
import type { Editor } from '../../lib/extension/stores/editor-store.ts';

export const EditorContext = createContext<StoreApi<Editor> | undefined>(undefined);

export function useEditor(): Editor {
  return useStore(useContext(EditorContext) as StoreApi<Editor>);
}

export function mayLeave({ draft }: Editor): boolean {
  return !draft?.dirty || confirm(`Discard the unsaved changes to “${draft.profile.name}”?`);
}

/** A copy with one key changed; undefined takes the key out. */
export function withKey<Value extends object, Key extends keyof Value>(
  object: Value | undefined,
  key: Key,
  value: Value[Key] | undefined,
): Value {
  const copy = { ...object, [key]: value } as Value;
  if (value === undefined) delete copy[key];
  return copy;
}

/** For a button that removes something. Its neighbour moves under the pointer, and would get the second click. */
export const isFirstClick = ({ detail }: { detail: number }): boolean => detail <= 1;

export interface InputProps<Value> {
  label: string;
  value: Value;
  onChange(value: Value): void;
}

export const unlessEmpty = <Value extends object>(value: Value): Value | undefined =>
  Object.keys(value).length > 0 ? value : undefined;
