import { isHttpUrl, withoutFragment } from '../../../http/urls.ts';
import { listPageLoads } from '../page-loads.ts';
import type { PageLoad, PageLoads } from '../page-loads.ts';
import { callInPage } from '../page-script.ts';
import type { Evaluate } from '../page-script.ts';
import { QUIET, guessNearest, withoutReport } from './pairing.ts';

/** After a large page, Firefox can fall silent for seconds and then report the rest. So each missing report adds time. */
const QUIET_PER_MISSING_REPORT = 100;
const LONGEST_QUIET = 10_000;
const TIMINGS_KEPT = 3000;
const REPORTS_KEPT = 2 * TIMINGS_KEPT;
const CLOCK_SLACK = 100;

/** A PageScript. A page lists only its first 250 resources, and can clear that list, but an observer gets them all. */
function keepTimings(most: number, notes: Record<string, unknown>): void {
  if (notes.timings) return;
  const timings: PerformanceEntry[] = (notes.timings = []);
  new PerformanceObserver((list) => {
    timings.push(...list.getEntries());
    timings.splice(0, timings.length - most);
  }).observe({ type: 'resource', buffered: true });
}

interface Report {
  url: string;
  time: number;
  /** Set where it only stands in for the report of this load. */
  guess?: PageLoad;
}

/** `isStillMissing` is for after any wait, during which the report can come after all. */
type OnGap = (load: PageLoad, isStillMissing: () => boolean) => Promise<void>;

/** A page takes a file from memory once more for each element that names it. That is not worth a guess. */
function isReuse({ transferred, initiator }: PageLoad): boolean {
  return transferred === false && initiator !== 'fetch' && initiator !== 'xmlhttprequest';
}

/**
 * Firefox leaves many 304s out of onRequestFinished, and now and then the document. This finds them in the page's own
 * Resource Timing. getHAR has the 304s, but stops Firefox's recording while it runs, and so loses more than it finds.
 */
export class GapFinder {
  /** Go on looking without any traffic, since a lost request may be the only one. */
  watching = false;
  #evaluate: Evaluate;
  #onGap: OnGap;
  #since = Date.now();
  #reported: Report[] = [];
  #lastReportAt = 0;
  #page: PageLoads | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(evaluate: Evaluate, onGap: OnGap) {
    this.#evaluate = evaluate;
    this.#onGap = onGap;
  }

  /** Call it as early as possible for each page. */
  prepare(): void {
    void callInPage(this.#evaluate, keepTimings, TIMINGS_KEPT);
  }

  reported(address: string, time: number): void {
    const url = withoutFragment(address);
    const guesses = this.#reported.filter((report) => report.guess && report.url === url);
    const replaced = guessNearest(guesses, ({ guess }) => guess as PageLoad, time);
    if (replaced) this.#reported.splice(this.#reported.indexOf(replaced), 1);
    this.#lastReportAt = Date.now();
    this.#reported.push({ url, time });
    const forgotten = this.#reported.length > REPORTS_KEPT ? this.#reported.shift() : undefined;
    // Once a report is forgotten, the load that it stood for must be too.
    if (forgotten) this.#since = Math.max(this.#since, forgotten.time + QUIET);
    this.check();
  }

  check(): void {
    clearTimeout(this.#timer);
    const timer = (this.#timer = setTimeout(async () => {
      const answer = await callInPage(this.#evaluate, listPageLoads, this.#page?.version);
      if (timer !== this.#timer) return;
      if (answer !== 'unchanged') this.#page = Array.isArray(answer?.loads) ? answer : undefined;
      const isTooEarly = this.#page !== undefined && this.#reportGaps(this.#page);
      if (isTooEarly || this.watching) this.check();
    }, QUIET));
  }

  #withoutReport({ start, loads }: PageLoads): PageLoad[] {
    const reports = Map.groupBy(
      this.#reported.filter(({ time }) => time > start - CLOCK_SLACK),
      ({ url }) => url,
    );
    const watched = loads
      .filter(({ url, requestTime }) => isHttpUrl(url) && requestTime >= this.#since)
      .map((load) => ({ ...load, url: withoutFragment(load.url) }));
    return [...Map.groupBy(watched, ({ url }) => url)].flatMap(([url, same]) =>
      withoutReport(same, reports.get(url)?.map(({ time }) => time) ?? []).filter(
        (load) => load === same[0] || !isReuse(load),
      ),
    );
  }

  /** Says whether it is too early to tell for some loads. */
  #reportGaps(page: PageLoads): boolean {
    const missing = this.#withoutReport(page);
    const quiet = Math.min(LONGEST_QUIET, Math.max(QUIET, missing.length * QUIET_PER_MISSING_REPORT));
    const isQuiet = Date.now() - this.#lastReportAt >= quiet;
    // On a page that polls it is never quiet for long, so a load that ended long ago does not wait for that.
    const limit = Date.now() - (isQuiet ? quiet : 3 * quiet);
    const lost = missing.filter(({ responseTime }) => responseTime <= limit);
    for (const load of lost) void this.#reportGap(load);
    return lost.length < missing.length;
  }

  #reportGap(load: PageLoad): Promise<void> {
    const standIn = { url: load.url, time: load.requestTime, guess: load };
    this.#reported.push(standIn);
    return this.#onGap(load, () => this.#reported.includes(standIn));
  }

  /** Does not wait for quiet. The reports of the page's files show that the document's was due. */
  async findDocument(): Promise<void> {
    const page = await callInPage(this.#evaluate, listPageLoads, undefined);
    if (typeof page !== 'object') return;
    const document = this.#withoutReport(page).find(({ initiator }) => initiator === 'navigation');
    if (document) await this.#reportGap(document);
  }
}
