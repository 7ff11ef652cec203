import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, BrowserName, Panel } from '../../../scripts/browsers/browser.ts';
import { follow, navigate } from '../../../scripts/browsers/navigation.ts';
import { click } from '../../../scripts/browsers/panel-actions.ts';
import { removeFolder, scratchFolder, until } from '../../../scripts/machine/processes.ts';
import { launchWithExtension, showPanel } from '../../support/devtools.ts';
import { startApp } from './apps.ts';
import type { AppName } from './apps.ts';
import { isByDevTools, startLoggingProxy } from './logging-proxy.ts';
import type { LogLine } from './logging-proxy.ts';
import { countRows, exportHar, readNoticesInView, readTable, runRecheck } from './read-panel.ts';
import type { PageState, Step, StepName, Visit } from './recording.ts';

/** A step is over when neither the log nor the table has changed for this long. */
const QUIET_TIME = 3000;
/** While the table is short of rows, it gets longer: Firefox can report a request many seconds late. */
const LATE_ROWS_TIME = 12_000;
/** Keeps a request in its step although the browser's clock and ours differ by a little. */
const CLOCK_SLACK = 200;

function waitForElement(browser: Browser, id: string): Promise<boolean> {
  return until(
    `#${id} in the page`,
    () => browser.evaluate((name) => !!document.getElementById(name), id),
    120_000,
  );
}

async function waitUntilQuiet(
  measure: () => Promise<string> | number,
  quietTime: number = QUIET_TIME,
): Promise<void> {
  let last = await measure();
  for (let changedAt = Date.now(); Date.now() - changedAt < quietTime; await sleep(200)) {
    const current = await measure();
    if (current !== last) [last, changedAt] = [current, Date.now()];
  }
}

/** No document loads if the browser restores the page, so this waits for the address to change. */
async function goBack(browser: Browser): Promise<void> {
  await browser.evaluate(() => void setTimeout(() => history.back()));
  await until('the earlier page', () => browser.evaluate(() => !location.pathname.startsWith('/about')));
}

function readPage(browser: Browser, since: number): Promise<PageState> {
  return browser.evaluate(async (start) => {
    const entries = performance.getEntries().filter((entry) => entry instanceof PerformanceResourceTiming);
    return {
      loaded: entries
        .filter(({ startTime }) => performance.timeOrigin + startTime >= start)
        .map(({ name, transferSize }) => ({ url: name, transferSize })),
      controlledByWorker: !!navigator.serviceWorker.controller,
      workerWaiting: !!(await navigator.serviceWorker.getRegistration())?.waiting,
      heading: document.getElementById('home')?.textContent ?? '',
    };
  }, since);
}

interface Session {
  browser: Browser;
  panel: Panel;
  log: LogLine[];
  downloads: string;
  afterStep(name: StepName): Promise<void>;
}

/** Plays steps, and notes what the panel and the page show after each. */
class StepRecorder {
  readonly steps: Step[] = [];
  #session: Session;
  #seenRows = new Set<string>();

  constructor(session: Session) {
    this.#session = session;
  }

  /** `awaited` is the id of an element that the page shows once the action has taken effect. */
  async play(name: StepName, action: () => Promise<unknown>, awaited: string = 'home'): Promise<void> {
    const { browser, panel, log, downloads, afterStep } = this.#session;
    const start = this.steps.at(-1)?.end ?? Date.now();
    await sleep(CLOCK_SLACK);
    await action();
    await waitForElement(browser, awaited);
    const progress = async (): Promise<string> => `${log.length} ${await countRows(panel)}`;
    await waitUntilQuiet(progress);
    const requests = log.filter((line) => line.time >= start && !isByDevTools(line));
    if ((await countRows(panel)) < requests.length) await waitUntilQuiet(progress, LATE_ROWS_TIME);
    const table = await readTable(panel);
    const rows = [...table].filter(([id]) => !this.#seenRows.has(id)).map(([, row]) => row);
    for (const id of table.keys()) this.#seenRows.add(id);
    const page = await readPage(browser, start);
    const notices = await readNoticesInView(panel);
    const har = table.size > 0 ? await exportHar(panel, downloads) : undefined;
    await afterStep(name);
    this.steps.push({ name, start, end: Date.now(), page, rows, notices, har });
  }
}

/** Plays every step with the panel's default settings. `screenshots` is a folder for a picture of each. */
export async function visit(
  appName: AppName,
  browserName: BrowserName,
  screenshots?: string,
): Promise<Visit> {
  await using cleanup = new AsyncDisposableStack();
  const app = cleanup.adopt(await startApp(appName), ({ close }) => close());
  // Two origins for one server: the browser's cache is warm for the first, and empty for the second.
  const log: LogLine[] = [];
  const warm = cleanup.adopt(await startLoggingProxy(app.url, log), ({ close }) => close());
  const cold = cleanup.adopt(await startLoggingProxy(app.url, log), ({ close }) => close());
  const downloads = cleanup.adopt(scratchFolder('downloads'), removeFolder);
  const browser: Browser = await launchWithExtension(browserName, { downloads });
  cleanup.defer(() => browser.close());

  await browser.goto(warm.url);
  await waitForElement(browser, 'home');
  await waitUntilQuiet(() => log.length);
  const panel = await showPanel(await browser.openDevTools());
  await waitUntilQuiet(() => log.length);

  async function afterStep(name: StepName): Promise<void> {
    if (!screenshots) return;
    mkdirSync(screenshots, { recursive: true });
    await panel.screenshot(join(screenshots, `${appName}-${browserName}-${name}.png`));
  }
  const recorder = new StepRecorder({ browser, panel, log, downloads, afterStep });
  await recorder.play('first-reload', () => browser.reload());
  await recorder.play('load', () => follow(browser, cold.url));
  await recorder.play('reload', () => browser.reload());
  await recorder.play('navigation', () => click(browser, '#route'), 'news');
  await recorder.play('recheck', () => runRecheck(panel), 'news');
  await recorder.play('leave', () => navigate(browser, () => click(browser, '#leave')), 'about');
  await recorder.play('back', () => goBack(browser), 'leave');
  await recorder.play('hard-reload', () => browser.hardReload(), 'leave');
  await recorder.play('deploy', () => app.deploy(), 'leave');
  await recorder.play('return', () => follow(browser, cold.url));
  await recorder.play('reload-after-deploy', () => browser.reload());

  return { app: appName, browser: browserName, browserVersion: browser.version, steps: recorder.steps, log };
}
