import { splitUrl } from '../http/urls.ts';
import { redactText } from '../input/secrets/redact.ts';
import type { Severity } from '../diagnosis/findings/types.ts';
import { profileWarnings } from '../policy/warnings.ts';
import { agendaOf, foldedTitle, isNote } from './analysis/agenda.ts';
import type { BrowserId } from '../caches/freshness/types.ts';
import { findingTitle } from '../diagnosis/findings/catalogue.ts';
import { suggestedChanges } from './picture/picture.ts';
import { POLICY, SiteTally } from './picture/site-tally.ts';
import { declaredBy, isUncovered } from './analysis/analysis.ts';
import type { Judgement } from './analysis/analysis.ts';
import { rankCauses } from './analysis/causes.ts';
import { describeSavings } from './analysis/describe-savings.ts';
import type { Cause } from './analysis/causes.ts';
import { deployImpact } from './analysis/deploy.ts';
import type { DeployImpact } from './analysis/deploy.ts';
import { describeDeploy } from './analysis/describe-deploy.ts';
import { isFinding, isShown } from './analysis/issue.ts';
import { trafficTotals } from './analysis/totals.ts';
import type { KnownProblem } from './baseline/baseline.ts';
import { formatBytes, clip, plural } from '../http/support/words.ts';
import { describeLeakTest, describeRehearsal } from './experiments.ts';
import { gapsIn, whyNothingJudged } from './not-checked.ts';
import type { Gap } from './not-checked.ts';
import { counted } from './report.ts';
import type { ServerFix } from '../diagnosis/fixes/advice.ts';
import type { FormatOptions, Report } from './report.ts';
import { NOTHING_TO_FIX, paragraphsOf, siteFixes, stackNamed } from './server-fixes.ts';
import { describeSkipped } from './skipped-pages.ts';

export interface Item {
  message: string;
  urls?: ReadonlySet<string>;
  /** Configuration to paste. */
  code?: string;
  /** It is the first of several paragraphs that belong together, and follows another such group. */
  startsGroup?: boolean;
}

export interface Section {
  title: string;
  /** How much attention it needs. It never fails a check. */
  severity: Severity;
  items: readonly Item[];
}

/** It is never empty. */
export interface Group {
  title: string;
  causes: readonly Cause[];
}

/** What the picture of the site is drawn from. */
export interface Drawing {
  tally: SiteTally;
  /** The suggested changes whose effect it can show, the most important first. */
  changes: { id: string; title: string }[];
}

/** A report in the order in which people read it. Text, Markdown, HTML and GitHub only differ in how they mark it up. */
export interface Outline {
  /** Errors and warnings. Any of them can fail a check, so none is folded away. */
  groups: Group[];
  /** The notes on the site, and those on third parties. */
  folded: Group[];
  /** It takes time, and not every format draws it. Undefined if no response of the site can be predicted. */
  drawing(): Drawing | undefined;
  deploy: DeployImpact | undefined;
  /** What each experiment covered. Empty if it was not made. */
  leakTest: string[];
  rehearsal: string[];
  /** Set where the report names a server. */
  fixes: ServerFix[] | undefined;
  gaps: Gap[];
  profileWarnings: string[];
  /** What follows the causes. None is empty. */
  sections: Section[];
  totals: string[];
  conclusion: string;
}

/** The ids that a profile or a baseline names these findings by. */
export function idsOf({ example, related }: Cause): string {
  const issues = [example, ...related.map((other) => other.example)];
  return [...new Set(issues.map((issue) => (isFinding(issue) ? issue.id : 'policy')))].join(', ');
}

/** The parts of a change, apart from what is wrong. */
export interface Advice {
  fix: string;
  /** What `fix` leaves out: how one server does it, and what else follows. */
  more: string;
  header: string | undefined;
  worth: string | undefined;
}

