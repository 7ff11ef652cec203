import { createStore } from 'zustand/vanilla';
import type { StoreApi } from 'zustand/vanilla';
import { messageOf } from '../../http/support/error.ts';
import { asAmount, asObject } from '../../http/support/json.ts';
import type { KeyValueStorage } from '../platform/host.ts';
import { COLUMN_KEY, GROUPED_KEY, LAYOUT_KEY, MUTED_KEY, STORAGE_FORMAT } from './storage-keys.ts';
import { readProfiles } from './stored-profiles.ts';
import type { SavedProfile, Unreadable } from './stored-profiles.ts';

export interface Settings {
  loaded: boolean;
  profiles: SavedProfile[];
  unreadable: Unreadable[];
  muted: string[];
  /** Pixels for each column, and a share of the whole for each pane. */
  sizes: Record<string, number>;
  /** The columns that the user turned on or off. */
  columns: Record<string, boolean>;
  grouped: boolean;
  /** Why storage could not be read or written. */
  error: string | undefined;
  refresh(): Promise<void>;
  setMuted(id: string, muted: boolean): void;
  chooseColumn(id: string, shown: boolean): void;
  resetColumns(): void;
  setGrouped(grouped: boolean): void;
  /** `keep` writes it to storage, at the end of a drag. */
  resize(name: string, size: number, keep: boolean): void;
}

function readSizes(value: unknown): Record<string, number> {
  const entries = Object.entries(asObject(asObject(value).sizes));
  return Object.fromEntries(
    entries.filter(
      (entry): entry is [string, number] => typeof entry[1] === 'number' && !!asAmount(entry[1]),
    ),
  );
}

/** Mirrors storage, so that a change made in any page reaches this one at once. */
export function createSettingsStore(storage: KeyValueStorage): StoreApi<Settings> {
  let latest = 0;
  const store = createStore<Settings>((set, get) => {
    const report = (error: unknown): void =>
      set({ loaded: true, error: `Settings could not be read or saved: ${messageOf(error)}` });
    async function refresh(): Promise<void> {
      const turn = ++latest;
      const items = await storage.read();
      const keys = Object.keys(items);
      if (turn !== latest) return;
      const idsAfter = (prefix: string): string[] =>
        keys.filter((key) => key.startsWith(prefix)).map((key) => key.slice(prefix.length));
      set({
        loaded: true,
        error: undefined,
        muted: idsAfter(MUTED_KEY),
        columns: Object.fromEntries(idsAfter(COLUMN_KEY).map((id) => [id, items[COLUMN_KEY + id] === true])),
        grouped: items[GROUPED_KEY] === true,
        sizes: readSizes(items[LAYOUT_KEY]),
        ...readProfiles(items, get().profiles),
      });
    }
    return {
      loaded: false,
      profiles: [],
      unreadable: [],
      muted: [],
      sizes: {},
      columns: {},
      grouped: false,
      error: undefined,
      refresh: () => refresh().catch(report),
      setMuted: (id, muted) =>
        void (muted ? storage.write({ [MUTED_KEY + id]: true }) : storage.remove([MUTED_KEY + id])).catch(
          report,
        ),
      chooseColumn: (id, shown) => void storage.write({ [COLUMN_KEY + id]: shown }).catch(report),
      resetColumns: () =>
        void storage.remove(Object.keys(get().columns).map((id) => COLUMN_KEY + id)).catch(report),
      setGrouped: (grouped) => void storage.write({ [GROUPED_KEY]: grouped }).catch(report),
      resize(name, size, keep) {
        const sizes = { ...get().sizes, [name]: size };
        set({ sizes });
        if (keep) storage.write({ [LAYOUT_KEY]: { format: STORAGE_FORMAT, sizes } }).catch(report);
      },
    };
  });
  storage.onChange(store.getState().refresh);
  void store.getState().refresh();
  return store;
}
