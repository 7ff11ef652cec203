import type { Field } from '../../http/exchange.ts';
import type { CacheModel } from '../freshness/model.ts';
import type { EtagFormat } from '../validation/etag-format.ts';
import type { OriginModel } from '../validation/origin-model.ts';
import type { Clues } from './clues.ts';
import type { HeaderChange, Recipe } from './recipe.ts';
import type { Signature } from './signature.ts';

/** All that is known of one server, framework, host, proxy or CDN. */
export interface Stack<Id extends string = string> {
  id: Id;
  label: string;
  kind: 'server' | 'framework' | 'host' | 'proxy' | 'cdn';
  /** A response by which it is recognised: its path or URL if that matters, and its header lines. A test checks it. */
  example: readonly string[];
  /** Where the facts in its file come from. */
  sources?: readonly string[];
  /** Whether it made this response. */
  serves?(clues: Clues): boolean;
  /** How its own cache, if it has one, shows in a response. */
  signature?: Signature;
  /** A deploy empties its cache, or the CDN in front of it. */
  purgesOnDeploy?: boolean;
  /** Whether this response stays in every cache even so. */
  survivesDeploy?(clues: Clues): boolean;
  /** Where its build puts files with a content hash in their name. Files with fixed names can lie there too. */
  hashedFolder?: RegExp;
  /** The platform's own files. It gives their version to each of the site's files that has none of its own. */
  coreFiles?: RegExp;
  /** The paths under which it serves its own files on the site's host. */
  ownFiles?: RegExp;
  /** Cookies that it adds for each client, after its cache. */
  ownCookies?: RegExp;
  /** Whether it shares this response between all users by design, whatever Cache-Control tells browsers. */
  isSameForAll?(clues: Clues): boolean;
  /** Whether the response shows that a cache of its own, which has no status header, has stored it. */
  hasStored?(clues: Clues): boolean;
  /** Whether that cache, and no proxy, has set this response's Age. */
  hasSetAge?(headers: readonly Field[]): boolean;
  /** Whether it may have changed the bytes that the origin sent, as an image optimiser does. */
  rewritesContent?(headers: readonly Field[]): boolean;
  /** A page cache that is common with it and skips URLs with a query, and the text that it adds to the pages it keeps. */
  skipsQueries?: { cache: string; mark: RegExp };
  etags?: readonly EtagFormat[];
  /** How it answers conditions, where that is measured or differs from RFC 9110. The first is the usual one. */
  origins?: readonly OriginModel[];
  /** By finding id: whether the response is a default that is sound here. It is then dropped, or only a note. */
  defaults?: Record<string, (clues: Clues) => 'quiet' | 'note' | false>;
  /** By finding id: a sentence that says the fix in this stack's own terms. */
  advice?: Record<string, string | ((clues: Clues) => string | false)>;
  /** Where a header is set in it. */
  recipe?(change: HeaderChange): Recipe;
  /** Its usual setting for a class of the files that it sends itself. */
  setting?(change: HeaderChange): Recipe;
  /** It gives each such file an ETag, so a response without one comes from an application. */
  tagsEveryFile?: boolean;
  /** How to keep its cache from sharing what is for one user. It gets the names of the site's session cookies. */
  stopLeak?(cookies: readonly string[]): Recipe;
}

/** A proxy or CDN, whose cache is modelled. */
export type CachingStack<Id extends string = string> = Stack<Id> & CacheModel<Id> & { signature: Signature };
