import { ArrowDown, ArrowUp, Columns3 } from 'lucide-react';
import { useState } from 'react';
import type { MouseEvent, ReactNode } from 'react';
import { createPortal } from 'react-dom';
import { AMOUNTS } from '../../lib/report/analysis/row-query.ts';
import { Menu, menuBelow } from '../common/Menu.tsx';
import type { MenuItem, MenuRequest } from '../common/Menu.tsx';
import { Resizer } from '../common/Resizer.tsx';
import { IconButton } from '../common/controls.tsx';
import { useServices, useSettings, useTraffic } from '../common/services.ts';
import { COLUMNS } from './columns.tsx';
import type { Column } from './columns.tsx';

function Heading({ column: { id, title, description, width } }: { column: Column }): ReactNode {
  const { traffic } = useServices();
  const resize = useSettings((settings) => settings.resize);
  const sort = useTraffic((state) => (state.sort?.column === id ? state.sort : undefined));
  const Arrow = sort?.descending ? ArrowDown : ArrowUp;
  // Whoever sorts by an amount looks for the largest.
  const startsDescending = id in AMOUNTS;
  function cycleSort(): void {
    const isSecondOrder = sort !== undefined && sort.descending !== startsDescending;
    traffic.setState({
      sort: isSecondOrder
        ? undefined
        : { column: id, descending: sort ? !sort.descending : startsDescending },
    });
  }
  return (
    <div role="columnheader" aria-sort={sort && (sort.descending ? 'descending' : 'ascending')}>
      {id !== 'name' && (
        <Resizer
          label={`Resize ${title}`}
          axis="x"
          value={width}
          range={[36, 400]}
          scale={-1}
          onResize={(size, keep) => resize(id, size, keep)}
        />
      )}
      <button type="button" className="sort" title={description} onClick={cycleSort}>
        <span className="text">{title}</span>
        {sort && <Arrow />}
      </button>
    </div>
  );
}

/** The table's first row. Its menu chooses the columns and the grouping. */
export function Headings({ columns }: { columns: readonly Column[] }): ReactNode {
  const { settings } = useServices();
  const [menu, setMenu] = useState<MenuRequest>();

  function menuItems(): MenuItem[] {
    const { grouped, setGrouped, chooseColumn, resetColumns } = settings.getState();
    const toggles = COLUMNS.filter(({ id }) => id !== 'name').map(({ id, title }): MenuItem => {
      const checked = columns.some((column) => column.id === id);
      return { label: title, checked, run: () => chooseColumn(id, !checked) };
    });
    return [
      { label: 'Group similar rows', checked: grouped, run: () => setGrouped(!grouped) },
      ...toggles,
      { label: 'Show the columns that fit', run: resetColumns },
    ];
  }
  function onContextMenu(event: MouseEvent): void {
    event.preventDefault();
    event.stopPropagation();
    setMenu({ x: event.clientX, y: event.clientY, items: menuItems() });
  }
  return (
    <div className="row heading" role="row" aria-rowindex={1} onContextMenu={onContextMenu}>
      {columns.map((column) => (
        <Heading key={column.id} column={column} />
      ))}
      <div role="columnheader">
        <IconButton
          icon={Columns3}
          label="Columns and grouping"
          onClick={(event) => setMenu(menuBelow(event.currentTarget, menuItems()))}
        />
      </div>
      {menu && createPortal(<Menu {...menu} onClose={() => setMenu(undefined)} />, document.body)}
    </div>
  );
}
