import { useVirtualizer } from '@tanstack/react-virtual';
import { useEffect, useEffectEvent, useLayoutEffect, useMemo, useRef, useState } from 'react';
import type { KeyboardEvent, MouseEvent, ReactNode } from 'react';
import { isGroup } from '../../lib/report/analysis/row-groups.ts';
import type { TableLine } from '../../lib/report/analysis/row-groups.ts';
import type { ColumnId } from '../../lib/report/analysis/row-query.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { Boundary } from '../common/Boundary.tsx';
import { useSize } from '../common/hooks.ts';
import { useNow, useSettings, useTraffic } from '../common/services.ts';
import { Headings } from './Headings.tsx';
import { MENU_WIDTH, fittingColumns } from './columns.tsx';
import type { Column } from './columns.tsx';
import { Cells, useLines } from './lines.tsx';
import './table.css';

const ROW_HEIGHT = 22;
const OVERSCAN = 3;

const NARROWEST = { name: 70, other: 36 };

function useColumns(width: number, all: readonly Row[]): Column[] {
  const sizes = useSettings((settings) => settings.sizes);
  const chosen = useSettings((settings) => settings.columns);
  const hasEdge = useMemo(() => all.some((row) => row.edge), [all]);
  const hasDomains = useMemo(
    () => all.some((row) => row.domain !== '' && row.domain !== all[0]?.domain),
    [all],
  );
  return useMemo(() => {
    const idle: ColumnId[] = [
      ...(hasEdge ? [] : ['edge' as const]),
      ...(hasDomains ? [] : ['domain' as const]),
    ];
    return fittingColumns(width, { sizes, chosen, idle });
  }, [width, sizes, chosen, hasEdge, hasDomains]);
}

function templateOf(columns: readonly Column[]): string {
  const tracks = columns.map(({ id, width }) =>
    id === 'name' ? `minmax(${NARROWEST.name}px, 1fr)` : `minmax(${NARROWEST.other}px, ${width}px)`,
  );
  return `${tracks.join(' ')} ${MENU_WIDTH}px`;
}

const idOf = (line: TableLine): string => (isGroup(line) ? `group-${line.rows[0].id}` : `row-${line.id}`);

/** Keeps the row at the top of the view in its place while rows come and go around it. */
function useScrollAnchor(
  scroller: React.RefObject<HTMLElement | null>,
  rows: readonly TableLine[],
  query: unknown,
): void {
  const before = useRef({ rows, query });
  useLayoutEffect(() => {
    const element = scroller.current as HTMLElement;
    const old = before.current;
    before.current = { rows, query };
    if (old.query !== query) return void (element.scrollTop = 0);
    const index = Math.floor(element.scrollTop / ROW_HEIGHT);
    const moved =
      element.scrollTop > 0 && rows[index] !== old.rows[index]
        ? rows.indexOf(old.rows[index] as TableLine)
        : -1;
    if (moved >= 0) element.scrollTop += (moved - index) * ROW_HEIGHT;
  }, [scroller, rows, query]);
}

export function RequestTable({
  rows,
  onMenu,
}: {
  rows: readonly Row[];
  onMenu(row: Row, x: number, y: number): void;
}): ReactNode {
  const scroller = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(scroller);
  const all = useTraffic((state) => state.rows);
  const selected = useTraffic((state) => state.selected);
  const select = useTraffic((state) => state.select);
  const columns = useColumns(width, all);
  const { lines, nested, isOpen, setOpen } = useLines(rows);
  // A group has no details, so the keyboard can rest on one while no row is selected.
  const [groupKey, setGroupKey] = useState<string>();
  const current =
    selected ??
    (groupKey === undefined ? undefined : lines.find((line) => isGroup(line) && line.key === groupKey));
  const now = useNow();
  const virtualizer = useVirtualizer({
    count: lines.length,
    getScrollElement: () => scroller.current,
    estimateSize: () => ROW_HEIGHT,
    initialRect: { width, height },
    scrollPaddingEnd: ROW_HEIGHT,
    overscan: OVERSCAN,
  });
  useScrollAnchor(
    scroller,
    lines,
    useTraffic(({ filter, type, sort }) => JSON.stringify([filter, type, sort])),
  );
  const reveal = useEffectEvent(
    () => current && lines.includes(current) && virtualizer.scrollToIndex(lines.indexOf(current)),
  );
  useEffect(() => void ((selected || groupKey) && height && reveal()), [selected, groupKey, height]);

  function moveTo(line: TableLine | undefined): void {
    setGroupKey(line && isGroup(line) ? line.key : undefined);
    if (line && !isGroup(line)) select(line);
    else if (selected) select(undefined);
  }
  function onClick(line: TableLine): void {
    moveTo(line);
    if (isGroup(line)) setOpen(line, !isOpen(line));
  }
  function onKeyDown(event: KeyboardEvent): void {
    const page = Math.floor(height / ROW_HEIGHT) - 1;
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, Home: -Infinity, End: Infinity }[
      event.key
    ];
    const group = current && isGroup(current) && event.target === event.currentTarget ? current : undefined;
    const opens = group && { ArrowRight: true, ArrowLeft: false, Enter: !isOpen(group) }[event.key];
    if (step !== undefined)
      moveTo(lines[Math.max(0, Math.min(lines.length - 1, lines.indexOf(current as TableLine) + step))]);
    else if (group && opens !== undefined) setOpen(group, opens);
    else return;
    event.preventDefault();
  }
  function openMenu(event: MouseEvent, line: TableLine | undefined): void {
    if (!line || isGroup(line)) return;
    event.preventDefault();
    event.stopPropagation();
    onMenu(line, event.clientX, event.clientY);
  }

  const items = virtualizer.getVirtualItems();
  // A row that scrolls out hands its elements to one that scrolls in, which is far cheaper than making them anew.
  // The elements keep their order; aria-rowindex gives the rows'.
  const slots = Math.max(items.length, Math.ceil(height / ROW_HEIGHT) + 2 * OVERSCAN + 1);
  const active = current && items.some(({ index }) => lines[index] === current) ? idOf(current) : undefined;
  return (
    <div
      ref={scroller}
      className="table"
      role="grid"
      aria-label="Requests"
      aria-rowcount={lines.length + 1}
      aria-activedescendant={active}
      tabIndex={0}
      style={{ '--columns': templateOf(columns) } as React.CSSProperties}
      onKeyDown={onKeyDown}
      onContextMenu={(event) => openMenu(event, selected)}
    >
      <Headings columns={columns} />
      <div className="rows" role="rowgroup" style={{ height: virtualizer.getTotalSize() }}>
        {items
          .toSorted((a, b) => (a.index % slots) - (b.index % slots))
          .map(({ index, start }) => {
            const line = lines[index] as TableLine;
            return (
              <div
                key={index % slots}
                id={idOf(line)}
                className={`row${index % 2 ? ' odd' : ''}${nested.has(line) ? ' nested' : ''}`}
                role="row"
                aria-rowindex={index + 2}
                aria-selected={line === current}
                style={{ transform: `translateY(${start}px)` }}
                onClick={() => onClick(line)}
                onContextMenu={(event) => openMenu(event, line)}
              >
                <Boundary role="gridcell" subject={line}>
                  <Cells
                    line={line}
                    columns={columns}
                    now={now}
                    isOpen={isGroup(line) && isOpen(line)}
                    rows={all}
                  />
                </Boundary>
              </div>
            );
          })}
      </div>
    </div>
  );
}
