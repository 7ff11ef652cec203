import type { Field } from '../../http/exchange.ts';
import { CDNS } from '../stacks/cdns/index.ts';
import type { EdgeFacts } from '../stacks/cdn.ts';
import { STACKS } from '../stacks/index.ts';
import { COMMON_STATUSES } from '../stacks/signature.ts';
import type { EdgeResult, Signature, StatusWords } from '../stacks/signature.ts';
import type { Stack } from '../stacks/stack.ts';
import { remembered } from '../../http/support/remembered.ts';

/** A stack with a cache that shows in responses. Only a CDN has `edge`. */
export type Vendor = Stack & { signature: Signature; edge?: EdgeFacts };

/** Nearest the user first. */
export const VENDORS = STACKS.filter((stack): stack is Vendor => stack.signature !== undefined);

/** Status headers that many products share, for when none is recognised. */
export const ANONYMOUS_STATUS_FIELDS: Record<string, StatusWords> = Object.fromEntries(
  ['x-cache', 'x-cache-status', 'x-proxy-cache'].map((name) => [name, COMMON_STATUSES]),
);

/** Nearest the user first. */
export function recogniseVendors(headers: readonly Field[]): Vendor[] {
  return VENDORS.filter((vendor) => vendor.signature.recognises(headers));
}

const wordsIn = remembered((member) => {
  const text = member.toUpperCase();
  return [text.trim(), ...text.split(/[^\w-]+/), ...text.split(/[^A-Z]+/)];
});

/** Reads one member of a status header, such as `Hit from cloudfront` or `TCP_MEM_HIT`. */
export function readStatusWord(
  member: string,
  words: StatusWords,
): readonly [EdgeResult, string] | undefined {
  const word = wordsIn(member).find((candidate) => Object.hasOwn(words, candidate));
  return word === undefined ? undefined : words[word];
}

/** Header names, each with the CDNs that `namesOf` gives it for. */
function byField(namesOf: (edge: EdgeFacts) => readonly (string | undefined)[]): Map<string, string> {
  const readers = new Map<string, string>();
  for (const { label, edge } of CDNS) {
    for (const name of namesOf(edge))
      if (name) readers.set(name, readers.has(name) ? `${readers.get(name)} and ${label}` : label);
  }
  return readers;
}

/** Fields that set the policy of a CDN alone, with who reads each. Names are in lower case. */
export const TARGETED_FIELDS: ReadonlyMap<string, string> = new Map([
  ['cdn-cache-control', 'CDNs that support RFC 9213'],
  ...byField(({ lifetimeField }) => [lifetimeField]),
]);

/** Fields that name a response for purging, with who reads each. */
export const PURGE_TAG_FIELDS: ReadonlyMap<string, string> = byField(
  ({ purgeTagFields = [] }) => purgeTagFields,
);

/** Some packages send these, but no vendor documents them. Each has what to send in its place. */
export const INERT_FIELDS: ReadonlyMap<string, string> = new Map(
  CDNS.flatMap(({ edge: { inertField } }) =>
    inertField ? [[inertField.name, inertField.instead] as const] : [],
  ),
);
