import type { BrowserId } from '../lib/caches/freshness/types.ts';
import type { FormatName, Threshold } from '../lib/report/report.ts';
import type { RequestOptions } from './request-options.ts';

export interface JudgingOptions {
  profile?: string[];
  browser?: BrowserId;
  failOn: Threshold;
  server?: string;
}

export interface HostOptions {
  firstParty?: boolean;
  ignoreHost?: string[];
}

export interface VisitOptions extends RequestOptions {
  crawl?: number;
  exclude?: string[];
  include?: string[];
  sandbox: boolean;
  parallel: number;
  timeout: number;
  wait: number;
  leakTest?: boolean;
  recheck?: boolean;
  /** A shell command, or `true` for a deploy by hand. */
  deploy?: string | boolean;
  /** Where that command runs, if not in the current folder. */
  deployFolder?: string;
}

export interface CheckOptions extends JudgingOptions, HostOptions, VisitOptions {
  config?: string;
  format: FormatName;
  all?: boolean;
  baseline?: string;
  writeBaseline?: string;
  saveHar?: string;
}

/** Shared by `explain` and `probe`. */
export interface ExplainingOptions extends JudgingOptions {
  format: 'text' | 'json';
}
