import type { ResourceType } from '../../http/exchange.ts';
import { splitUrl } from '../../http/urls.ts';
import { plural } from '../../http/support/words.ts';
import { AMOUNTS } from './row-query.ts';
import type { AmountId, Sort } from './row-query.ts';
import type { Row } from './row.ts';

const FEWEST_REPEATS = 3;
const FEWEST_ALIKE = 5;

/** Rows of one kind: repeats of one path, such as a beacon, or like files in one folder. */
export interface RowGroup {
  key: string;
  label: string;
  rows: [Row, ...Row[]];
  totals: Record<AmountId, number | undefined>;
}

export type TableLine = Row | RowGroup;

export const isGroup = (line: TableLine): line is RowGroup => 'rows' in line;

const NOUNS: Partial<Record<ResourceType, string>> = {
  document: 'page',
  script: 'script',
  stylesheet: 'stylesheet',
  image: 'image',
  font: 'font',
  preflight: 'preflight',
};

interface Place {
  path: string;
  folder: string;
}

const places = new WeakMap<Row, Place>();

/** Rows that fared differently never share a group, so a 404 or a miss cannot hide among the others. */
function placeOf(row: Row): Place {
  const { exchange, source } = row.observation;
  const { origin, path } = splitUrl(exchange.request.url);
  const outcome = [exchange.request.method, exchange.probe, row.type, row.status, source, origin].join(' ');
  const place = {
    path: `${outcome} ${path}`,
    folder: `${outcome} ${path.slice(0, path.indexOf('/', 1) + 1)}*`,
  };
  places.set(row, place);
  return place;
}

function total(rows: readonly Row[], amount: AmountId): number | undefined {
  const known = rows.flatMap((row) => AMOUNTS[amount](row) ?? []);
  return known.length > 0 ? known.reduce((sum, each) => sum + each, 0) : undefined;
}

function groupOf(key: string, rows: RowGroup['rows'], by: keyof Place): RowGroup {
  const [{ type, domain, observation }] = rows;
  const { path } = splitUrl(observation.exchange.request.url);
  const folder = path.slice(0, path.indexOf('/', 1) + 1) || domain;
  const label =
    by === 'path'
      ? `${plural(rows.length, 'request')} for ${path}`
      : `${plural(rows.length, NOUNS[type] ?? 'request')} in ${folder}`;
  // A return visit needs each URL once, however often this traffic has it.
  const latestOfEachUrl = new Map(rows.map((row) => [row.observation.exchange.request.url, row]));
  return {
    key,
    label,
    rows,
    totals: {
      size: total(rows, 'size'),
      time: total(rows, 'time'),
      again: total([...latestOfEachUrl.values()], 'again'),
    },
  };
}

/** Each group stands where its first row did. An order by an amount goes by the groups' totals. */
export function groupRows(rows: readonly Row[], sort: Sort | undefined): TableLine[] {
  const groups = new Map<Row, RowGroup>();
  for (const [by, fewest] of [
    ['path', FEWEST_REPEATS],
    ['folder', FEWEST_ALIKE],
  ] as const) {
    const alike = Map.groupBy(
      rows.filter((row) => !groups.has(row)),
      (row) => `${row.worst} ${(places.get(row) ?? placeOf(row))[by]}`,
    );
    for (const [key, members] of alike) {
      if (members.length < fewest) continue;
      const group = groupOf(key, members as RowGroup['rows'], by);
      for (const member of members) groups.set(member, group);
    }
  }
  const lines = [...new Set(rows.map((row): TableLine => groups.get(row) ?? row))];
  if (!sort || !Object.hasOwn(AMOUNTS, sort.column)) return lines;
  const column = sort.column as AmountId;
  const amountOf = (line: TableLine): number =>
    (isGroup(line) ? line.totals[column] : AMOUNTS[column](line)) ?? -1;
  return lines.sort((a, b) => (amountOf(a) - amountOf(b)) * (sort.descending ? -1 : 1));
}
