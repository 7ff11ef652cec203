import type { Exchange, WorkerAnswer } from '../../http/exchange.ts';
import { withoutFragment } from '../../http/urls.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { makeRow, tally } from '../../report/analysis/make-row.ts';
import { statusAt } from '../../report/analysis/row.ts';
import type { Criteria, Row } from '../../report/analysis/row.ts';
import { isTopDocument } from '../../traffic/history/bypass.ts';
import { upToDate } from '../../traffic/history/observation.ts';
import { History } from '../../traffic/history/history.ts';
import type { Bypass, Observation } from '../../traffic/history/observation.ts';
import { InferredRows } from '../capture/firefox/unreported.ts';
import { PageFacts } from '../capture/page-facts.ts';
import { CLOCK_SLACK } from '../capture/page-script.ts';
import type { PageState } from '../capture/page-state.ts';
import { ALWAYS_KEPT, RETENTION } from '../capture/recorder.ts';
import { inSlices } from '../platform/slices.ts';

/** How many of the latest rows are searched for a late request's place, or for the row that a late fact is about. */
const RECENT_ROWS = 1000;
/** The history remembers fewer URLs than there are rows, because each URL holds several exchanges. */
const URLS_REMEMBERED = 11_000;

/** A load that starts within this many milliseconds of a click on Hard reload is that reload. */
const RELOAD_STARTS_WITHIN = 5000;

export interface Limits {
  /** When there are more rows than this, */
  most: number;
  /** the oldest are removed until this many are left. */
  kept: number;
  urls: number;
}

const LIVE_LIMITS: Limits = { most: RETENTION, kept: ALWAYS_KEPT, urls: URLS_REMEMBERED };
const NO_LIMITS: Limits = { most: Infinity, kept: Infinity, urls: Infinity };

/** The rows of one capture, live or from a file. The history outlasts the rows, as the browser's cache does. */
export class TrafficLog {
  readonly history: History;
  readonly fileName: string | undefined;
  rows: Row[] = [];
  /** Exchanges that went past the retention limit, or could not be read. */
  lost = 0;
  /** How the latest page load treated the cache. */
  bypass: Bypass | undefined;
  /** The stored response of the latest page, as far as it is known. */
  document: Exchange | undefined;
  #bypassSeenAt = 0;
  #hardReloadAskedAt = -Infinity;
  #limits: Limits;
  #pageStart = 0;
  #observed = 0;
  #pageFacts: PageFacts | undefined;
  #inferred = new InferredRows();

  constructor(
    browser: BrowserId,
    fileName?: string,
    limits: Limits = fileName === undefined ? LIVE_LIMITS : NO_LIMITS,
  ) {
    this.history = new History(browser, limits.urls);
    this.fileName = fileName;
    this.#limits = limits;
  }

  expectHardReload(now: number): void {
    this.#hardReloadAskedAt = now;
  }

  /** The latest load's `bypass`, unless the user asked for it in the panel and so needs no telling. */
  get unaskedBypass(): Bypass | undefined {
    const delay = this.#bypassSeenAt - this.#hardReloadAskedAt;
    const wasAsked = this.bypass === 'hard-reload' && delay > -CLOCK_SLACK && delay < RELOAD_STARTS_WITHIN;
    return wasAsked ? undefined : this.bypass;
  }

  /** What the inspected page last said of itself. */
  get page(): PageState | undefined {
    return this.#pageFacts?.page;
  }

  observe(exchange: Exchange): Observation {
    // The report of a test can come after the test has ended with an inferred answer.
    const guess = this.#inferred.guessFor(exchange)?.exchange;
    if (guess?.probe) Object.assign(exchange, { probe: true, resourceType: guess.resourceType });
    this.#pageFacts?.addTo(exchange);
    exchange.serial = this.#observed++;
    const observation = this.history.add(exchange);
    // It gets no row, but a late report of it must be recognised.
    if (exchange.probe) this.#inferred.add(observation);
    if (isTopDocument(exchange)) this.document = observation.stored;
    // An inferred document comes after the page's other requests, which knew more.
    const isOutdated = exchange.inferred && exchange.requestTime < this.#bypassSeenAt;
    const showsBypass = isTopDocument(exchange) || observation.bypass === 'cache-disabled';
    if (showsBypass && !isOutdated && !exchange.readFromCache) {
      this.bypass = observation.bypass;
      this.#bypassSeenAt = exchange.requestTime;
    }
    return observation;
  }

