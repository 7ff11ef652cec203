import type { Field } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { COMMON_STATUSES } from '../stacks/signature.ts';
import type { EdgeResult, StatusWords } from '../stacks/signature.ts';
import { VENDORS, readStatusWord } from './vendors.ts';
import type { Vendor } from './vendors.ts';
import { remembered } from '../../http/support/remembered.ts';

const MOST_TIERS = 8;
/** Such as X-Cache, X-Proxy-Cache, X-Hcdn-Cache-Status and X-Magento-Cache-Debug. */
const STATUS_FIELD_NAME = /^(?:[a-z0-9]+-){1,4}cache(?:-status|-debug|-result|-state)?$/i;

/** It is named like a status header, and no product gives it another meaning. */
export const mayHoldStatus: (name: string) => boolean = remembered(
  (name) =>
    name.length <= 40 &&
    STATUS_FIELD_NAME.test(name) &&
    VENDORS.every(({ signature }) => signature.fields?.[name.toLowerCase()] === undefined),
);

/** What one tier of a cache did. */
export interface Tier {
  result: EdgeResult;
  meaning: string;
  /** Its place in a header that several products have added to, from the origin's side. */
  place?: { field: string; index: number };
}

interface Member {
  text: string;
  index: number;
  isTaken: boolean;
}

/** Shares out the members of a response's status headers. Several products write to X-Cache, and each member has one author. */
export class StatusHeaders {
  readonly #headers: readonly Field[];
  readonly #vendors: readonly Vendor[];
  readonly #members = new Map<string, Member[]>();

  constructor(headers: readonly Field[], vendors: readonly Vendor[]) {
    this.#headers = headers;
    this.#vendors = vendors;
  }

  /** The tiers in the first of this vendor's status headers that has any. */
  take(vendor: Vendor): Tier[] {
    const { statusFields = {}, signsStatus } = vendor.signature;
    const isSignedByOther = (text: string): boolean =>
      this.#vendors.some((other) => other !== vendor && other.signature.signsStatus?.test(text));
    const isOwn = (text: string): boolean => signsStatus?.test(text) ?? !isSignedByOther(text);
    for (const [name, words] of Object.entries(statusFields)) {
      const tiers = this.#take(name, words, isOwn);
      if (tiers.length > 0) return tiers;
    }
    return [];
  }

  /** The tiers in the first status header that belongs to no recognised product. */
  takeUnnamed(): Tier[] {
    for (const { name } of this.#headers) {
      if (!mayHoldStatus(name)) continue;
      const lower = name.toLowerCase();
      const isOwnField = this.#vendors.some(({ signature }) => signature.statusFields?.[lower]);
      const tiers = isOwnField && lower !== 'x-cache' ? [] : this.#take(lower, COMMON_STATUSES, () => true);
      if (tiers.length > 0) return tiers;
    }
    return [];
  }

  #take(field: string, words: StatusWords, isOwn: (text: string) => boolean): Tier[] {
    const tiers: Tier[] = [];
    for (const member of this.#membersOf(field)) {
      const word = member.isTaken || !isOwn(member.text) ? undefined : readStatusWord(member.text, words);
      if (!word) continue;
      member.isTaken = true;
      tiers.push({ result: word[0], meaning: word[1], place: { field, index: member.index } });
    }
    return tiers;
  }

  #membersOf(field: string): Member[] {
    let members = this.#members.get(field);
    if (!members) {
      const texts = fieldValue(this.#headers, field)?.split(',', MOST_TIERS) ?? [];
      members = texts.map((text, index) => ({ text: text.slice(0, 200), index, isTaken: false }));
      this.#members.set(field, members);
    }
    return members;
  }
}
