import { setTimeout as sleep } from 'node:timers/promises';
import { launchChromium } from '../../scripts/browsers/chromium.ts';
import { makeCertificates } from '../support/servers.ts';
import { pageWith, readTurns, startOrigin } from './origin.ts';
import { date } from './values.ts';

// The model's five minutes rest on this run. In Chromium 156, everything stayed while its page was open. Once the page
// was left, a script or a stylesheet was kept at 280 s and gone at 320 s if garbage was collected, and otherwise kept.
// An image was gone at 60 s, or at 10 s after a collection. The model assumes that an image's page is still open.

const WAITS = [10, 60, 180, 280, 320, 480];
const USES = ['script', 'stylesheet', 'image'];

/** Only the memory cache reads a quoted max-age, so a hit on this response cannot have come from the disk. */
const HEADERS = [
  ['Date', date(0)],
  ['Cache-Control', 'max-age="3600"'],
];

/** What happens between the two visits. Collecting garbage leaves only what the cache holds on purpose. */
const CONDITIONS = {
  'page stays open': {},
  'page is left': { leaves: true },
  'page is left, garbage collected': { leaves: true, collects: true },
};

function trial(condition, seconds, index) {
  const plans = USES.map((use) => ({
    id: `${use}-${index}`,
    use,
    status: 200,
    headers: HEADERS,
    first: { query: '' },
  }));
  return { condition, seconds, plans };
}

/** Each trial has a process, and so a memory cache, of its own. */
async function play({ condition, seconds, plans }, tab, origin) {
  const { leaves, collects } = CONDITIONS[condition];
  const page = origin.urls.http + pageWith(plans);
  tab.setDefaultNavigationTimeout(120_000);
  await tab.goto(page);
  if (leaves) await tab.goto(`${origin.urls.http}/away`);
  await sleep(seconds * 1000);
  if (collects) await (await tab.createCDPSession()).send('HeapProfiler.collectGarbage');
  origin.endFirstVisit(plans);
  const sentAt = Date.now();
  await tab.goto(`${page}&again`);
  const turns = await tab.evaluate(
    readTurns,
    plans.map(({ id }) => id),
  );
  const results = plans.map((plan, at) => origin.result(plan, { turn: turns[at], sentAt }));
  await tab.close();
  return {
    condition,
    seconds: Math.round(results[0].elapsed / 1000),
    ...Object.fromEntries(plans.map(({ use }, at) => [use, results[at].outcome])),
  };
}

/** How long Chromium's memory cache keeps a script, a stylesheet and an image for the next page. */
export async function measureMemoryWindow() {
  const trials = Object.keys(CONDITIONS)
    .flatMap((condition) => WAITS.map((seconds) => [condition, seconds]))
    .map(([condition, seconds], index) => trial(condition, seconds, index));
  console.log(`This waits for ${Math.max(...WAITS) / 60} minutes.`);
  const origin = await startOrigin(makeCertificates());
  origin.serve(trials.flatMap(({ plans }) => plans));
  const browser = await launchChromium({ withoutPageCache: true });
  try {
    const results = [];
    for (const each of trials) {
      // Tabs of one profile can share a process.
      const profile = await browser.page.browser().createBrowserContext();
      results.push(play(each, await profile.newPage(), origin));
    }
    console.log(browser.version);
    console.table(await Promise.all(results));
  } finally {
    await browser.close();
    origin.close();
  }
}
