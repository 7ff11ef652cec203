import type { Policy } from '../../policy/check.ts';
import type { Criteria, Row } from '../../report/analysis/row.ts';
import type { Sort, TypeFilter } from '../../report/analysis/row-query.ts';
import type { Bypass } from '../../traffic/history/observation.ts';
import type { PanelMessage } from '../capture/events.ts';
import type { PageState } from '../capture/page-state.ts';
import type { RecheckScope } from '../../traffic/evidence/repeatable.ts';
import type { RecheckRun } from './rechecker.ts';
import type { TrafficLog } from './traffic-log.ts';

/** `enabled`, `none`, a saved profile's id, or a policy that is tried without being saved. */
export type ProfileChoice = string | Policy;

export interface Traffic {
  /** The file's, while one is open; otherwise the live one. */
  log: TrafficLog;
  /** A snapshot of the log's rows. A hidden panel takes none, and so draws nothing. */
  rows: readonly Row[];
  lost: number;
  bypass: Bypass | undefined;
  /** What the inspected page says of itself. Undefined while a file is open. */
  page: PageState | undefined;
  visible: boolean;
  criteria: Criteria;
  profileChoice: ProfileChoice;
  paused: boolean;
  preserveLog: boolean;
  filter: string;
  type: TypeFilter | undefined;
  sort: Sort | undefined;
  selected: Row | undefined;
  showsSummary: boolean;
  loading: { name: string; percent: number; cancel(): void } | undefined;
  /** One that is `ofPage` goes when another page is loaded. */
  notice: { text: string; severity: 'error' | 'info'; ofPage?: boolean } | undefined;
  /** The latest Recheck, until its notice is closed. */
  recheckRun: RecheckRun | undefined;
  stopRecheck: (() => void) | undefined;
  readingCache: boolean;

  receive(message: PanelMessage): Promise<void>;
  select(row: Row | undefined): void;
  chooseProfile(choice: ProfileChoice): void;
  clear(): void;
  openFile(file: File): Promise<void>;
  hardReload(): void;
  recheck(rows: readonly Row[], scope: RecheckScope): Promise<void>;
  /** Replaces the copies that Recheck found to differ from the server's, and reloads the page. */
  loadNewVersion(): Promise<void>;
  /** Reads the stored copies for these rows. Without any, it reads those of all that the page has loaded. */
  readCache(rows?: readonly Row[]): Promise<void>;
}
