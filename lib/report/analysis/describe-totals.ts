import { formatBytes, list, plural } from '../../http/support/words.ts';
import type { Source } from '../../http/exchange.ts';
import type { ReturnVisits, Split, TrafficTotals } from './totals.ts';

const SOURCE_WORDS: Record<Source, string> = {
  network: 'downloaded',
  revalidated: 'revalidated',
  cache: 'from cache',
  'service-worker': 'from a service worker',
  failed: 'failed',
  unknown: 'of unknown source',
};

/** Accounts for every row of the table. */
export function describeTraffic({
  requests,
  notOfPage,
  transferred,
  withoutSize,
  saved,
}: TrafficTotals): string {
  const counts = (Object.keys(SOURCE_WORDS) as Source[]).filter((source) => requests[source] > 0);
  const total = counts.reduce((sum, source) => sum + requests[source], 0);
  const sources = counts.map((source) => `${requests[source].toLocaleString('en')} ${SOURCE_WORDS[source]}`);
  const sentences = [
    total === 0 ? 'The page made no request.' : `${plural(total, 'request')}: ${list(sources)}.`,
    transferred > 0 &&
      `${formatBytes(transferred)} crossed the network${withoutSize > 0 ? `, without ${plural(withoutSize, 'request')} of unknown size` : ''}.`,
    saved > 0 && `Caching saved ${formatBytes(saved)}.`,
    notOfPage > 0 && `This leaves out ${plural(notOfPage, 'row')} that Cachelens itself asked for.`,
  ];
  return sentences.filter(Boolean).join(' ');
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
