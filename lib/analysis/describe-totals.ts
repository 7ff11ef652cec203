import { formatBytes, list, plural } from '../support/words.ts';
import type { ReturnVisits, Split } from './totals.ts';

/** Bytes are named only as downloaded or as saved, since a size beside "revalidated" reads as a transfer. */
export function describeSplit({ network, revalidated, cache, worker }: Split): string {
  const parts = [
    [network, `downloaded (${formatBytes(network.bytes)})`],
    [revalidated, 'revalidated'],
    [cache, 'from cache'],
    [worker, 'from a service worker'],
  ] as const;
  const total = parts.reduce((sum, [{ requests }]) => sum + requests, 0);
  if (total === 0) return 'No request of the page was answered.';
  const counts = parts
    .filter(([{ requests }]) => requests > 0)
    .map(([{ requests }, words]) => `${requests.toLocaleString('en')} ${words}`);
  const saved = cache.bytes + revalidated.bytes;
  const savings = saved > 0 ? ` Caching saved ${formatBytes(saved)}.` : '';
  return `${plural(total, 'request')}: ${list(counts)}.${savings}`;
}

function costOf({ network, revalidated, cache }: Split): string {
  const requests = network.requests + revalidated.requests;
  if (requests === 0) return 'waits for no request';
  const all = network.bytes + revalidated.bytes + cache.bytes;
  const bytes =
    network.requests === 0 ? 'nothing again' : `${formatBytes(network.bytes)} of ${formatBytes(all)}`;
  return `waits for ${plural(requests, 'request')} and downloads ${bytes}`;
}

/** One sentence for each run of delays that cost the same. */
export function describeReturnVisits(visits: ReturnVisits['visits']): string[] {
  const known = visits.filter(
    ({ split }) => split.network.requests + split.revalidated.requests + split.cache.requests > 0,
  );
  return [...Map.groupBy(known, ({ split }) => costOf(split))].map(([cost, run], index) => {
    const delays = [...new Set([run[0]?.after, run.at(-1)?.after])].join(' to ');
    return index === 0
      ? `A visitor who returns after ${delays} ${cost}.`
      : `After ${delays}, the visitor ${cost}.`;
  });
}
