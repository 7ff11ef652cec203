import type { Exchange, Source } from '../../http/exchange.ts';

/** How much is known of the response that the browser holds. */
export type Basis =
  /** Its download was seen. */
  | 'downloaded'
  /** A hit whose download was not seen: the headers are known but for Set-Cookie, the times are estimated. */
  | 'hit-only'
  /** A 304 whose 200 was not seen: `stored` has what the 304 and its request show, and no more. */
  | 'only-304'
  /** Nothing to judge: it failed, had no headers, or is not HTTP. */
  | 'none';

export interface HistoryEntry {
  id: number;
  /** As it was reported. */
  exchange: Exchange;
  source: Source;
  /** The response to judge: a 304 is merged into what it refreshes, and a hit has the stored copy's times. */
  stored: Exchange;
  basis: Basis;
  /** The exchange that first showed the stored response's headers. */
  download: Exchange;
}

/** A response whose content was seen. */
export interface Sighting extends HistoryEntry {
  /** The sign-in or sign-out before it. It tells whose request a hit was, where the browser hides its cookies. */
  signIn: HistoryEntry | undefined;
}

export const NO_ENTRIES: readonly HistoryEntry[] = [];

/** The entry alone. Keeping a whole observation would keep a chain of old exchanges alive. */
export function entryOf({ id, exchange, source, stored, basis, download }: HistoryEntry): HistoryEntry {
  return { id, exchange, source, stored, basis, download };
}

const KNOWLEDGE: readonly Basis[] = ['none', 'only-304', 'hit-only', 'downloaded'];

export function isBetterKnown(basis: Basis, than: Basis): boolean {
  return KNOWLEDGE.indexOf(basis) > KNOWLEDGE.indexOf(than);
}
