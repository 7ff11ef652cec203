import { describeNotRestored } from '../../report/analysis/describe-back-forward.ts';
import { wasUsed } from '../../traffic/history/describe-history.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Delivery, Speculation } from '../../http/exchange.ts';
import { resourceName } from '../../http/urls.ts';
import { clip } from '../../http/support/words.ts';
import type { WorkerState } from './page-state.ts';

export const WAITING_WORKER =
  'A new service worker is waiting, so the old version stays. It takes over when all tabs of this site are closed, or when it calls skipWaiting(). A reload is not enough.';

export function workerLabel({ waiting, installing, active, controlsPage }: WorkerState): string {
  if (waiting) return 'Service worker: new one waiting';
  if (installing || !active) return 'Service worker: installing';
  return controlsPage ? 'Service worker: active' : 'Service worker: not in control';
}

export function describeWorker({
  scriptUrl,
  waiting,
  installing,
  active,
  controlsPage,
}: WorkerState): string {
  const name = `The service worker ${clip(resourceName(scriptUrl), 60)}`;
  if (!active) return `${name} is installing. It does not answer any request yet.`;
  const state = controlsPage
    ? `${name} controls this page.`
    : `${name} is active, but does not control this page, as after a first visit or a hard reload. It will after a normal reload.`;
  if (waiting) return `${state} ${WAITING_WORKER}`;
  return installing ? `${state} A new version is installing.` : state;
}

const DELIVERIES: Record<Delivery, string> = {
  'back-forward-cache':
    'The browser restored the whole page from its back/forward cache, whatever its age. It requested neither the page nor its files.',
  prerender: 'The browser had prerendered this page, and showed it without another request.',
  prefetch: 'This load used what an earlier prefetch had fetched.',
  preload: 'This load used what an earlier preload had fetched.',
};

function describeSpeculation(speculation: Speculation, used: boolean | undefined): string {
  if (speculation !== 'preload') {
    const lead = `This ${speculation} was made for a later page.`;
    return `${lead} ${used ? 'That page has used it.' : 'No page has used it yet.'}`;
  }
  if (used) return 'The page preloaded this, and then used it.';
  return used === false
    ? 'The page preloaded this, but none of its elements uses it. The browser does not show a use by a script or a stylesheet.'
    : 'The page preloaded this. The browser does not show whether it was then used.';
}

/** Sentences on what the back/forward cache, a preload, a prefetch or a prerender had to do with this load. */
export function notesOnLoad(observation: Observation, browser: BrowserId): string[] {
  const { deliveredFrom, exchange } = observation;
  const { speculation, notRestoredReasons } = exchange;
  const notes = [
    deliveredFrom && DELIVERIES[deliveredFrom],
    notRestoredReasons && describeNotRestored(notRestoredReasons, browser),
    speculation && describeSpeculation(speculation, wasUsed(observation)),
  ];
  return notes.filter((note) => note !== undefined);
}
