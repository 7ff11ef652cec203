import { withoutFragment } from '../../http/urls.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { BROWSERS } from '../../caches/freshness/types.ts';
import { assess, cacheModel } from '../../caches/prediction/predict.ts';
import { knowsLifetime } from '../../traffic/history/knowledge.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { inAMonth } from '../../traffic/facts/ageing.ts';
import { isNamedLikeWorker } from '../../traffic/facts/role.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Reading } from '../../traffic/evidence/reading.ts';
import { declaredBy } from './analysis.ts';
import type { Judgement } from './analysis.ts';
import { isJudged } from './copy-status.ts';
import { edgeHolds } from './deploy-holds.ts';
import type { Hold } from './deploy-holds.ts';

/** What a deploy at this moment would mean for the visitors of the pages that were seen. Times are in seconds. */
export interface DeployImpact {
  /** Until every visitor who loads a page gets the new version, if nothing is purged. */
  seconds: number;
  /** The layers that hold the slowest URL. There are two when the browser's time starts after the edge's. */
  slowest: Hold[];
  /** The shared caches that a purge would empty. */
  purgeable: string[];
  /** What no purge reaches: the longest hold in a browser. */
  afterPurge: Hold | undefined;
  /** Scripts and stylesheets without a version, which can meet a page of another release. */
  mixable: { count: number; urls: string[] };
  /** For how long an old page can still ask for the versioned files of its release. */
  keepOldFiles: number;
  /** A page or file that a service worker answers. It decides by itself when to update. */
  heldByWorker: string | undefined;
  /** A shared cache that keeps a page or file for a time that its own settings decide. */
  heldOpenEnded: Pick<Hold, 'url' | 'layer'> | undefined;
  /** The script of a service worker that was not seen to answer anything, but may. */
  workerScript?: string;
  /** Without a page, nothing is known of the first thing that a visitor loads. */
  sawPage?: boolean;
  /** The image or font without a version that browsers keep longest. It is no part of `seconds`. */
  mediaFile?: Hold;
  /** The longest hold of code whose URL is only assumed to change with a release. */
  assumedVersioned?: Hold;
  /** The slowest file that a vendor serves on the site's host. It is no part of a deploy. */
  vendorFile?: Hold;
  /** The longest s-maxage of a URL for which no shared cache was seen. */
  ifCdnIsAdded: Hold | undefined;
  /** How many pages and files have a lifetime that rests on a 304 alone, and so is only probable. */
  probable: number;
  /** How many have a lifetime that is not known at all. */
  unknown: number;
}

interface Resource {
  url: string;
  isPage: boolean;
  browser: Hold;
  edges: Hold[];
  hidden: Pick<Hold, 'url' | 'layer'>[];
  slowest: Hold[];
  seconds: number;
  ifCdnIsAdded: Hold | undefined;
}

const URLS_LISTED = 5;

function longest<Item extends { seconds: number }>(items: readonly (Item | undefined)[]): Item | undefined {
  let best: Item | undefined;
  for (const item of items) if (item && item.seconds > (best?.seconds ?? 0)) best = item;
  return best;
}

/** What a deploy replaces: pages, code, and the JSON files that lie beside it. API responses are data. */
function partOf(evidence: Evidence): 'page' | 'code' | 'settings' | undefined {
  if (evidence.role === 'media') return undefined;
  const { role, type, url, observation } = evidence;
  // A worker or a router fetches pages too. HTML in answer to a request for a file has a finding of its own.
  if (
    role === 'page' ||
    (type === 'document' && (role === 'frame' || (role === 'data' && (observation.byWorker || !url.query))))
  )
    return 'page';
  if ((role === 'code' || role === 'worker') && type !== 'document') return 'code';
  return role === 'data' && url.path.endsWith('.json') ? 'settings' : undefined;
}

/** Its URL has a number or random text that may be no version. A time in the query changes by itself. */
function isOnlyAssumedVersioned(evidence: Evidence): boolean {
  const { versioning, owner, url } = evidence;
  return (
    versioning === 'unknown' && owner === 'site' && !evidence.has('immutable') && !/\d{10}/.test(url.query)
  );
}

