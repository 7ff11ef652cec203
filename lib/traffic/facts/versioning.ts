import { queryParameters } from '../../http/query.ts';
import type { UrlParts } from '../../http/urls.ts';
import { STACKS } from '../../caches/stacks/index.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { POSSIBLE_HASH, SURE_HASH, hashCandidate, isVersionParameter, versionInUrl } from './names.ts';
import type { Role } from './role.ts';

/** Whether a change of the content also changes the URL. */
export type Versioning =
  /** The content at this URL never changes. Only this justifies a year, which cannot be taken back. */
  | 'hash'
  /** The URL has a version, which someone must remember to raise. */
  | 'release'
  /** It has a number or random text, which may be a version or an id. */
  | 'unknown'
  | 'none';

const HASHED_FOLDERS = STACKS.flatMap(({ hashedFolder }) => hashedFolder ?? []);
const CORE_FILES = STACKS.flatMap(({ coreFiles }) => coreFiles ?? []);
const HABITS_KEPT = 2000;
const MOST_WAITING = 200;

const isCoreFile = ({ path }: UrlParts): boolean => CORE_FILES.some((files) => files.test(path));

function stampOf({ origin, query }: UrlParts): string | undefined {
  const [name, value] = [...queryParameters(query)].find(([each]) => isVersionParameter(each)) ?? [];
  return name ? `${origin}?${name}=${value}` : undefined;
}

/**
 * What the URLs of a site show about one another. A hash that is beyond doubt vouches for the names of its shape in
 * its folder. A version that a platform gives its own files says nothing about the site's files that have it too.
 */
export class NamingHabits {
  /** Each habit is either established, or has the ids of the exchanges whose reading it would change. */
  readonly #habits = new RecentMap<true | number[]>(HABITS_KEPT);

  /** Returns the ids of earlier exchanges that must be read again. */
  add(url: UrlParts, id: number): readonly number[] | undefined {
    const candidate = hashCandidate(url.path);
    if (candidate && candidate.score >= POSSIBLE_HASH)
      return this.#note(url.origin + candidate.family, candidate.score >= SURE_HASH, id);
    const stamp = url.query ? stampOf(url) : undefined;
    return stamp === undefined ? undefined : this.#note(stamp, isCoreFile(url), id);
  }

  #note(habit: string, establishes: boolean, id: number): readonly number[] | undefined {
    const waiting = this.#habits.get(habit) ?? [];
    if (waiting === true) return undefined;
    if (!establishes && waiting.length < MOST_WAITING) waiting.push(id);
    this.#habits.set(habit, establishes || waiting);
    return establishes ? waiting : undefined;
  }

  has(habit: string | undefined): boolean {
    return habit !== undefined && this.#habits.get(habit) === true;
  }
}

export interface VersioningEvidence {
  role: Role;
  /** What a profile says of this URL. */
  declared?: boolean;
  habits?: NamingHabits;
}

export function versioningOf(url: UrlParts, { role, declared, habits }: VersioningEvidence): Versioning {
  if (declared !== undefined) return declared ? 'hash' : 'none';
  // People link to a page by its address, so that stays when the page changes.
  if (role === 'page' || role === 'worker') return 'none';
  const candidate = hashCandidate(url.path);
  if (candidate && candidate.score >= POSSIBLE_HASH) {
    const hasSupport = (): boolean =>
      !!habits?.has(url.origin + candidate.family) || HASHED_FOLDERS.some((folder) => folder.test(url.path));
    if (candidate.score >= SURE_HASH || hasSupport()) return 'hash';
  }
  const isBorrowed = url.query !== '' && habits?.has(stampOf(url)) && !isCoreFile(url);
  return versionInUrl(isBorrowed ? { ...url, query: '' } : url);
}
