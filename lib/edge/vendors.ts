import type { Field } from '../http/exchange.ts';
import { CACHE_MODELS } from '../freshness/caches/index.ts';
import type { CacheId } from '../freshness/caches/index.ts';
import type { CacheModel } from '../freshness/model.ts';
import { COMMON_STATUSES } from '../freshness/signature.ts';
import type { EdgeResult, Signature, StatusWords } from '../freshness/signature.ts';

export type Vendor = CacheModel<CacheId> & { signature: Signature };

export const VENDORS = CACHE_MODELS.filter((model) => model.signature) as readonly Vendor[];

/** Status headers that many products share, for when none is recognised. */
export const ANONYMOUS_STATUS_FIELDS: Record<string, StatusWords> = Object.fromEntries(
  ['x-cache', 'x-cache-status', 'x-proxy-cache'].map((name) => [name, COMMON_STATUSES]),
);

/** Nearest the user first. */
export function recogniseVendors(headers: readonly Field[]): Vendor[] {
  return VENDORS.filter((vendor) => vendor.signature.recognises(headers));
}

/** Reads one member of a status header, such as `Hit from cloudfront` or `TCP_MEM_HIT`. */
export function readStatusWord(
  member: string,
  words: StatusWords,
): readonly [EdgeResult, string] | undefined {
  const text = member.toUpperCase();
  const candidates = [...text.split(/[^\w-]+/), ...text.split(/[^A-Z]+/)];
  const word = candidates.find((candidate) => Object.hasOwn(words, candidate));
  return word === undefined ? undefined : words[word];
}
