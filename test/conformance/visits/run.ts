import { setTimeout as sleep } from 'node:timers/promises';
import { Command } from 'commander';
import type { Browser } from 'puppeteer-core24';
import { withBrowser } from '../../../cli/visit/browser.ts';
import { visit } from '../../../cli/visit/visit.ts';
import { JUST_UNDER, RETURNS } from '../../../lib/diagnosis/cost/return-visit.ts';
import type { Cost } from '../../../lib/diagnosis/cost/return-visit.ts';
import { analyse } from '../../../lib/report/analysis/analysis.ts';
import { outlineOf } from '../../../lib/report/outline.ts';
import { pictureOf } from '../../../lib/report/picture/picture.ts';
import { installPrograms } from '../../../scripts/machine/programs.ts';
import { startApp } from '../apps/apps.ts';
import { Origin } from '../claims/origin.ts';
import { generateSites } from '../claims/sites.ts';
import { startMeter } from './meter.ts';
import type { Meter } from './meter.ts';

const KEYS = ['requests', 'bytes'] as const;
type Result = Record<(typeof KEYS)[number], boolean>;

interface Options {
  seed: number;
  count: number;
  apps: boolean;
  recheck: boolean;
}

const TOLERANCE = 0.05;
const VISIT = { timeout: 60, wait: 1, parallel: 1, sandbox: true };

/** Runs in the page. The browser may refresh these in the background, but the page did not wait for that. */
function pathsFromCache(): string[] {
  const entries = performance.getEntriesByType('resource') as PerformanceResourceTiming[];
  return [...Map.groupBy(entries, ({ name }) => name.slice(location.origin.length))]
    .filter(([, uses]) => uses.every(({ transferSize }) => transferSize === 0))
    .map(([path]) => path);
}

/** A visitor with an empty cache opens the page, and comes back to it in a new tab. */
async function returnVisit(browser: Browser, url: string, meter: Meter, delay: number): Promise<Cost> {
  const context = await browser.createBrowserContext();
  let unawaited: string[] = [];
  for (const age of [delay, 0]) {
    Object.assign(meter, { age, log: [] });
    const page = await context.newPage();
    await page.setViewport({ width: 1366, height: 20_000 });
    await page.goto(url);
    for (let last = -1; last !== meter.log.length; await sleep(400)) last = meter.log.length;
    unawaited = await page.evaluate(pathsFromCache);
    await page.close();
  }
  await context.close();
  const awaited = meter.log.filter(({ path }) => !unawaited.includes(path));
  return { requests: awaited.length, bytes: awaited.reduce((sum, { bytes }) => sum + bytes, 0) };
}

/** Holds each figure of the picture against Chromium, as the site is and with the suggested changes. */
async function measure(
  browser: Browser,
  name: string,
  target: string,
  path: string,
  recheck: boolean,
): Promise<Result[]> {
  const meter = await startMeter(target);
  const judgements = analyse((await visit([meter.url + path], { ...VISIT, recheck })).capture.exchanges, {
    browser: 'chrome',
  });
  const { tally, changes } = outlineOf({ judgements }).drawing();
  const made = new Set(changes.map(({ id }) => id));
  const { total } = pictureOf(tally, made);
  const results: Result[] = [];
  for (const state of made.size > 0 ? ['now', 'changed'] : ['now']) {
    for (const { observation, findings } of state === 'changed' ? judgements : []) {
      const { request, probe } = observation.exchange;
      const key = request.url.slice(meter.url.length);
      const own = findings.filter(({ id }) => made.has(id)).toReversed();
      meter.changes.set(key, probe ? [...own, ...(meter.changes.get(key) ?? [])] : own);
    }
    for (const [at, { after, delay }] of RETURNS.entries()) {
      const predicted = total[state].costs[at];
      const real = await returnVisit(browser, meter.url + path, meter, Math.round(delay * JUST_UNDER));
      const [requests, bytes] = KEYS.map(
        (key) => Math.abs(predicted[key] - real[key]) <= real[key] * TOLERANCE,
      );
      console.log(
        `${requests && bytes ? 'ok  ' : 'MISS'} ${name}, ${state}, after ${after}: ${predicted.requests} of ${real.requests} requests, ${predicted.bytes} of ${real.bytes} bytes`,
      );
      results.push({ requests, bytes });
    }
  }
  await meter.close();
  return results;
}

async function run({ seed, count, apps, recheck }: Options): Promise<void> {
  installPrograms(['chromium']);
  const results: Result[] = [];
  await withBrowser([], async (browser) => {
    for (const [at, site] of generateSites(seed, count).entries()) {
      // The meter stands in front of one origin.
      const resources = site.resources.map((resource) => ({ ...resource, isOnOtherOrigin: false }));
      const origin = await new Origin({ ...site, resources }).start();
      results.push(...(await measure(browser, `site ${at + 1}`, origin.urls[0], '/page/1', recheck)));
      origin.close();
    }
    for (const name of apps ? (['next', 'vite-preview', 'vite-dev'] as const) : []) {
      const app = await startApp(name);
      results.push(...(await measure(browser, name, app.url, '/', recheck).finally(app.close)));
    }
  });
  for (const key of KEYS) {
    const held = results.filter((result) => result[key]).length;
    console.log(`Seed ${seed}, ${key}: ${held} of ${results.length} figures are within 5%.`);
    if (held < results.length) process.exitCode = 1;
  }
}

export const visitsCommand = new Command('visits')
  .description('compare the predicted cost of a return visit with what Chromium requests')
  .option('--seed <number>', 'which sites to generate', Number, Date.now() % 1_000_000)
  .option('--count <number>', 'how many URLs', Number, 500)
  .option(
    '--no-recheck',
    'predict from the two visits alone, which do not show how a fresh copy’s check ends',
  )
  .option('--no-apps', 'leave out the real apps')
  .action(run);
