import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, BrowserName, Panel } from '../../../scripts/browsers/browser.ts';
import { click, textOf } from '../../../scripts/browsers/panel-actions.ts';
import { removeFolder, scratchFolder, until } from '../../../scripts/machine/processes.ts';
import { launchWithExtension } from '../../support/devtools.ts';
import { countRows, exportHar, readTable, runRecheck } from '../apps/read-panel.ts';
import type { ScreenRow } from '../apps/recording.ts';
import type { Play, Shown } from './recording.ts';
import { issuesByRow, judgeExport, suggestedHeaders } from './score.ts';
import type { Site } from './sites.ts';
import { Visitor } from './visitor.ts';

/** DevTools drops the bodies of a page that is left, so each step waits for the table to stand still. */
async function settle(panel: Panel, quietTime: number = 600): Promise<void> {
  for (let last = -1, count = await countRows(panel); count !== last; count = await countRows(panel)) {
    last = count;
    await sleep(quietTime);
  }
}

async function readShown(panel: Panel): Promise<Shown[]> {
  // On a busy machine, one pass can scroll past rows that were not drawn yet.
  const rows = new Map<string, ScreenRow>();
  await until(
    'every row',
    async () => {
      for (const [id, row] of await readTable(panel)) rows.set(id, row);
      return rows.size >= (await countRows(panel));
    },
    120_000,
  );
  return [...rows.values()].map(({ url, tag = '', icons }) => [
    url,
    tag,
    /error|warning/.exec(icons)?.[0] ?? '',
  ]);
}

async function exportReport(panel: Panel, downloads: string): Promise<string[]> {
  const path = join(downloads, 'cachelens-report.json');
  await click(panel, 'button', 'Export');
  await click(panel, '[role=menuitem]', 'Export report as JSON');
  const issues = await until('the report', () => issuesByRow(readFileSync(path, 'utf8')));
  rmSync(path);
  return issues;
}

/** DevTools itself can still request a stylesheet, so the views count only if no row came while they were read. */
async function readViews(panel: Panel, downloads: string): Promise<Pick<Play, 'rows' | 'har' | 'report'>> {
  const rows = await readShown(panel);
  const [har, report] = [await exportHar(panel, downloads), await exportReport(panel, downloads)];
  return (await countRows(panel)) === rows.length ? { rows, har, report } : readViews(panel, downloads);
}

async function reopen(panel: Panel, har: object): Promise<Shown[]> {
  await panel.evaluate((text) => {
    const transfer = new DataTransfer();
    transfer.items.add(new File([text], 'exported.har'));
    const input = document.querySelector<HTMLInputElement>('input[type=file][accept*=har]');
    Object.assign(input ?? {}, { files: transfer.files });
    input?.dispatchEvent(new Event('change', { bubbles: true }));
  }, JSON.stringify(har));
  await until('the opened file', async () => (await textOf(panel, 'body')).includes('exported.har'));
  await until('the end of the reading', () => panel.evaluate(() => !document.querySelector('progress')));
  await settle(panel);
  return readShown(panel);
}

async function openPanel(browser: Browser): Promise<Panel> {
  const panel = await (await browser.openDevTools()).showPanel();
  await panel.resize(1200, 1000);
  await click(panel, 'label', 'Preserve log');
  return panel;
}

async function playWithPanel(
  browser: Browser,
  site: Site,
  downloads: string,
): Promise<Omit<Play, 'browser'>> {
  const visitor = await new Visitor(browser, site).start();
  const { origin, loads } = visitor;
  let [panel, recheck]: [Panel?, Play['recheck']?] = [];
  try {
    for (const [step, name] of site.steps.entries()) {
      origin.step = step;
      await visitor.play(name);
      if (name === 'open-devtools') panel = await openPanel(browser);
      if (!panel) continue;
      const shown = panel;
      if (name === 'recheck') {
        await runRecheck(panel);
        await sleep(500);
        const due = site.resources.map((each) => [
          each.path,
          origin.due(each, visitor.user, visitor.language),
        ]);
        recheck = { rows: await readShown(panel), due: Object.fromEntries(due) };
      }
      if (name === 'load-new-version' && (await textOf(panel, '.notices')).includes('Load the new version'))
        await visitor.load(() => click(shown, '.notices button', 'Load the new version'));
      if (loads.at(-1)?.step === step) await settle(panel);
    }
    if (!panel) throw new Error('No step opens DevTools.');
    // Firefox can report a request seconds late.
    await settle(panel, 3000);
    const { rows, har, report } = await readViews(panel, downloads);
    const reopened = await reopen(panel, har);
    return { site, loads, answers: origin.answers, recheck, rows, reopened, har, report };
  } finally {
    await visitor.close();
  }
}

/** New ports make it a new site for every cache. */
async function playCure(browser: Browser, play: Play): Promise<Play['cure']> {
  const headers = suggestedHeaders(play, await judgeExport(play));
  if (Object.keys(headers).length === 0) return undefined;
  const resources = play.site.resources.filter(({ path }) => path in headers);
  const visitor = await new Visitor(browser, { ...play.site, resources }, headers).start();
  try {
    for (const [step, name] of play.site.steps.entries()) {
      visitor.origin.step = step;
      await visitor.play(name);
    }
    return { headers, loads: visitor.loads };
  } finally {
    await visitor.close();
  }
}

export async function playSite(name: BrowserName, site: Site): Promise<Play> {
  const downloads = scratchFolder('claims');
  const browser = await launchWithExtension(name, { downloads, withoutPageCache: true });
  try {
    const play = { ...(await playWithPanel(browser, site, downloads)), browser: name };
    return { ...play, cure: await playCure(browser, play) };
  } finally {
    await browser.close();
    removeFolder(downloads);
  }
}
