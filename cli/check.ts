import { appendFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { analyse } from '../lib/report/analysis/analysis.ts';
import type { Judgement } from '../lib/report/analysis/analysis.ts';
import { compareWithBaseline, knownProblems } from '../lib/report/baseline/baseline.ts';
import type { KnownProblem } from '../lib/report/baseline/baseline.ts';
import { formatBaseline, looksLikeBaseline, parseBaseline } from '../lib/report/baseline/file.ts';
import type { BrokenEntry, Capture } from '../lib/input/har/file.ts';
import { isHttpUrl } from '../lib/http/urls.ts';
import type { Policy } from '../lib/policy/check.ts';
import { escapeJson } from '../lib/report/escape.ts';
import { formatReport } from '../lib/report/formats.ts';
import { jobSummary } from '../lib/report/formats/github.ts';
import { exportHar } from '../lib/report/har-export.ts';
import { whyNothingJudged, whyPageNotChecked } from '../lib/report/not-checked.ts';
import { warningsOn } from '../lib/report/outline.ts';
import { counted, fails } from '../lib/report/report.ts';
import type { PageResult, Report } from '../lib/report/report.ts';
import { stackNamed } from '../lib/report/server-fixes.ts';
import type { SkippedPage } from '../lib/report/skipped-pages.ts';
import { InputError, messageOf } from '../lib/http/support/error.ts';
import { plural } from '../lib/http/support/words.ts';
import { fileLabel, readText, saveFile, startOfFile } from './files.ts';
import { ignoring } from './ignored-hosts.ts';
import { EXIT, progress, usesColour, warn, write } from './io.ts';
import { loadCapture } from './load-capture.ts';
import { loadPolicies } from './load-profile.ts';
import type { CheckOptions } from './options.ts';

const LARGEST_BASELINE = 64 * 1024 * 1024;

interface Traffic {
  label: string;
  capture: Capture;
  pages?: PageResult[];
  skipped?: SkippedPage[];
  isCutShort?: boolean;
}

function checkDeploy({ deploy }: CheckOptions, urls: string[]): void {
  if (deploy === undefined || deploy === false) return;
  if (deploy !== true && isHttpUrl(deploy))
    throw new InputError('--deploy took the URL for its command. Put the URL before it.');
  if (urls.length === 0) throw new InputError('--deploy is for a URL, but no URL is named.');
  if (deploy !== true && deploy.trim() === '') throw new InputError('The command for --deploy is empty.');
  if (deploy === true && !process.stdin.isTTY)
    throw new InputError('Give --deploy a command. Only in a terminal can you deploy by hand.');
}

/** Finds mistakes before any work is done, and above all those that would overwrite the wrong file. */
function checkOptions(files: string[], urls: string[], options: CheckOptions): void {
  const { header, cookie, saveHar, writeBaseline, baseline, server, profile = [] } = options;
  if ((header || cookie) && urls.length === 0)
    throw new InputError('-H and --cookie are sent to a URL, but no URL is named.');
  if ((options.crawl ?? options.storageState) !== undefined && urls.length === 0)
    throw new InputError('--crawl and --storage-state are for a URL, but no URL is named.');
  if (options.recheck && urls.length === 0)
    throw new InputError('--recheck is for a URL, but no URL is named.');
  checkDeploy(options, urls);
  if (server !== undefined) stackNamed(server);
  if (saveHar === '-' || writeBaseline === '-')
    throw new InputError(
      '--save-har and --write-baseline need a file’s name, since the report goes to standard output.',
    );
  const others = [
    ...files,
    ...profile,
    baseline,
    writeBaseline,
    options.storageState,
    options.caFile,
    options.config,
  ];
  if (saveHar !== undefined && others.some((file) => file && resolve(file) === resolve(saveHar)))
    throw new InputError(`--save-har would overwrite ${saveHar}, which this command also uses.`);
  const existing = writeBaseline === undefined ? '' : startOfFile(writeBaseline);
  if (existing.trim() !== '' && !looksLikeBaseline(existing))
    throw new InputError(`--write-baseline would overwrite ${writeBaseline}, which is not a baseline.`);
}

async function gatherTraffic(files: string[], urls: string[], options: CheckOptions): Promise<Traffic[]> {
  const traffic: Traffic[] = [];
  for (const file of files) traffic.push({ label: fileLabel(file), capture: await loadCapture(file) });
  if (urls.length > 0) {
    const { visit } = await import('./visit/visit.ts');
    traffic.push({ label: urls.join(', '), ...(await visit(urls, options)) });
  }
  return traffic;
}

function judgeCapture(
  { exchanges, browser }: Capture,
  policies: Policy[],
  options: CheckOptions,
): Judgement[] {
  const line = progress();
  const judgements = analyse(exchanges, {
    browser: options.browser ?? browser,
    policies,
    onProgress: (done) => line.show(() => `Checking ${done} of ${exchanges.length} entries`),
  });
  line.clear();
  return judgements;
}

/** Numbered as if all the files were one. */
function brokenEntries(traffic: Traffic[]): BrokenEntry[] {
  let offset = 0;
  return traffic.flatMap(({ capture }) => {
    const broken = capture.broken.map((entry) => ({ ...entry, index: entry.index + offset }));
    offset += capture.exchanges.length;
    return broken;
  });
}

function saveHar(file: string, traffic: Traffic[]): void {
  const exchanges = traffic.flatMap(({ capture }) =>
    capture.exchanges.filter((exchange) => exchange !== undefined),
  );
  saveFile(file, exportHar(exchanges, traffic[0]?.capture.browser ?? 'chrome'));
}

function saveBaseline(file: string, judgements: readonly Judgement[], policies: Policy[]): KnownProblem[] {
  const problems = knownProblems(judgements, policies);
  saveFile(file, [escapeJson(formatBaseline(problems))]);
  warn(
    `Wrote ${file}, with ${plural(problems.length, 'known problem')}. Commit it, and from now on check with --baseline ${file}.`,
  );
  return problems;
}

function addJobSummary(report: Report): void {
  const file = process.env.GITHUB_STEP_SUMMARY;
  try {
    if (file) appendFileSync(file, jobSummary(report));
  } catch (error) {
    warn(`The job summary cannot be written: ${messageOf(error)}`);
  }
}

export async function check(inputs: string[], options: CheckOptions): Promise<void> {
  const urls = inputs.filter(isHttpUrl);
  const files = inputs.length > 0 ? inputs.filter((input) => !isHttpUrl(input)) : ['-'];
  checkOptions(files, urls, options);
  // Exchanges and findings live to the end, so V8 would start to make them in its old space. Their links to young
  // objects then cost more than that saves: about a tenth of the time on a large file.
  setFlagsFromString('--no-allocation-site-pretenuring');
  const isIgnored = ignoring(options, urls);
  const policies = await loadPolicies(options.profile);
  let known =
    options.baseline === undefined
      ? undefined
      : await readText(options.baseline, LARGEST_BASELINE, 'It is over the limit of 64 MB.', parseBaseline);

  const traffic = await gatherTraffic(files, urls, options);
  if (options.saveHar !== undefined) saveHar(options.saveHar, traffic);
  const judged = traffic.map(({ capture }) => judgeCapture(capture, policies, options));
  const judgements = ([] as Judgement[]).concat(...judged);
  const ignored = new Set(judgements.filter(isIgnored));
  // One file with nothing to judge is not made good by another.
  const faults = traffic.flatMap(({ label }, at) => {
    const fault = whyNothingJudged({ judgements: judged[at] ?? [], ignored });
    return fault ? `${label}: ${fault}` : [];
  });
  const notes = [
    ...new Set(traffic.flatMap(({ capture }) => capture.notes)),
    ...(traffic.length > 1 ? faults : []),
  ];
  const { pages, skipped, isCutShort } = traffic.at(-1) ?? {};
  faults.push(
    ...(pages ?? []).filter(({ checked, isRequired }) => isRequired && !checked).map(whyPageNotChecked),
  );
  const browser = options.browser ?? traffic[0]?.capture.browser;
  const report: Report = {
    judgements,
    browser,
    broken: brokenEntries(traffic),
    notes,
    pages,
    skipped,
    policies,
    ignored,
    server: options.server,
  };

  if (options.writeBaseline !== undefined && faults.length === 0)
    known = saveBaseline(options.writeBaseline, counted(report), policies);
  if (known) report.baseline = compareWithBaseline(counted(report), policies, known);

  // Set first, so that it holds if the reader closes the pipe early.
  const failed = counted(report).some((judgement) => fails(judgement, options.failOn));
  if (isCutShort && !failed && options.baseline !== undefined)
    faults.push(
      'The baseline accepts a leak, but the check stops at one. Fix it, leave that page out, or add --no-leak-test.',
    );
  process.exitCode = faults.length > 0 ? EXIT.unusableInput : failed ? EXIT.failed : EXIT.passed;
  if (options.format === 'github') addJobSummary(report);
  const { format, failOn: threshold, all } = options;
  await write(formatReport(report, format, { colour: usesColour(), threshold, all }));
  // These formats go to a file, where a warning would not be seen.
  if (options.format !== 'text' && options.format !== 'github') warningsOn(report).forEach(warn);
  faults.forEach(warn);
}
