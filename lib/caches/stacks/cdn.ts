import type { Field } from '../../http/exchange.ts';
import type { Departure } from '../freshness/model.ts';
import type { HeaderChange } from './recipe.ts';
import type { CachingStack } from './stack.ts';

/** Each is a sentence in the CDN's own terms. Where one is missing, findings use general words. */
export interface CdnAdvice {
  /** How to stop it from keeping what the origin's headers forbid. */
  obeyOrigin?: string;
  /** How to make a request header part of its cache key. */
  cacheKey?: string;
  /** How to change which query parameters are part of its cache key. */
  query?: string;
  /** How to make it cache a URL that it passes on. */
  enable?: string;
}

/** What is known of a CDN besides its cache model and its signature. */
export interface EdgeFacts {
  /** Its own header for a lifetime, in lower case. It removes that header. */
  lifetimeField?: string;
  /** The headers that name a response for purging, in lower case. */
  purgeTagFields?: readonly string[];
  /** A header with its name that some packages send, but that it does not document. */
  inertField?: { name: string; instead: string };
  /** A setting that replaces the lifetime for browsers, and the max-age that shows it. */
  browserLifetime?: { seconds: number; effect: string; fix: string };
  /** In bytes: it does not store a larger response. */
  largestResponse?: number;
  /** By default, the query is not part of its cache key. */
  ignoresQuery?: boolean;
  /** Whether it chose this image's format itself, and so keeps a copy for each. */
  convertsImages?(headers: readonly Field[]): boolean;
  /** The data centre that answered. */
  location?(headers: readonly Field[]): string | undefined;
  /** For a CDN that a deploy empties: whether this response stays. */
  survivesDeploy?(headers: readonly Field[]): boolean;
  /** For a response that it did not store: a cause that its own headers point to. */
  neverStores?(headers: readonly Field[]): { cause: string; fix: string } | undefined;
  /** The likely cause when it keeps a response for longer than the headers allow. */
  override?: string;
  advice: CdnAdvice;
}

export type Cdn<Id extends string = string> = CachingStack<Id> & { edge: EdgeFacts };

/** Marks a departure that no source confirms. */
export function assumed(departure: Departure): Departure {
  return { ...departure, assumed: true };
}

/**
 * For a host whose header rules match by path alone. Such a rule would also reach an error or a fallback page at that
 * path, so code is given only for one exact path, and only for a change that lets caches keep less.
 */
export function isSafeByPath({ covers, paths }: HeaderChange): boolean {
  return (covers === 'pages' || covers === 'files') && paths.length === 1 && /^[\w./-]+$/.test(paths.join());
}

/** Without being told to, it serves its expired copy for as long as the origin fails. */
export const servesStaleOnError: Departure = {
  id: 'stale-on-error',
  text: 'by default serves its expired copy while the origin fails, even without stale-if-error',
  rules: { staleIfError: ({ directives }) => directives.staleIfError ?? Infinity },
};
