import { formatBytes, list, plural } from '../../http/support/words.ts';
import type { Source } from '../../http/exchange.ts';
import type { TrafficTotals } from './totals.ts';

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
