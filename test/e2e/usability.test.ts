import axe from 'axe-core';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { click, readRows, textOf } from '../../scripts/browsers/panel-actions.ts';
import { removeFolder, scratchFolder, until } from '../../scripts/machine/processes.ts';
import {
  BLANK,
  fill,
  launchWithExtension,
  openDevTools,
  showPanel,
  waitForText,
} from '../support/devtools.ts';
import { HOSTILE, exchange, harEntry, harText } from '../support/exchanges.ts';

async function seriousFaults(target) {
  await target.evaluate(axe.source);
  const { violations } = await target.evaluate(() => window.axe.run());
  return violations
    .filter(({ impact }) => impact === 'serious' || impact === 'critical')
    .flatMap(({ id, nodes }) => nodes.map(({ html }) => `${id}: ${html}`));
}

async function faultsInEachTab(page, target, tabs) {
  const faults = [];
  for (const tab of tabs) {
    await click(page, '[role=tab]', tab);
    faults.push(...(await seriousFaults(target)));
  }
  return faults;
}

describe.each(['light', 'dark'])('in the %s theme', (theme) => {
  const scratch = scratchFolder('usability');
  let demo, browser, panel;
  beforeAll(async () => {
    demo = await startDemo(BLANK);
    browser = await launchWithExtension('chrome', { theme });
    panel = await showPanel(await openDevTools(browser, demo));
  });
  afterAll(async () => {
    await browser?.close();
    demo.close();
    removeFolder(scratch);
  });

  test('the options page has no serious accessibility fault', async () => {
    const options = await browser.openExtensionPage('options.html');
    await click(options, '.presets button', 'CMS pages');
    await click(options, 'button', 'Save');
    await click(options, 'button', '3. No cookie');
    expect(await faultsInEachTab(options, options.page, ['Rules', 'Tester', 'Issues', 'JSON'])).toEqual([]);
    await options.page.close();
  });

  test('the viewer has none, and shows a hostile HAR as text', async () => {
    const viewer = await browser.openExtensionPage('viewer.html');
    expect(await faultsInEachTab(viewer, viewer.page, ['Playground', 'HAR file'])).toEqual([]);
    writeFileSync(
      join(scratch, 'a.har'),
      harText([harEntry(exchange({ 'Cache-Control': HOSTILE }, { url: `https://example.com/?${HOSTILE}` }))]),
    );
    await (await viewer.page.$('input[type=file]')).uploadFile(join(scratch, 'a.har'));
    await click(viewer, '.rows [role=row]');
    await click(viewer, '[role=tab]', 'Issues');
    expect(await waitForText(viewer, '.issue', /<img/)).toContain('<img');
    expect([await seriousFaults(viewer.page), await viewer.evaluate(() => 'hacked' in window)]).toEqual([
      [],
      false,
    ]);
    await viewer.page.close();
  });

  test('the panel follows the theme, and has none', async () => {
    expect([
      await panel.evaluate(() => document.documentElement.dataset.theme),
      await seriousFaults(panel.frame),
    ]).toEqual([theme, []]);
    await browser.goto(demo.url);
    await click(panel, '[role=row]', 'prices');
    expect(
      await faultsInEachTab(panel, panel.frame, [
        'Issues',
        'Why',
        'Next request',
        'Headers',
        'Path',
        'History',
      ]),
    ).toEqual([]);
    await click(panel, '.question button', 'Old');
    await click(panel, 'button.policy');
    expect(await seriousFaults(panel.frame)).toEqual([]);
    await click(panel, '.menu button', 'Preset: By media type');
    await click(panel, 'button', 'Summary');
    await waitForText(panel, '.summary', /By media type: Images/);
    expect(await seriousFaults(panel.frame)).toEqual([]);
    await click(panel, 'button', 'Close');
  });

  test('real keys reach the panel, and a copy reaches the clipboard', async () => {
    const { keyboard } = panel.devtools;
    await panel.frame.click('.rows [role=row]');
    await keyboard.press('ArrowDown');
    expect(
      await panel.evaluate(() => document.querySelector('[role=row][aria-selected=true]').ariaRowIndex),
    ).toBe('3');
    await keyboard.press('Escape');
    expect(await textOf(panel, '.verdict')).toBe('');

    await panel.frame.click('.rows [role=row]', { button: 'right' });
    await waitForText(panel, '.menu', /Copy URL/);
    await panel.frame.click('::-p-text(Copy URL)');
    await keyboard.down('Control');
    await keyboard.press('f');
    await keyboard.press('v', { commands: ['Paste'] });
    await keyboard.up('Control');
    expect(await panel.evaluate(() => document.activeElement.value)).toBe(`${demo.url}/`);
    await fill(panel, 'Filter', '');
  });

  test.each([
    [555, 600],
    [400, 600],
    [900, 280],
  ])('at %i × %i the name, the lifetime left and the next request are in view', async (width, height) => {
    await panel.resize(width, height);
    await until('the resize', () => panel.evaluate((wanted) => innerWidth === wanted, width));
    const overflow = () =>
      panel.evaluate(
        () =>
          [...document.querySelectorAll('[role=gridcell], .toolbar button')].filter(
            (cell) => cell.getBoundingClientRect().right > innerWidth,
          ).length,
      );
    await expect.poll(overflow).toBe(0);
    expect(Object.keys((await readRows(panel))[0])).toEqual(
      expect.arrayContaining(['name', 'fresh', 'next']),
    );
  });
});
