import type { Judgement } from '../analysis/analysis.ts';
import { describeDeploy } from '../analysis/describe-deploy.ts';
import { json } from '../escape.ts';
import { jsonEntry, withoutSecrets } from '../json-entry.ts';
import { whyNotJudged } from '../not-checked.ts';
import { outlineOf } from '../outline.ts';
import type { Report } from '../report.ts';

const UNREADABLE = {
  url: '',
  method: '',
  status: 0,
  source: 'unknown',
  findings: [],
  violations: [],
  notChecked: [],
};

const ANTECEDENT = 'Not checked, because the export holds it only to explain other entries.';

function headOf(report: Report): object {
  // The entries hold every finding, so the conclusion counts them all.
  const { conclusion, deploy, leakTest, rehearsal, fixes, gaps, profileWarnings } = outlineOf(report, {
    all: true,
  });
  return {
    version: 1,
    conclusion,
    notes: report.notes ?? [],
    notChecked: gaps.map(({ kind, profile, rule, message }) => ({ kind, profile, rule, message })),
    profileWarnings,
    pages: report.pages?.map(({ url, finalUrl, checked, reason }) => ({ url, finalUrl, checked, reason })),
    skipped: report.skipped,
    deploy: deploy && { ...deploy, summary: describeDeploy(deploy) },
    leakTest: leakTest.length > 0 ? leakTest : undefined,
    rehearsal: rehearsal.length > 0 ? rehearsal : undefined,
    snippets: fixes,
    gone: report.baseline?.gone,
  };
}

function entryOf(judgement: Judgement, { browser, ignored, baseline }: Report): object {
  if (ignored?.has(judgement))
    return {
      ...jsonEntry({ ...judgement, findings: [], violations: [], policies: [] }, browser),
      ignored: true,
    };
  const entry = jsonEntry(judgement, browser, baseline?.known);
  if (judgement.observation.exchange.antecedent) return { ...entry, skipped: ANTECEDENT };
  const reason = whyNotJudged(judgement);
  return reason ? { ...entry, skipped: `Not checked, because ${reason}.` } : entry;
}

/** An entry to a line. One that could not be read keeps its place. */
export function* asJson(report: Report): Iterable<string> {
  const { judgements, broken = [] } = report;
  yield `${json(withoutSecrets(headOf(report))).slice(0, -'}'.length)},"entries":[`;
  const errors = new Map(broken.map(({ index, message }) => [index, message]));
  for (let index = 0, next = 0; index < judgements.length + broken.length; index++) {
    const error = errors.get(index);
    const judgement = error === undefined ? judgements[next++] : undefined;
    const entry = judgement ? entryOf(judgement, report) : withoutSecrets({ ...UNREADABLE, error });
    yield `${index > 0 ? ',' : ''}\n${json(entry)}`;
  }
  yield '\n]}\n';
}
