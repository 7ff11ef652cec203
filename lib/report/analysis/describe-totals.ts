import { formatBytes, list, plural } from '../../http/support/words.ts';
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

const waitsOf = ({ network, revalidated }: Split): number => network.requests + revalidated.requests;

/** Empty if the cache answers everything. */
function downloadsOf(split: Split): string {
  const { network, revalidated, cache } = split;
  if (network.requests === 0) return waitsOf(split) === 0 ? '' : 'nothing again';
  return `${formatBytes(network.bytes)} of ${formatBytes(network.bytes + revalidated.bytes + cache.bytes)}`;
}

/** One sentence for each run of delays after which the same is downloaded. */
export function describeReturnVisits(visits: ReturnVisits['visits']): string[] {
  const known = visits.filter(({ split }) => waitsOf(split) + split.cache.requests > 0);
  return [...Map.groupBy(known, ({ split }) => downloadsOf(split))].map(([downloads, run], index) => {
    const delays = [...new Set([run[0]?.after, run.at(-1)?.after])].join(' to ');
    const waits = run.map(({ split }) => waitsOf(split));
    const [fewest, most] = [Math.min(...waits), Math.max(...waits)];
    const requests = `${fewest < most ? `${fewest.toLocaleString('en')} to ` : ''}${plural(most, 'request')}`;
    const cost = downloads ? `waits for ${requests} and downloads ${downloads}` : 'waits for no request';
    return index === 0
      ? `A visitor who returns after ${delays} ${cost}.`
      : `After ${delays}, the visitor ${cost}.`;
  });
}
