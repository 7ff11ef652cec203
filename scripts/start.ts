import { mkdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { build } from 'wxt';
import { RESOURCES } from '../demo/resources.ts';
import { startDemo } from '../demo/server.ts';
import type { Panel } from './browsers/browser.ts';
import { launchBrowser } from './browsers/launch.ts';
import { follow } from './browsers/navigation.ts';
import { click, readRows, textOf } from './browsers/panel-actions.ts';
import { until } from './machine/processes.ts';

const { values } = parseArgs({ options: { firefox: { type: 'boolean' }, headless: { type: 'boolean' } } });
const name = values.firefox ? 'firefox' : 'chrome';
const hasDisplay = process.platform !== 'linux' || !!(process.env.DISPLAY || process.env.WAYLAND_DISPLAY);
const interactive = hasDisplay && !values.headless;

async function printVerdicts(panel: Panel): Promise<void> {
  await until(
    'the demo’s requests',
    async () => (await readRows(panel)).length >= Object.keys(RESOURCES).length - 1,
  );
  for (const { name: shown = '', source } of await readRows(panel)) {
    const resource = shown.replace(/^inferred/, '');
    if (resource.startsWith('refresh') || resource.startsWith('data:')) continue;
    await click(panel, '[role=row]', resource);
    await until('the details', async () => (await textOf(panel, '.pane-head h2')).startsWith(resource));
    console.log(`${resource} (${source})\n  ${await textOf(panel, '.verdict')}`);
  }
  await click(panel, '[role=row]', 'vendor.js');
  const path = resolve(`.output/screenshot-${name}.png`);
  mkdirSync('.output', { recursive: true });
  await panel.screenshot(path);
  console.log(`\nScreenshot: ${path}`);
}

await build({ browser: name });
const demo = await startDemo();
const browser = await launchBrowser(name, { extension: resolve(`.output/${name}-mv3`), interactive });
try {
  await browser.goto(`${demo.url}/good`);
  const panel = await (await browser.openDevTools()).showPanel();
  if (!interactive) await panel.resize(1280, 620);
  // Twice, so that there are predictions to check; the first time from an empty cache.
  await follow(browser, demo.url);
  await browser.hardReload();
  await sleep(1000);
  await follow(browser, `${demo.url}/good`);
  await follow(browser, demo.url);
  await sleep(1000);
  if (interactive) {
    console.log(`The demo is at ${demo.url}. Close the browser to stop.`);
    await browser.closed;
  } else await printVerdicts(panel);
} finally {
  await browser.close();
  demo.close();
}
