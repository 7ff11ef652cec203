import type { ReactNode } from 'react';
import type { Row } from '../../lib/report/analysis/row.ts';
import { WAITING_WORKER, notesOnLoad } from '../../lib/extension/capture/describe-page.ts';
import { mayHaveCopy } from '../../lib/extension/stores/read-cache.ts';
import { upToDate } from '../../lib/traffic/history/observation.ts';
import { hardReloadWouldTell } from '../../lib/traffic/history/knowledge.ts';
import { useTraffic } from '../common/services.ts';
import { useIsLive } from './actions.ts';
import { HardReloadButton, ReadCacheButton } from './page-buttons.tsx';

/** What the browser's other caches did for a row, and the buttons that settle what is not known of it. */
export function RowNotes({ row }: { row: Row }): ReactNode {
  const observation = upToDate(row.observation);
  const { browser } = row.viewpoint;
  const worker = useTraffic(({ page }) => page?.worker);
  const live = useIsLive();
  const notes = notesOnLoad(observation, browser);
  if (observation.source === 'service-worker' && worker?.waiting) notes.push(WAITING_WORKER);
  const reloadTells = hardReloadWouldTell(observation);
  const readingTells = mayHaveCopy(observation) && (reloadTells || observation.basis === 'only-304');
  return (
    <>
      {notes.map((note) => (
        <p key={note}>{note}</p>
      ))}
      {live && (reloadTells || readingTells) && (
        <div className="line">
          {readingTells && <ReadCacheButton rows={[row]} />}
          <HardReloadButton />
        </div>
      )}
    </>
  );
}
