import type { Field } from '../../http/exchange.ts';

/** What a shared cache did with a request. */
export type EdgeResult = 'hit' | 'stale' | 'revalidated' | 'miss' | 'bypass' | 'generated';

/** A status word or a whole status, in upper case, with its result and what it means. */
export type StatusWords = Record<string, readonly [EdgeResult, string]>;

/** How a proxy or CDN shows itself in a response. Header names are in lower case. */
export interface Signature {
  /** It and `result` see the value only of status headers and of TELLING_FIELDS in lib/caches/edge/traces.ts. */
  recognises(headers: readonly Field[]): boolean;
  /** Its status headers. Each member of one stands for a tier, the origin's side first. */
  statusFields?: Record<string, StatusWords>;
  /** Members that only add to the status before them, in lower case, each with what it means. */
  statusNotes?: ReadonlyMap<string, string>;
  /** Whether its status says that the copy is kept for one user alone. */
  isForOneUser?(headers: readonly Field[]): boolean;
  userSideFirst?: boolean;
  /** How it names itself in a status header that other products write too, as in `Hit from cloudfront`. */
  signsStatus?: RegExp;
  /** The name for another instance of it nearer the origin, whose status it has replaced with its own. */
  chainedBehind?(headers: readonly Field[]): string | undefined;
  /** For a cache that has no status word. */
  result?(headers: readonly Field[]): readonly [EdgeResult, string] | undefined;
  /** The lifetime in seconds, where a header of its own gives it. */
  statedLifetime?(headers: readonly Field[]): number | undefined;
  /** Its other headers, each with what it means. */
  fields?: Record<string, string>;
  /** Its lifetime usually comes from a header or a setting that the browser does not see. */
  hidesLifetime?: boolean;
}

export const HIT_OR_MISS: StatusWords = {
  HIT: ['hit', 'Answered from the cache.'],
  MISS: ['miss', 'Not in the cache, so it was fetched.'],
};

/** nginx's words, which many CDNs have taken over. */
export const COMMON_STATUSES: StatusWords = {
  ...HIT_OR_MISS,
  EXPIRED: ['miss', 'The stored copy was too old, so it was fetched again.'],
  REVALIDATED: ['revalidated', 'The origin confirmed the stored copy while the client waited.'],
  UPDATING: ['stale', 'An old copy was served while it is refreshed.'],
  STALE: ['stale', 'An old copy was served.'],
  BYPASS: ['bypass', 'The request went on without using the cache.'],
  PASS: ['bypass', 'The request went on without using the cache.'],
};
