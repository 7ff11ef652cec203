import type { StoreApi } from 'zustand/vanilla';
import { changesSince } from '../../analysis/changes.ts';
import type { Row } from '../../analysis/row.ts';
import { upToDate } from '../../history/observation.ts';
import type { Observation } from '../../history/observation.ts';
import type { Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import { withoutFragment } from '../../http/urls.ts';
import { CopyComparer, replaceInPage } from '../capture/copy-comparer.ts';
import { hasNewVersion } from '../capture/describe-recheck.ts';
import { LiveTester, eachUrlOnce } from '../capture/live-test.ts';
import type { TestResult } from '../capture/live-test.ts';
import { awaitInPage } from '../capture/page-script.ts';
import type { Evaluate } from '../capture/page-script.ts';
import { whyNotRepeatable } from '../capture/repeatable.ts';
import type { RecheckScope } from '../capture/repeatable.ts';
import { OTHER_SESSION, isTestable, planTest, requestForCopy } from '../capture/test-plan.ts';
import type { TestPlan } from '../capture/test-plan.ts';
import { CacheReader } from './read-cache.ts';
import type { TrafficLog } from './traffic-log.ts';
import type { Traffic } from './traffic.ts';

const REPLACE_TIME_LIMIT = 20_000;
const COOKIES_UNKNOWN =
  'The browser does not show whether the page sent cookies, so none were sent. The answer did not match the browser’s copy, which proves nothing. Do a hard reload, and try again.';

const urlOf = ({ exchange }: Observation): string => withoutFragment(exchange.request.url);

/** A script or a picture that the server also sends without cookies is the same for everyone. */
function isFileFor({ site }: Observation, current: Exchange | undefined): boolean {
  return (site?.role === 'code' || site?.role === 'media') && current?.response.status === 200;
}

/** Recheck: reads the browser's copies, compares them with the server's, and tests those that are current for a 304. */
export class Rechecker {
  readonly #evaluate: Evaluate;
  readonly #log: TrafficLog;
  readonly #store: StoreApi<Traffic>;
  readonly #comparer: CopyComparer;
  readonly #tester: LiveTester;
  /** By URL: how each that the last Recheck compared was requested. */
  readonly #compared = new Map<string, { observation: Observation; plan: TestPlan }>();

  constructor(evaluate: Evaluate, log: TrafficLog, store: StoreApi<Traffic>) {
    this.#evaluate = evaluate;
    this.#log = log;
    this.#store = store;
    this.#comparer = new CopyComparer(evaluate);
    this.#tester = new LiveTester(evaluate);
  }

  /** Whether the exchange is one of the comparisons, which the browser does not store. */
  claimsComparison(exchange: Exchange): boolean {
    return this.#comparer.claim(exchange);
  }

  claimTest(exchange: Exchange): ReturnType<LiveTester['claim']> {
    return this.#tester.claim(exchange);
  }

  #report({ exchange }: Observation, result: TestResult): void {
    this.#store.setState(({ tests }) => ({ tests: new Map(tests).set(exchange.request.url, result) }));
  }

  async #compare(row: Observation, scope: RecheckScope): Promise<void> {
    // A fetch would go to the worker again, and could change what it keeps.
    if (row.source === 'service-worker') return this.#report(row, { state: 'done', observation: row });
    const observation = upToDate(row);
    const isOpenPage = urlOf(row) === withoutFragment(this.#log.document?.request.url ?? '');
    const plan = planTest(observation, this.#log.history.browser);
    if (typeof plan === 'string') return this.#report(row, { state: 'skipped', reason: plan });
    const risk = whyNotRepeatable(observation, scope, isOpenPage);
    if (risk) return this.#report(row, { state: 'skipped', reason: risk });

    const comparison = await this.#comparer.compare(observation, plan.request);
    const { criteria, rechecks } = this.#store.getState();
    const { edge, current } = comparison;
    const changes = current && changesSince(observation, current, criteria);
    const isOther = comparison.browser === 'unknown' && changes?.isOtherContent && observation.copy;
    const browser = isOther ? 'different' : comparison.browser;
    const isFile = isFileFor(observation, current);
    if (plan.mayLackCookies && browser !== 'same' && !isFile)
      return this.#report(row, { state: 'stopped', reason: COOKIES_UNKNOWN });
    // Where the page itself had cookies, a fetch without any chose to omit them, and that copy is another request's.
    plan.isStoredApart ||=
      comparison.isStoredApart && !hasField(this.#log.document?.request.headers ?? [], 'cookie');
    this.#compared.set(urlOf(row), { observation, plan });
    if (current) this.#log.history.noteAnswer({ ...current, resourceType: row.exchange.resourceType });
    this.#store.setState({ rechecks: new Map(rechecks).set(urlOf(row), { browser, edge, changes }) });

    function markFixed(other: Observation): boolean {
      if (urlOf(other) !== urlOf(row)) return false;
      other.fixed = changes?.fixed;
      return true;
    }
    this.#log.revise(markFixed, criteria);
  }

  async #testFor304(row: Observation): Promise<void> {
    const compared = this.#compared.get(urlOf(row));
    // A conditional request would replace a copy that is out of date, and with it the evidence.
    if (!compared || this.#store.getState().rechecks.get(urlOf(row))?.browser === 'different') return;
    const request = requestForCopy(compared.plan, compared.observation);
    if (!request) return this.#report(row, { state: 'stopped', reason: OTHER_SESSION });
    this.#report(row, await this.#tester.test(row, request));
  }

  async run(rows: readonly Row[], scope: RecheckScope, signal: AbortSignal): Promise<void> {
    this.#compared.clear();
    await new CacheReader(this.#evaluate, this.#log, () => this.#store.getState().criteria).readRows(rows);
    const observations = rows.map(({ observation }) => observation).filter(isTestable);
    await eachUrlOnce(observations, signal, (observation) => this.#compare(observation, scope));
    await eachUrlOnce(observations, signal, (observation) => this.#testFor304(observation));
  }

  /** Replaces each copy that Recheck found to differ from the server's. */
  async replaceCopies(): Promise<void> {
    const { rechecks } = this.#store.getState();
    const requests = [...this.#compared].flatMap(([url, { observation, plan }]) => {
      const recheck = rechecks.get(url);
      return (recheck && hasNewVersion(recheck) && requestForCopy(plan, observation)) || [];
    });
    await awaitInPage(this.#evaluate, replaceInPage, requests, REPLACE_TIME_LIMIT);
  }
}
