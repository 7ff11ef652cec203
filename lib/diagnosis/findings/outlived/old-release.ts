import { Evidence } from '../../../traffic/evidence/evidence.ts';
import { madeBy, releaseOf } from '../../../traffic/evidence/experiment-results.ts';
import type { Observation } from '../../../traffic/history/observation.ts';
import type { Fault } from '../fault.ts';
import { NEVER_STORED, checkedEveryTime } from '../suggestions.ts';

/** Which layer gave a visitor the old release, and what ends that. */
export interface Hold extends Pick<Fault, 'id' | 'fix' | 'header'> {
  /** It can follow "from". */
  holder: string;
  /** A sentence. */
  reason: string;
  /** Seconds from now. 0 if the next visit gets the new release, and Infinity if no end is known. */
  lasts: number;
}

const AT_ONCE =
  'Make a new worker take over at once, with skipWaiting() and clients.claim(), or offer a reload that does so. In Workbox, set skipWaiting and clientsClaim; in vite-plugin-pwa, set registerType to autoUpdate. The rehearsal clicks nothing, so if your app already offers that reload, accept this issue in a baseline.';

function inWorker({ observation }: Evidence): Hold {
  const common = { id: 'worker-holds-old-version', holder: 'the service worker' } as const;
  // Only the last return, for which the browser had looked for a new worker, has this.
  const update = madeBy(observation, 'returning-visitor').find(
    (each) => each.exchange.workerUpdate && releaseOf(each) === 'old',
  )?.exchange.workerUpdate;
  if (!update)
    return {
      ...common,
      reason: 'The next load no longer did.',
      lasts: 0,
      fix: 'If one load with the old release is too much, make the worker ask the network first.',
    };
  if (update === 'waiting')
    return {
      ...common,
      reason:
        'The new worker is installed, but waits until every tab of the site is closed. A reload does not help.',
      lasts: Infinity,
      fix: AT_ONCE,
    };
  return {
    ...common,
    reason:
      update === 'active'
        ? 'A new worker has taken over, but still answers with the old copy.'
        : 'The browser found no newer worker to install, so that copy stays.',
    lasts: Infinity,
    fix: 'Make each deploy change the worker’s script, and let the new worker take over and delete the old caches. Or make the worker ask the network first for this URL.',
  };
}

function inBrowser(evidence: Evidence): Hold {
  const { lifetimeSource, freshUntil } = evidence.browser;
  const lasts = Math.max(0, (freshUntil - evidence.exchange.requestTime) / 1000);
  const common = { holder: 'the browser’s cache', lasts, header: checkedEveryTime(evidence) };
  const rule =
    lifetimeSource === 'heuristic'
      ? 'No header states a lifetime, so the browser guessed one.'
      : 'The headers of the old copy let the browser reuse it without asking.';
  const reason = lasts > 0 ? rule : 'stale-while-revalidate lets the browser use it once more.';
  // Read by itself, it has the versioning that its name suggests.
  if (evidence.isAsset && evidence.read(evidence.observation).versioning !== 'none')
    return {
      ...common,
      id: 'versioned-file-changed',
      reason,
      fix: 'The URL looks versioned, but the deploy changed its content, so it has no version. Make the version from the file’s final bytes. Until then, make browsers check before each use.',
    };
  return {
    ...common,
    id: lasts > 0 ? 'changed-while-fresh' : 'stale-copy-was-outdated',
    reason,
    fix: evidence.isContent
      ? 'Make browsers check it before each use.'
      : 'Put a hash of the content in the file’s name. Until then, make browsers check it before each use.',
  };
}

function onServer(evidence: Evidence): Hold {
  const { copy, caches, exchange } = evidence;
  const cache = caches.find(({ label }) => label === evidence.edge?.label);
  const age = (exchange.requestTime - (copy?.storedAt ?? exchange.requestTime)) / 1000;
  const left = cache?.basis === 'age' ? NaN : (cache?.seconds ?? NaN) - age;
  const isTimed = copy?.isShared && left > 0;
  return {
    id: 'edge-holds-old-version',
    holder: copy?.isShared ? copy.cache : 'a cache on the server that shows in no header',
    reason: `The deploy did not purge it${isTimed ? '' : ', and the headers do not show when it expires'}.`,
    lasts: isTimed ? left : Infinity,
    fix: `Purge that cache as the last step of every deploy. Or ${evidence.isContent ? 'shorten the lifetime that it uses, such as s-maxage' : 'give the file a new name whenever its content changes'}.`,
  };
}

/** For a visitor's exchange that is of the old release. */
export function holdOf(observation: Observation): Hold {
  const evidence = new Evidence(observation);
  const { source, copy, exchange } = evidence;
  if (copy?.layer === 'worker') return inWorker(evidence);
  const mayBeFresh = exchange.workerAnswer?.from === 'http-cache' && evidence.browser.lifetime > 0;
  if (copy?.layer === 'browser' || mayBeFresh) return inBrowser(evidence);
  const isOldForAll = madeBy(observation, 'new-visitor').some((each) => releaseOf(each) === 'old');
  if (source !== 'revalidated' || isOldForAll) return onServer(evidence);
  return {
    id: 'not-modified-wrongly',
    holder: 'the browser’s cache',
    reason:
      'The server confirmed that copy with a 304, because the validator did not change with the content.',
    lasts: Infinity,
    fix: 'Make the ETag from the content, and let it alone decide. Until then, send no-store.',
    header: NEVER_STORED,
  };
}
