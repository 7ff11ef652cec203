import type { StoreApi } from 'zustand/vanilla';
import { changesSince } from '../../analysis/changes.ts';
import type { Row } from '../../analysis/row.ts';
import { upToDate } from '../../history/observation.ts';
import type { Observation } from '../../history/observation.ts';
import type { Exchange } from '../../http/exchange.ts';
import { withoutFragment } from '../../http/urls.ts';
import { CopyComparer, replaceInPage } from '../capture/copy-comparer.ts';
import { hasNewVersion } from '../capture/describe-recheck.ts';
import { LiveTester, eachUrlOnce } from '../capture/live-test.ts';
import { awaitInPage } from '../capture/page-script.ts';
import type { Evaluate } from '../capture/page-script.ts';
import { isTestable, planTest } from '../capture/test-plan.ts';
import { CacheReader } from './read-cache.ts';
import type { TrafficLog } from './traffic-log.ts';
import type { Traffic } from './traffic.ts';

const REPLACE_TIME_LIMIT = 20_000;

const urlOf = ({ exchange }: Observation): string => withoutFragment(exchange.request.url);

/** Recheck: reads the browser's copies, compares them with the server's, and tests those that are current for a 304. */
export class Rechecker {
  readonly #evaluate: Evaluate;
  readonly #log: TrafficLog;
  readonly #store: StoreApi<Traffic>;
  readonly #comparer: CopyComparer;
  readonly #tester: LiveTester;

  constructor(evaluate: Evaluate, log: TrafficLog, store: StoreApi<Traffic>) {
    this.#evaluate = evaluate;
    this.#log = log;
    this.#store = store;
    this.#comparer = new CopyComparer(evaluate, log.history.browser);
    this.#tester = new LiveTester(evaluate, log.history.browser);
  }

  /** Whether the exchange is one of the comparisons, which the browser does not store. */
  claimsComparison(exchange: Exchange): boolean {
    return this.#comparer.claim(exchange);
  }

  claimTest(exchange: Exchange): ReturnType<LiveTester['claim']> {
    return this.#tester.claim(exchange);
  }

  async #compare(row: Observation): Promise<void> {
    const observation = upToDate(row);
    const comparison = await this.#comparer.compare(observation);
    if (!comparison) return;
    const { criteria, rechecks } = this.#store.getState();
    const { edge, current } = comparison;
    const changes = current && changesSince(observation, current, criteria);
    const isOther = comparison.browser === 'unknown' && changes?.isOtherContent && observation.copy;
    const browser = isOther ? 'different' : comparison.browser;
    if (current) this.#log.history.noteAnswer({ ...current, resourceType: row.exchange.resourceType });
    this.#store.setState({ rechecks: new Map(rechecks).set(urlOf(row), { browser, edge, changes }) });

    function markFixed(other: Observation): boolean {
      if (urlOf(other) !== urlOf(row)) return false;
      other.fixed = changes?.fixed;
      return true;
    }
    this.#log.revise(markFixed, criteria);
  }

  async run(rows: readonly Row[], signal: AbortSignal): Promise<void> {
    const { getState, setState } = this.#store;
    await new CacheReader(this.#evaluate, this.#log, () => getState().criteria).readRows(rows);
    const observations = rows.map(({ observation }) => observation).filter(isTestable);
    await eachUrlOnce(observations, signal, (observation) => this.#compare(observation));
    // A conditional request would replace a copy that is out of date, and with it the evidence.
    const current = observations.filter(
      (each) => getState().rechecks.get(urlOf(each))?.browser !== 'different',
    );
    await this.#tester.run(
      current,
      (url, result) => setState({ tests: new Map(getState().tests).set(url, result) }),
      signal,
    );
  }

  /** Replaces each copy that Recheck found to differ from the server's. */
  async replaceCopies(): Promise<void> {
    const { rechecks } = this.#store.getState();
    const byUrl = new Map(this.#log.rows.map(({ observation }) => [urlOf(observation), observation]));
    const requests = [...rechecks]
      .flatMap(([url, recheck]) => (hasNewVersion(recheck) ? (byUrl.get(url) ?? []) : []))
      .map((observation) => planTest(observation, this.#log.history.browser))
      .filter((request) => typeof request !== 'string');
    await awaitInPage(this.#evaluate, replaceInPage, requests, REPLACE_TIME_LIMIT);
  }
}
