import type { ResourceType } from '../../http/exchange.ts';
import type { EdgeResult } from '../../caches/stacks/signature.ts';
import type { Severity } from '../../diagnosis/findings/types.ts';
import type { Policy } from '../../policy/check.ts';
import type { Loss } from '../../traffic/history/held-copy.ts';
import type { HistoryEntry } from '../../traffic/history/history-entry.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { copyStatusOf } from './copy-status.ts';
import type { CopyStatus, FreshnessState, Viewpoint } from './copy-status.ts';
import type { Recheck } from './recheck.ts';
import { nextRequestLabel } from './status-labels.ts';

/** What responses are judged by. */
export interface Criteria {
  policies: readonly Policy[];
  muted: readonly string[];
}

/** The part of a CopyStatus that filters and sorting need. It holds for the moments from `from` until `until`. */
export interface RowStatus {
  state: FreshnessState;
  /** When it goes stale, in ms since the epoch; 0 unless it is fresh. */
  freshUntil: number;
  nextRequest: string;
  from: number;
  until: number;
}

/** The little that the table needs to filter and sort an exchange. Sentences are made again when it is selected. */
export interface Row {
  id: number;
  observation: Observation;
  viewpoint: Omit<Viewpoint, 'now'>;
  name: string;
  domain: string;
  type: ResourceType;
  /** As the server sent it. */
  status: number;
  edge: EdgeResult | undefined;
  /** That result, with how long the edge keeps the response. */
  edgeLabel: string | undefined;
  /** Bytes that crossed the network, headers included. */
  transferred: number | undefined;
  /** Bytes of a full download. */
  size: number | undefined;
  /** Milliseconds until the last byte. */
  time: number | undefined;
  /** Bytes that the cache or a 304 spared. */
  saved: number;
  /** Bytes that a return visit a day later downloads again, if nothing has changed. */
  downloadedAgain: number | undefined;
  /** Kept by `statusAt`, with what was known of the stored copy when it was worked out. */
  lastStatus: (RowStatus & { latest: HistoryEntry | undefined; loss: Loss | undefined }) | undefined;
  /** Undefined where it has only notes. */
  worst: Severity | undefined;
  /** Errors and warnings, violations included. */
  problems: number;
  violations: number;
  findingIds: string;
  uncovered: boolean;
  /** No rule of the policy covers it, or one needs a header that was not seen. */
  unchecked: boolean;
  /** What the policy says of its URL. */
  versioned: boolean | undefined;
  recheck: Recheck | undefined;
}

/** `now` is undefined for a recording, whose responses are each judged as of their own arrival. */
export function momentOf({ observation }: Pick<Row, 'observation'>, now: number | undefined): number {
  return Math.max(now ?? 0, observation.exchange.responseTime);
}

/** When time alone next changes the state. */
function nextChange({ state, remaining, prediction }: CopyStatus, moment: number): number {
  if (state === 'fresh') return moment + remaining * 1000;
  if (state !== 'stale-usable' || !prediction) return Infinity;
  return prediction.freshness.freshUntil + prediction.freshness.staleWhileRevalidate * 1000;
}

/** The answer of `copyStatusOf`, remembered until it can change. A filter asks for it on every row, every second. */
export function statusAt(row: Row, now: number | undefined): RowStatus {
  const { observation, viewpoint, lastStatus } = row;
  const moment = momentOf(row, now);
  const latest = (observation.copy?.successor ?? observation.copy)?.latest;
  const loss = observation.copy?.loss;
  const isSameCopy = lastStatus && lastStatus.latest === latest && lastStatus.loss === loss;
  if (isSameCopy && moment >= lastStatus.from && moment < lastStatus.until) return lastStatus;

  const status = copyStatusOf(observation, { ...viewpoint, now: moment });
  const change = nextChange(status.successor ?? status, moment);
  const renewal = latest && latest.stored.responseTime > moment ? latest.stored.responseTime : Infinity;
  row.lastStatus = {
    state: status.state,
    freshUntil: status.state === 'fresh' ? change : 0,
    nextRequest: nextRequestLabel(status),
    from: moment,
    // More can be learnt of a worker's answer at any time.
    until: status.worker ? moment : Math.min(change, renewal),
    latest,
    loss,
  };
  return row.lastStatus;
}

export function stateAt(row: Row, now: number | undefined): FreshnessState {
  return statusAt(row, now).state;
}

export interface RowTotals {
  requests: number;
  cached: number;
  saved: number;
  // These three count URLs, so that a page that polls does not multiply one fault.
  withIssues: number;
  breakingPolicy: number;
  unchecked: number;
}

/** The requests of Recheck add nothing. A copy that was read from the cache adds only its issues. */
export function totalsOf(rows: readonly Row[]): RowTotals {
  const totals = { requests: 0, cached: 0, saved: 0 };
  const [withIssues, breakingPolicy, unchecked] = [new Set<string>(), new Set<string>(), new Set<string>()];
  for (const row of rows) {
    const { exchange, source } = row.observation;
    if (exchange.probe) continue;
    if (row.problems > 0) withIssues.add(exchange.request.url);
    if (row.violations > 0) breakingPolicy.add(exchange.request.url);
    if (row.unchecked) unchecked.add(exchange.request.url);
    if (exchange.readFromCache) continue;
    totals.requests++;
    totals.cached += Number(source === 'cache');
    totals.saved += row.saved;
  }
  return {
    ...totals,
    withIssues: withIssues.size,
    breakingPolicy: breakingPolicy.size,
    unchecked: unchecked.size,
  };
}
