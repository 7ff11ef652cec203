import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { BYPASSES } from '../../lib/traffic/history/describe-history.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { WAITING_WORKER } from '../../lib/extension/capture/describe-page.ts';
import { upToDate } from '../../lib/traffic/history/observation.ts';
import { hardReloadWouldTell } from '../../lib/traffic/history/knowledge.ts';
import { plural } from '../../lib/http/support/words.ts';
import { useTraffic } from '../common/services.ts';
import { Notice } from './Notice.tsx';
import { HardReloadButton, ReadCacheButton, ReloadButton } from './page-buttons.tsx';

/** A notice that the user has dismissed comes again with the next page. */
function useDismissal(): [dismissed: boolean, dismiss: () => void] {
  const pageId = useTraffic(({ page }) => page?.id ?? 0);
  const [dismissedOn, setDismissedOn] = useState<number>();
  return [dismissedOn === pageId, () => setDismissedOn(pageId)];
}

export function WaitingWorkerNotice(): ReactNode {
  const waiting = useTraffic(({ page }) => page?.worker?.waiting);
  const [dismissed, dismiss] = useDismissal();
  if (!waiting || dismissed) return null;
  return (
    <Notice severity="warning" onClose={dismiss}>
      {WAITING_WORKER}
    </Notice>
  );
}

export function BypassNotice(): ReactNode {
  const bypass = useTraffic((state) => state.bypass);
  const [dismissed, dismiss] = useDismissal();
  if (dismissed || (bypass !== 'hard-reload' && bypass !== 'cache-disabled')) return null;
  return (
    <Notice severity={bypass === 'cache-disabled' ? 'warning' : 'info'} onClose={dismiss}>
      {BYPASSES[bypass]}
    </Notice>
  );
}

/** A page that polls has rows at once. What the first screen offers must not be lost for that. */
export function LoadNotSeenNotice(): ReactNode {
  const beforeDevTools = useTraffic(({ page }) => page?.beforeDevTools);
  const rows = useTraffic((state) => state.rows);
  const [dismissed, dismiss] = useDismissal();
  if (!beforeDevTools || dismissed || rows.length === 0) return null;
  if (rows.some(({ type, observation }) => type === 'document' || observation.exchange.readFromCache))
    return null;
  const actions = (
    <>
      <ReloadButton />
      <ReadCacheButton />
    </>
  );
  return (
    <Notice severity="info" actions={actions} onClose={dismiss}>
      The page loaded before DevTools was open.
    </Notice>
  );
}

/** The first test is only a quick way past most rows, of which there can be 50,000. */
function isUnsettled({ observation }: Row): boolean {
  return observation.basis !== 'downloaded' && hardReloadWouldTell(upToDate(observation));
}

export function UnseenHeadersNotice(): ReactNode {
  const rows = useTraffic((state) => state.rows);
  const unsettled = useMemo(() => rows.filter(isUnsettled), [rows]);
  const [dismissed, dismiss] = useDismissal();
  if (unsettled.length === 0 || dismissed) return null;
  const actions = (
    <>
      <ReadCacheButton rows={unsettled} />
      <HardReloadButton />
    </>
  );
  return (
    <Notice severity="info" actions={actions} onClose={dismiss}>
      The lifetime of {plural(unsettled.length, 'response')} is not certain.
    </Notice>
  );
}
