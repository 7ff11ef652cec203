import { NEXT_DAY, RETURNS } from '../../diagnosis/cost/return-visit.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { clip } from '../../http/support/words.ts';
import type { Drawing } from '../outline.ts';
import { costWords, pictureOf, remarksOn } from '../picture/picture.ts';
import type { Line } from '../picture/picture.ts';

/** The picture as a table, for a visitor who returns after a day. Its first row has the headings. */
export function pictureAsTable({ tally, changes }: Drawing): { rows: string[][]; remarks: string[] } {
  const { lines, total } = pictureOf(tally, new Set(changes.map(({ id }) => id)));
  const caches = [...new Set(lines.flatMap(({ now }) => now.bars.map(({ cache }) => cache)))];
  const costs = ({ now, changed }: Pick<Line, 'now' | 'changed'>): string[] =>
    (changes.length > 0 ? [now, changed] : [now]).map((state) => costWords(state.costs[NEXT_DAY]).join(', '));
  const rows = [
    [
      'Class',
      'URLs',
      ...caches.map((cache) => clip(redactText(cache), 30)),
      `Return after ${RETURNS[NEXT_DAY].after}`,
      ...(changes.length > 0 ? ['With the changes'] : []),
    ],
    ...lines.map((line) => [
      line.label,
      String(line.count),
      ...caches.map((name) => line.now.bars.find(({ cache }) => cache === name)?.time ?? ''),
      ...costs(line),
    ]),
    ...(lines.length > 1 ? [['All', String(total.count), ...caches.map(() => ''), ...costs(total)]] : []),
  ];
  return { rows, remarks: remarksOn(tally) };
}

export function alignedRows(rows: readonly string[][]): string[] {
  const widthOf = (column: number): number => Math.max(...rows.map((row) => row[column]?.length ?? 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widthOf(column)))
      .join('  ')
      .trimEnd(),
  );
}
