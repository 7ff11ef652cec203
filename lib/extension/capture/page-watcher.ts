import type { Delivery, Exchange } from '../../http/exchange.ts';
import { isHttpUrl, splitUrl, withoutFragment } from '../../http/urls.ts';
import { withoutUserInfo } from '../../input/secrets/mask.ts';
import { pause } from '../platform/slices.ts';
import type { Emit } from './events.ts';
import { CLOCK_SLACK, callInPage } from './page-script.ts';
import type { Evaluate } from './page-script.ts';
import { readPageState } from './page-state.ts';
import type { PageState } from './page-state.ts';

/** A new page that has run no script after this long is an error page. */
const NAVIGATION_WAIT = 2000;
const RETRY_INTERVAL = 50;
const CHECK_INTERVAL = 700;
/** No browser keeps this many pages in its back/forward cache. */
const PAGES_REMEMBERED = 100;

/** No request shows such a page, so its row is made from what the page says. */
function deliveredDocument(page: PageState, deliveredFrom: Delivery, time: number): Exchange {
  const url = withoutUserInfo(withoutFragment(page.url));
  return {
    request: { method: 'GET', url, headers: [], headersWithheld: true },
    response: { status: page.status, headers: [], headersWithheld: true },
    requestTime: time,
    responseTime: time,
    source: 'cache',
    deliveredFrom,
    navigation: deliveredFrom === 'prerender' ? 'navigate' : 'back-forward',
    resourceType: 'document',
    framed: false,
    transferSize: 0,
    pageUrl: splitUrl(url).origin,
  };
}

/** A page can be left and restored before the one in between has been asked. */
function isSameVisit(page: PageState, known: PageState | undefined): boolean {
  return page.id === known?.id && page.restoredAt === known.restoredAt;
}

/**
 * Follows which page is inspected, by asking it. DevTools' own event is not enough: it also comes for pushState, it
 * comes after some of the new page's requests, and it does not come when a prerendered page is shown.
 */
export class PageWatcher {
  page: PageState | undefined;
  /** Look again and again, since a worker's state changes without any traffic. */
  watching = false;
  #evaluate: Evaluate;
  #emit: Emit;
  #listeners: ((page: PageState | undefined) => void)[] = [];
  #openedAt = Date.now();
  #latestStart = this.#openedAt;
  #seenIds: number[] = [];
  #changedAt = 0;
  #lastDocument: Exchange | undefined;
  /** Unlike `page`, it stays while a page does not answer. That page is not new when it answers again. */
  #lastAnswer: PageState | undefined;
  /** A page that still answered after it had been left. */
  #left: PageState | undefined;
  /** One question at a time, so that an answer from the page before never comes after one from the new page. */
  #questions = Promise.resolve();
  #isCheckDue = false;
  /** A page that is left while it is being asked may never answer. */
  #abandonCheck = (): void => {};

  constructor(evaluate: Evaluate, emit: Emit) {
    this.#evaluate = evaluate;
    this.#emit = emit;
  }

  onChange(listener: (page: PageState | undefined) => void): void {
    this.#listeners.push(listener);
  }

  /** Resolves when the navigations that DevTools has announced so far have been looked into. */
  get settled(): Promise<void> {
    return this.#questions;
  }

