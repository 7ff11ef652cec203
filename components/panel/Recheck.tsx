import { ScanSearch } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Row } from '../../lib/report/analysis/row.ts';
import { describeRecheck } from '../../lib/extension/capture/describe-recheck.ts';
import { useTraffic } from '../common/services.ts';

/** The button for one row, and what the last Recheck found for it. */
export function Recheck({ row }: { row: Row }): ReactNode {
  const failure = useTraffic(({ recheckRun }) => recheckRun?.get(row.id));
  const busy = useTraffic(({ stopRecheck }) => stopRecheck !== undefined);
  const recheck = useTraffic((state) => state.recheck);
  const found = row.recheck ? describeRecheck(row.recheck, row.observation) : [];
  const lines = failure ? [`It was not compared. ${failure}`] : found;
  const { source, basis } = row.observation;
  const cookies =
    source === 'cache' && basis === 'hit-only' ? ' It also shows Set-Cookie, which a stored copy hides.' : '';
  return (
    <div className="line">
      <button type="button" disabled={busy} onClick={() => void recheck([row], 'row')}>
        <ScanSearch />
        Recheck
      </button>
      <span role="status" className={lines.length > 0 ? '' : 'soft'}>
        {lines.join(' ') || `Repeats this request, and compares the answer with this copy.${cookies}`}
      </span>
    </div>
  );
}
