import type { BrowserName } from '../../../scripts/browsers/browser.ts';
import type { Answer, Stamp } from './origin.ts';
import type { Site } from './sites.ts';
import type { Load } from './visitor.ts';

/** A row of the table: its URL, the tag that Recheck gave it, and its worst issue. */
export type Shown = [url: string, tag: string, severity: string];

/** One site in one browser: what happened, and what the panel made of it. */
export interface Play {
  site: Site;
  browser: BrowserName;
  loads: Load[];
  answers: Answer[];
  /** The table right after Recheck, and by path what a request should then have got. */
  recheck?: { rows: Shown[]; due: Record<string, Stamp> };
  /** The table at the end, and once its export has been opened in the panel. */
  rows: Shown[];
  reopened: Shown[];
  har: object;
  /** The issues of each row in the panel's JSON report. */
  report: string[];
  /** The same steps, with the headers that were suggested for the harms. */
  cure?: { headers: Record<string, Record<string, string>>; loads: Load[] };
}
