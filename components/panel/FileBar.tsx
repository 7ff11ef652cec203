import { FileText } from 'lucide-react';
import type { ReactNode } from 'react';
import { cacheModel } from '../../lib/caches/prediction/predict.ts';
import { useServices, useTraffic } from '../common/services.ts';

/** Names the open file. It is no notice, and its button must not look as if it dismissed one. */
export function FileBar(): ReactNode {
  const { inspected } = useServices().host;
  const log = useTraffic((state) => state.log);
  const clear = useTraffic((state) => state.clear);
  if (log.fileName === undefined) return null;
  const judged = `judged for ${cacheModel(log.history.browser).label} at the time of its recording`;
  return (
    <div className="file-bar">
      <FileText className="soft" />
      <span title={`${log.fileName}, ${judged}`}>
        <b>{log.fileName}</b>, {judged}
      </span>
      <button type="button" title={inspected && 'Shows the live traffic again'} onClick={clear}>
        Close the file
      </button>
    </div>
  );
}
