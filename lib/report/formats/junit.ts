import type { Judgement } from '../analysis/analysis.ts';
import { fixOf, isShown, issuesOf, titleOf } from '../analysis/issue.ts';
import { xml } from '../escape.ts';
import { whyNotJudged, whyNothingJudged } from '../not-checked.ts';
import { outlineOf } from '../outline.ts';
import type { Outline } from '../outline.ts';
import { reaches, withoutKnown } from '../report.ts';
import type { FormatOptions, Report } from '../report.ts';

interface TestCase {
  name: string;
  result: 'passed' | 'failure' | 'error' | 'skipped';
  type?: string;
  message?: string;
  lines?: string[];
}

function whySkipped(judgement: Judgement): string | undefined {
  const reason = whyNotJudged(judgement);
  if (reason) return `Not checked, because ${reason}.`;
  const undecided = judgement.policies.flatMap(({ notChecked }) => notChecked);
  return (
    undecided.map(({ profile, rule, message }) => `Not checked: ${profile}: ${rule}. ${message}`).join(' ') ||
    undefined
  );
}

function entryCase(
  judgement: Judgement,
  report: Report,
  { threshold = 'error', all = false }: FormatOptions,
): TestCase {
  const { id, exchange } = judgement.observation;
  const name = `#${id} ${exchange.request.method} ${exchange.request.url}`;
  if (report.ignored?.has(judgement)) return { name, result: 'skipped', message: 'Its host is left out.' };
  const shown = issuesOf(judgement).filter((issue) => isShown(issue, () => all));
  const lines = shown.map((issue) => {
    const known = report.baseline?.known.has(issue) ? ' (in the baseline)' : '';
    return `${issue.severity}${known}: ${titleOf(issue)}. ${issue.message} Fix: ${fixOf(issue)}`;
  });
  const failure = issuesOf(withoutKnown(judgement, report)).find((issue) => reaches(issue, threshold));
  const skipped = whySkipped(judgement);
  if (!failure) return { name, result: skipped ? 'skipped' : 'passed', message: skipped, lines };
  return {
    name,
    result: 'failure',
    type: failure.severity,
    message: failure.message,
    lines: skipped ? [...lines, skipped] : lines,
  };
}

/** What belongs to no one entry. */
function reportCases(report: Report, { gaps, profileWarnings }: Outline): TestCase[] {
  const nothingJudged = whyNothingJudged(report);
  const skipped = (name: string, message: string): TestCase => ({ name, result: 'skipped', message });
  return [
    ...(report.broken ?? []).map(({ index, message }) => skipped(`#${index}`, message)),
    ...(report.pages ?? [])
      .filter(({ checked }) => !checked)
      .map(({ url, reason, isRequired }): TestCase => ({
        name: url,
        result: isRequired ? 'error' : 'skipped',
        message: reason,
      })),
    ...gaps.flatMap(({ kind, profile, rule, message }, at) =>
      kind === 'requests' || kind === 'headers' || kind === 'page'
        ? []
        : skipped(
            profile === undefined ? `Not checked ${at + 1}` : [profile, rule].filter(Boolean).join(': '),
            message,
          ),
    ),
    ...profileWarnings.map((message, at) => skipped(`Profile warning ${at + 1}`, message)),
    ...(nothingJudged ? [{ name: 'Traffic', result: 'error' as const, message: nothingJudged }] : []),
  ];
}

function caseAsXml({ name, result, type, message = '', lines = [] }: TestCase): string {
  const text = lines.map(xml).join('\n');
  const output = text && `<system-out>${text}</system-out>`;
  const body = {
    passed: output,
    failure: `<failure type="${type}" message="${xml(message)}">${text}</failure>`,
    error: `<error message="${xml(message)}"/>`,
    skipped: `<skipped message="${xml(message)}"/>${output}`,
  }[result];
  return `<testcase classname="cachelens" name="${xml(name)}">${body}</testcase>\n`;
}

/** A test case for each entry, and a skipped one for each thing that was not checked. */
export function* asJunit(report: Report, options: FormatOptions): Iterable<string> {
  const outline = outlineOf(report);
  const cases = [
    ...report.judgements.map((each) => entryCase(each, report, options)),
    ...reportCases(report, outline),
  ];
  const count = (wanted: TestCase['result']): number =>
    cases.filter(({ result }) => result === wanted).length;
  const counts = `name="cachelens" tests="${cases.length}" failures="${count('failure')}" errors="${count('error')}"`;
  // Jenkins's schema allows `skipped` only on the inner element.
  yield `<?xml version="1.0" encoding="UTF-8"?>\n<testsuites ${counts}>\n<testsuite ${counts} skipped="${count('skipped')}">\n`;
  for (const testCase of cases) yield caseAsXml(testCase);
  const remarks = outline.sections
    .filter(({ severity }) => severity === 'info')
    .flatMap(({ title, items }) => [title, ...items.flatMap(({ message, urls = [] }) => [message, ...urls])]);
  if (remarks.length > 0) yield `<system-out>${remarks.map(xml).join('\n')}</system-out>\n`;
  yield '</testsuite>\n</testsuites>\n';
}