  #rowFor(observation: Observation, criteria: Criteria): Row {
    const { history } = this;
    const row = makeRow(upToDate(observation), criteria, { browser: history.browser, history });
    // The row remembers it. Otherwise the first sort by freshness would work it out for all rows at once.
    statusAt(row, this.fileName === undefined ? Date.now() : undefined);
    return row;
  }

  show(observation: Observation, criteria: Criteria): void {
    const { requestTime } = observation.exchange;
    if (requestTime < this.#pageStart) return;
    // An export has already left out the rows that were replaced.
    const guess = this.fileName === undefined ? this.#inferred.add(observation) : undefined;
    if (guess) this.rows = this.rows.filter(({ id }) => id !== guess.id);

    // Requests are reported as they finish, and shown as they started.
    const { rows } = this;
    const before = rows.findLastIndex(
      (row, at) => row.observation.exchange.requestTime <= requestTime || at < rows.length - RECENT_ROWS,
    );
    rows.splice(before + 1, 0, this.#rowFor(observation, criteria));
    this.#reviseRecent(criteria);
    if (rows.length > this.#limits.most) this.lost += rows.splice(0, rows.length - this.#limits.kept).length;
  }

  /** Makes each row anew for which `hasChanged` says that more is known now. It looks at the last `count` rows. */
  revise(
    hasChanged: (observation: Observation) => boolean,
    criteria: Criteria,
    count: number = Infinity,
  ): void {
    const { rows } = this;
    for (let at = Math.max(0, rows.length - count); at < rows.length; at++) {
      const { observation } = rows[at] as Row;
      if (hasChanged(observation)) rows[at] = this.#rowFor(observation, criteria);
    }
    this.#reviseRecent(criteria);
  }

  /** Judging one row can show more about others, as when it makes a waste large. */
  #reviseRecent(criteria: Criteria): void {
    const revised = this.history.takeRevised();
    if (revised) this.revise(({ id }) => revised.has(id), criteria, RECENT_ROWS);
  }

  setPage(page: PageState | undefined, criteria: Criteria): void {
    if (page && this.#pageFacts?.page.id === page.id) this.#pageFacts.update(page);
    else this.#pageFacts = page && new PageFacts(page);
    const facts = this.#pageFacts;
    if (facts) this.revise(({ exchange }) => facts.addTo(exchange), criteria, RECENT_ROWS);
  }

  setWorkerAnswer(url: string, requestTime: number, answer: WorkerAnswer, criteria: Criteria): void {
    function addAnswer({ exchange }: Observation): boolean {
      if (exchange.requestTime !== requestTime || withoutFragment(exchange.request.url) !== url) return false;
      exchange.workerAnswer = answer;
      return true;
    }
    this.revise(addAnswer, criteria, RECENT_ROWS);
  }

  /** It was inferred, and then reported after all. The history still has it, but an export must not. */
  wasReplaced(exchange: Exchange): boolean {
    return this.#inferred.wasReplaced(exchange);
  }

  /** Keeps only what the page that began to load at `since` has requested. */
  startPage(since: number): void {
    this.#pageStart = since - CLOCK_SLACK;
    this.rows = this.rows.filter(({ observation }) => observation.exchange.requestTime >= this.#pageStart);
  }

  clear(): void {
    this.rows = [];
    this.lost = 0;
    this.bypass = undefined;
  }

  /** Newest first, since those are most likely in view. */
  rejudge(criteria: Criteria, signal: AbortSignal): Promise<void> {
    return inSlices(
      this.rows.toReversed(),
      (row) => Object.assign(row, tally(row.observation, criteria)),
      signal,
    );
  }
}
