import { useMemo } from 'react';
import { useState } from 'react';
import type { ReactNode } from 'react';
import { hasNewVersion, summariseRecheck } from '../../lib/extension/capture/describe-recheck.ts';
import { ALWAYS_KEPT } from '../../lib/extension/capture/recorder.ts';
import { plural } from '../../lib/http/support/words.ts';
import { useServices, useSettings, useTraffic } from '../common/services.ts';
import { Notice } from './Notice.tsx';
import { BypassNotice, LoadNotSeenNotice, UnseenHeadersNotice, WaitingWorkerNotice } from './PageNotices.tsx';
import { useIsLive } from './actions.ts';

function LoadingNotice(): ReactNode {
  const loading = useTraffic((state) => state.loading);
  if (!loading) return null;
  const cancel = (
    <button type="button" onClick={loading.cancel}>
      Cancel
    </button>
  );
  return (
    <Notice severity="info" actions={cancel}>
      Reading {loading.name} <progress aria-label="Progress" max={100} value={loading.percent} />
    </Notice>
  );
}

function RecheckNotice(): ReactNode {
  const { setState } = useServices().traffic;
  const run = useTraffic(({ recheckRun }) => recheckRun);
  const rows = useTraffic((state) => (run ? state.rows : undefined));
  const running = useTraffic(({ stopRecheck }) => stopRecheck !== undefined);
  const loadNewVersion = useTraffic((state) => state.loadNewVersion);
  const summary = useMemo(() => run && rows && summariseRecheck(rows, run), [run, rows]);
  if (running) return <Notice severity="info">Rechecking…</Notice>;
  if (!summary) return null;
  const load = rows?.some(({ id, recheck }) => run?.has(id) && recheck && hasNewVersion(recheck)) && (
    <button type="button" onClick={() => void loadNewVersion()}>
      Load the new version
    </button>
  );
  return (
    <Notice severity="info" actions={load} onClose={() => setState({ recheckRun: undefined })}>
      Recheck: {summary.found}
      {summary.details.length > 0 && <p>{summary.details.join(' ')}</p>}
    </Notice>
  );
}

function StorageNotices(): ReactNode {
  const { host } = useServices();
  const error = useSettings((settings) => settings.error);
  const unreadable = useSettings((settings) => settings.unreadable.length);
  const seeWhy = (
    <button type="button" onClick={() => host.open({ page: 'options' })}>
      See why
    </button>
  );
  return (
    <>
      {error && <Notice severity="error">{error}</Notice>}
      {unreadable > 0 && (
        <Notice severity="warning" actions={seeWhy}>
          {plural(unreadable, 'stored profile')} could not be read, and will not be used.
        </Notice>
      )}
    </>
  );
}

function LostNotice(): ReactNode {
  const lost = useTraffic((state) => state.lost);
  const [dismissed, setDismissed] = useState(false);
  if (lost === 0 || dismissed) return null;
  return (
    <Notice severity="info" onClose={() => setDismissed(true)}>
      The table leaves out {plural(lost, 'request')}. It keeps the latest {ALWAYS_KEPT.toLocaleString('en')},
      and skips any that it cannot read.
    </Notice>
  );
}

/** The answer to what the user has just done comes first, since a low panel has room for only one or two. */
export function Notices(): ReactNode {
  const { setState } = useServices().traffic;
  const notice = useTraffic((state) => state.notice);
  const paused = useTraffic((state) => state.paused);
  const live = useIsLive();
  return (
    <section className="notices" aria-label="Notices" tabIndex={0}>
      <LoadingNotice />
      {notice && (
        <Notice severity={notice.severity} onClose={() => setState({ notice: undefined })}>
          {notice.text}
        </Notice>
      )}
      {live && <RecheckNotice />}
      <StorageNotices />
      <div className="page-notices">
        <WaitingWorkerNotice />
        {live && paused && <Notice severity="info">Recording is paused.</Notice>}
        <BypassNotice />
        {live && <LoadNotSeenNotice />}
        {live && <UnseenHeadersNotice />}
        <LostNotice />
      </div>
    </section>
  );
}
