import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { click, readRows } from '../../scripts/browsers/panel-actions.ts';
import { removeFolder, scratchFolder, until } from '../../scripts/machine/processes.ts';
import {
  BLANK,
  fill,
  launchWithExtension,
  openDevTools,
  showPanel,
  waitForText,
} from '../support/devtools.ts';

const VIOLATION =
  /Team: Scripts[^]*a lifetime of at least 1 d in browsers[^]*no-cache[^]*Cache-Control: max-age=86400/;
const scratch = scratchFolder('profiles');
let demo;
beforeAll(async () => void (demo = await startDemo(BLANK)));
afterAll(() => {
  demo.close();
  removeFolder(scratch);
});

async function launch(name, profile) {
  const browser = await launchWithExtension(name, { profile, downloads: scratch });
  onTestFinished(browser.close);
  return browser;
}

async function loadDemo(browser) {
  const panel = await showPanel(await openDevTools(browser, demo));
  await browser.goto(demo.url);
  await until('the demo', async () => (await readRows(panel)).some(({ name }) => name === 'gone'));
  return panel;
}

async function violationsIn(panel) {
  await click(panel, '.status-bar button', '1 URL against the policy');
  await click(panel, '[role=row]', 'vendor.js');
  return [
    (await readRows(panel)).map(({ name }) => name),
    await waitForText(panel, '[role=tabpanel]', VIOLATION),
  ];
}

const EXPECTED = [['vendor.js'], expect.stringMatching(VIOLATION)];

test('Chromium: a rule built in the form reaches an open panel, and survives export, import and a restart', async () => {
  const author = await launch('chrome');
  const panel = await loadDemo(author);
  const options = await author.openExtensionPage('options.html');
  await click(options, 'button', 'New profile');
  await click(options, 'button', 'Empty profile');
  await fill(options, 'Profile name', 'Team');
  await click(options, 'button', 'Add a rule');
  await fill(options, 'Rule name', 'Scripts');
  await fill(options, 'Add a condition…', 'Path (glob)');
  await options.page.type('[aria-label="Path (glob)"]', '**/*.js');
  await fill(options, 'Add an expectation…', 'Lifetime in browsers');
  await fill(options, 'Lifetime in browsers, comparison', 'range');
  await fill(options, 'Lifetime in browsers, min', '1d');
  await click(options, 'button', 'Save');
  expect(await violationsIn(panel)).toEqual(EXPECTED);

  await click(options, 'button', 'Export');
  const exported = await until('the export', () =>
    readdirSync(scratch).find((name) => name === 'team.cachelens.json'),
  );

  await click(panel, '[role=tabpanel] button', 'Team: Scripts');
  const linked = await (
    await author.page
      .browser()
      .waitForTarget((target) => target.url().includes('options.html') && target !== options.page.target())
  ).page();
  expect(
    await (await linked.waitForSelector('[aria-label="Rule name"]')).evaluate((input) => input.value),
  ).toBe('Scripts');
  await author.close();

  const folder = join(scratch, 'chromium');
  const colleague = await launch('chrome', folder);
  const theirs = await colleague.openExtensionPage('options.html');
  await click(theirs, 'button', 'Import…');
  await (await theirs.page.waitForSelector('input[type=file]')).uploadFile(join(scratch, exported));
  await click(theirs, 'button.primary', 'Import');
  expect(await violationsIn(await loadDemo(colleague))).toEqual(EXPECTED);
  await colleague.close();
  expect(await violationsIn(await loadDemo(await launch('chrome', folder)))).toEqual(EXPECTED);
});

test('Firefox: an imported profile shows its violation in an open panel, also after a restart', async () => {
  const folder = scratchFolder('firefox');
  onTestFinished(() => removeFolder(folder));
  const browser = await launch('firefox', folder);
  const panel = await loadDemo(browser);
  const options = await browser.openExtensionPage('options.html');
  await click(options, 'button', 'Import…');
  const rules = [
    { name: 'Scripts', when: { path: '**/*.js' }, expect: { lifetime: { browser: { min: '1d' } } } },
  ];
  await fill(options, 'Profile to import', JSON.stringify({ version: 1, name: 'Team', rules }));
  await click(options, 'button.primary', 'Import');
  expect(await violationsIn(panel)).toEqual(EXPECTED);
  await click(panel, '[role=tabpanel] button', 'Team: Scripts');
  await until('the rule to open', () =>
    options.evaluate(() => document.querySelector('[aria-label="Rule name"]').value === 'Scripts'),
  );
  await browser.close();
  expect(await violationsIn(await loadDemo(await launch('firefox', folder)))).toEqual(EXPECTED);
});
