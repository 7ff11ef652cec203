import { edgeLifetimes } from '../../caches/edge/lifetimes.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { assess } from '../../caches/prediction/predict.ts';
import { FREE, changed, costsOf, simulated, sum } from '../../diagnosis/cost/return-visit.ts';
import type { Change, Cost, Simulated } from '../../diagnosis/cost/return-visit.ts';
import type { Finding } from '../../diagnosis/findings/types.ts';
import { isPageTraffic } from '../../http/exchange.ts';
import { isHttpUrl, withoutFragment, withoutQuery } from '../../http/urls.ts';
import { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Judgement } from '../analysis/analysis.ts';
import { isJudged } from '../analysis/copy-status.ts';
import { classOf } from './classes.ts';
import type { ResponseClass } from './classes.ts';

/** Names the change that makes every response follow the active policy. Any other is named by its finding's id. */
export const POLICY = 'policy';
export const BROWSERS_LABEL = 'Browsers';

/** Each combination of a response's changes is simulated, so only this many of them count. */
const MOST_CHANGES = 3;

/** How long one cache keeps the responses of a class, in seconds. */
export interface Span {
  shortest: number;
  longest: number;
  /** For some of them only the cache's own settings tell. */
  isPartlyUnknown: boolean;
}

export interface Outcome {
  /** One for each of RETURNS. */
  costs: Cost[];
  /** By the name of the cache. */
  spans: Map<string, Span>;
}

/** Responses of one class that have the same changes. */
export interface Group {
  class: ResponseClass;
  count: number;
  changes: string[];
  /** One for each combination of `changes`. Bit n of its index says whether change n is made. */
  outcomes: Outcome[];
}

/** Recheck’s last request for a URL. */
interface Test {
  observation: Observation;
  /** Why it got no 304. */
  findings: Finding[];
}

/** The live panel has no row for it. */
function testOf({ resource }: Observation): Test | undefined {
  const observation = resource?.recheck.find(({ exchange }) => !exchange.aside);
  return observation && { observation, findings: [] };
}

function asTested(response: Simulated, test: Test | undefined): Simulated {
  if (!test) return response;
  const { gets304 = response.gets304, keepsChanging } = simulated(test.observation, []);
  return { ...response, gets304, keepsChanging: keepsChanging || response.keepsChanging };
}

export function widen(spans: Outcome['spans'], cache: string, span: Span): void {
  const { shortest, longest, isPartlyUnknown } = spans.get(cache) ?? span;
  spans.set(cache, {
    shortest: Math.min(shortest, span.shortest),
    longest: Math.max(longest, span.longest),
    isPartlyUnknown: isPartlyUnknown || span.isPartlyUnknown,
  });
}

const spanOf = (seconds: number | undefined): Span =>
  seconds === undefined
    ? { shortest: Infinity, longest: 0, isPartlyUnknown: true }
    : { shortest: seconds, longest: seconds, isPartlyUnknown: false };

/** The policy comes last, so that it has the last word on a header. */
function changesOf({ findings, violations }: Pick<Judgement, 'findings' | 'violations'>): [string, Change][] {
  const edits = violations.flatMap((violation) => violation.edits ?? []);
  const ofPolicy: [string, Change][] = edits.length > 0 ? [[POLICY, { edits }]] : [];
  const own = findings
    .filter(({ saves, edits: headers }) => headers?.length || (saves && saves !== 'origin'))
    .slice(0, MOST_CHANGES - ofPolicy.length)
    .toReversed();
  return [...own.map((finding): [string, Change] => [finding.id, finding]), ...ofPolicy];
}

/** The server was seen to answer a conditional request for this very URL. */
const wasValidated = ({ source, site, stored }: Evidence): boolean =>
  source === 'revalidated' || site.validation?.lookUp(stored)?.scope === 'url';

/** Whether it shows what a visitor loads. */
export function isOfVisit({ exchange, source, byWorker }: Observation): boolean {
  const { method, url } = exchange.request;
  const isUsed = isPageTraffic(exchange) || !!exchange.readFromCache;
  return isUsed && method === 'GET' && isHttpUrl(url) && !byWorker && source !== 'failed';
}

