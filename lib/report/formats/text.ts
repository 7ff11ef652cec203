import { messageOf } from '../analysis/causes.ts';
import type { Cause } from '../analysis/causes.ts';
import { painter } from '../colour.ts';
import type { Paint } from '../colour.ts';
import { plain } from '../escape.ts';
import { adviceOn, foldedLine, idsOf, urlsOf, outlineOf, someUrls } from '../outline.ts';
import { PICTURE_TITLE } from '../picture/picture.ts';
import { scopeOf } from '../report.ts';
import type { FormatOptions, Report } from '../report.ts';
import { indentedCode } from '../server-fixes.ts';
import { alignedRows, pictureAsTable } from './picture-text.ts';

function urlLines(urls: ReadonlySet<string> | undefined, paint: Paint): string {
  return someUrls(urls)
    .map((url) => `${paint('dim', `    ${plain(url)}`)}\n`)
    .join('');
}

function causeAsText(cause: Cause, paint: Paint): string {
  const { severity, title } = cause;
  const { fix, more, header, worth } = adviceOn(cause);
  return [
    `${paint(severity, severity)}  ${paint('bold', plain(title))} ${paint('dim', `[${idsOf(cause)}] ${scopeOf(cause)}`)}`,
    `  ${plain(messageOf(cause))}`,
    `  Fix: ${plain(fix)}`,
    ...(header ? [`       ${plain(header)}`] : []),
    ...(more ? [`       ${plain(more)}`] : []),
    ...(worth ? [`  ${worth}`] : []),
    urlLines(urlsOf(cause), paint),
    '',
  ].join('\n');
}

export function* asText(report: Report, { colour, all }: FormatOptions): Iterable<string> {
  const paint = painter(colour);
  const { groups, folded, sections, totals, conclusion, drawing } = outlineOf(report, { all });
  const drawn = drawing();
  if (drawn) {
    const { rows, remarks } = pictureAsTable(drawn);
    const lines = [...alignedRows(rows.map((row) => row.map(plain))), ...remarks];
    yield `${paint('bold', PICTURE_TITLE)}\n${lines.map((line) => `  ${line}\n`).join('')}\n`;
  }
  for (const { title, causes } of all ? [...groups, ...folded] : groups) {
    yield `${paint('bold', title)}\n\n`;
    for (const cause of causes) yield causeAsText(cause, paint);
  }
  if (!all && folded.length > 0) yield `${folded.map(foldedLine).join('\n')}\n\n`;
  for (const { title, items } of sections) {
    yield `${paint('bold', title)}\n`;
    for (const { message, urls, code, startsGroup } of items)
      yield `${startsGroup ? '\n' : ''}  ${plain(message)}\n${urlLines(urls, paint)}${indentedCode(code)}`;
    yield '\n';
  }
  for (const line of [...totals, conclusion]) yield `${plain(line)}\n`;
}
