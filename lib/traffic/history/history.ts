import { SAFE_METHODS } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { fieldValue } from '../../http/headers.ts';
import { isHttpUrl, withoutFragment } from '../../http/urls.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import { ValidationEvidence } from '../../caches/validation/evidence.ts';
import { BypassDetector, isTopDocument } from './bypass.ts';
import { Clearings } from './clear-site-data.ts';
import { compare, expectedDownload } from './comparison.ts';
import { Experiments } from './experiments.ts';
import type { HeldCopy } from './held-copy.ts';
import { knowsLifetime } from './knowledge.ts';
import { NO_ENTRIES, entryOf } from './history-entry.ts';
import type { HistoryEntry } from './history-entry.ts';
import type { Observation } from './observation.ts';
import { Partitions } from './partitions.ts';
import { PreflightTracker } from './preflights.ts';
import { isBackgroundRefresh, isUsedStale } from './refresh.ts';
import { Resource } from './resource.ts';
import { SiteIndex } from './site.ts';
import { SpeculationTracker } from './speculations.ts';
import { copyBehindHit, freshen, storedBehind304 } from './stored-copy.ts';
import type { Copy } from './stored-copy.ts';
import { WorkerTracker } from './workers.ts';

/** A script's fetch sends these as the page's own request did, so they cannot make it miss a stored copy. */
const REPEATABLE_VARY = /^(?:\s*accept-(?:encoding|language)\s*,?)*$/i;

function blankObservation(exchange: Exchange, id: number): Observation {
  return {
    id,
    exchange,
    source: exchange.source ?? (exchange.response.status === 304 ? 'revalidated' : 'network'),
    stored: exchange,
    basis: 'none',
    download: exchange,
    earlier: NO_ENTRIES,
    previous: undefined,
    bypass: undefined,
    comparison: undefined,
    background: false,
    copy: undefined,
    resource: undefined,
    site: undefined,
    experiments: undefined,
    preflight: undefined,
    deliveredFrom: exchange.deliveredFrom,
    byWorker: false,
    workerRequest: undefined,
    speculationUsed: undefined,
  };
}

/** What an exchange shows of the stored response. `known` is the copy that it used or confirmed. */
function copyShownBy({ exchange, source }: Observation, known?: HistoryEntry): Copy {
  if (source === 'cache') return copyBehindHit(exchange, known);
  if (source === 'revalidated') {
    return known
      ? { stored: freshen(known.stored, exchange), basis: known.basis, download: known.download }
      : { stored: storedBehind304(exchange), basis: 'only-304', download: exchange };
  }
  const basis = exchange.response.headersWithheld || source === 'unknown' ? 'none' : 'downloaded';
  return { stored: exchange, basis, download: exchange };
}

function takeCopy(observation: Observation, { stored, basis, download }: Copy): void {
  observation.stored = stored;
  observation.basis = basis;
  observation.download = download;
}

/** Follows what the browser holds for each URL. Its memory and its work per exchange are bounded. */
export class History {
  readonly browser: BrowserId;
  readonly evidence: ValidationEvidence;
  readonly #resources: RecentMap<Resource>;
  readonly #clearings = new Clearings();
  readonly #partitions: Partitions;
  readonly #bypasses: BypassDetector;
  readonly #site: SiteIndex;
  readonly #preflights: PreflightTracker;
  readonly #experiments = new Experiments();
  readonly #workers = new WorkerTracker();
  readonly #speculations = new SpeculationTracker();
  /** The top-level document that is open. */
  #page: Exchange | undefined;
  #nextId = 0;

  constructor(browser: BrowserId, urlLimit: number = Infinity) {
    this.browser = browser;
    this.evidence = new ValidationEvidence(urlLimit);
    this.#resources = new RecentMap(urlLimit);
    this.#partitions = new Partitions(browser);
    this.#bypasses = new BypassDetector(browser);
    this.#site = new SiteIndex(urlLimit, this.evidence);
    this.#preflights = new PreflightTracker(browser, urlLimit);
  }