/** What a visitor who has loaded each of the site's URLs once has to load again, as it is and with each change. */
export class SiteTally {
  readonly #groups = new Map<string, Group>();
  readonly #seen = new Set<string>();
  /** By URL. */
  readonly #tests = new Map<string, Test>();
  readonly #browser: BrowserId;
  readonly urls = new Map<ResponseClass, Set<string>>();
  /** What is not in the figures, in URLs. */
  readonly leftOut = { thirdParty: 0, worker: 0, unknown: 0 };
  /** Some lifetime is a guess that has been taken for a file which is a month old. */
  hasAged = false;
  /** For this many URLs, a 304 is expected but was not seen. */
  unconfirmed = 0;

  constructor(browser: BrowserId) {
    this.#browser = browser;
  }

  get groups(): Group[] {
    return [...this.#groups.values()];
  }

  /** The latest goes in first, since only the first for a URL counts. `declared` is what a profile says of the URL. */
  add({ observation, findings: own, violations }: Judgement, declared?: boolean): void {
    const { exchange, source } = observation;
    const { url } = exchange.request;
    if (exchange.probe && !exchange.aside && !this.#tests.has(url))
      this.#tests.set(url, { observation, findings: own.filter(({ saves }) => saves === 'download') });
    if (!isOfVisit(observation)) return;
    const test = this.#tests.get(url) ?? testOf(observation);
    const findings = own.concat(test?.findings.filter(({ id }) => !own.some((each) => each.id === id)) ?? []);
    const faults = findings.filter(({ proof }) => proof !== 'possible');
    // A file that comes under ever new URLs is still one file.
    const key = faults.some(({ saves }) => saves === 'repeat') ? withoutQuery(url) : withoutFragment(url);
    if (this.#seen.size === this.#seen.add(key).size) return;
    const evidence = new Evidence(observation, declared);
    const name = classOf(evidence);
    if (evidence.owner !== 'site') this.leftOut.thirdParty++;
    else if (source === 'service-worker') this.leftOut.worker++;
    else if (name && !isJudged(observation)) this.leftOut.unknown++;
    else if (name) {
      const response = asTested(simulated(observation, faults), test);
      this.#count(name, response, changesOf({ findings, violations }), evidence);
    }
  }

  #count(name: ResponseClass, response: Simulated, changes: [string, Change][], evidence: Evidence): void {
    const key = `${name} ${changes.map(([id]) => id).join(' ')}`;
    const group = this.#groups.get(key) ?? {
      class: name,
      count: 0,
      changes: changes.map(([id]) => id),
      outcomes: [],
    };
    this.#groups.set(key, group);
    group.count++;
    this.urls.set(name, (this.urls.get(name) ?? new Set<string>()).add(evidence.exchange.request.url));
    this.hasAged ||= response.stored !== evidence.stored;
    const variants = changes.reduce(
      (made, [, change]) => [...made, ...made.map((each) => changed(each, change))],
      [response],
    );
    variants.forEach((variant, at) => {
      const outcome = (group.outcomes[at] ??= { costs: [], spans: new Map() });
      const costs = costsOf(variant, { browser: this.#browser, validation: evidence.site.validation });
      outcome.costs = costs.map((cost, visit) => sum(outcome.costs[visit] ?? FREE, cost));
      this.#widen(outcome.spans, variant, evidence);
      const { requests, bytes } = costs.at(-1) ?? FREE;
      if (at === 0 && bytes < requests * response.bytes && !wasValidated(evidence)) this.unconfirmed++;
    });
  }

  #widen(spans: Outcome['spans'], { stored, isAlwaysNew, isKept }: Simulated, { layers }: Evidence): void {
    const { lifetime, initialAge } = assess(stored, this.#browser);
    // A second or two of age is in every response.
    const left = initialAge > lifetime / 10 ? Math.max(0, lifetime - initialAge) : lifetime;
    widen(spans, BROWSERS_LABEL, spanOf(isAlwaysNew ? 0 : isKept ? undefined : left));
    for (const { label, seconds, basis, result } of edgeLifetimes(stored, layers))
      if (result) widen(spans, label, spanOf(basis === 'age' ? undefined : seconds));
  }
}
