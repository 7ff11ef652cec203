import { ownerOf } from '../facts/owner.ts';
import type { Owner } from '../facts/owner.ts';
import { roleOf } from '../facts/role.ts';
import type { Role } from '../facts/role.ts';
import { Sessions } from '../facts/sessions.ts';
import { NamingHabits } from '../facts/versioning.ts';
import type { ValidationRecord } from '../../caches/validation/evidence.ts';
import type { AssetHosts } from './asset-hosts.ts';
import { NO_ENTRIES } from './history-entry.ts';
import type { HistoryEntry } from './history-entry.ts';
import type { PageWastes } from './page-wastes.ts';

/** One load of a top-level page. */
export interface PageLoad {
  document: HistoryEntry;
  /** The copy of the same page that the browser held before this load. */
  before: HistoryEntry | undefined;
  wastes: PageWastes;
  assetHosts: AssetHosts;
}

/** What had been seen of the page and the site before one exchange. Lists are newest first. */
export interface SiteView {
  role: Role;
  /** A later request of the page can show that another site is its asset domain. */
  owner: Owner;
  /** These two go on learning from later exchanges. */
  habits: NamingHabits;
  sessions: Sessions;
  /** How servers have answered conditional requests. */
  validation?: ValidationRecord;
  /** Those of the page load that it belongs to. */
  wastes?: PageWastes;
  /** The page that was open. For a top-level document, that is the page before it. */
  page?: PageLoad;
  /** The latest few of the site's scripts, stylesheets and JSON files without a version that this page took from a cache. */
  reusedFiles: readonly HistoryEntry[];
  /** The latest of the site's scripts and stylesheets that this page downloaded because its content had changed. */
  changedFile?: HistoryEntry;
  /** For code or a font: the latest such file of another media type on its origin. */
  otherType?: HistoryEntry;
  /** The latest request for the script of a service worker. */
  worker?: HistoryEntry;
  /** The script, stylesheet or frame that the request's Referer names, if it is not the page. */
  referrer?: HistoryEntry;
  /** The redirect that led to this request. */
  redirect?: HistoryEntry;
  /** The latest GET for this URL, wherever its answer came from. */
  sameUrl?: HistoryEntry;
  /** The latest HEAD request, if it was for this URL. */
  head?: HistoryEntry;
  /** The latest GET for each of a few other queries on the same path. */
  samePath: readonly HistoryEntry[];
  /** The latest download from another path that had the same size, and the same ETag or hashed name. */
  sameContent?: HistoryEntry;
  /** The latest write that may have changed this URL's content. */
  write?: HistoryEntry;
  /** The latest request that signed a user in or out of the site. */
  signIn?: HistoryEntry;
  /** How many GETs for this URL came before it since the page was loaded. */
  repeats: number;
  /** Milliseconds between the requests for this URL, if the last three came at a steady pace. */
  pollInterval?: number;
}

/** The view of an exchange that is judged by itself. */
export function aloneView({ exchange, stored }: Pick<HistoryEntry, 'exchange' | 'stored'>): SiteView {
  const [habits, sessions] = [new NamingHabits(), new Sessions()];
  const [role, owner] = [roleOf(exchange, stored), ownerOf(exchange)];
  return { role, owner, habits, sessions, reusedFiles: NO_ENTRIES, samePath: NO_ENTRIES, repeats: 0 };
}