  /** The copy that the next request like this one would meet. */
  latest(exchange: Exchange): HistoryEntry | undefined {
    if (exchange.request.method !== 'GET') return undefined;
    const copy = this.#resourceOf(exchange)?.variantFor(exchange, this.#partitions.of(exchange));
    return copy && !copy.loss && copy.latest.basis !== 'none' ? copy.latest : undefined;
  }

  /** "Read the cache" found no copy for this row. That proves nothing where Vary may have made the read miss. */
  noteMissing({ copy }: Observation): void {
    if (!copy || copy.latest.basis === 'none') return;
    if (REPEATABLE_VARY.test(fieldValue(copy.latest.stored.response.headers, 'vary') ?? ''))
      copy.lose('missing');
  }

  /** Exchanges go in in the order in which they happened. */
  add(exchange: Exchange, id: number = this.#nextId++): Observation {
    const observation = blankObservation(exchange, id);
    if (exchange.tester || !this.#experiments.isEmpty) observation.experiments = this.#experiments;
    if (exchange.tester) return this.#followTester(observation);
    if (exchange.aside) this.#followAside(observation);
    else if (isHttpUrl(exchange.request.url)) {
      if (isTopDocument(exchange)) this.#page = exchange;
      observation.byWorker = this.#workers.isByWorker(observation);
      this.#speculations.add(observation, this.#page);
      this.#follow(observation);
      const answer = this.#workers.add(observation);
      if (answer) this.#site.revised.add(answer.id);
    }
    observation.site = this.#site.add(observation);
    this.#noteContent(observation);
    return observation;
  }

  /** Such an exchange has all the headers that its client got, also after a 304. */
  #followTester(observation: Observation): Observation {
    const { exchange, source } = observation;
    if (source === 'revalidated')
      observation.stored = { ...exchange, response: { ...exchange.response, status: 200 } };
    else if (source === 'cache') observation.stored = copyBehindHit(exchange, undefined).stored;
    observation.basis = source === 'failed' ? 'none' : 'downloaded';
    this.#experiments.add(observation);
    observation.site = this.#site.add(observation);
    return observation;
  }

