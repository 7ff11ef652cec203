import type { Exchange } from '../http/exchange.ts';
import { fieldValue, hasField } from '../http/headers.ts';
import { mediaType } from '../http/media.ts';
import { contentLength } from '../http/sizes.ts';
import { splitUrl } from '../http/urls.ts';
import type { UrlParts } from '../http/urls.ts';
import { sharedCacheControl } from '../http/fields/shared-cache-control.ts';
import type { CacheControl } from '../http/fields/cache-control.ts';
import type { MessageKind } from '../http/fields/directives.ts';
import { assess } from '../caches/prediction/predict.ts';
import type { Freshness } from '../caches/freshness/types.ts';
import { roleOf } from '../traffic/facts/role.ts';
import { versioningOf } from '../traffic/facts/versioning.ts';
import { knowsHeader } from '../traffic/history/knowledge.ts';
import type { Observation } from '../traffic/history/observation.ts';

/** Neither true nor false: the browser or exporter withheld what would tell. */
export const UNKNOWN = Symbol('unknown');
export type Known<Value> = Value | typeof UNKNOWN;

export const NOT_RECORDED = 'the headers that would show this were not recorded';

export type Audience = 'browser' | 'shared';

export type JudgedEntry = Pick<Observation, 'stored' | 'basis' | 'exchange' | 'site'> &
  Partial<Pick<Observation, 'earlier' | 'bypass'>>;

/** What is known of a response, for a profile to judge. */
export class PolicyContext {
  readonly entry: JudgedEntry;
  readonly stored: Exchange;
  readonly url: UrlParts;
  readonly method: string;
  #cacheControl: CacheControl | undefined;

  readonly #versioned: boolean | undefined;

  /** `versioned` is what the profile says of the URL. */
  constructor(entry: JudgedEntry, versioned?: boolean) {
    const { stored, exchange } = entry;
    this.stored = stored;
    this.url = splitUrl(exchange.request.url);
    this.method = exchange.request.method;
    this.entry = entry;
    this.#versioned = versioned;
  }

  get isHashed(): boolean {
    const { site, exchange, stored } = this.entry;
    const role = site?.role ?? roleOf(exchange, stored);
    return versioningOf(this.url, { role, declared: this.#versioned, habits: site?.habits }) === 'hash';
  }

  header(name: string, message: MessageKind = 'response'): Known<string | undefined> {
    const value = fieldValue(this.stored[message].headers, name);
    if (value !== undefined) return value;
    return knowsHeader(this.entry, name, message) ? undefined : UNKNOWN;
  }

  /** Content-Type in lower case, without its parameters. A 304 lacks that header, but the browser may name the type. */
  get mediaType(): Known<string | undefined> {
    if (this.header('content-type') !== UNKNOWN) return mediaType(this.stored.response.headers);
    return this.stored.storedMediaType ?? UNKNOWN;
  }

  get cacheControl(): Known<CacheControl> {
    if (this.header('cache-control') === UNKNOWN) return UNKNOWN;
    return (this.#cacheControl ??= sharedCacheControl(this.stored.response.headers));
  }

  freshness(audience: Audience): Known<Freshness> {
    if (this.cacheControl === UNKNOWN) return UNKNOWN;
    const cache = audience === 'browser' ? 'private' : 'shared';
    const freshness = assess(this.stored, cache);
    const stated =
      !freshness.storable || freshness.alwaysValidates || freshness.lifetimeField === 'Cache-Control';
    if (!stated && this.header('expires') === UNKNOWN) return UNKNOWN;
    if (audience === 'browser' || this.header('authorization', 'request') !== UNKNOWN) return freshness;
    const request = { ...this.stored.request, headers: [{ name: 'Authorization', value: '' }] };
    return assess({ ...this.stored, request }, cache).storable === freshness.storable ? freshness : UNKNOWN;
  }

  get hasBody(): Known<boolean> {
    const { status, headers } = this.stored.response;
    if (this.method === 'HEAD' || status === 204 || status === 205) return false;
    if (this.entry.basis === 'only-304') return this.stored.contentSize ? true : UNKNOWN;
    const length = contentLength(this.stored) ?? (this.stored.contentSize || undefined);
    if (length !== undefined) return length > 0;
    return hasField(headers, 'transfer-encoding') || (this.stored.contentSize === 0 ? false : UNKNOWN);
  }
}

/** False as soon as one is; otherwise unknown if one is. */
export function every<Item>(items: readonly Item[], test: (item: Item) => Known<boolean>): Known<boolean> {
  let result: Known<boolean> = true;
  for (const item of items) {
    const holds = test(item);
    if (holds === false) return false;
    if (holds === UNKNOWN) result = UNKNOWN;
  }
  return result;
}

export function not(value: Known<boolean>): Known<boolean> {
  return value === UNKNOWN ? value : !value;
}

export function some<Item>(items: readonly Item[], test: (item: Item) => Known<boolean>): Known<boolean> {
  return not(every(items, (item) => not(test(item))));
}
