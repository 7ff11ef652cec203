import { useMemo } from 'react';
import type { ReactNode } from 'react';
import { formatBytes, plural } from '../../lib/http/support/words.ts';
import { totalsOf } from '../../lib/report/analysis/row.ts';
import { describeWorker, workerLabel } from '../../lib/extension/capture/describe-page.ts';
import { useServices, useTraffic } from '../common/services.ts';
import { UncheckedRules } from './UncheckedRules.tsx';

function WorkerStatus(): ReactNode {
  const { setState } = useServices().traffic;
  const worker = useTraffic(({ page }) => page?.worker);
  if (!worker) return null;
  const text = describeWorker(worker);
  return (
    <button
      type="button"
      className="link"
      title={text}
      onClick={() => setState({ notice: { text, severity: 'info', ofPage: true } })}
    >
      {workerLabel(worker)}
    </button>
  );
}

export function StatusBar({ shown }: { shown: number }): ReactNode {
  const { setState } = useServices().traffic;
  const rows = useTraffic((state) => state.rows);
  const judged = useTraffic((state) => state.criteria.policies.length > 0);
  const { requests, cached, saved, withIssues, breakingPolicy, unchecked } = useMemo(
    () => totalsOf(rows),
    [rows],
  );
  const link = (text: string, filter: string): ReactNode => (
    <button type="button" className="link" onClick={() => setState({ filter })}>
      {text}
    </button>
  );
  // Tests and copies read from the cache are rows, but not requests of the page.
  const total = requests === rows.length ? plural(requests, 'request') : plural(rows.length, 'row');
  // In a narrow panel, the policy's counts need the room.
  const savings = judged ? 'wide-only' : undefined;
  return (
    <footer className="status-bar">
      <span>
        {shown < rows.length ? `${shown.toLocaleString('en')} of ${total}` : plural(requests, 'request')}
      </span>
      {withIssues > 0 && link(`${plural(withIssues, 'URL')} with issues`, 'has:issue')}
      {judged &&
        rows.length > 0 &&
        link(`${plural(breakingPolicy, 'URL')} against the policy`, 'breaks:policy')}
      {judged && <UncheckedRules />}
      {unchecked > 0 && link(`${plural(unchecked, 'URL')} not checked`, 'is:unchecked')}
      <span className={savings}>{cached} from cache</span>
      <span className={savings}>{formatBytes(saved)} saved</span>
      <WorkerStatus />
    </footer>
  );
}
