import { memo, useMemo, useState } from 'react';
import type { ReactNode } from 'react';
import { copyStatusOf } from '../../lib/report/analysis/copy-status.ts';
import { groupRows, isGroup } from '../../lib/report/analysis/row-groups.ts';
import type { RowGroup, TableLine } from '../../lib/report/analysis/row-groups.ts';
import { momentOf, statusAt } from '../../lib/report/analysis/row.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import { useSettings, useTraffic } from '../common/services.ts';
import type { Column } from './columns.tsx';

export interface Lines {
  lines: readonly TableLine[];
  /** The rows of the open groups. */
  nested: ReadonlySet<TableLine>;
  isOpen(group: RowGroup): boolean;
  setOpen(group: RowGroup, open: boolean): void;
}

/** The rows as they are, or in groups, each followed by its rows while it is open. */
export function useLines(rows: readonly Row[]): Lines {
  const grouped = useSettings((settings) => settings.grouped);
  const sort = useTraffic((state) => state.sort);
  const [openKeys, setOpenKeys] = useState<readonly string[]>([]);
  const groups = useMemo(() => (grouped ? groupRows(rows, sort) : undefined), [rows, sort, grouped]);
  return useMemo(() => {
    const isOpen = ({ key }: RowGroup): boolean => openKeys.includes(key);
    const rowsBelow = (line: TableLine): Row[] => (isGroup(line) && isOpen(line) ? line.rows : []);
    return {
      lines: groups?.flatMap((line) => [line, ...rowsBelow(line)]) ?? rows,
      nested: new Set(groups?.flatMap(rowsBelow)),
      isOpen,
      setOpen: ({ key }, open) =>
        setOpenKeys([...openKeys.filter((other) => other !== key), ...(open ? [key] : [])]),
    };
  }, [rows, groups, openKeys]);
}

/** Copies that arrived in one load run out within moments of each other. */
const SAME_LIFETIME = 0.05;

function isUniform({ rows }: RowGroup, now: number | undefined): boolean {
  const timeLeft = (row: Row): number => Math.max(0, statusAt(row, now).freshUntil - momentOf(row, now));
  const [first, left] = [statusAt(rows[0], now), timeLeft(rows[0])];
  return rows.every((row) => {
    const { state, nextRequest } = statusAt(row, now);
    const isNear = timeLeft(row) === left || Math.abs(timeLeft(row) / left - 1) <= SAME_LIFETIME;
    return state === first.state && nextRequest === first.nextRequest && isNear;
  });
}

interface CellsProps {
  line: TableLine;
  columns: readonly Column[];
  now: number | undefined;
  isOpen: boolean;
  /** New rows can mean a new history or judgement for any line. */
  rows: unknown;
}

/** Memoised, so that scrolling leaves alone the lines that stay in view. */
export const Cells = memo(function Cells({ line, columns, now, isOpen }: CellsProps): ReactNode {
  const row = isGroup(line) ? line.rows[0] : line;
  const context = {
    copyStatus: copyStatusOf(row.observation, { ...row.viewpoint, now: momentOf(row, now) }),
    showsStatus: columns.some(({ id }) => id === 'status'),
    showsEdge: columns.some(({ id }) => id === 'edge'),
    isOpen,
    isUniform: isGroup(line) && isUniform(line, now),
  };
  return columns.map(({ id, cell, groupCell }) => (
    <div key={id} role="gridcell" data-column={id}>
      {isGroup(line) ? groupCell(line, context) : cell(line, context)}
    </div>
  ));
});