  /** The browser did not store this answer, so its copy stays what it was. */
  #followAside(observation: Observation): void {
    const { exchange, source } = observation;
    const resource = this.#ensureResource(exchange);
    if (source !== 'network') return;
    takeCopy(observation, copyShownBy(observation));
    observation.previous = this.latest(exchange);
    observation.earlier = resource.answers;
    resource.addAnswer(entryOf(observation));
  }

  #noteContent(observation: Observation): void {
    const { exchange, stored } = observation;
    const isGet = exchange.request.method === 'GET';
    const resource =
      isGet && stored.digest !== undefined ? this.#ensureResource(exchange) : this.#resourceOf(exchange);
    if (!resource || !isGet) return;
    observation.resource = resource;
    if (exchange.aside === 'current') resource.recheck = [];
    if (exchange.recheckOf !== undefined) resource.recheck = [...resource.recheck, observation];
    if (stored.digest === undefined) return;
    const sighting = { ...entryOf(observation), signIn: this.#site.signIn };
    for (const { id } of resource.addSighting(sighting)) this.#site.revised.add(id);
  }

  #ensureResource(exchange: Exchange): Resource {
    const resource = this.#resourceOf(exchange) ?? new Resource(this.#clearings);
    this.#resources.set(withoutFragment(exchange.request.url), resource);
    return resource;
  }

  /** The ids of the observations about which later exchanges have shown more since the last call. Judge them again. */
  takeRevised(): ReadonlySet<number> | undefined {
    const { revised } = this.#site;
    if (revised.size === 0) return undefined;
    const ids = new Set(revised);
    revised.clear();
    return ids;
  }

  #resourceOf({ request }: Exchange): Resource | undefined {
    return this.#resources.get(withoutFragment(request.url));
  }

  #follow(observation: Observation): void {
    const { exchange, source } = observation;
    const { request, response } = exchange;
    const resource = this.#resourceOf(exchange);
    if (resource && request.method === 'GET' && source !== 'cache' && source !== 'service-worker')
      this.#noteRefresh(observation, resource);
    // An inferred load was answered even if its status is unknown, and tells which page a later hard reload repeats.
    if (source === 'failed' || (response.status < 200 && !exchange.inferred)) return;
    if (!observation.background) observation.bypass = this.#bypasses.classify(observation);
    if (source === 'service-worker') {
      observation.earlier = resource?.answers ?? NO_ENTRIES;
      return;
    }

    if (source !== 'cache') this.#clearings.add(exchange);
    const partition = this.#partitions.of(exchange);
    observation.preflight = this.#preflights.add(exchange, partition);
    if (request.method === 'GET')
      return this.#followGet(observation, this.#ensureResource(exchange), partition);
    // RFC 9111 §4.4.
    if (!SAFE_METHODS.includes(request.method) && source !== 'unknown' && response.status < 400)
      resource?.lose(partition, 'invalidated');
    takeCopy(observation, copyShownBy(observation));
  }

  #noteRefresh(observation: Observation, resource: Resource): void {
    observation.background = isBackgroundRefresh(observation, resource, this.browser);
    // Chromium can report the refresh seconds late, after a request of the page or a test.
    const { foreground, probe } = observation.exchange;
    if (!foreground && !probe) resource.staleHitAt = -Infinity;
  }

  #followGet(observation: Observation, resource: Resource, partition: string): void {
    const { exchange, source } = observation;
    let used: HeldCopy | undefined;
    if (source === 'cache') used = resource.behindHit(exchange, partition);
    else if (source === 'revalidated') used = resource.refreshedBy(exchange, partition);

    const reusable = (source === 'revalidated' && used) || resource.variantFor(exchange, partition);
    const wasDropped = reusable?.loss === 'invalidated' || reusable?.loss === 'cleared';
    if (!wasDropped && reusable?.latest.basis !== 'none') observation.previous = reusable?.latest;
    observation.earlier = resource.answers;
    takeCopy(observation, copyShownBy(observation, used?.latest));
    if (!exchange.withoutCache) this.#compare(observation, resource, partition);
    const copy = this.#keep(observation, resource, used, partition);
    if (!exchange.withoutCache) observation.copy = copy;

    if (observation.basis === 'none' || exchange.readFromCache) return;
    if (source === 'cache') {
      if (isUsedStale(observation.stored, exchange.requestTime, this.browser))
        resource.staleHitAt = exchange.requestTime;
    } else {
      const asked =
        observation.previous?.stored ?? (source === 'revalidated' ? observation.stored : undefined);
      this.evidence.record(exchange, asked, exchange.probe ? resource.recheck[0]?.exchange : undefined);
      resource.addAnswer(observation.copy?.latest ?? entryOf(observation));
    }
  }

  #keep(
    observation: Observation,
    resource: Resource,
    used: HeldCopy | undefined,
    partition: string,
  ): HeldCopy | undefined {
    const { exchange, basis, deliveredFrom } = observation;
    // Memory can still hold what the disk has lost, so using that says nothing of the copy on the disk.
    if (used?.loss && (exchange.cacheLayer === 'memory' || deliveredFrom === 'back-forward-cache'))
      return used;
    // An exchange without headers must not displace what is known. Where nothing is, it waits for a later hit or read.
    const held = resource.newest(partition);
    if (basis === 'none' && held && !held.loss) return held.latest.basis === 'none' ? held : undefined;
    return resource.keep(entryOf(observation), used, partition);
  }

  #compare(observation: Observation, resource: Resource, partition: string): void {
    const { exchange, source, background, deliveredFrom } = observation;
    if (background || deliveredFrom || exchange.probe || exchange.readFromCache || source === 'unknown')
      return;
    // A browser holds one variant of a URL: the last.
    const held = resource.newest(partition);
    if (held) {
      const context = { browser: this.browser, evidence: this.evidence, page: this.#page };
      if (knowsLifetime(held.latest)) observation.comparison = compare(observation, held, context);
    } else if (source === 'network' && resource.newest('') && !observation.bypass)
      observation.comparison = expectedDownload(observation, 'other-partition');
  }
}
