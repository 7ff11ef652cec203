import { ChevronDown, ChevronRight } from 'lucide-react';
import type { ReactNode } from 'react';
import type { CopyStatus } from '../../lib/report/analysis/copy-status.ts';
import { sourceLabel } from '../../lib/traffic/history/describe-history.ts';
import type { RowGroup } from '../../lib/report/analysis/row-groups.ts';
import { AMOUNTS } from '../../lib/report/analysis/row-query.ts';
import type { ColumnId } from '../../lib/report/analysis/row-query.ts';
import type { Row } from '../../lib/report/analysis/row.ts';
import * as cells from './cells.tsx';

export interface CellContext {
  /** For a group: that of its first row. */
  copyStatus: CopyStatus;
  showsStatus: boolean;
  showsEdge: boolean;
}

export interface GroupContext extends CellContext {
  isOpen: boolean;
  /** Whether all its rows have the same lifetime and next request. */
  isUniform: boolean;
}

export interface Column {
  id: ColumnId;
  title: string;
  description?: string;
  width: number;
  /** What its longest usual text needs. It gets this width when the table has room to spare. */
  fullWidth?: number;
  /** The higher, the sooner it gives way in a narrow table. */
  rank: number;
  cell(row: Row, context: CellContext): ReactNode;
  groupCell(group: RowGroup, context: GroupContext): ReactNode;
}

/** The button that chooses the columns. */
export const MENU_WIDTH = 22;

const VARIES = cells.text('varies', 'soft');

function groupName({ label, rows: [first] }: RowGroup, { isOpen, showsStatus }: GroupContext): ReactNode {
  return (
    <>
      {isOpen ? (
        <ChevronDown role="img" aria-label="open group" />
      ) : (
        <ChevronRight role="img" aria-label="closed group" />
      )}
      {!showsStatus && cells.failureTag(first)}
      {cells.text(label, 'group-name')}
    </>
  );
}

export const COLUMNS: readonly Column[] = [
  {
    id: 'name',
    title: 'Name',
    width: 140,
    rank: 0,
    cell: (row, { showsStatus }) => cells.name(row, !showsStatus && cells.failureTag(row)),
    groupCell: groupName,
  },
  {
    id: 'domain',
    title: 'Domain',
    width: 130,
    rank: 8,
    cell: ({ domain }) => cells.text(domain),
    groupCell: ({ rows }) => cells.text(rows[0].domain),
  },
  {
    id: 'status',
    title: 'Status',
    width: 54,
    rank: 3,
    cell: cells.status,
    groupCell: ({ rows }) => cells.status(rows[0]),
  },
  {
    id: 'source',
    title: 'Came from',
    description: 'What answered this request. ≠ marks a surprise: the prediction did not come true.',
    width: 112,
    fullWidth: 144,
    rank: 2,
    cell: (row, { showsEdge }) => cells.source(row, showsEdge),
    groupCell: ({ rows }, { showsEdge }) => {
      const labels = new Set(rows.map((row) => cells.answerer(row, showsEdge)));
      return cells.text(labels.size === 1 ? [...labels].join() : sourceLabel(rows[0].observation));
    },
  },
  {
    id: 'fresh',
    title: 'Fresh for',
    description: 'How much longer the browser uses its copy without asking the server',
    width: 108,
    fullWidth: 136,
    rank: 0,
    cell: (_row, { copyStatus }) => cells.fresh(copyStatus),
    groupCell: (_group, { copyStatus, isUniform }) => (isUniform ? cells.fresh(copyStatus) : VARIES),
  },
  {
    id: 'next',
    title: 'Next request',
    description: 'What happens when the page next needs it',
    width: 108,
    fullWidth: 128,
    rank: 0,
    cell: (_row, { copyStatus }) => cells.next(copyStatus),
    groupCell: (_group, { copyStatus, isUniform }) => (isUniform ? cells.next(copyStatus) : VARIES),
  },
  {
    id: 'edge',
    title: 'Edge',
    description: 'What a CDN or proxy did, and how long it keeps the response',
    width: 110,
    fullWidth: 150,
    rank: 5,
    cell: ({ edgeLabel }) => edgeLabel && cells.text(edgeLabel),
    groupCell: ({ rows }) => (rows.every(({ edge }) => edge === rows[0].edge) ? rows[0].edge : VARIES),
  },
  {
    id: 'size',
    title: 'Size',
    description: 'The bytes that crossed the network for this request',
    width: 64,
    rank: 4,
    cell: (row) => cells.bytes(AMOUNTS.size(row)),
    groupCell: ({ totals }) => cells.bytes(totals.size),
  },
  {
    id: 'time',
    title: 'Time',
    description: 'How long the request took',
    width: 64,
    rank: 7,
    cell: (row) => cells.time(AMOUNTS.time(row)),
    groupCell: ({ totals }) => cells.time(totals.time),
  },
  {
    id: 'again',
    title: 'Return visit',
    description: 'The bytes that a visit one day later downloads again, if nothing has changed',
    width: 88,
    rank: 6,
    cell: (row) => cells.bytes(AMOUNTS.again(row)),
    groupCell: ({ totals }) => cells.bytes(totals.again),
  },
  {
    id: 'issues',
    title: 'Issues',
    width: 50,
    rank: 1,
    cell: cells.issues,
    groupCell: ({ rows }) =>
      cells.issues({ worst: rows[0].worst, problems: rows.reduce((sum, row) => sum + row.problems, 0) }),
  },
];

/** From this rank on, a column is shown only if the name still gets `ROOMY_NAME` pixels. */
const FIRST_OPTIONAL_RANK = 4;
const ROOMY_NAME = 200;

export interface ColumnSettings {
  sizes: Record<string, number>;
  /** What the user turned on or off. Any other column is shown if it fits and has something to show. */
  chosen: Record<string, boolean>;
  /** Those in which every row would be empty, or the same. */
  idle: readonly ColumnId[];
}

/** The columns to show, at the widths that the user gave them. The name takes what is left. */
export function fittingColumns(tableWidth: number, { sizes, chosen, idle }: ColumnSettings): Column[] {
  const wanted = COLUMNS.filter(({ id }) => id === 'name' || (chosen[id] ?? !idle.includes(id)));
  const rankOf = ({ id, rank }: Column): number => (chosen[id] ? 0 : rank);
  const widthUpTo = (rank: number): number =>
    wanted.reduce((sum, column) => sum + (rankOf(column) <= rank ? column.width : 0), MENU_WIDTH) +
    (rank >= FIRST_OPTIONAL_RANK ? ROOMY_NAME - (COLUMNS[0]?.width ?? 0) : 0);
  const shown = wanted.filter((column) => rankOf(column) === 0 || widthUpTo(column.rank) <= tableWidth);
  const sumOf = (amount: (column: Column) => number): number =>
    shown.reduce((sum, column) => sum + amount(column), 0);
  const missing = ({ width, fullWidth = width }: Column): number => fullWidth - width;
  const spare = tableWidth - MENU_WIDTH - sumOf(({ id, width }) => (id === 'name' ? ROOMY_NAME : width));
  const share = Math.min(1, Math.max(0, spare) / (sumOf(missing) || 1));
  return shown.map((column) => ({
    ...column,
    width: sizes[column.id] ?? column.width + Math.floor(share * missing(column)),
  }));
}
