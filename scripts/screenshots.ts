import { mkdirSync, readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { build } from 'wxt';
import { startDemo } from '../demo/server.ts';
import { startApp, startBehindVarnish } from '../test/conformance/apps/apps.ts';
import { launchChromium } from './browsers/chromium.ts';
import type { Chromium, ChromiumPanel } from './browsers/chromium.ts';
import { follow } from './browsers/navigation.ts';
import { click, readRows, selectRow, textOf } from './browsers/panel-actions.ts';
import { until } from './machine/processes.ts';

// Takes the pictures for the docs and for the store listing, in real DevTools.

const STORE_FOLDER = '.output/store';
const STORE_SIZE = { width: 1280, height: 800 };
const TILE_SIZE = { width: 440, height: 280 };
const README_SIZE = { width: 1280, height: 520 };
const GUIDE_SIZE = { width: 1000, height: 420 };

/** The guide's questions: the picture's name, the demo's row, and the button. */
const QUESTIONS = [
  ['old', '/legacy.js', 'Old'],
  ['not-cached', '/hero.svg', 'Not cached'],
  ['no-304', '/vendor.js', 'No 304'],
  ['wrong-content', '/api/basket', 'Wrong content'],
] as const;

async function inBrowser(scene: (browser: Chromium) => Promise<void>): Promise<void> {
  const browser = await launchChromium({ extension: resolve('.output/chrome-mv3') });
  await scene(browser).finally(() => browser.close());
}

async function openPanel(browser: Chromium, url: string): Promise<ChromiumPanel> {
  await browser.goto(url);
  await sleep(2000);
  const panel = await (await browser.openDevTools()).showPanel();
  await panel.resize(STORE_SIZE.width, STORE_SIZE.height);
  return panel;
}

/** Lets late requests and the layout settle first. */
async function shoot(panel: ChromiumPanel, path: string, { width, height } = STORE_SIZE): Promise<void> {
  await panel.resize(width, height);
  await sleep(1500);
  await panel.screenshot(path);
  console.log(path);
}

const waitForRows = (panel: ChromiumPanel): Promise<unknown> =>
  until('the rows', async () => (await readRows(panel)).length > 5).then(() => sleep(2000));

async function oldVersionAfterDeploy(browser: Chromium): Promise<void> {
  const app = await startApp('workbox');
  try {
    const panel = await openPanel(browser, app.url);
    await browser.reload();
    await app.deploy();
    await follow(browser, `${app.url}/`);
    await until('the waiting worker', async () => /waiting/.test(await textOf(panel, '.notices')));
    await selectRow(panel, `${app.url}/`);
    await click(panel, '[role=tab]', 'Path');
    await shoot(panel, `${STORE_FOLDER}/1-old-version.png`);
    await shoot(panel, 'docs/images/panel.png', README_SIZE);
  } finally {
    await app.close();
  }
}

async function summaryOfApp(browser: Chromium): Promise<void> {
  const app = await startBehindVarnish();
  try {
    const panel = await openPanel(browser, app.url);
    await follow(browser, `${app.url}/`);
    await until('the rows', async () => (await readRows(panel)).length > 3);
    await click(panel, 'button', 'Summary');
    await shoot(panel, `${STORE_FOLDER}/3-summary.png`);
    await shoot(panel, 'docs/images/summary.png', README_SIZE);
  } finally {
    await app.close();
  }
}

async function demoDiagnoses(browser: Chromium): Promise<void> {
  const demo = await startDemo();
  try {
    const panel = await openPanel(browser, demo.url);
    await click(panel, 'button', 'Reload page');
    await waitForRows(panel);
    await click(panel, 'button', 'Hard reload');
    await waitForRows(panel);
    await browser.reload();
    await waitForRows(panel);
    for (const [name, path, question] of QUESTIONS) {
      await panel.resize(STORE_SIZE.width, STORE_SIZE.height);
      await selectRow(panel, path);
      await click(panel, '.question button', question);
      await shoot(panel, `docs/images/${name}.png`, GUIDE_SIZE);
    }
    await panel.resize(STORE_SIZE.width, STORE_SIZE.height);
    await selectRow(panel, '/vendor.js');
    await shoot(panel, `${STORE_FOLDER}/2-missed-304.png`);
    await click(panel, 'button', 'No policy');
    await click(panel, '.menu button', 'Preset: Site behind a CDN');
    await selectRow(panel, '/api/stock');
    await shoot(panel, 'docs/images/policy.png', GUIDE_SIZE);
  } finally {
    demo.close();
  }
}

async function ruleEditor(browser: Chromium): Promise<void> {
  const options = await browser.openExtensionPage('options.html');
  await options.page.setViewport(STORE_SIZE);
  await click(options, '.presets button', 'Single-page app');
  await click(options, 'button', 'Save');
  await click(options, 'button', '2. Hashed assets');
  await options.page.screenshot({ path: `${STORE_FOLDER}/4-policy.png` });
}

async function promotionalTile({ page }: Chromium): Promise<void> {
  await page.setViewport(TILE_SIZE);
  await page.setContent(`
    <style>
      body { display: grid; place-content: center; justify-items: center; height: 100vh; margin: 0 }
      body { background: #0b57d0; color: white; font: bold 44px sans-serif }
      svg { width: 150px }
    </style>
    ${readFileSync('public/icon/icon.svg', 'utf8')} Cachelens`);
  await page.screenshot({ path: `${STORE_FOLDER}/tile.png` });
}

await build({ browser: 'chrome' });
mkdirSync(STORE_FOLDER, { recursive: true });
for (const scene of [oldVersionAfterDeploy, summaryOfApp, demoDiagnoses, ruleEditor, promotionalTile])
  await inBrowser(scene);
