import { DatabaseSearch, RefreshCcwDot, RotateCw } from 'lucide-react';
import type { ReactNode } from 'react';
import type { Row } from '../../lib/report/analysis/row.ts';
import { useServices, useTraffic } from '../common/services.ts';

// Buttons that act on the inspected page.

export function ReloadButton({ className }: { className?: string }): ReactNode {
  const { inspected } = useServices().host;
  return (
    <button type="button" className={className} onClick={() => inspected?.reload()}>
      <RotateCw />
      Reload page
    </button>
  );
}

export function HardReloadButton(): ReactNode {
  const hardReload = useTraffic((state) => state.hardReload);
  return (
    <button type="button" title="Downloads everything again, which shows every header" onClick={hardReload}>
      <RefreshCcwDot />
      Hard reload
    </button>
  );
}

/** Without `rows`, it reads the copies of all that the page has loaded. */
export function ReadCacheButton({ rows }: { rows?: readonly Row[] }): ReactNode {
  const readCache = useTraffic((state) => state.readCache);
  const busy = useTraffic((state) => state.readingCache);
  return (
    <button
      type="button"
      disabled={busy}
      title="Shows the browser’s stored copies, without any request to the server"
      onClick={() => void readCache(rows)}
    >
      <DatabaseSearch />
      <span className="label">Read the cache</span>
    </button>
  );
}
