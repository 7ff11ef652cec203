import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import type { Panel } from '../../../scripts/browsers/browser.ts';
import { click, readRows } from '../../../scripts/browsers/panel-actions.ts';
import { until } from '../../../scripts/machine/processes.ts';
import type { ScreenRow } from './recording.ts';

export function countRows(panel: Panel): Promise<number> {
  // The heading is a row too.
  return panel.evaluate(() => Number(document.querySelector('[role=grid]')?.ariaRowCount ?? 1) - 1);
}

/** Gives false once the position is past the end of the table. */
function scrollToScreen(panel: Panel, screen: number): Promise<boolean> {
  return panel.evaluate(async (index) => {
    const table = document.querySelector('[role=grid]');
    if (!table || index * table.clientHeight >= table.scrollHeight) return false;
    table.scrollTop = index * table.clientHeight;
    for (let frame = 0; frame < 3; frame++) await new Promise((resolve) => requestAnimationFrame(resolve));
    return true;
  }, screen);
}

function readTooltips(panel: Panel): Promise<Record<string, string>> {
  return panel.evaluate(() =>
    Object.fromEntries(
      [...document.querySelectorAll('.rows [role=row]')].map((row) => [
        row.id,
        [...row.querySelectorAll<HTMLElement>('[data-column=source] [title]')]
          .map(({ title }) => title)
          .join(' '),
      ]),
    ),
  );
}

/** Every row by its element's id. The table draws only the rows in view, so this scrolls through it. */
export async function readTable(panel: Panel): Promise<Map<string, ScreenRow>> {
  const rows = new Map<string, ScreenRow>();
  for (let screen = 0; await scrollToScreen(panel, screen); screen++) {
    const tooltips = await readTooltips(panel);
    for (const { id, url, tag, icons, source = '', fresh = '', next = '' } of await readRows(panel))
      rows.set(id, { url, tag, source, fresh, next, icons, explanation: tooltips[id] ?? '' });
  }
  await scrollToScreen(panel, 0);
  return rows;
}

/** The text of the notices that are neither scrolled out of view nor covered. */
export function readNoticesInView(panel: Panel): Promise<string> {
  return panel.evaluate(() =>
    [...document.querySelectorAll<HTMLElement>('.notices .banner')]
      .filter((notice) => {
        const { left, top, width, height } = notice.getBoundingClientRect();
        return notice.contains(document.elementFromPoint(left + width / 2, top + height / 2));
      })
      .map(({ innerText }) => innerText)
      .join('\n'),
  );
}

export async function exportHar(panel: Panel, downloads: string): Promise<object> {
  const path = join(downloads, 'cachelens.har');
  await click(panel, 'button', 'Export');
  await click(panel, '[role=menuitem]', 'Export HAR');
  const har = await until('the exported HAR', (): object => JSON.parse(readFileSync(path, 'utf8')));
  rmSync(path);
  return har;
}

export async function runRecheck(panel: Panel): Promise<void> {
  await click(panel, '.toolbar button', 'Recheck');
  const isRunning = (): Promise<boolean> =>
    panel.evaluate(() =>
      [...document.querySelectorAll('.toolbar button')].some(({ textContent }) => textContent === 'Stop'),
    );
  await until('Recheck to end', async () => !(await isRunning()), 600_000);
}