/** The hold of the browsers that keep it longest. */
function browserHold({ stored, role, clockLag }: Reading, url: string): Hold {
  const later = inAMonth(stored);
  const holds = BROWSERS.map((id): Hold => {
    const { lifetime, staleWhileRevalidate: staleSeconds, lifetimeSource } = assess(later, id);
    const guessed = lifetimeSource === 'heuristic';
    const seconds = Math.max(0, lifetime + staleSeconds - clockLag);
    const browsers = [cacheModel(id).label];
    return {
      url,
      layer: 'browser',
      browsers,
      seconds,
      staleSeconds,
      guessed,
      inAMonth: later !== stored || undefined,
    };
  });
  // Browsers always ask for a worker's script, though the edge may answer in the origin's place.
  const hold = role === 'worker' ? undefined : longest(holds);
  if (!hold) return { url, layer: 'browser', seconds: 0, staleSeconds: 0, guessed: false };
  const alike = holds.filter(({ seconds }) => seconds >= hold.seconds * 0.9);
  return {
    ...hold,
    browsers: alike.length < holds.length ? alike.flatMap(({ browsers = [] }) => browsers) : undefined,
  };
}

/** Visitors who came before a rule was changed still hold a copy under the old one. */
function holdsUnderOldRules(evidence: Evidence, url: string): Hold[] {
  const rule = evidence.header('cache-control');
  return [...evidence.earlier, evidence.download]
    .filter((before) => before !== undefined)
    .filter(
      (before) =>
        before.isSuccess && before.entry.basis !== 'only-304' && before.header('cache-control') !== rule,
    )
    .map((before) => browserHold(before, url));
}

function resourceOf(evidence: Evidence, url: string, isPage: boolean): Resource {
  const { stored, observation } = evidence;
  const current = browserHold(evidence, url);
  const browser = longest([current, ...holdsUnderOldRules(evidence, url)]) ?? current;
  const { holds, hidden, seen, hidesAge } = edgeHolds(observation);
  const edges = holds.map((hold) => ({ ...hold, url }));
  const edge = longest(edges);
  // With Age, the time at the edge counts against the browser's lifetime. Without it, one follows the other.
  const inTurn = edge && hidesAge && browser.seconds > 0;
  const slowest = inTurn ? [edge, browser] : [longest([browser, edge]) ?? browser];
  const shared = assess(stored, 'shared');
  const sharedHold = { url, layer: 'CDN', seconds: shared.lifetime, staleSeconds: 0, guessed: false };
  return {
    url,
    isPage,
    browser,
    edges,
    hidden: hidden.map((layer) => ({ url, layer })),
    slowest,
    seconds: slowest.reduce((sum, hold) => sum + hold.seconds, 0),
    ifCdnIsAdded: !seen && shared.lifetimeSource === 's-maxage' ? sharedHold : undefined,
  };
}

/** Works out the impact one observation at a time, oldest first. The latest answer for each URL counts. */
export class DeployTally {
  #resources = new Map<string, Resource>();
  #code = new Set<string>();
  #uncertain = new Set<string>();
  #hasVersionedCode = false;
  #heldByWorker: string | undefined;
  #vendorFile: Hold | undefined;
  #mediaFile: Hold | undefined;
  #assumedVersioned: Hold | undefined;
  #workerScript: string | undefined;
  #sawPage = false;

