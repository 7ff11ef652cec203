import type { Exchange } from '../http/exchange.ts';
import { RecentMap } from '../http/recent-map.ts';
import type { Exporter } from '../traffic/exporter.ts';
import { exchangeFromHarEntry } from '../traffic/har-entry.ts';
import { FieldInterner } from '../traffic/interner.ts';
import { asObject } from '../traffic/json.ts';

/** The most exchanges that are held. Past it the oldest 5,000 go, so that 50,000 always stay. */
export const RETENTION = 55_000;

export type CaptureEvent =
  | { type: 'exchange'; exchange: Exchange }
  /** `since` is when the new page began to load. */
  | { type: 'navigated'; since: number }
  | { type: 'lost'; count: number };

const NEVER_SEEN = { live: 0, recorded: 0 };

export function statusOf(entry: unknown): unknown {
  return asObject(asObject(entry).response).status;
}

function keyOf(entry: unknown): string {
  const { startedDateTime, request } = asObject(entry);
  const { method, url } = asObject(request);
  return `${Date.parse(String(startedDateTime))} ${String(method)} ${String(url).slice(0, 500)} ${String(statusOf(entry))}`;
}

/** Turns what DevTools reports into events, and holds them until there is a panel to take them. */
export class Recorder {
  pageUrl: string | undefined;
  #exporter: Exporter;
  #interner = new FieldInterner();
  #events: CaptureEvent[] = [];
  #onEvent: (() => void) | undefined;
  /** Live entries wait here until the backlog has come. */
  #early: unknown[] | undefined = [];
  /** Entries have no id, and two can be alike, so they are counted by what they have. */
  #counts = new RecentMap<typeof NEVER_SEEN>(RETENTION);

  constructor(exporter: Exporter, onEvent?: () => void) {
    this.#exporter = exporter;
    this.#onEvent = onEvent;
  }

  emit(event: CaptureEvent): void {
    if (this.#events.push(event) > RETENTION) {
      const dropped = this.#events.splice(0, RETENTION / 11);
      const count = dropped.reduce(
        (sum, old) => sum + (old.type === 'lost' ? old.count : Number(old.type === 'exchange')),
        0,
      );
      this.#events.unshift({ type: 'lost', count });
    }
    this.#onEvent?.();
  }

  take(): CaptureEvent[] {
    return this.#events.splice(0);
  }

  #record(entry: unknown): void {
    try {
      const exchange = this.#interner.share(exchangeFromHarEntry(entry, this.#exporter));
      exchange.pageUrl = exchange.resourceType === 'document' ? undefined : this.pageUrl;
      this.emit({ type: 'exchange', exchange });
    } catch {
      this.emit({ type: 'lost', count: 1 });
    }
  }

  finished(entry: unknown): void {
    if (this.#early) return void this.#early.push(entry);
    const key = keyOf(entry);
    const { live, recorded } = this.#counts.get(key) ?? NEVER_SEEN;
    this.#counts.set(key, { live: live + 1, recorded: Math.max(recorded, live + 1) });
    if (live >= recorded) this.#record(entry);
  }

  /** Adds the entries of DevTools' own log that have not been reported. One may yet be, and then counts once. */
  catchUp(entries: readonly unknown[]): void {
    const occurrences = new Map<string, number>();
    for (const entry of entries) {
      const key = keyOf(entry);
      const occurrence = (occurrences.get(key) ?? 0) + 1;
      const { live, recorded } = this.#counts.get(key) ?? NEVER_SEEN;
      occurrences.set(key, occurrence);
      this.#counts.set(key, { live, recorded: Math.max(recorded, occurrence) });
      if (occurrence > recorded) this.#record(entry);
    }
  }

  /** What DevTools had seen before the listener was added. One that is still under way is reported when it ends. */
  backlog(entries: readonly unknown[]): void {
    const early = this.#early;
    if (!early) return;
    this.#early = undefined;
    this.catchUp(entries.filter((entry) => statusOf(entry) || asObject(asObject(entry).response)._error));
    early.forEach((entry) => this.finished(entry));
  }
}
