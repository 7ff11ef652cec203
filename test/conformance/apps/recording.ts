import { readFileSync, writeFileSync } from 'node:fs';
import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { BrowserName } from '../../../scripts/browsers/browser.ts';
import type { AppName } from './apps.ts';
import type { LogLine } from './logging-proxy.ts';

export type StepName =
  | 'first-reload'
  | 'load'
  | 'navigation'
  | 'reload'
  | 'leave'
  | 'back'
  | 'recheck'
  | 'hard-reload'
  | 'deploy'
  | 'return'
  | 'reload-after-deploy';

/** A row of the panel's table, in the words on the screen. */
export interface ScreenRow {
  url: string;
  tag?: string;
  source: string;
  fresh: string;
  next: string;
  /** The labels of its icons, such as “not as predicted” and “warning”. */
  icons: string;
  /** The tooltip of the column “Came from”, which gives the cause. */
  explanation: string;
}

/** What the page itself knows of a step. */
export interface PageState {
  /** From its Navigation and Resource Timing entries. */
  loaded: { url: string; transferSize: number }[];
  controlledByWorker: boolean;
  workerWaiting: boolean;
  heading: string;
}

export interface Step {
  name: StepName;
  /** It holds the requests that started at or after `start`, and before `end`. */
  start: number;
  end: number;
  page: PageState;
  /** The rows that it added to the table. */
  rows: ScreenRow[];
  /** The notices that were in view without a click. */
  notices: string;
  /** The panel's export, unless the table was empty. It also has the earlier exchanges that its rows rest on. */
  har?: object;
}

/** One app, visited with one browser. */
export interface Visit {
  app: AppName;
  browser: BrowserName;
  browserVersion: string;
  steps: Step[];
  log: LogLine[];
}

export function isDuring({ start, end }: Step, time: number): boolean {
  return time >= start && time < end;
}

export function readRecording<Item = Visit>(path: string): Item[] {
  return JSON.parse(brotliDecompressSync(readFileSync(path)).toString());
}

export function writeRecording(path: string, visits: object[]): void {
  // The steps repeat each other at distances that only a large window reaches.
  const params = { [constants.BROTLI_PARAM_QUALITY]: 9, [constants.BROTLI_PARAM_LGWIN]: 24 };
  writeFileSync(path, brotliCompressSync(JSON.stringify(visits), { params }));
}
