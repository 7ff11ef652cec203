import type { Exchange, Field } from '../../http/exchange.ts';
import type { NoVarySearch } from '../../http/fields/no-vary-search.ts';
import type { DirectiveRules, Directives } from './directives.ts';
import type { Step } from './steps.ts';
import type { Action, LifetimeSource, NextRequest } from './types.ts';

export type RepeatableField =
  'age' | 'cache-control' | 'date' | 'etag' | 'expires' | 'last-modified' | 'pragma' | 'vary';

/** The fields of a message that bear on caching. */
export interface CachingFields {
  cacheControl: string | undefined;
  pragma: string | undefined;
  vary: string | undefined;
  date: string | undefined;
  expires: string | undefined;
  age: string | undefined;
  etag: string | undefined;
  lastModified: string | undefined;
  range: string | undefined;
  setCookie: boolean;
  cookie: boolean;
  authorization: boolean;
  /** Has If-None-Match or If-Modified-Since. */
  conditional: boolean;
  /** Has If-Match, If-Unmodified-Since or If-Range. */
  guarded: boolean;
}

/** A response as one cache reads it. */
export interface StoredResponse {
  exchange: Exchange;
  status: number;
  fields: CachingFields;
  requestFields: CachingFields;
  directives: Readonly<Directives>;
  /** The targeted field (RFC 9213) that took the place of Cache-Control and Expires. */
  target: string | undefined;
  /** Undefined when Date is missing or unreadable. */
  date: number | undefined;
}

export interface PresentedRequest {
  method: string;
  headers: Field[];
  fields: CachingFields;
  directives: Readonly<Directives>;
  action: Action;
}

export interface Lifetime {
  seconds: number;
  source: LifetimeSource;
  field?: string;
  step: Step;
}

export type RequestDirective =
  'no-cache' | 'no-store' | 'max-age' | 'max-stale' | 'min-fresh' | 'only-if-cached';

/** Every point at which real caches differ. `rfc.ts` has the values of RFC 9111. */
export interface Rules extends DirectiveRules {
  shared: boolean;

  /** Fields that take the place of Cache-Control. The first one that a response has counts. */
  targets: readonly string[];
  readDate(text: string): number | undefined;
  readAge(text: string): number | undefined;
  /** The value of a field that comes in several lines, given its value so far and the next line. */
  combineLines(name: RepeatableField, held: string, line: string): string;
  /** Changes the directives after they are read. */
  interpret(response: StoredResponse): Readonly<Directives>;

  /** The method of the request whose response is stored, if any is. */
  storedMethod(method: string): string | undefined;
  storesStatus(response: StoredResponse): boolean;
  /** Whether it stores every response to a request with Authorization, or only one that `allowsSharing`. */
  storesAuthorized: boolean;
  allowsSharing(response: StoredResponse): boolean;
  /** Whether it keeps a response that is stale on arrival. */
  storesStale: boolean;

  /** Takes the place of the whole lifetime calculation, where it gives a result. */
  lifetime(response: StoredResponse): Lifetime | undefined;
  invalidExpires(text: string): 'expired' | 'ignored';
  /** Seconds for a response that states no lifetime, ahead of any guess. */
  defaultLifetime(response: StoredResponse): number | undefined;
  guessesLifetime(response: StoredResponse): boolean;
  /** When the origin made the response, in ms since the epoch. */
  madeAt(response: StoredResponse): number;
  /** The guess is the time from Last-Modified to `madeAt`, divided by this. */
  guessDivisor: number;
  longestGuess: number;
  longestLifetime: number;

  countsApparentAge: boolean;
  /** A Date that is more seconds than this in the past is taken for a wrong clock, and adds no age. */
  longestApparentAge: number;
  countsResponseDelay: boolean;

  /** Whether the response forbids reuse once it is stale. */
  forbidsStale(response: StoredResponse): boolean;
  staleWhileRevalidate(response: StoredResponse): number;
  /** Whether stale-while-revalidate also applies to a HEAD request. */
  staleForHead: boolean;
  /** False where the refresh after a stale hit never reaches the server. */
  refreshes(response: StoredResponse): boolean;
  staleIfError(response: StoredResponse): number;
  /** For a response that arrives stale, the stale windows start on its arrival. */
  staleSinceArrival: boolean;

  /** The members of Vary that this cache compares. */
  varyMembers(vary: string): string[];
  /** Makes equivalent values of a request header equal. */
  normalise(name: string, value: string): string;
  /** Whether a request for another variant carries the entity tag of the stored one. */
  validatesOtherVariant: boolean;
  acceptsNoVarySearch(field: NoVarySearch): boolean;
  headFromGet: boolean;
  /** `exact` keeps a range only for the very same Range; `whole` always fetches and keeps the whole. */
  ranges: 'parts' | 'exact' | 'whole';
  /** Whether it asks, with conditions, for what a partial response lacks. */
  completesRanges: boolean;

  requestDirectives: readonly RequestDirective[];
  pragmaInRequest: boolean;
  /** Changes the request's directives after they are read. */
  interpretRequest(directives: Readonly<Directives>): Readonly<Directives>;
  /** A request's max-age or max-stale lets a stale response be reused, even one with must-revalidate. */
  requestOutranksResponse: boolean;
  reloadsSubresources: boolean;
  /** Whether the check made for a reload carries max-age=0. */
  announcesReload: boolean;
  honoursImmutable(response: StoredResponse): boolean;
  /** Whether immutable also outranks a max-age that a request has for another reason than a reload. */
  immutableOutranksMaxAge: boolean;
  historyUsesStale(response: StoredResponse): boolean;

  sendsConditions(response: StoredResponse): boolean;
  sendsEntityTag(text: string, response: StoredResponse): boolean;
  /** The value of If-Modified-Since, if it sends one. */
  modifiedSince(response: StoredResponse): string | undefined;
}

export type ResponseTest = (response: StoredResponse) => boolean;
export type RequestTest = (response: StoredResponse, request: PresentedRequest) => boolean;

/** One way in which a real cache differs from RFC 9111, or settles what it leaves open. */
export interface Departure {
  id: string;
  /** A sentence without its subject, which is the cache: "uses the last max-age". */
  text: string;
  /** No source confirms it. It is shown as an assumption. */
  assumed?: boolean;
  rules?: Partial<Rules>;
  refusesToStore?: ResponseTest;
  alwaysValidates?: ResponseTest;
  /** Its lifetime is 0. Unlike with `alwaysValidates`, it can still be used where a stale response can. */
  staleAtOnce?: ResponseTest;
  /** The request goes to the server as if nothing were stored. */
  bypasses?: RequestTest;
  validates?: RequestTest;
  /** The response is reused whatever else holds. */
  reuses?: RequestTest;
  /** A cache in front of this one, with other rules. This one is asked only where that one would download in full. */
  front?: { holds(stored: Exchange, next: NextRequest): boolean; departures: readonly Departure[] };
}

export interface CacheModel<Id extends string = string> {
  id: Id;
  label: string;
  kind: 'standard' | 'browser' | 'server' | 'proxy' | 'cdn';
  shared: boolean;
  /** `documented` means from the vendor's documents or source, and not measured. */
  derivedFrom: 'specified' | 'measured' | 'documented';
  /** The program that was measured, where it is only a close relative of this cache. */
  measuredOn?: string;
  departures: readonly Departure[];
}