export function adviceOn({ example, savings, firstParty, severity }: Cause): Advice {
  // A leak or a broken page must be fixed whatever that costs.
  const isHarm = isFinding(example) && severity === 'error' && !example.saves;
  const worth = firstParty && !isHarm ? describeSavings(savings) : undefined;
  if (!isFinding(example)) return { fix: example.fix, more: '', header: undefined, worth };
  const { fix, shortFix = fix, header } = example;
  return {
    fix: shortFix,
    more: fix.slice(shortFix.length).trim(),
    header: header?.value === undefined ? undefined : `${header.name}: ${header.value}`,
    worth,
  };
}

/** The one that the message speaks of comes first. */
export function urlsOf({ exampleUrl, urls }: Cause): ReadonlySet<string> {
  return new Set([exampleUrl, ...urls]);
}

/** The first few, without secrets, and how many more there are. */
export function someUrls(urls: ReadonlySet<string> = new Set(), most: number = 3): string[] {
  const listed: string[] = [];
  for (const url of urls) if (listed.push(clip(redactText(url), 200)) === most) break;
  return urls.size > most ? [...listed, `and ${urls.size - most} more`] : listed;
}

export function warningsOn({ policies = [] }: Pick<Report, 'policies'>): string[] {
  return policies.flatMap(({ profile }) =>
    profileWarnings(profile).map(({ message }) => `The profile “${profile.name}”: ${message}`),
  );
}

function goneItem(problem: KnownProblem): Item {
  const name =
    'finding' in problem ? problem.finding : `${problem.profile}: ${problem.rule} (${problem.expected})`;
  return {
    message: `${name} is no longer found on ${plural(problem.urls.length, 'URL')}.`,
    urls: new Set(problem.urls),
  };
}

function pageItems({ pages = [] }: Report): Item[] {
  return pages
    .filter(({ checked }) => checked)
    .map(({ url, finalUrl = url }) => ({ message: finalUrl === url ? url : `${url} ended at ${finalUrl}` }));
}

function fixItems(fixes: readonly ServerFix[]): Item[] {
  if (fixes.length === 0) return [{ message: NOTHING_TO_FIX }];
  return fixes.flatMap((fix, at) =>
    paragraphsOf(fix).map((item, index) => ({ ...item, startsGroup: at > 0 && index === 0 })),
  );
}

function ignoredLine(ignored: ReadonlySet<Judgement>): string {
  const hosts = new Set(
    [...ignored].map(({ observation }) => splitUrl(observation.exchange.request.url).host),
  );
  return `Left out as you asked: ${plural(ignored.size, 'request')} to ${someUrls(hosts, 8).join(', ')}.`;
}

function totalsOf({ ignored, baseline, skipped = [] }: Report, judgements: readonly Judgement[]): string[] {
  const { requests, transferred } = trafficTotals(judgements.map(({ observation }) => observation));
  const { cache, revalidated, network, 'service-worker': worker } = requests;
  const others = judgements.length - cache - revalidated - network - worker;
  const sources = [
    `${cache} from cache`,
    `${revalidated} revalidated`,
    `${network} downloaded (${formatBytes(transferred)})`,
  ];
  if (worker > 0) sources.push(`${worker} from a service worker`);
  if (others > 0) sources.push(`${others} other`);
  const lines =
    judgements.length > 0 ? [`${plural(judgements.length, 'request')}: ${sources.join(', ')}.`] : [];
  const uncovered = judgements.filter(isUncovered).length;
  if (uncovered > 0) lines.push(`No rule covered ${plural(uncovered, 'request')}.`);
  if (ignored?.size) lines.push(ignoredLine(ignored));
  lines.push(...describeSkipped(skipped.filter(({ reason }) => reason === 'excluded')));
  if (baseline?.known.size) lines.push('Problems that the baseline lists are not shown.');
  return lines;
}

function conclude({ baseline }: Report, causes: readonly Cause[], isComplete: boolean): string {
  const count = (severity: Severity, noun: string): string =>
    plural(
      causes.filter((cause) => cause.severity === severity).length,
      baseline && severity !== 'info' ? `new ${noun}` : noun,
    );
  if (causes.length > 0) {
    const counts = `${count('error', 'error')}, ${count('warning', 'warning')}, ${count('info', 'note')}.`;
    return isComplete ? counts : `${counts} Not everything was checked.`;
  }
  if (!isComplete) return `Not everything was checked. The rest shows no ${baseline ? 'new ' : ''}problem.`;
  return baseline ? 'No new problems found.' : 'No problems found.';
}

