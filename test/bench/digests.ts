import { setTimeout as sleep } from 'node:timers/promises';
import { startDemo } from '../../demo/server.ts';
import { until } from '../../scripts/machine/processes.ts';
import { BLANK, launchWithExtension, openDevTools, showPanel } from '../support/devtools.ts';
import { BODIES, within } from './traffic.ts';

const LONG_TASK = 50;
const MARK = 'extension-thread';

/** The number of requests, their media type and their body. A body over 8 MB is not read. */
const CASES = {
  '100 scripts of 100 kB': [100, 'text/javascript', BODIES.script(100_000)],
  '10 scripts of 2 MB': [10, 'text/javascript', BODIES.script(2e6)],
  '3 scripts of 8 MB': [3, 'text/javascript', BODIES.script(8e6)],
  '3 images of 8 MB': [3, 'image/png', BODIES.base64(8e6)],
  '3 Japanese pages of 8 MB': [3, 'text/html; charset=utf-8', BODIES['Japanese HTML'](5.8e6)],
};

/** Runs in the panel. A run in which no body was read would prove nothing. */
function countDigests() {
  const channel = new BroadcastChannel(new URLSearchParams(location.search).get('channel'));
  channel.addEventListener('message', ({ data }) => {
    for (const { exchange } of data.events ?? []) {
      if (exchange) globalThis.counts.requests++;
      if (exchange?.digest) globalThis.counts.digests++;
    }
  });
}

/** The tasks during `work` on the threads of `frames`. A trace gives their CPU time, which PerformanceObserver does not. */
async function tasksDuring(session, frames, work) {
  const events = [];
  const collect = ({ value }) => value.forEach((event) => events.push(event));
  session.on('Tracing.dataCollected', collect);
  await session.send('Tracing.start', {
    traceConfig: { includedCategories: ['toplevel', 'blink.user_timing'] },
  });
  for (const frame of frames) await frame.evaluate((name) => void performance.mark(name), MARK);
  await work();
  await Promise.all([
    new Promise((done) => session.once('Tracing.tracingComplete', done)),
    session.send('Tracing.end'),
  ]);
  session.off('Tracing.dataCollected', collect);
  const threadOf = ({ pid, tid }) => `${pid} ${tid}`;
  const threads = new Set(events.filter(({ name }) => name === MARK).map(threadOf));
  const tasks = events.filter(
    (event) => event.name.endsWith('RunTask') && event.dur && threads.has(threadOf(event)),
  );
  if (tasks.length === 0) throw new Error('The trace has no task of the extension.');
  return tasks;
}

export async function benchDigests() {
  const routes = Object.values(CASES).map(([, type, body], at) => [
    `/body-${at}`,
    { type, body, headers: { 'Cache-Control': 'no-cache' } },
  ]);
  const demo = await startDemo({ ...BLANK, ...Object.fromEntries(routes) });
  const browser = await launchWithExtension('chrome');
  try {
    const panel = await showPanel(await openDevTools(browser, demo));
    // The devtools page makes the digests.
    const frames = [
      panel.frame,
      panel.devtools.frames().find((frame) => frame.url().endsWith('/devtools.html')),
    ];
    const session = await browser.page.browser().target().createCDPSession();
    await sleep(2000);
    await panel.evaluate(countDigests);

    async function load(path, count, method) {
      await panel.evaluate(() => void (globalThis.counts = { requests: 0, digests: 0 }));
      const counts = () => panel.evaluate(() => globalThis.counts);
      const urls = Array.from({ length: count }, (_, at) => `${path}?${method}${at}`);
      const tasks = await tasksDuring(session, frames, async () => {
        await browser.evaluate(
          ([all, init]) =>
            Promise.all(all.map(async (url) => void (await (await fetch(url, init)).arrayBuffer()))),
          [urls, { method }],
        );
        await until('every request', async () => (await counts()).requests >= count);
        await sleep(500);
      });
      const longest = (key) => Math.round(Math.max(...tasks.map((task) => task[key] ?? 0)) / 1000);
      return { wall: longest('dur'), cpu: longest('tdur'), digests: (await counts()).digests };
    }

    const rows = [];
    for (const [at, [name, [count]]] of Object.entries(CASES).entries()) {
      // The answer to a POST gets a row but no digest.
      const control = await load(`/body-${at}`, count, 'POST');
      const { wall, cpu, digests } = await load(`/body-${at}`, count, 'GET');
      rows.push({
        case: name,
        digests,
        'longest task, wall ms': wall,
        'CPU ms': cpu,
        'without digests, wall ms': control.wall,
        'without, CPU ms': control.cpu,
        'limit, CPU': digests === 0 ? 'not measured' : within(cpu, LONG_TASK),
      });
    }
    console.table(rows);
  } finally {
    await browser.close();
    demo.close();
  }
}
