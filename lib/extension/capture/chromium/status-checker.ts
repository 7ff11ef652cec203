import { readEntry } from '../../../input/har/entry.ts';
import type { Exchange } from '../../../http/exchange.ts';
import { firstValue } from '../../../http/headers.ts';
import { RecentMap } from '../../../http/support/recent-map.ts';
import { pause } from '../../platform/slices.ts';
import { keyOfEntry } from '../recorder.ts';

/** More bytes than this are more than the headers of a 304. */
const LARGEST_304 = 4000;
/** By then DevTools has learnt the status that the server sent. */
const CORRECTION_WAIT = 250;
const LONGEST_WAIT = 3000;
const URLS_REMEMBERED = 1000;

/** A small 200 with the very validator that the request sent. Its size cannot show whether a body came. */
function mayBe304({ source, request, response, transferSize = 0 }: Exchange): boolean {
  if (source !== 'network' || response.status !== 200 || transferSize > LARGEST_304) return false;
  const tag = firstValue(request.headers, 'if-none-match');
  if (tag !== undefined) return tag === (firstValue(response.headers, 'etag') ?? tag);
  const date = firstValue(request.headers, 'if-modified-since');
  return date !== undefined && date === (firstValue(response.headers, 'last-modified') ?? date);
}

/**
 * Under load, Chromium now and then reports a 304 with the status of the stored response. It learns the true status a
 * moment later, and getHAR then has it.
 */
export class StatusChecker {
  #getEntries: () => Promise<readonly unknown[]>;
  /** One getHAR serves every entry that is in doubt at the time, because it copies the whole log. */
  #nextLook: Promise<Map<string, unknown>> | undefined;
  /** URLs whose server really does answer in full. Asking again for each of their requests would be slow. */
  #confirmed = new RecentMap<true>(URLS_REMEMBERED);

  constructor(getEntries: () => Promise<readonly unknown[]>) {
    this.#getEntries = getEntries;
  }

  async #look(): Promise<Map<string, unknown>> {
    await pause(CORRECTION_WAIT);
    this.#nextLook = undefined;
    const entries = await Promise.race([this.#getEntries(), pause(LONGEST_WAIT).then(() => [])]);
    return new Map(entries.map((entry) => [keyOfEntry(entry), entry]));
  }

  async correct(exchange: Exchange, entry: unknown): Promise<Exchange> {
    const { url } = exchange.request;
    if (!mayBe304(exchange) || this.#confirmed.get(url)) return exchange;
    const later = (await (this.#nextLook ??= this.#look())).get(keyOfEntry(entry));
    if (later === undefined) return exchange;
    const corrected = readEntry(later, 'chromium');
    if (corrected.source === 'revalidated') return corrected;
    this.#confirmed.set(url, true);
    return exchange;
  }
}
