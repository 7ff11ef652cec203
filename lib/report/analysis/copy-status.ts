import { isPageTraffic } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { hasField, isConditional } from '../../http/headers.ts';
import type { CacheId } from '../../caches/prediction/cache-models.ts';
import { effectOf } from '../../caches/prediction/explain.ts';
import { predict } from '../../caches/prediction/predict.ts';
import type { BrowserId, NextRequest, Outcome, Prediction } from '../../caches/freshness/types.ts';
import { edgeLayers } from '../../caches/edge/layers.ts';
import { plainRequestHeaders } from '../../caches/freshness/reading.ts';
import { BROWSERS } from '../../caches/freshness/types.ts';
import { requestDirectives } from '../../traffic/history/bypass.ts';
import { storedAt } from '../../traffic/history/observation.ts';
import type { Loss } from '../../traffic/history/held-copy.ts';
import { knowsLifetime } from '../../traffic/history/knowledge.ts';
import type { HistoryEntry } from '../../traffic/history/history-entry.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { preflightLifetime } from '../../caches/prediction/preflight-cache.ts';
import type { PreflightLifetime } from '../../caches/prediction/preflight-cache.ts';
import { isBare304 } from '../../traffic/history/stored-copy.ts';
import { workerActivityOf } from '../../traffic/history/worker-activity.ts';
import type { WorkerActivity } from '../../traffic/history/worker-activity.ts';
import type { ValidationRecord } from '../../caches/validation/evidence.ts';
import { forecastValidation } from '../../caches/prediction/forecast.ts';
import type { ValidationForecast } from '../../caches/prediction/forecast.ts';

export type FreshnessState =
  | 'fresh'
  | 'stale-usable'
  | 'stale'
  | 'always-checks'
  | 'not-stored'
  /** The browser does not hold this copy any more. */
  | Loss
  /** A service worker's code decides. */
  | 'worker'
  | 'unknown';

/** What a script's request says to get past the cache. */
export type OwnDirective = 'no-cache' | 'max-age=0';

/** Where a stored response stands at some moment, and what the next request for it will bring. */
export interface CopyStatus {
  state: FreshnessState;
  /** Seconds of freshness left; 0 when there are none. */
  remaining: number;
  /** Seconds of freshness in all. */
  lifetime: number;
  /** It rests on the absence of a header that may only have been left out. */
  probable?: boolean;
  /** The response that the prediction is for, with any later 304 merged into it. */
  stored?: Exchange;
  prediction?: Prediction;
  /** For the first request that reaches the server, now or once it is stale. */
  forecast?: ValidationForecast;
  /** For a preflight, which has a cache of its own. */
  preflight?: PreflightLifetime;
  worker?: WorkerActivity;
  /** In seconds, for an answer that a worker took from its cache. */
  workerCopyAge?: number;
  /** For a copy that is lost: the status of the one that the next request meets instead. */
  successor?: CopyStatus;
  /** Set where the script's own request goes another way than `prediction`, which is for an ordinary load. */
  ownRequest?: { directive: OwnDirective; outcome: Outcome };
}

/** The status of a response in an HTTP cache. */
export type PredictedStatus = CopyStatus & Required<Pick<CopyStatus, 'stored' | 'prediction' | 'forecast'>>;

export interface Viewpoint {
  now: number;
  browser: BrowserId;
  history?: { evidence: ValidationRecord };
}

const UNKNOWN: CopyStatus = { state: 'unknown', remaining: 0, lifetime: 0 };

/** Whether a lone 304 shows enough of its stored copy for a probable answer. */
function tellsOfCopy(notModified: Exchange): boolean {
  const { request, response, resourceType } = notModified;
  if (response.headersWithheld) return false;
  // A 304 to a request without conditions confirms no copy.
  if (!isConditional(request.headers) && hasField(request.headers, 'accept-encoding')) return false;
  // All that a bare 304 shows is that the browser had to ask. A forced check does not show even that.
  const wasForced = resourceType !== 'document' && requestDirectives(notModified) !== '';
  return !(isBare304(notModified) && wasForced);
}

function canPredict(entry: Pick<HistoryEntry, 'stored' | 'basis' | 'download'>): boolean {
  if (entry.basis === 'only-304') return tellsOfCopy(entry.download);
  return knowsLifetime(entry);
}

/** Whether enough is known to predict what an HTTP cache does with it. */
export function isJudged(observation: Observation): boolean {
  return !observation.preflight && canPredict(observation);
}

function stateOf({ outcome, freshness, reason }: Prediction): FreshnessState {
  if (!freshness.storable) return 'not-stored';
  if (outcome === 'hit' && reason.id !== 'stale-while-revalidate') return 'fresh';
  if (outcome === 'hit' || outcome === 'stale-hit') return 'stale-usable';
  return freshness.lifetime === 0 || reason.id === 'vary-any' ? 'always-checks' : 'stale';
}

