import { SEVERITIES } from '../../diagnosis/findings/types.ts';
import type { Severity } from '../../diagnosis/findings/types.ts';
import { messageOf } from '../analysis/causes.ts';
import { plain } from '../escape.ts';
import { whyNothingJudged } from '../not-checked.ts';
import { adviceOn, foldedLine, idsOf, urlsOf, outlineOf, someUrls } from '../outline.ts';
import { scopeOf } from '../report.ts';
import type { FormatOptions, Report } from '../report.ts';
import { asMarkdown } from './markdown.ts';

const LEVELS: Record<Severity, string> = { error: 'error', warning: 'warning', info: 'notice' };

/** The runner also obeys an older form of command, `##[name]`, anywhere in a line. */
const inert = (text: string): string => plain(text).replaceAll('##[', '## [');

/** A workflow command, which GitHub shows as an annotation. Each is one line, so no text can start another. */
function annotation(severity: Severity, title: string, lines: readonly string[]): string {
  const property = inert(title).replace(/[%:,]/g, encodeURIComponent);
  const message = lines.map((line) => inert(line).replaceAll('%', '%25')).join('%0A');
  return `::${LEVELS[severity]} title=${property}::${message}\n`;
}

interface Annotation {
  severity: Severity;
  title: string;
  lines: string[];
}

/** GitHub shows this many annotations of each level for a step. The others are only in the log. */
const SHOWN_OF_A_LEVEL = 10;

function withOverflowNote(ofLevel: Annotation[]): Annotation[] {
  const lastShown = ofLevel[SHOWN_OF_A_LEVEL - 1];
  if (!lastShown || ofLevel.length === SHOWN_OF_A_LEVEL) return ofLevel;
  const { severity } = lastShown;
  const title = `${ofLevel.length - SHOWN_OF_A_LEVEL + 1} more ${LEVELS[severity]}s`;
  const lines = [
    'GitHub shows only ten annotations of each level. The job’s summary and its log have them all.',
  ];
  return ofLevel.toSpliced(SHOWN_OF_A_LEVEL - 1, 0, { severity, title, lines });
}

export function* asGithub(report: Report, { all }: FormatOptions = {}): Iterable<string> {
  const outline = outlineOf(report, { all });
  const { groups, folded, sections } = outline;
  const ofCauses = (all ? [...groups, ...folded] : groups)
    .flatMap(({ causes }) => causes)
    .map((cause): Annotation => {
      const { fix, more, header, worth } = adviceOn(cause);
      const lines = [
        messageOf(cause),
        `Fix: ${fix}`,
        ...[header, more, worth].flatMap((line) => line || []),
        ...someUrls(urlsOf(cause)),
      ];
      return { severity: cause.severity, title: `${cause.title} [${idsOf(cause)}] ${scopeOf(cause)}`, lines };
    });
  const ofSections = sections.map(({ title, items, severity }): Annotation => ({
    severity,
    title,
    lines: items.flatMap(({ message, urls, code }) => [
      message,
      ...someUrls(urls),
      ...(code?.split('\n') ?? []),
    ]),
  }));
  for (const level of SEVERITIES) {
    const ofLevel = [...ofCauses, ...ofSections].filter(({ severity }) => severity === level);
    for (const { title, lines } of withOverflowNote(ofLevel)) yield annotation(level, title, lines);
  }
  for (const line of [...(all ? [] : folded.map(foldedLine)), ...outline.totals]) yield `${inert(line)}\n`;
  yield whyNothingJudged(report)
    ? annotation('error', 'Cachelens', [outline.conclusion])
    : `${outline.conclusion}\n`;
}

/** GitHub drops a summary of over 1 MB, and a character takes up to three bytes. */
const LONGEST_SUMMARY = 300_000;

/** The Markdown for the job's summary page. */
export function jobSummary(report: Report): string {
  let summary = '';
  for (const piece of asMarkdown(report)) {
    if (summary.length + piece.length > LONGEST_SUMMARY)
      return `${summary}\nThe rest is in the job’s log.\n\n`;
    summary += piece;
  }
  return `${summary}\n`;
}
