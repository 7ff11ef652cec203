import { messageOf } from '../analysis/causes.ts';
import type { Cause } from '../analysis/causes.ts';
import { isFinding } from '../analysis/issue.ts';
import { codeBlock, markdown } from '../escape.ts';
import { adviceOn, idsOf, urlsOf, outlineOf, someUrls } from '../outline.ts';
import { PICTURE_TITLE } from '../picture/picture.ts';
import { scopeOf } from '../report.ts';
import type { FormatOptions, Report } from '../report.ts';
import { alignedRows, pictureAsTable } from './picture-text.ts';

function causeAsMarkdown(cause: Cause): string {
  const { severity, title, example } = cause;
  const { fix, more, header, worth } = adviceOn(cause);
  const spec = isFinding(example) ? ` ([${example.spec.label}](${example.spec.url}))` : '';
  const paragraphs = [
    `### ${severity}: ${markdown(title)}`,
    `\`${idsOf(cause)}\`, ${scopeOf(cause)}${spec}`,
    markdown(messageOf(cause)),
    `**Fix:** ${markdown(fix)}`,
    ...(header ? [codeBlock([header])] : []),
    ...[more, worth].flatMap((text) => (text ? markdown(text) : [])),
    ...(header ? ['Found on:'] : []),
    codeBlock(someUrls(urlsOf(cause))),
  ];
  return `\n${paragraphs.join('\n\n')}\n`;
}

export function* asMarkdown(report: Report, { all }: FormatOptions = {}): Iterable<string> {
  const { groups, folded, sections, totals, conclusion, drawing } = outlineOf(report, { all });
  yield `# Caching report\n\n**${markdown(conclusion)}**\n\n`;
  for (const line of totals) yield `- ${markdown(line)}\n`;
  const drawn = drawing();
  if (drawn) {
    const { rows, remarks } = pictureAsTable(drawn);
    yield `\n## ${PICTURE_TITLE}\n\n${codeBlock([...alignedRows(rows), ...remarks])}\n`;
  }
  for (const { title, causes } of groups) {
    yield `\n## ${title}\n`;
    for (const cause of causes) yield causeAsMarkdown(cause);
  }
  for (const { title, causes } of folded) {
    yield `\n<details${all ? ' open' : ''}><summary>${title}</summary>\n`;
    for (const cause of causes) yield causeAsMarkdown(cause);
    yield '\n</details>\n';
  }
  for (const { title, items } of sections) {
    yield `\n## ${title}\n`;
    for (const { message, urls, code } of items) {
      const lines = code?.split('\n') ?? someUrls(urls);
      yield `\n${markdown(message)}\n${lines.length > 0 ? `\n${codeBlock(lines)}\n` : ''}`;
    }
  }
}
