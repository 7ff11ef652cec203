import type { Exchange } from '../../http/exchange.ts';
import { splitUrl } from '../../http/urls.ts';
import { isTopDocument } from '../../traffic/history/bypass.ts';
import type { Exporter } from '../../input/har/exporter.ts';
import { readEntry } from '../../input/har/entry.ts';
import { FieldInterner } from '../../input/har/interner.ts';
import { asObject } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';
import { readDigest } from './body-reader.ts';
import { isCacheRead } from './read-mark.ts';
import { DocumentFirst } from './document-first.ts';
import type { CaptureEvent } from './events.ts';

/** The latest this many requests are always kept. */
export const ALWAYS_KEPT = 50_000;
/** The oldest requests are removed in batches, because removing them one by one would be slow. */
export const REMOVED_AT_ONCE = 5000;
/** The most requests that are held. */
export const RETENTION = ALWAYS_KEPT + REMOVED_AT_ONCE;

/** These are no requests: the page or the browser has the content already. */
const LOCAL_URL = /^(?:data|blob|about|resource|chrome|\w+-extension):/i;

/** Corrects an exchange before it is recorded, or gives undefined for one that is not the page's. */
export type Review = (
  exchange: Exchange,
  entry: JsonObject,
) => Exchange | undefined | Promise<Exchange | undefined>;

/** The same for two reports of one request. */
export function keyOfEntry(entry: unknown): string {
  const { startedDateTime, request } = asObject(entry);
  const { method, url } = asObject(request);
  return `${Date.parse(String(startedDateTime))} ${String(method)} ${String(url)}`;
}

function requestsIn(event: CaptureEvent): number {
  if (event.type === 'lost') return event.count;
  return event.type === 'exchange' ? 1 : 0;
}

/** Turns what DevTools reports into events, and holds them until there is a panel to take them. */
export class Recorder {
  pageUrl: string | undefined;
  review: Review = (exchange) => exchange;
  readonly order = new DocumentFirst((event) => this.#keep(event));
  #exporter: Exporter;
  #interner = new FieldInterner();
  #events: CaptureEvent[] = [];
  #onEvent: (() => void) | undefined;
  /** Live entries wait here until the backlog has come. */
  #early: unknown[] | undefined = [];
  /** Entries of the backlog that may still be reported live, with how often each is there. */
  #backlog = new Map<string, number>();
  #inOrder = Promise.resolve();

  constructor(exporter: Exporter, onEvent?: () => void) {
    this.#exporter = exporter;
    this.#onEvent = onEvent;
  }

  /** Resolves when all that was reported so far has become an event. */
  get settled(): Promise<void> {
    return this.#inOrder;
  }

  emit(event: CaptureEvent): void {
    this.order.add(event);
  }

  #keep(event: CaptureEvent): void {
    this.#events.push(event);
    if (this.#events.length > RETENTION) {
      const removed = this.#events.splice(0, REMOVED_AT_ONCE);
      const count = removed.reduce((sum, old) => sum + requestsIn(old), 0);
      // The page's state is sent only when it changes, so the latest must stay.
      const page = removed.findLast(({ type }) => type === 'page');
      this.#events.unshift({ type: 'lost', count }, ...(page ? [page] : []));
    }
    this.#onEvent?.();
  }

  take(): CaptureEvent[] {
    return this.#events.splice(0);
  }

  async #read(entry: unknown): Promise<Exchange | undefined> {
    const exchange = readEntry(entry, this.#exporter, this.#interner);
    if (LOCAL_URL.test(exchange.request.url)) return undefined;
    const reading = readDigest(exchange, asObject(entry), this.#exporter === 'firefox');
    // Of a read of the cache, only the content is news.
    const reviewed = isCacheRead(exchange) ? exchange : await this.review(exchange, asObject(entry));
    const digest = await reading;
    return reviewed && (digest ?? !isCacheRead(exchange)) ? Object.assign(reviewed, { digest }) : undefined;
  }

  /** Reviews run side by side, but their results keep the order in which DevTools reported them. */
  #record(entry: unknown): void {
    const reading = this.#read(entry).catch(() => 'unreadable' as const);
    this.#inOrder = this.#inOrder.then(async () => {
      const exchange = await reading;
      if (exchange === 'unreadable') return this.emit({ type: 'lost', count: 1 });
      if (!exchange) return;
      // A navigation can be announced after many of the new page's requests.
      if (isTopDocument(exchange)) this.pageUrl = splitUrl(exchange.request.url).origin;
      exchange.pageUrl = this.pageUrl;
      this.emit({ type: 'exchange', exchange });
    });
  }

  finished(entry: unknown): void {
    if (this.#early) return void this.#early.push(entry);
    const key = this.#backlog.size > 0 ? keyOfEntry(entry) : '';
    const known = this.#backlog.get(key);
    if (known) this.#backlog.set(key, known - 1);
    else this.#record(entry);
  }

  /** What DevTools had seen before the listener was added. It overlaps with what the listener gets. */
  backlog(entries: readonly unknown[]): void {
    const early = this.#early;
    if (!early) return;
    this.#early = undefined;
    for (const entry of entries) {
      const { status, _error: error } = asObject(asObject(entry).response);
      // One that is still under way is reported when it ends.
      if (!status && !error) continue;
      const key = keyOfEntry(entry);
      this.#backlog.set(key, (this.#backlog.get(key) ?? 0) + 1);
      this.#record(entry);
    }
    early.forEach((entry) => this.finished(entry));
  }
}
