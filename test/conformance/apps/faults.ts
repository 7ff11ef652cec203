import {
  describeDifference,
  isSurprise,
  sourceLabel,
} from '../../../lib/traffic/history/describe-history.ts';
import type { Judgement, Observation } from '../../../lib/index.ts';
import type { LogLine } from './logging-proxy.ts';
import { take } from './match-rows.ts';
import type { Match } from './match-rows.ts';
import { isDuring } from './recording.ts';
import type { ScreenRow, Visit } from './recording.ts';
import { isTrueCause, varyDiffers } from './true-causes.ts';

/** Something that must not happen even once. */
export interface Fault {
  kind: 'false cause' | 'warning' | 'mark' | 'no lifetime' | 'Recheck' | 'screen' | 'old version';
  step?: string;
  url?: string;
  detail: string;
}

function falseCauses(matches: Match[], { log }: Visit): Fault[] {
  return matches.flatMap((match) => {
    const cause = match.row?.comparison?.cause;
    if (!cause || cause === 'unexplained' || isTrueCause(cause, match, log)) return [];
    return { kind: 'false cause', step: match.step.name, url: match.url, detail: cause };
  });
}

/** Every app has its framework's default caching, so nothing in it deserves a warning. */
function warnings(judgements: Judgement[], { steps }: Visit): Fault[] {
  return judgements.flatMap(({ observation: { exchange }, findings }) => {
    const step = steps.find((candidate) => isDuring(candidate, exchange.requestTime))?.name;
    return findings
      .filter(({ severity }) => severity !== 'info')
      .map(({ id }): Fault => ({ kind: 'warning', step, url: exchange.request.url, detail: id }));
  });
}

/**
 * A sound site has no icon on any row. After the deploy, an unchanged file's new validator is a surprise, and a worker
 * that holds the old version is worth a warning.
 */
function marksOnScreen({ steps }: Visit): Fault[] {
  const deploy = steps.findIndex(({ name }) => name === 'deploy');
  return steps.flatMap(({ name, rows, page }, index) => {
    const allowed = ['', index > deploy && 'not as predicted', page.workerWaiting && 'warning'];
    return rows
      .filter(({ icons }) => !allowed.includes(icons))
      .map(({ url, icons }): Fault => ({ kind: 'mark', step: name, url, detail: icons }));
  });
}

function rowsWithoutLifetime({ steps }: Visit): Fault[] {
  const rows = steps.find(({ name }) => name === 'first-reload')?.rows ?? [];
  if (rows.length === 0) return [{ kind: 'no lifetime', detail: 'the first reload shows no rows' }];
  return rows
    .filter(
      ({ url, fresh, next }) =>
        url.startsWith('http') && [fresh, next].some((text) => !text || text.includes('unknown')),
    )
    .map(({ url, fresh, next }) => ({
      kind: 'no lifetime',
      step: 'first-reload',
      url,
      detail: `${fresh}; ${next}`,
    }));
}

/** How a request of Recheck differs from the last one that the page made for the URL. */
function differenceOfTest(test: LogLine, pageRequests: LogLine[]): string | undefined {
  const pageUrl = test.url.replace(/[?&]cachelens\w+$/, '');
  const download = pageRequests.findLast(({ url, status }) => url === pageUrl && status !== 304);
  if (!download) return 'the page never downloaded this URL';
  if (varyDiffers(download, test)) return 'a request header that Vary names was different';
  const [wanted, got] = [download.responseHeaders['content-type'], test.responseHeaders['content-type']];
  return test.status === 304 || wanted === got
    ? undefined
    : `the page got ${wanted}, and the test got ${got}`;
}

function unfaithfulTests({ steps, log }: Visit): Fault[] {
  const step = steps.find(({ name }) => name === 'recheck');
  if (!step) return [];
  const pageRequests = log.filter(({ time }) => time < step.start);
  const tests = log.filter(({ time }) => isDuring(step, time));
  if (tests.length === 0 && !step.page.controlledByWorker)
    return [{ kind: 'Recheck', detail: 'nothing was sent' }];
  return tests.flatMap((test) => {
    const detail = differenceOfTest(test, pageRequests);
    return detail ? { kind: 'Recheck', step: step.name, url: test.url, detail } : [];
  });
}

function isShownAs(observation: Observation, { url, source, explanation }: ScreenRow): boolean {
  const { exchange, comparison } = observation;
  // The export hides the token in the URL of Vite's WebSocket.
  if (exchange.request.url.split('?token=')[0] !== url.split('?token=')[0]) return false;
  if (sourceLabel(observation) !== source) return false;
  if (explanation.includes('Predicted:') !== isSurprise(comparison)) return false;
  return !comparison || explanation.includes(describeDifference(observation) ?? '');
}

/** The exports are what is scored, so they must give the sources and causes that were on the screen, and no others. */
function screenDifferences(judgements: Judgement[], { steps }: Visit): Fault[] {
  const exported = judgements.map(({ observation }) => observation).filter(({ exchange }) => !exchange.probe);
  const faults: Fault[] = [];
  for (const { name, rows } of steps) {
    for (const row of rows) {
      if (take(exported, (observation) => isShownAs(observation, row))) continue;
      faults.push({
        kind: 'screen',
        step: name,
        url: row.url,
        detail: `only the screen has “${row.source}”. ${row.explanation}`,
      });
    }
  }
  for (const observation of exported) {
    const detail = `only the export has “${sourceLabel(observation)}”. ${observation.comparison?.cause ?? ''}`;
    faults.push({ kind: 'screen', url: observation.exchange.request.url, detail });
  }
  return faults;
}

/** The notice of a waiting worker must be in view exactly while one waits, and the Workbox app must get there. */
function unexplainedOldVersion({ app, steps }: Visit): Fault[] {
  const faults = steps
    .filter(({ page, notices }) => page.workerWaiting !== /worker[^.]* waiting/i.test(notices))
    .map(({ name, page }): Fault => ({
      kind: 'old version',
      step: name,
      detail: page.workerWaiting
        ? 'no notice says that a worker is waiting'
        : 'a notice says that a worker is waiting, but none is',
    }));
  const last = steps.at(-1)?.page;
  if (app === 'workbox' && !(last?.workerWaiting && last.heading.includes('release 1')))
    faults.push({
      kind: 'old version',
      detail: 'the app did not stay on its old version, so nothing was checked',
    });
  return faults;
}

export function findFaults(visit: Visit, judgements: Judgement[], matches: Match[]): Fault[] {
  return [
    ...falseCauses(matches, visit),
    ...warnings(judgements, visit),
    ...marksOnScreen(visit),
    ...rowsWithoutLifetime(visit),
    ...unfaithfulTests(visit),
    ...screenDifferences(judgements, visit),
    ...unexplainedOldVersion(visit),
  ];
}
