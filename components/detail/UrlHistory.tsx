import { useMemo } from 'react';
import type { ReactNode } from 'react';
import { wireStatus } from '../../lib/http/exchange.ts';
import { firstValue } from '../../lib/http/headers.ts';
import { describeComparison, sourceLabel } from '../../lib/traffic/history/describe-history.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import type { HistoryEntry } from '../../lib/traffic/history/history-entry.ts';
import type { Observation } from '../../lib/traffic/history/observation.ts';
import { useTraffic } from '../common/services.ts';

const MOST_SHOWN = 30;

export function UrlHistory({ row }: { row: Row }): ReactNode {
  const rows = useTraffic((state) => state.rows);
  const entries = useMemo(() => {
    const { observation } = row;
    const same = rows
      .map((other) => other.observation)
      .filter(({ exchange }) => exchange.request.url === observation.exchange.request.url);
    // Earlier answers stay in the history after their rows are cleared.
    const all: (HistoryEntry & Partial<Observation>)[] = [
      ...observation.earlier,
      observation,
      ...same.slice(-MOST_SHOWN),
    ];
    return [...new Map(all.map((entry) => [entry.id, entry])).values()].sort(
      (a, b) => a.exchange.requestTime - b.exchange.requestTime,
    );
  }, [rows, row]);
  return (
    <table className="facts">
      <thead>
        <tr>
          <th>Time</th>
          <th>Answer</th>
          <th>Predicted</th>
          <th>Validator</th>
        </tr>
      </thead>
      <tbody>
        {entries.map((entry) => {
          const { id, exchange, stored, comparison } = entry;
          const words = comparison && describeComparison(comparison);
          const { headers } = stored.response;
          return (
            <tr key={id} className={id === row.id ? 'current' : ''} aria-current={id === row.id}>
              <td className="unbroken">{new Date(exchange.requestTime).toLocaleTimeString()}</td>
              <td>
                {exchange.request.method !== 'GET' && `${exchange.request.method} `}
                {wireStatus(exchange) || '–'} {sourceLabel(entry)}
                {exchange.probe && ' (test)'}
                {entry.byWorker && ' (worker)'}
              </td>
              <td>
                {words?.predicted ?? '–'} <div className="soft">{words?.cause}</div>
              </td>
              <td>
                <code>{firstValue(headers, 'etag') ?? firstValue(headers, 'last-modified') ?? '–'}</code>
              </td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
