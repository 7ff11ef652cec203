import { roughDuration } from '../../http/durations.ts';
import type { Outcome } from '../../caches/freshness/types.ts';
import type { WorkerRoute } from '../../traffic/history/worker-activity.ts';
import type { CopyStatus, FreshnessState } from './copy-status.ts';

// The few words that the table has room for.

const STATES: Record<Exclude<FreshnessState, 'fresh'>, string> = {
  'stale-usable': 'stale, usable',
  stale: 'stale',
  'always-checks': 'always checks',
  'not-stored': 'not stored',
  replaced: 'replaced',
  'other-variant': 'replaced',
  invalidated: 'invalidated',
  cleared: 'cleared',
  missing: 'not in cache',
  worker: 'worker decides',
  unknown: 'unknown',
};

function stateLabel({
  state,
  remaining,
  prediction,
  preflight,
  probable,
  worker,
  workerCopyAge,
}: CopyStatus): string {
  if (workerCopyAge !== undefined) return `${roughDuration(workerCopyAge)} old`;
  if (worker?.route?.startsWith('cache')) return 'kept by worker';
  if (state === 'fresh') {
    const isGuessed = prediction?.freshness.lifetimeSource === 'heuristic';
    return roughDuration(remaining) + (isGuessed ? ', guessed' : '');
  }
  if (state === 'stale' && preflight) return 'expired';
  if (state !== 'always-checks') return STATES[state];
  // Without a validator there is nothing to check with.
  if (prediction?.outcome === 'fetch') return 'never reused';
  return probable ? 'checks' : STATES[state];
}

/** For the column "Fresh for". */
export function freshnessLabel(status: CopyStatus): string {
  if (status.ownRequest?.directive === 'no-cache') return 'cache skipped';
  return (status.probable ? 'probably ' : '') + stateLabel(status);
}

const OUTCOMES: Record<Exclude<Outcome, 'revalidate'>, string> = {
  hit: 'from cache',
  'stale-hit': 'cache + refresh',
  fetch: 'download',
};

const WORKER_ROUTES: Record<WorkerRoute, string> = {
  cache: 'likely worker',
  'cache-then-refresh': 'likely refreshed',
  network: 'likely network',
  'own-response': 'likely worker',
  memory: 'worker decides',
};

/** For the column "Next request". */
export function nextRequestLabel(status: CopyStatus): string {
  const { state, prediction, forecast, preflight, worker, successor, ownRequest } = status;
  if (successor) return nextRequestLabel(successor);
  if (worker) return worker.route ? WORKER_ROUTES[worker.route] : 'worker decides';
  if (preflight) return state === 'fresh' ? 'no preflight' : 'new preflight';
  const outcome = (ownRequest ?? prediction)?.outcome;
  if (!outcome) return state === 'unknown' ? 'unknown' : 'download';
  if (outcome === 'revalidate') return `304 ${forecast?.verdict}`;
  if (!status.probable) return OUTCOMES[outcome];
  return outcome === 'fetch' ? 'probably download' : 'probably cached';
}
