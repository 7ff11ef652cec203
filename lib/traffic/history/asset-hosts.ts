import { siteOf } from '../facts/owner.ts';
import type { Owner } from '../facts/owner.ts';
import type { Role } from '../facts/role.ts';

const MOST_REQUESTS = 500;
/** A widget brings one hashed file, and a build brings several. */
const FILES_OF_A_BUILD = 2;

interface View {
  role: Role;
  owner: Owner;
}

interface OtherSite {
  hashedFiles: Set<string>;
  requests: Map<number, View>;
}

/** `examplestatic.com` is named after `example.com`. */
function isNamedAfter(site: string, pageSite: string): boolean {
  const [name = '', own = ''] = [site, pageSite].map((each) => each.split('.')[0]);
  return own.length >= 4 && name !== own && name.includes(own);
}

/**
 * Finds the other site from which a page loads its own build: one that is named after the page's site, or that serves
 * the page's hashed code while the page's own site serves none.
 */
export class AssetHosts {
  readonly #others = new Map<string, OtherSite>();
  readonly #pageSite: string;
  #hasOwnCode = false;

  constructor(pageUrl: string) {
    this.#pageSite = siteOf(pageUrl);
  }

  /** Corrects the owner in the views of this page's requests, and gives the ids of the earlier ones that it changed. */
  add(id: number, url: string, view: View, isHashedCode: boolean): number[] {
    const site = siteOf(url);
    if (site === this.#pageSite) {
      if (view.role !== 'code' || view.owner !== 'site' || this.#hasOwnCode) return [];
      this.#hasOwnCode = true;
      return [...this.#others].flatMap(([name, other]) => this.#correct(name, other));
    }
    const other = this.#others.get(site) ?? { hashedFiles: new Set(), requests: new Map() };
    this.#others.set(site, other);
    const wasOwn = this.#isOwn(site, other);
    if (isHashedCode && other.hashedFiles.size < FILES_OF_A_BUILD) other.hashedFiles.add(url);
    const isOwn = this.#isOwn(site, other);
    const changed = isOwn === wasOwn ? [] : this.#correct(site, other);
    if (isOwn) view.owner = 'site';
    if (other.requests.size < MOST_REQUESTS) other.requests.set(id, view);
    return changed;
  }

  #isOwn(site: string, { hashedFiles: { size } }: OtherSite): boolean {
    return isNamedAfter(site, this.#pageSite) ? size > 0 : !this.#hasOwnCode && size >= FILES_OF_A_BUILD;
  }

  #correct(site: string, other: OtherSite): number[] {
    const owner = this.#isOwn(site, other) ? 'site' : 'third-party';
    const wrong = [...other.requests].filter(([, view]) => view.owner !== owner);
    for (const [, view] of wrong) view.owner = owner;
    return wrong.map(([id]) => id);
  }
}
