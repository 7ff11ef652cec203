import { Ellipsis, X } from 'lucide-react';
import { useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { isTestable } from '../../lib/extension/capture/test-plan.ts';
import { judgeBy } from '../../lib/report/analysis/make-row.ts';
import { momentOf } from '../../lib/report/analysis/row.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { Boundary } from '../common/Boundary.tsx';
import { menuBelow } from '../common/Menu.tsx';
import type { MenuRequest } from '../common/Menu.tsx';
import { IconButton } from '../common/controls.tsx';
import { useNow, useServices, useTraffic } from '../common/services.ts';
import { Explanation } from '../explanation/Explanation.tsx';
import type { TabName } from '../explanation/Explanation.tsx';
import { Recheck } from '../panel/Recheck.tsx';
import { RowNotes } from '../panel/RowNotes.tsx';
import { canTest } from '../panel/actions.ts';
import { rowActions } from '../panel/row-actions.ts';
import { UrlHistory } from './UrlHistory.tsx';

function Body({
  row,
  tab,
  onTab,
}: {
  row: Row;
  tab: TabName | undefined;
  onTab(tab: TabName): void;
}): ReactNode {
  const services = useServices();
  const { observation } = row;
  const criteria = useTraffic((state) => state.criteria);
  const judgement = useMemo(() => judgeBy(observation, criteria), [observation, criteria]);
  const now = momentOf(row, useNow());
  return (
    <Explanation
      judgement={judgement}
      viewpoint={{ ...row.viewpoint, now }}
      tab={tab}
      onTab={onTab}
      recheck={canTest(services) && isTestable(observation) && <Recheck row={row} />}
      notes={<RowNotes row={row} />}
      history={<UrlHistory row={row} />}
    />
  );
}

export function Detail({ row, onMenu }: { row: Row; onMenu(menu: MenuRequest): void }): ReactNode {
  const services = useServices();
  const select = useTraffic((state) => state.select);
  // The tab stays as the selection moves, so that responses can be compared.
  const [tab, setTab] = useState<TabName>();
  const { url } = row.observation.exchange.request;
  return (
    <section aria-label="Details">
      <header className="pane-head">
        <h2 title={url}>
          {row.name} <span className="soft">{row.name === row.domain ? '' : row.domain}</span>
        </h2>
        <IconButton
          icon={Ellipsis}
          label="More actions"
          onClick={(event) => onMenu(menuBelow(event.currentTarget, rowActions(services, row)))}
        />
        <IconButton icon={X} label="Close" onClick={() => select(undefined)} />
      </header>
      <Boundary key={row.id}>
        <Body row={row} tab={tab} onTab={setTab} />
      </Boundary>
    </section>
  );
}
