import { setTimeout as sleep } from 'node:timers/promises';
import { startDemo } from '../../demo/server.ts';
import { exchangeFromHarEntry } from '../../lib/input/har/entry.ts';
import { scriptWeight } from '../support/bundle.ts';
import { BLANK, launchWithExtension, openDevTools, showPanel, waitForText } from '../support/devtools.ts';
import { harEntry } from '../support/exchanges.ts';
import { median, typicalExchange } from './traffic.ts';

/** Hands exchanges to the panel over the channel that the devtools page uses, since 50,000 real requests take many minutes. */
async function feed(panel, from, count, polled) {
  for (let first = from; first < from + count; first += 1000) {
    const events = Array.from({ length: 1000 }, (_, index) => {
      const exchange = exchangeFromHarEntry(harEntry(typicalExchange(first + index, polled)));
      return { type: 'exchange', exchange };
    });
    await panel.evaluate((batch) => {
      const channel = new BroadcastChannel(new URLSearchParams(location.search).get('channel'));
      channel.postMessage({ events: batch, visible: true });
      channel.close();
    }, events);
  }
}

/** Milliseconds from an action to the frame that shows its result. Runs in the panel. */
async function timeActions() {
  const all = (selector) => [...document.querySelectorAll(selector)];
  const type = (text) => {
    const input = document.querySelector('[aria-label=Filter]');
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, 'value').set.call(input, text);
    input.dispatchEvent(new Event('input', { bubbles: true }));
  };
  const painted = () => new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
  async function timed(action) {
    await new Promise((resolve) => setTimeout(resolve, 150));
    const start = performance.now();
    action();
    await painted();
    return Math.round(performance.now() - start);
  }
  const times = { sort: [], select: [], filter: [] };
  for (const button of all('[role=columnheader] .sort'))
    for (let turn = 0; turn < 3; turn++) times.sort.push(await timed(() => button.click()));
  for (let index = 0; index < 10; index++)
    times.select.push(await timed(() => all('.rows [role=row]')[index].click()));
  for (const text of ['f', 'file-a', 'is:stale', 'has:issue', 'domain:example.com -.png', 'header:etag', ''])
    times.filter.push(await timed(() => type(text)));

  const longTasks = {};
  for (const [name, pixels] of [
    ['wheel steps of 120 px', 120],
    ['jumps of 5,000 px', 5000],
  ]) {
    await timed(() => {});
    const durations = [];
    const observer = new PerformanceObserver((list) =>
      durations.push(...list.getEntries().map(({ duration }) => duration)),
    );
    observer.observe({ type: 'longtask' });
    for (let frame = 0; frame < 200; frame++) {
      document.querySelector('.table').scrollTop += pixels;
      await painted();
    }
    observer.disconnect();
    longTasks[`long tasks in 200 ${name}, ms`] = durations.join(', ') || 'none';
  }
  return { times, longTasks };
}

export async function benchPanel() {
  const demo = await startDemo(BLANK);
  const browser = await launchWithExtension('chrome');
  try {
    const panel = await showPanel(await openDevTools(browser, demo));
    await sleep(2000);
    async function heap() {
      // Requests are fed faster than they become rows, and those that wait are not the panel's memory.
      const counts = () => panel.evaluate(() => document.querySelector('.status-bar').textContent);
      for (let before; before !== (await counts()); await sleep(3000)) before = await counts();
      await panel.frame.client.send('HeapProfiler.collectGarbage');
      return Math.round((await panel.frame.client.send('Runtime.getHeapUsage')).usedSize / 1e6);
    }
    await panel.evaluate(() => document.querySelector('[aria-label=Clear]').click());
    await feed(panel, 0, 50_000, false);
    const held = (await waitForText(panel, '.status-bar', /^50,000/)).split('\n')[0];
    const { times, longTasks } = await panel.evaluate(timeActions);
    console.table(
      Object.entries(times).map(([action, ms]) => ({
        [`with ${held}`]: action,
        'median, ms': median(ms),
        'slowest, ms': Math.max(...ms),
      })),
    );
    const figures = { ...longTasks, 'heap, MB': await heap() };
    for (const hour of [1, 2, 3]) {
      await feed(panel, 14_000 + hour * 36_000, 36_000, true);
      figures[`heap after ${hour} h of polling at 10 a second, MB`] = await heap();
    }
    console.table({
      ...figures,
      'panel script to the first row, gzipped bytes': scriptWeight('panel'),
      'devtools page script, gzipped bytes': scriptWeight('devtools'),
    });
  } finally {
    await browser.close();
    demo.close();
  }
}