  /** `declared` is whether a profile says that the URL is versioned. */
  add(observation: Observation, declared?: boolean): void {
    const { exchange, stored, source } = observation;
    const { status } = stored.response;
    if (exchange.workerScript === 'main') this.#workerScript ??= exchange.request.url;
    if (
      exchange.request.method !== 'GET' ||
      exchange.probe ||
      exchange.tester ||
      (status !== 200 && status !== 304)
    )
      return;
    const evidence = new Evidence(observation, declared);
    const role = partOf(evidence);
    const url = withoutFragment(exchange.request.url);
    if (!url.startsWith('http') || evidence.owner === 'third-party') return;
    if (evidence.role === 'media' && evidence.versioning === 'none' && evidence.owner === 'site')
      this.#mediaFile = longest([this.#mediaFile, browserHold(evidence, url)]);
    if (!role) return;
    this.#sawPage ||= evidence.role === 'page' || (role === 'page' && !!observation.byWorker);
    if (evidence.role === 'worker' || isNamedLikeWorker(url)) this.#workerScript ??= url;
    if (evidence.versioning !== 'none') {
      if (role === 'code' && isOnlyAssumedVersioned(evidence))
        this.#assumedVersioned = longest([this.#assumedVersioned, browserHold(evidence, url)]);
      this.#hasVersionedCode ||= role === 'code' && evidence.hasVersionInPath;
      return;
    }
    if (evidence.owner === 'vendor') {
      this.#vendorFile = longest([this.#vendorFile, browserHold(evidence, url)]);
      return;
    }
    if (role === 'code' && evidence.role !== 'worker' && exchange.workerScript === undefined)
      this.#code.add(url);
    if (source === 'service-worker') {
      const fromNetwork =
        exchange.workerAnswer?.from === 'network' || exchange.workerAnswer?.from === 'http-cache';
      if (!fromNetwork && (role === 'page' || !this.#heldByWorker)) this.#heldByWorker = url;
      return;
    }
    const isKnown = knowsLifetime(observation);
    if (!isKnown && this.#resources.has(url) && !this.#uncertain.has(url)) return;
    if (isKnown || isJudged(observation))
      this.#resources.set(url, resourceOf(evidence, url, role === 'page'));
    if (isKnown) this.#uncertain.delete(url);
    else this.#uncertain.add(url);
  }

  /** Undefined if no page or code of the site was seen. */
  impact(): DeployImpact | undefined {
    const resources = [...this.#resources.values()];
    if (resources.length + this.#uncertain.size === 0 && !this.#heldByWorker) return undefined;
    const slowest = longest(resources);
    const pageSeconds = longest(resources.filter(({ isPage }) => isPage))?.seconds ?? 0;
    const mixable = resources
      .filter(({ url, seconds }) => this.#code.has(url) && seconds + pageSeconds > 0)
      .sort((a, b) => b.seconds - a.seconds);
    const edges = resources.flatMap((resource) => resource.edges);
    const hidden = resources.flatMap((resource) => resource.hidden);
    const redacted = <Item extends { url: string }>(hold: Item): Item => ({
      ...hold,
      url: redactText(hold.url),
    });
    const [afterPurge, ifCdnIsAdded] = [
      longest(resources.map((resource) => resource.browser)),
      longest(resources.map((resource) => resource.ifCdnIsAdded)),
    ].map((hold) => hold && redacted(hold));
    const probable = resources.filter(({ url }) => this.#uncertain.has(url)).length;
    const namesFiles = resources.filter(({ isPage, url }) => isPage || this.#code.has(url));
    return {
      seconds: slowest?.seconds ?? 0,
      slowest: slowest?.slowest.map(redacted) ?? [],
      purgeable: [
        ...new Set([...edges.filter(({ seconds }) => seconds > 0), ...hidden].map(({ layer }) => layer)),
      ],
      afterPurge,
      mixable: {
        count: mixable.length,
        urls: mixable.slice(0, URLS_LISTED).map(({ url }) => redactText(url)),
      },
      keepOldFiles: this.#hasVersionedCode ? (longest(namesFiles)?.seconds ?? 0) : 0,
      heldOpenEnded: hidden[0] && redacted(hidden[0]),
      heldByWorker: this.#heldByWorker && redactText(this.#heldByWorker),
      ifCdnIsAdded: ifCdnIsAdded && ifCdnIsAdded.seconds > (slowest?.seconds ?? 0) ? ifCdnIsAdded : undefined,
      vendorFile: this.#vendorFile && redacted(this.#vendorFile),
      mediaFile: this.#mediaFile && redacted(this.#mediaFile),
      assumedVersioned: this.#assumedVersioned && redacted(this.#assumedVersioned),
      workerScript: this.#workerScript && redactText(this.#workerScript),
      sawPage: this.#sawPage,
      probable,
      unknown: this.#uncertain.size - probable,
    };
  }
}

export function deployImpact(judgements: Iterable<Judgement>): DeployImpact | undefined {
  const tally = new DeployTally();
  for (const { observation, policies } of judgements) tally.add(observation, declaredBy(policies));
  return tally.impact();
}
