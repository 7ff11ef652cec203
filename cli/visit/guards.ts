import { labelMayAct, mayAct, mayDestroy } from '../../lib/traffic/facts/actions.ts';
import type { SkipReason } from '../../lib/report/skipped-pages.ts';
import { SIGN_IN_PATH } from './sign-in.ts';
import type { Link } from './look.ts';
import { exclusions, inclusions } from './url-patterns.ts';
import type { UrlPattern } from './url-patterns.ts';

/** Any other ending can be a page's, as in /people/jane.doe. */
const FILE =
  /\.(?:pdf|docx?|xlsx?|pptx?|od[pst]|rtf|epub|csv|tsv|txt|ics|vcf|json|xml|rss|atom|zip|t?gz|tar|bz2|xz|7z|rar|dmg|exe|msi|apk|deb|rpm|iso|png|jpe?g|gif|webp|avif|svg|ico|bmp|tiff?|mp[34]|m4[av]|mov|avi|mkv|webm|ogg|wav|flac|woff2?|[ot]tf|m?js|css|wasm)$/i;
/** A link to an API leads to no page. */
const ENDPOINT = /^\/(?:api|ajax|rpc)\//i;
/** Many applications name what a request does in a parameter, and only a few of those names only read. */
const NAMED_ACTION =
  /[?&](?:action|act|do|op|cmd)=(?!(?:view|show|display|list|index|search|history)?(?:&|$))/i;

/** A page to visit, and how it became one. */
export interface Target extends Partial<Omit<Link, 'url'>> {
  url: string;
  from: 'named' | 'sitemap' | 'link';
}

function suggestsAction(url: URL, isSignedIn: boolean): boolean {
  return (
    mayAct(url.href, isSignedIn) ||
    (isSignedIn && (ENDPOINT.test(url.pathname) || NAMED_ACTION.test(url.search)))
  );
}

/** In /login?next=/orders/7/delete, the words of the query say nothing of this request. */
const withoutReturnAddress = ({ href }: URL): string => href.replace(/=(?:\/|%2F|https?)[^&]*/gi, '=');

/** Decides which pages a check may open. */
export class Guards {
  readonly #origins: Set<string>;
  readonly #excluded: UrlPattern[];
  readonly #included: UrlPattern[];
  readonly #getsCredentials: (url: URL) => boolean;

  constructor(
    origins: readonly string[],
    { exclude, include }: { exclude?: string[]; include?: string[] },
    getsCredentials: (url: URL) => boolean,
  ) {
    this.#origins = new Set(origins);
    this.#excluded = exclusions(exclude);
    this.#included = inclusions(include);
    this.#getsCredentials = getsCredentials;
  }

  /** For the origin that a named URL redirects to. */
  allowOrigin(origin: string): void {
    this.#origins.add(origin);
  }

  isOnSite({ origin }: URL): boolean {
    return this.#origins.has(origin);
  }

  isExcluded(url: URL): boolean {
    return this.isOnSite(url) && this.#excluded.some(({ matches }) => matches(url));
  }

  #riskOf(url: URL, { from, labels = [], isControl }: Target): SkipReason | undefined {
    // A sitemap is meant for crawlers, so its pages only read, whoever asks.
    const isSignedIn = from === 'link' && this.#getsCredentials(url);
    const allowing = this.#included.filter(({ matches }) => matches(url)).map(({ text }) => text);
    // A pattern with a star is meant for queries, and must not let a sign-out in with them.
    const isVouchedFor = allowing.some(
      (text) => !text.includes('*') && text.includes('?') === (url.search !== ''),
    );
    const seemsToAct =
      isControl || suggestsAction(url, isSignedIn) || labels.some((label) => labelMayAct(label, isSignedIn));
    if (seemsToAct && !isVouchedFor) return 'action';
    return isSignedIn && url.search !== '' && allowing.length === 0 ? 'query' : undefined;
  }

  /** Says why, if a link or a sitemap's page must be left out. A URL that the user named never is. */
  whyNotVisited(url: URL, target: Target): SkipReason | undefined {
    if (target.from === 'named') return undefined;
    if (!this.isOnSite(url)) return 'other-origin';
    if (this.isExcluded(url)) return 'excluded';
    return FILE.test(url.pathname) ? 'file' : this.#riskOf(url, target);
  }

  /** A frame is a part of its page, so only the strongest guards apply. */
  mayLoadFrame(url: URL): boolean {
    return !this.isExcluded(url) && !(mayDestroy(withoutReturnAddress(url)) && this.#getsCredentials(url));
  }

  /** The same for where a redirect or a script leads during the visit to `target`. */
  whyNotFollowed(url: URL, method: string, { url: start, from }: Target): SkipReason | undefined {
    // A named page may well submit a form by itself, as a step of a sign-in does.
    if (method !== 'GET' && from !== 'named') return 'action';
    if (url.href === start) return undefined;
    if (this.isExcluded(url) && !this.isExcluded(new URL(start))) return 'excluded';
    const bare = withoutReturnAddress(url);
    if (from === 'named')
      return mayDestroy(bare) && !mayDestroy(start) && this.#getsCredentials(url) ? 'action' : undefined;
    // A sign-in in place of the page must be seen, since it means that the session has expired.
    if (SIGN_IN_PATH.test(url.pathname))
      return mayDestroy(bare) || mayAct(url.pathname, true) || NAMED_ACTION.test(url.search)
        ? 'action'
        : undefined;
    if (from === 'link' && !this.isOnSite(url)) return 'other-origin';
    return FILE.test(url.pathname) ? 'file' : this.#riskOf(url, { url: url.href, from });
  }
}
