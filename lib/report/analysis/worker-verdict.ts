import { formatDuration } from '../../http/durations.ts';
import type { WorkerActivity } from '../../traffic/history/worker-activity.ts';
import { clip } from '../../http/support/words.ts';

function whatWasSeen({ route, askedNetwork }: WorkerActivity): string {
  switch (route) {
    case 'cache':
      return askedNetwork === false
        ? 'The service worker answered from its cache alone, and did not ask the network.'
        : 'The service worker answered from its cache. The browser does not show whether it also asked the network.';
    case 'cache-then-refresh':
      return 'The service worker answered from its cache, then refreshed that copy from the network.';
    case 'network':
      return 'The service worker fetched this from the network.';
    case 'own-response':
      return 'The service worker made this response itself.';
    case 'memory':
      return 'The browser repeated an earlier answer of the service worker from its memory cache, and did not ask the worker.';
    default:
      return askedNetwork === false
        ? 'A service worker answered, and did not ask the network for this URL.'
        : 'A service worker answered. The browser does not show where the worker got the response.';
  }
}

function copySentence({ cacheName, storedAt, servedOlder }: WorkerActivity, now: number): string | undefined {
  const age = storedAt === undefined ? undefined : formatDuration(Math.max(0, now - storedAt) / 1000);
  if (cacheName === undefined) return age && `The copy that the page got is ${age} old.`;
  if (servedOlder)
    return `The copy that the page got came from the cache “${clip(cacheName)}”${age ? `, and is ${age} old` : ''}.`;
  return `The cache “${clip(cacheName)}” holds a copy${age ? `, which is ${age} old` : ''}.`;
}

function whatComesNext({ route }: WorkerActivity): string {
  if (route === 'memory')
    return 'Once that copy is stale or has left memory, the worker’s code decides what the page gets.';
  return route
    ? 'It will probably do the same next time. Its code decides that, not these headers.'
    : 'Its code decides what the next request gets, not these headers.';
}

/** The verdict for a row that a service worker answered, where the rules of the HTTP cache do not apply. */
export function workerVerdict(activity: WorkerActivity, now: number): string {
  return [
    whatWasSeen(activity),
    activity.servedOlder && 'It gave the page an older version than the one that it then fetched.',
    copySentence(activity, now),
    whatComesNext(activity),
  ]
    .filter(Boolean)
    .join(' ');
}