  check(): Promise<void> {
    return this.#enqueue(async () => {
      const abandoned = new Promise<undefined>((resolve) => (this.#abandonCheck = () => resolve(undefined)));
      const page = await Promise.race([this.#read(), abandoned]);
      if (page) this.#take(page, Date.now());
    });
  }

  checkSoon(): void {
    if (this.#isCheckDue) return;
    this.#isCheckDue = true;
    setTimeout(async () => {
      await this.check();
      this.#isCheckDue = false;
      if (this.watching) this.checkSoon();
    }, CHECK_INTERVAL);
  }

  /** For a moment after a navigation, Chromium runs no script, and Firefox still runs it in the page before. */
  navigated(url: string): void {
    const time = Date.now();
    this.#abandonCheck();
    void this.#enqueue(async () => {
      const deadline = Date.now() + NAVIGATION_WAIT;
      let page = await this.#read();
      while (!(page && this.#explains(page, url, time)) && Date.now() < deadline) {
        await pause(RETRY_INTERVAL);
        page = await this.#read();
      }
      const requestedAt = this.#newDocumentAt(url);
      const isCurrent = (answer: PageState): boolean =>
        requestedAt === undefined || answer.location === url || this.#explains(answer, url, time);
      if (page && isCurrent(page)) return this.#take(page, time);
      // The new page does not answer, so its request is all that shows when it began.
      this.#left = page;
      this.#emit({ type: 'navigated', since: requestedAt ?? time - NAVIGATION_WAIT });
      this.#publish(undefined);
    });
    this.checkSoon();
  }

  /** Call it with each top-level document that DevTools reports. */
  noteDocument(exchange: Exchange): void {
    this.#lastDocument = exchange;
  }

  /** When `url` was requested, if that was for another page than the known one. */
  #newDocumentAt(url: string): number | undefined {
    const { request, requestTime = 0 } = this.#lastDocument ?? {};
    const knownUrl = withoutFragment(this.page?.url ?? '');
    const isNew =
      withoutFragment(request?.url ?? '') === withoutFragment(url) && withoutFragment(url) !== knownUrl;
    return isNew && requestTime > (this.page?.start ?? 0) ? requestTime : undefined;
  }

  /** Whether this answer accounts for the navigation to `url`, so that there is no other page to wait for. */
  #explains(page: PageState, url: string, time: number): boolean {
    if (!isSameVisit(page, this.page)) return true;
    const justSeen = time - this.#changedAt < CHECK_INTERVAL && page.navigation !== 'reload';
    const changedByScript = page.location !== this.page?.location;
    return changedByScript || (page.location === url && justSeen);
  }

  #enqueue(question: () => Promise<void>): Promise<void> {
    return (this.#questions = this.#questions.then(question).catch(console.error));
  }

  async #read(): Promise<PageState | undefined> {
    const page = await callInPage(this.#evaluate, readPageState, undefined);
    return typeof page?.id === 'number' && !isSameVisit(page, this.#left) ? page : undefined;
  }

  #take(page: PageState, time: number): void {
    const known = this.#lastAnswer;
    // The start is worked out from two clocks, so it wavers from one answer to the next.
    if (known && isSameVisit(page, known))
      return this.#publish({ ...page, start: known.start, beforeDevTools: known.beforeDevTools });
    const beforeDevTools = this.#seenIds.length === 0 && page.start < this.#openedAt;
    if (!beforeDevTools) this.#announce(page, time);
    this.#seenIds = [...this.#seenIds.slice(-PAGES_REMEMBERED), page.id];
    this.#latestStart = Math.max(this.#latestStart, page.start);
    this.#changedAt = Date.now();
    this.#publish({ ...page, beforeDevTools });
    // A page's first answer cannot say yet whether a new worker is waiting.
    if (page.worker) setTimeout(() => void this.check(), RETRY_INTERVAL);
  }

  #announce(page: PageState, time: number): void {
    const isOlder = page.loaded && !page.activation && page.start < this.#latestStart - CLOCK_SLACK;
    const restored = this.#seenIds.includes(page.id) || isOlder;
    const since = restored ? (page.restoredAt ?? time) : page.start + Math.round(page.activation);
    this.#emit({ type: 'navigated', since });
    const delivery = restored ? 'back-forward-cache' : page.activation > 0 && 'prerender';
    if (delivery && isHttpUrl(page.url))
      this.#emit({ type: 'exchange', exchange: deliveredDocument(page, delivery, since) });
  }

  #publish(page: PageState | undefined): void {
    this.#lastAnswer = page ?? this.#lastAnswer;
    if (JSON.stringify(page) === JSON.stringify(this.page)) return;
    this.page = page;
    this.#emit({ type: 'page', page });
    for (const listener of this.#listeners) listener(page);
  }
}
