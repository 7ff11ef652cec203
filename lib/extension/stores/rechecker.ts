import { compareWithCopy } from '../../report/analysis/recheck.ts';
import { forgetRecheck, isAnswered } from '../../traffic/history/rechecks.ts';
import type { Criteria, Row } from '../../report/analysis/row.ts';
import { edgeLayers } from '../../caches/edge/layers.ts';
import { seemSame } from '../../traffic/facts/content.ts';
import { upToDate } from '../../traffic/history/observation.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Aside, Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import { withUnusedQuery, withoutFragment } from '../../http/urls.ts';
import { FAILURES, PageFetcher } from '../capture/page-fetcher.ts';
import type { Evaluate } from '../capture/page-script.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import { whyNotRepeatable } from '../../traffic/evidence/repeatable.ts';
import type { RecheckScope } from '../../traffic/evidence/repeatable.ts';
import { withBestKnownRequest } from '../capture/request-headers.ts';
import { isTestable, planTest, requestForCopy } from '../capture/test-plan.ts';
import type { TestPlan } from '../capture/test-plan.ts';
import { pause } from '../platform/slices.ts';
import { CacheReader } from './read-cache.ts';
import type { TrafficLog } from './traffic-log.ts';

const AT_A_TIME = 4;
const BY_WORKER = 'A service worker answers, so a request would say nothing about the server.';
const COOKIES_UNKNOWN =
  'The browser does not show whether the page sent cookies, so none were sent. The answer did not match the browser’s copy, which proves nothing. Do a hard reload, and try again.';
const STOPPED = 'You stopped Recheck first.';

/** For each row that Recheck has chosen, by its id: why it was not compared. Undefined if it was. */
export type RecheckRun = Map<number, string | undefined>;

const urlOf = ({ exchange }: Observation): string => withoutFragment(exchange.request.url);

/** Sends Recheck's requests. What they show is for the history to say. */
export class Rechecker {
  readonly fetcher: PageFetcher;
  readonly #evaluate: Evaluate;
  readonly #log: TrafficLog;
  readonly #criteria: () => Criteria;
  /** By the row's id. */
  #plans = new Map<number, TestPlan>();

  constructor(evaluate: Evaluate, log: TrafficLog, criteria: () => Criteria) {
    this.fetcher = new PageFetcher(evaluate);
    this.#evaluate = evaluate;
    this.#log = log;
    this.#criteria = criteria;
  }

  /** Gives the history the content of the browser's copy, where the row did not show it in the form of a fetch. */
  async #readCopy(row: Observation, plan: TestPlan): Promise<void> {
    const { request } = plan;
    if (!request.url.startsWith(`${request.pageOrigin}/`) || row.copy?.loss) return;
    // Where the page itself had cookies, a fetch without any chose to omit them.
    const mayBeApart =
      this.#log.history.browser === 'firefox' &&
      request.credentials === 'omit' &&
      !plan.isStoredApart &&
      !hasField(this.#log.document?.request.headers ?? [], 'cookie');
    if (mayBeApart && (await this.fetcher.send(request, 'only-if-cached')).outcome === 'failed')
      plan.isStoredApart =
        (await this.fetcher.send({ ...request, credentials: 'include' }, 'only-if-cached')).outcome ===
        'sent';
    if (/\.(?:text|base64):/.test(row.stored.digest ?? '')) return;
    const asked = withBestKnownRequest(row);
    const mark = (exchange: Exchange): unknown =>
      Object.assign(exchange, {
        request: asked.request,
        resourceType: asked.resourceType,
        readFromCache: true,
      });
    await this.fetcher.send(
      plan.isStoredApart ? { ...request, credentials: 'include' } : request,
      'only-if-cached',
      mark,
    );
  }