export function copyStatusIn(
  stored: Exchange,
  next: NextRequest,
  cache: CacheId,
  evidence?: ValidationRecord,
): PredictedStatus {
  const prediction = predict(stored, next, cache);
  const { conditions } =
    prediction.outcome === 'hit'
      ? predict(stored, { ...next, at: Number.MAX_SAFE_INTEGER, action: 'load' }, cache)
      : prediction;
  const state = stateOf(prediction);
  const { lifetime } = prediction.freshness;
  const remaining = state === 'fresh' ? Math.max(0, lifetime - prediction.age) : 0;
  const forecast = forecastValidation(stored, conditions, evidence);
  return { state, remaining, lifetime, probable: false, stored, prediction, forecast };
}

function preflightStatus(exchange: Exchange, { now, browser }: Viewpoint): CopyStatus {
  const preflight = preflightLifetime(exchange, browser);
  const lifetime = preflight.seconds;
  const remaining = Math.max(0, lifetime - Math.max(0, now - exchange.responseTime) / 1000);
  const state = lifetime === 0 ? 'not-stored' : remaining > 0 ? 'fresh' : 'stale';
  return { state, remaining, lifetime, preflight };
}

function workerStatus(observation: Observation, { now, browser }: Viewpoint): CopyStatus {
  const worker = workerActivityOf(observation, browser);
  const isFromCache = worker.route === 'cache' || worker.route === 'cache-then-refresh';
  const workerCopyAge =
    isFromCache && worker.storedAt !== undefined ? Math.max(0, now - worker.storedAt) / 1000 : undefined;
  return { ...UNKNOWN, state: 'worker', worker, workerCopyAge };
}

/** A script will send its directive again. A reload, a refresh or a test sends the same ones only once. */
function ownDirectiveOf({ exchange, bypass, background }: Observation): OwnDirective | undefined {
  if (exchange.resourceType !== 'fetch' || background || !isPageTraffic(exchange)) return undefined;
  if (bypass === 'no-cache-request') return 'no-cache';
  return requestDirectives(exchange) === 'max-age=0' ? 'max-age=0' : undefined;
}

/** The cache modes no-store and reload send the same headers, and only reload stores the answer. */
function skippedStatus(status: CopyStatus): CopyStatus {
  const ownRequest = { directive: 'no-cache', outcome: 'fetch' } as const;
  return { ...status, state: 'unknown', remaining: 0, probable: false, ownRequest };
}

function checkedStatus(status: PredictedStatus, { now, browser }: Viewpoint): CopyStatus {
  const { stored, prediction } = status;
  const directive = 'max-age=0';
  const headers = [
    ...plainRequestHeaders(stored.request.headers),
    { name: 'Cache-Control', value: directive },
  ];
  const { outcome } = predict(stored, { at: now, headers }, browser);
  return outcome === prediction.outcome ? status : { ...status, ownRequest: { directive, outcome } };
}

function statusOfEntry(entry: HistoryEntry, viewpoint: Viewpoint, directive?: OwnDirective): CopyStatus {
  if (!canPredict(entry)) return UNKNOWN;
  const { now, browser, history } = viewpoint;
  const status = copyStatusIn(entry.stored, { at: now }, browser, history?.evidence);
  status.probable = !knowsLifetime(entry) || entry.stored.response.headersFiltered === true;
  if (!directive || status.state === 'not-stored') return status;
  return directive === 'no-cache' ? skippedStatus(status) : checkedStatus(status, viewpoint);
}

/** The one place that decides the state of a row, for the table, its filters, the verdict and the reports. */
export function copyStatusOf(observation: Observation, viewpoint: Viewpoint): CopyStatus {
  if (observation.source === 'service-worker') return workerStatus(observation, viewpoint);
  if (observation.preflight && observation.basis !== 'none')
    return preflightStatus(observation.exchange, viewpoint);
  const directive = ownDirectiveOf(observation);
  const status = statusOfEntry(storedAt(observation, viewpoint.now), viewpoint, directive);
  // What may never have been stored cannot be called lost.
  if (directive === 'no-cache') return status;
  const { copy } = observation;
  const loss = copy?.loss;
  if (!loss || status.state === 'not-stored' || copy.latest.basis === 'none') return status;
  const successor = copy.successor && statusOfEntry(copy.successor.latest, viewpoint, directive);
  // Recheck's download has no row of its own.
  if (successor && copy.successor?.latest.exchange.probe) return successor;
  // A response that is checked or downloaded every time is replaced as a matter of course.
  if (loss === 'replaced' && status.state === 'always-checks' && successor?.state === 'always-checks')
    return status;
  return { state: loss, remaining: 0, lifetime: status.lifetime, successor };
}

/** The user's browser, other browsers where they differ, a plain shared cache, and those that the response passed. */
export function cachesToCompare(
  stored: Exchange,
  now: number,
  browser: BrowserId,
): { shown: CacheId[]; agreeing: BrowserId[] } {
  const effect = (cache: CacheId): string => effectOf(predict(stored, { at: now }, cache));
  const others = BROWSERS.filter((other) => other !== browser);
  const agreeing = others.filter((other) => effect(other) === effect(browser));
  const differing = others.filter((other) => !agreeing.includes(other));
  const passed = edgeLayers(stored.response.headers).map((layer) => layer.cache);
  return { shown: [...new Set<CacheId>([browser, ...differing, 'shared', ...passed])], agreeing };
}
