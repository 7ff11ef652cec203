import type { Observation } from '../../../lib/index.ts';
import { isByDevTools } from './logging-proxy.ts';
import type { LogLine } from './logging-proxy.ts';
import { isDuring } from './recording.ts';
import type { PageState, Step, Visit } from './recording.ts';

export const VERDICTS = [
  'agrees',
  /** The row names a source that the log contradicts. */
  'wrong',
  /** The row names no source. */
  'unknown',
  /** The page made a request that has no row. */
  'missing',
  /** The server got a request that the page did not make, and that DevTools did not report. */
  'unreported',
  /** A WebSocket or a data: URL, which the log does not have. */
  'not HTTP',
  /** DevTools made the request for its own use. */
  'by DevTools',
] as const;

/** A row and the line of the log for the same request. Either may be absent. */
export interface Match {
  step: Step;
  url: string;
  verdict: (typeof VERDICTS)[number];
  row?: Observation;
  line?: LogLine;
}

function isSameAnswer({ source, exchange }: Observation, line: LogLine): boolean {
  if (source === 'failed') return line.aborted === true || line.status === 0;
  if (line.status === 304) return source === 'revalidated';
  return source === 'network' && exchange.response.status === line.status;
}

/** Takes the first item that passes the test out of the list. */
export function take<Item>(items: Item[], test: (item: Item) => boolean): Item | undefined {
  const index = items.findIndex(test);
  return index < 0 ? undefined : items.splice(index, 1)[0];
}

export const loadsOf = ({ page }: Step, url: string): PageState['loaded'] =>
  page.loaded.filter((load) => load.url === url);

/** The page got its copy without a transfer, and an earlier answer let the browser refresh it afterwards. */
function isBackgroundRefresh(line: LogLine, step: Step, log: LogLine[]): boolean {
  const loads = loadsOf(step, line.url);
  const allowed = log.some(
    ({ url, time, responseHeaders }) =>
      url === line.url &&
      time < line.time &&
      responseHeaders['cache-control']?.includes('stale-while-revalidate'),
  );
  return allowed && loads.length > 0 && loads.every(({ transferSize }) => transferSize === 0);
}

/** The request is for the worker's script, or the worker made it: to install itself, or to answer the page. */
function isFromWorker({ url, requestHeaders }: LogLine, step: Step): boolean {
  const { referer = '', 'service-worker': asksForScript } = requestHeaders;
  if (asksForScript || referer.endsWith('/sw.js')) return true;
  return step.page.controlledByWorker && loadsOf(step, url).length > 0;
}

function verdictWithoutLine({ source }: Observation, step: Step): Match['verdict'] {
  if (source === 'unknown') return 'unknown';
  if (source === 'service-worker') return step.page.controlledByWorker ? 'agrees' : 'wrong';
  return source === 'cache' || source === 'failed' ? 'agrees' : 'wrong';
}

function verdictWithoutRow(line: LogLine, step: Step, log: LogLine[]): Match['verdict'] {
  if (isByDevTools(line)) return 'by DevTools';
  return isBackgroundRefresh(line, step, log) || isFromWorker(line, step) ? 'unreported' : 'missing';
}

/** Pairs the rows and the lines of one URL in one step. */
function matchUrl(url: string, step: Step, rows: Observation[], lines: LogLine[], log: LogLine[]): Match[] {
  if (!url.startsWith('http')) return rows.map((row) => ({ step, url, verdict: 'not HTTP', row }));
  if (rows.length + lines.length === 0) return [{ step, url, verdict: 'missing' }];
  const matches: Match[] = [];
  const otherRows: Observation[] = [];
  const otherLines = [...lines];
  for (const row of rows) {
    const line = take(otherLines, (candidate) => isSameAnswer(row, candidate));
    if (line) matches.push({ step, url, verdict: 'agrees', row, line });
    else otherRows.push(row);
  }
  for (const row of otherRows) {
    // A worker's answer says nothing of the network, so no line contradicts it.
    const line = take(
      otherLines,
      (other) => row.source !== 'service-worker' && !isBackgroundRefresh(other, step, log),
    );
    const contradicted = line && row.source !== 'unknown';
    matches.push({ step, url, verdict: contradicted ? 'wrong' : verdictWithoutLine(row, step), row, line });
  }
  for (const line of otherLines)
    matches.push({ step, url, verdict: verdictWithoutRow(line, step, log), line });
  const loadedByPage = loadsOf(step, url).length > 0;
  if (loadedByPage && matches.every(({ verdict }) => verdict === 'unreported'))
    matches.push({ step, url, verdict: 'missing' });
  return matches;
}

/** Accounts for every row, every line of the log and everything that the page says it loaded, step by step. */
export function matchRows({ steps, log }: Visit, observations: Observation[]): Match[] {
  // Recheck adds no rows.
  return steps
    .filter(({ name }) => name !== 'recheck')
    .flatMap((step) => {
      const rows = Map.groupBy(
        observations.filter(({ exchange }) => isDuring(step, exchange.requestTime)),
        ({ exchange }) => exchange.request.url,
      );
      const lines = Map.groupBy(
        log.filter(({ time }) => isDuring(step, time)),
        ({ url }) => url,
      );
      const loaded = step.page.loaded.map(({ url }) => url).filter((url) => url.startsWith('http'));
      const urls = new Set([...rows.keys(), ...lines.keys(), ...loaded]);
      return [...urls].flatMap((url) => matchUrl(url, step, rows.get(url) ?? [], lines.get(url) ?? [], log));
    });
}