  /** Gives the server's answer, or says why there is none. */
  async #download(row: Observation, { request }: TestPlan, aside: Aside): Promise<Observation | string> {
    const { requestTime: recheckOf, resourceType } = row.exchange;
    const url = aside === 'origin' ? withUnusedQuery(request.url) : request.url;
    const { outcome, seen } = await this.fetcher.send({ ...request, url }, 'no-store', (exchange) => {
      Object.assign(exchange, { probe: true, aside, recheckOf, resourceType });
      exchange.request.url = request.url;
    });
    if (seen?.source === 'service-worker') return BY_WORKER;
    return seen?.source === 'network' ? seen : FAILURES[seen && outcome === 'sent' ? 'failed' : outcome];
  }

  /** Repeats a download, which tells a new version from a nonce. Content that shows the time is alike within one second. */
  async #control(row: Observation, plan: TestPlan, first: Observation, signal: AbortSignal): Promise<void> {
    const { isAsset, unchangedFor } = new Evidence(first);
    if (!(isAsset && unchangedFor > 2)) await pause(1000);
    if (!signal.aborted)
      await this.#download(row, plan, first.exchange.aside === 'origin' ? 'origin' : 'control');
  }

  /** Says why, if the row could not be compared. */
  async #compare(row: Observation, plan: TestPlan, signal: AbortSignal): Promise<string | undefined> {
    await this.#readCopy(row, plan);
    if (signal.aborted) return STOPPED;
    const current = await this.#download(row, plan, 'current');
    if (typeof current === 'string') return current;
    const isCurrent = isAnswered(current) && ['same', 'likely'].includes(compareWithCopy(current, row));
    // A script or a picture that the server also sends without cookies is the same for everyone.
    const isFile = isAnswered(current) && (row.site?.role === 'code' || row.site?.role === 'media');
    if (plan.mayLackCookies && !isCurrent && !isFile) return COOKIES_UNKNOWN;
    if (!isAnswered(current) || signal.aborted) return undefined;
    if (!isCurrent) await this.#control(row, plan, current, signal);
    if (edgeLayers(current.stored.response.headers).length > 0 && !signal.aborted) {
      const ofOrigin = await this.#download(row, plan, 'origin');
      const differs =
        typeof ofOrigin !== 'string' && isAnswered(ofOrigin) && !seemSame(ofOrigin.stored, current.stored);
      if (differs) await this.#control(row, plan, ofOrigin, signal);
    }
    // A conditional request would replace a copy that is out of date, and with it the evidence. It would also store
    // a response that the page's own script keeps out of the cache.
    const isHarmful = compareWithCopy(current, row) === 'different' || row.bypass === 'no-cache-request';
    const request = isHarmful ? undefined : requestForCopy(plan, row);
    const { requestTime: recheckOf, resourceType } = row.exchange;
    if (request && !signal.aborted)
      await this.fetcher.send(request, 'no-cache', (exchange) =>
        Object.assign(exchange, { probe: true, recheckOf, resourceType }),
      );
    return undefined;
  }

  async #recheck(row: Observation, scope: RecheckScope, signal: AbortSignal): Promise<string | undefined> {
    if (row.source === 'service-worker') return BY_WORKER;
    const plan = planTest(row, this.#log.history.browser);
    if (typeof plan === 'string') return plan;
    const risk = whyNotRepeatable(
      row,
      scope,
      urlOf(row) === withoutFragment(this.#log.document?.request.url ?? ''),
    );
    if (risk) return risk;
    this.#plans.set(row.id, plan);
    // What an earlier Recheck found must not stand for this one, and nor must half a comparison.
    forgetRecheck(row);
    const failure = await this.#compare(row, plan, signal);
    if (failure) forgetRecheck(row);
    return failure;
  }

  /** Fills `run` as it goes, so that it says at any moment what has been compared. */
  async run(rows: readonly Row[], scope: RecheckScope, run: RecheckRun, signal: AbortSignal): Promise<void> {
    const byUrl = new Map<string, Observation>();
    // What the page itself asked is the model, and not a worker's request.
    for (const { observation } of rows)
      if (isTestable(observation) && !(observation.byWorker && byUrl.has(urlOf(observation))))
        byUrl.set(urlOf(observation), observation);
    for (const { id } of byUrl.values()) run.set(id, STOPPED);
    this.#plans = new Map();
    await new CacheReader(this.#evaluate, this.#log, this.#criteria).readRows(rows);
    const queue = byUrl.values();
    const work = async (): Promise<void> => {
      for (const row of queue)
        if (!signal.aborted) run.set(row.id, await this.#recheck(upToDate(row), scope, signal));
    };
    await Promise.all(Array.from({ length: AT_A_TIME }, work));
  }

  /** Replaces the browser's copies of these rows. Gives whether the page then needs a hard reload to use them. */
  async replaceCopies(rows: readonly Row[]): Promise<boolean> {
    const requests = rows.flatMap(({ id, observation }) => {
      const plan = this.#plans.get(id);
      return (plan && requestForCopy(plan, observation)) ?? [];
    });
    await Promise.all(
      requests.map((request) => this.fetcher.send(request, 'reload', (exchange) => (exchange.probe = true))),
    );
    // Browsers also keep these in memory, which a fetch does not always reach. Firefox keeps another origin's apart.
    const isOutOfReach = ({ type, observation }: Row): boolean =>
      ['stylesheet', 'image', 'script'].includes(type) ||
      (this.#log.history.browser === 'firefox' &&
        !urlOf(observation).startsWith(`${observation.exchange.pageUrl}/`));
    return rows.some(isOutOfReach);
  }
}
