import type { Profile, Rule } from '../../policy/schema.ts';
import type { RowContext } from '../../report/analysis/playground.ts';

export interface KeyValueStorage {
  read(): Promise<Record<string, unknown>>;
  write(items: Record<string, unknown>): Promise<void>;
  remove(keys: string[]): Promise<void>;
  onChange(listener: () => void): void;
}

/** What one page asks another to show. It travels in the URL's fragment. */
export type Destination =
  | { page: 'options'; profileId?: string; ruleIndex?: number; newRule?: Rule; newProfile?: Profile }
  | { page: 'viewer'; headers?: string; url?: string; row?: RowContext };

/** All that the views need of the browser, so that they also run in tests. */
export interface Host {
  storage: KeyValueStorage;
  open(destination: Destination): void;
  /** Only inside DevTools. */
  inspected?: {
    evaluate<Result>(expression: string): Promise<Result | undefined>;
    reload(): void;
    /** Reloads without using the cache or a service worker. */
    hardReload(): void;
  };
}

export function pathOf(destination: Destination): string {
  return `/${destination.page}.html#${encodeURIComponent(JSON.stringify(destination))}`;
}

export function destinationIn<Page extends Destination['page']>(
  hash: string,
  page: Page,
): Extract<Destination, { page: Page }> {
  try {
    return { ...(JSON.parse(decodeURIComponent(hash.slice(1))) as object), page } as Extract<
      Destination,
      { page: Page }
    >;
  } catch {
    return { page } as Extract<Destination, { page: Page }>;
  }
}