function groupsOf(all: readonly Cause[]): Pick<Outline, 'groups' | 'folded'> {
  const { first, others, notes, thirdParties } = agendaOf(all);
  const groups = [
    { title: 'Change these first', causes: first },
    { title: 'Other issues', causes: others },
    { title: 'Third parties', causes: thirdParties.filter((cause) => !isNote(cause)) },
  ];
  const folded = [notes, thirdParties.filter(isNote)].map((causes) => ({
    title: foldedTitle(causes),
    causes,
  }));
  const hasCauses = ({ causes }: Group): boolean => causes.length > 0;
  return { groups: groups.filter(hasCauses), folded: folded.filter(hasCauses) };
}

/** For a format in which nothing can be opened by a click. */
export function foldedLine({ title, causes }: Group): string {
  const ids = new Set(causes.flatMap((cause) => idsOf(cause).split(', ')));
  return `${title} (${[...ids].join(', ')}). Add --all to read ${causes.length > 1 ? 'them' : 'it'}.`;
}

function drawingOf(
  judgements: readonly Judgement[],
  causes: readonly Cause[],
  browser: BrowserId = 'chrome',
): Drawing | undefined {
  const tally = new SiteTally(browser);
  for (const judgement of judgements.toReversed()) tally.add(judgement, declaredBy(judgement.policies));
  const { first, others, notes } = agendaOf(causes);
  const changes = suggestedChanges([...first, ...others, ...notes], tally).map((id) => ({
    id,
    title: id === POLICY ? 'Follow the policy' : findingTitle(id),
  }));
  return tally.groups.length > 0 ? { tally, changes } : undefined;
}

export function outlineOf(report: Report, { all = false }: FormatOptions = {}): Outline {
  const judgements = counted(report);
  const causes = rankCauses(judgements).filter(({ example }) => isShown(example, () => all));
  const ofVisits = judgements.filter(({ observation }) => !observation.exchange.tester);
  const gaps = gapsIn(report, ofVisits);
  const warnings = warningsOn(report);
  const deploy = deployImpact(judgements);
  const stack = report.server === undefined ? undefined : stackNamed(report.server);
  const fixes = stack && siteFixes(judgements, stack);
  const asItem = (message: string): Item => ({ message });
  const [leakTest, rehearsal] = [describeLeakTest(report.judgements), describeRehearsal(report.judgements)];
  // What a deploy really did takes the place of the forecast.
  const forecast = deploy && rehearsal.length === 0 ? describeDeploy(deploy) : [];
  const sections: Section[] = [
    { title: `How to fix it in ${stack?.label}`, severity: 'info', items: fixes ? fixItems(fixes) : [] },
    { title: 'If you deploy now', severity: 'info', items: forecast.map(asItem) },
    { title: 'The rehearsed deploy', severity: 'info', items: rehearsal.map(asItem) },
    { title: 'The test for leaks', severity: 'info', items: leakTest.map(asItem) },
    { title: 'Pages checked', severity: 'info', items: pageItems(report) },
    { title: 'Gone since the baseline', severity: 'info', items: report.baseline?.gone.map(goneItem) ?? [] },
    { title: 'Likely mistakes in a profile', severity: 'warning', items: warnings.map(asItem) },
    { title: 'Not checked', severity: 'warning', items: gaps },
  ];
  return {
    ...groupsOf(causes),
    drawing: () => drawingOf(judgements, causes, report.browser),
    deploy,
    leakTest,
    rehearsal,
    fixes,
    gaps,
    profileWarnings: warnings,
    sections: sections.filter(({ items }) => items.length > 0),
    totals: totalsOf(report, ofVisits),
    conclusion: whyNothingJudged(report) ?? conclude(report, causes, gaps.length + warnings.length === 0),
  };
}
