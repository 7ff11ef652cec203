import { useMemo, useRef, useState } from 'react';
import type { ReactNode } from 'react';
import type { Row } from '../../lib/report/analysis/row.ts';
import { filterRows, sortRows } from '../../lib/report/analysis/row-query.ts';
import { Boundary } from '../common/Boundary.tsx';
import { Menu } from '../common/Menu.tsx';
import type { MenuRequest } from '../common/Menu.tsx';
import { Resizer } from '../common/Resizer.tsx';
import { useFileDrop, useSize, useWindowEvent } from '../common/hooks.ts';
import { useNow, useServices, useSettings, useTraffic } from '../common/services.ts';
import { Detail } from '../detail/Detail.tsx';
import { Summary } from '../summary/Summary.tsx';
import { RequestTable } from '../table/RequestTable.tsx';
import { FileBar } from './FileBar.tsx';
import { Notices } from './Notices.tsx';
import { StatusBar } from './StatusBar.tsx';
import { Toolbar } from './Toolbar.tsx';
import { Welcome } from './Welcome.tsx';
import { rowActions } from './row-actions.ts';
import './panel.css';

/** Narrower than this, the detail goes below the table. */
const SIDE_BY_SIDE = 760;

function useShownRows(): readonly Row[] {
  const rows = useTraffic((state) => state.rows);
  const filter = useTraffic((state) => state.filter);
  const type = useTraffic((state) => state.type);
  const sort = useTraffic((state) => state.sort);
  // Only these terms and orders change with the time.
  const now = useNow(
    /is:(?:fresh|stale)/i.test(filter) || sort?.column === 'fresh' || sort?.column === 'next',
  );
  return useMemo(
    () => sortRows(filterRows(rows, filter, type, now), sort, now),
    [rows, filter, type, sort, now],
  );
}

function Split({ first, second }: { first: ReactNode; second: ReactNode }): ReactNode {
  const ref = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(ref);
  const axis = width < SIDE_BY_SIDE ? 'y' : 'x';
  const resize = useSettings((settings) => settings.resize);
  const share = useSettings(({ sizes }) => sizes[`pane-${axis}`] ?? (axis === 'x' ? 50 : 30));
  return (
    <div ref={ref} className={`split split-${axis}`}>
      <div className="pane" style={{ flexBasis: second ? `${share}%` : '100%' }}>
        {first}
      </div>
      {second && (
        <>
          <Resizer
            label="Resize the panes"
            axis={axis}
            value={share}
            range={[10, 85]}
            scale={100 / (axis === 'x' ? width : height)}
            onResize={(size, keep) => resize(`pane-${axis}`, size, keep)}
          />
          <div className="pane side">{second}</div>
        </>
      )}
    </div>
  );
}

export function Panel(): ReactNode {
  const services = useServices();
  const { traffic } = services;
  const shown = useShownRows();
  const isEmpty = useTraffic((state) => state.rows.length === 0);
  const selected = useTraffic((state) => state.selected);
  const showsSummary = useTraffic((state) => state.showsSummary);
  const input = useRef<HTMLInputElement>(null);
  const [menu, setMenu] = useState<MenuRequest>();

  useFileDrop((file) => void traffic.getState().openFile(file));
  /** Says whether the key did anything. If not, it is left to DevTools. */
  function handleKey({ key, ctrlKey, metaKey, target }: KeyboardEvent): boolean {
    const field = input.current;
    if (key === 'f' && (ctrlKey || metaKey)) {
      field?.focus();
      field?.select();
      return true;
    }
    if (key !== 'Escape') return false;
    if (menu) setMenu(undefined);
    else if (target === field && field?.value) traffic.setState({ filter: '' });
    else if (selected || showsSummary) traffic.getState().select(undefined);
    else return false;
    return true;
  }
  useWindowEvent(
    'keydown',
    (event) => {
      if (!handleKey(event)) return;
      event.preventDefault();
      event.stopPropagation();
    },
    true,
  );

  const table = isEmpty ? (
    <Welcome />
  ) : shown.length > 0 ? (
    <RequestTable rows={shown} onMenu={(row, x, y) => setMenu({ x, y, items: rowActions(services, row) })} />
  ) : (
    <p className="welcome soft">
      No request matches.{' '}
      <button
        type="button"
        className="link"
        onClick={() => traffic.setState({ filter: '', type: undefined })}
      >
        Clear the filters
      </button>
    </p>
  );
  const side = showsSummary ? (
    <Boundary>
      <Summary />
    </Boundary>
  ) : (
    selected && <Detail row={selected} onMenu={setMenu} />
  );
  return (
    <div className={side ? 'panel has-side' : 'panel'}>
      <Toolbar shown={shown} input={input} onMenu={setMenu} />
      <FileBar />
      <Notices />
      <Split first={table} second={side} />
      <StatusBar shown={shown.length} />
      {menu && <Menu {...menu} onClose={() => setMenu(undefined)} />}
    </div>
  );
}
