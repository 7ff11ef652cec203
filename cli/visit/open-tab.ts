import { setTimeout as sleep } from 'node:timers/promises';
import type { Page } from 'puppeteer-core24';
import type { Exchange } from '../../lib/http/exchange.ts';

type WorkerUpdate = NonNullable<Exchange['workerUpdate']>;
type Marked = Record<symbol, { worker: ServiceWorker | null | undefined } | undefined>;

/** Chromium looks for a new worker a moment after a load. That must not fall after a quick deploy. */
const UPDATE_DELAY = 2500;

/** Runs in the page. Browsers look for a new worker by themselves, some time after a visit. */
async function updateWorker(): Promise<WorkerUpdate> {
  const registration = await navigator.serviceWorker.getRegistration();
  await registration?.update().catch(() => undefined);
  do await new Promise((resolve) => setTimeout(resolve, 500));
  while (registration?.installing || registration?.active?.state === 'activating');
  if (registration?.waiting) return 'waiting';
  return registration?.active === (window as unknown as Marked)[Symbol.for('cachelens')]?.worker
    ? 'none'
    : 'active';
}

/** A tab of the old release that stays open during the deploy. It matters where a service worker controls it. */
export class OpenTab {
  readonly #page: Page;
  readonly #timeout: number;

  constructor(page: Page, timeout: number) {
    this.#page = page;
    this.#timeout = timeout;
  }

  /** A page that reloads itself, or is stuck, gives no answer. */
  #inTime<Result>(work: Promise<Result>, otherwise: Result): Promise<Result> {
    return Promise.race([
      work.catch(() => otherwise),
      sleep(this.#timeout * 1000, otherwise, { ref: false }),
    ]);
  }

  async mark(): Promise<void> {
    const marking = this.#page.evaluate(async () => {
      const worker = (await navigator.serviceWorker.ready).active;
      (window as unknown as Marked)[Symbol.for('cachelens')] = { worker };
    });
    await Promise.all([this.#inTime(marking, undefined), sleep(UPDATE_DELAY)]);
  }

  updateWorker(): Promise<WorkerUpdate> {
    return this.#inTime(this.#page.evaluate(updateWorker), 'active');
  }

  /** Some apps reload an open tab when a new worker has taken over. */
  hasReloaded(): Promise<boolean> {
    return this.#inTime(
      this.#page.evaluate(() => !(Symbol.for('cachelens') in window)),
      false,
    );
  }

  /** Whether its worker still gives it the old release's file, which has this SHA-256. */
  keeps(url: string, digest: string): Promise<boolean> {
    const loading = this.#page.evaluate(async (file) => {
      const bytes = await (await fetch(file, { cache: 'no-store' })).arrayBuffer();
      return [...new Uint8Array(await crypto.subtle.digest('SHA-256', bytes))];
    }, url);
    return this.#inTime(
      loading.then((bytes) => Buffer.from(bytes).toString('hex') === digest),
      false,
    );
  }
}
