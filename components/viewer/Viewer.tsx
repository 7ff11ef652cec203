import { useState } from 'react';
import type { ReactNode } from 'react';
import type { Destination } from '../../lib/extension/platform/host.ts';
import { Tabs } from '../common/Tabs.tsx';
import { useWindowEvent } from '../common/hooks.ts';
import { useServices } from '../common/services.ts';
import { Panel } from '../panel/Panel.tsx';
import { Playground } from './Playground.tsx';
import './viewer.css';

const TABS = ['HAR file', 'Playground'] as const;

export function Viewer({
  destination: { headers, url, row },
}: {
  destination: Extract<Destination, { page: 'viewer' }>;
}): ReactNode {
  const { host } = useServices();
  const [tab, setTab] = useState<(typeof TABS)[number]>(headers === undefined ? 'HAR file' : 'Playground');
  useWindowEvent('drop', ({ dataTransfer }) => dataTransfer?.files[0] && setTab('HAR file'));
  // Both stay mounted, so that neither loses its work when the other is looked at.
  return (
    <main className="viewer">
      <header className="line">
        <h1>
          <img src="/icon/48.png" alt="" /> Cachelens
        </h1>
        <span className="soft">For live traffic, open DevTools (F12) and choose the Cache tab.</span>
        <button type="button" className="link push" onClick={() => host.open({ page: 'options' })}>
          Policy profiles
        </button>
      </header>
      <Tabs label="Source" names={TABS} current={tab} onChange={setTab}>
        <div hidden={tab !== 'HAR file'}>
          <Panel />
        </div>
        <div hidden={tab !== 'Playground'}>
          <Playground headers={headers} address={url} row={row} />
        </div>
      </Tabs>
    </main>
  );
}
