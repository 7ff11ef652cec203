import { request as httpRequest } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { launchBrowser } from '../../scripts/browsers/launch.ts';
import { startNginx, startVarnish } from '../support/servers.ts';
import { ACTIONS } from './generate.ts';
import { pathOf, startOrigin } from './origin.ts';

const GAP = 3000;
/** Chromium refreshes a stale hit at idle priority, seconds later. */
const BACKGROUND_WAIT = 4000;

const batches = (items, size) =>
  Array.from({ length: Math.ceil(items.length / size) }, (_, at) => items.slice(at * size, (at + 1) * size));

/** Sends each request twice, GAP apart, and gives the turn of each second response. Also runs inside a page. */
async function sendTwice({ requests, gap }, send) {
  send ??= ({ path, method, headers }) =>
    fetch(path, { method, headers })
      .then((response) => response.arrayBuffer().then(() => Number(response.headers.get('x-turn'))))
      .catch(() => 0);
  const pause = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
  return Promise.all(
    requests.map(async ([first, next], index) => {
      await pause(index * 15);
      if ((await send(first)) !== 1) return 0;
      await pause(gap);
      return send(next);
    }),
  );
}

const requestsOf = (plans) => ({
  gap: GAP,
  requests: plans.map((plan) =>
    [plan.first, plan.next].map((request) => ({ ...request, path: pathOf(plan, request) })),
  ),
});

function readTurns(ids) {
  return ids.map((id) => {
    const element = document.getElementById(id);
    return Number(
      element.naturalWidth ?? element.dataset.turn ?? getComputedStyle(element).getPropertyValue('--turn'),
    );
  });
}

async function visitAgain(browser, action, url, away) {
  if (action === 'reload') return browser.reload();
  if (action === 'hard-reload') return browser.hardReload();
  await browser.goto(away);
  return action === 'load' ? browser.goto(url) : browser.back();
}

async function playInBrowser(browser, origin, base, plans, turns) {
  const note = (batch, results) => batch.forEach((plan, at) => turns.set(plan, results[at]));
  const away = `${base}/away`;
  await browser.goto(away);
  for (const batch of batches(
    plans.filter((plan) => plan.use === 'fetch'),
    1000,
  )) {
    note(batch, await browser.evaluate(sendTwice, requestsOf(batch)));
    await sleep(BACKGROUND_WAIT);
  }
  for (const action of ACTIONS) {
    const parts = plans.filter((plan) => plan.action === action && !['fetch', 'document'].includes(plan.use));
    for (const batch of batches(parts, 100)) {
      const ids = batch.map((plan) => plan.id);
      const url = `${base}/page?id=${ids.join('&id=')}`;
      await browser.goto(url);
      await sleep(GAP);
      origin.endFirstVisit(batch);
      await visitAgain(browser, action, url, away);
      note(batch, await browser.evaluate(readTurns, ids));
      await sleep(BACKGROUND_WAIT);
    }
  }
  for (const plan of plans.filter(({ use }) => use === 'document')) {
    await browser.goto(base + pathOf(plan));
    // Only a lifetime of about a second tells the gap from no wait at all.
    if (/age=1\b|"offset":-?[05],(?!.*"Date")/.test(JSON.stringify(plan.headers.slice(1)))) await sleep(GAP);
    origin.endFirstVisit([plan]);
    await visitAgain(browser, plan.action, base + pathOf(plan), away);
    turns.set(plan, await browser.evaluate(() => Number(document.title)));
  }
}

async function measureBrowser(name, origin, plans, trust, turns) {
  const browser = await launchBrowser(name, { trust, withoutPageCache: true });
  try {
    for (const secure of [false, true]) {
      await playInBrowser(
        browser,
        origin,
        origin.url(secure),
        plans.filter((plan) => plan.secure === secure),
        turns,
      );
    }
    await sleep(BACKGROUND_WAIT);
    return browser.version;
  } finally {
    await browser.close();
  }
}

async function measureProxy(name, origin, plans, turns) {
  const proxy = await (name === 'varnish'
    ? startVarnish(origin.url())
    : startNginx(`location / { proxy_pass ${origin.url()}; proxy_cache store; }`));
  const send = ({ path, method, headers }) =>
    new Promise((resolve) => {
      httpRequest(proxy.url + path, { method, headers: Object.fromEntries(headers) }, (response) => {
        response.resume().on('close', () => resolve(Number(response.headers['x-turn'])));
      })
        .on('error', () => resolve(0))
        .end();
    });
  try {
    const batch = plans.filter((plan) => plan.use === 'fetch');
    (await sendTwice(requestsOf(batch), send)).forEach((turn, at) => turns.set(batch[at], turn));
    await sleep(1000);
    return proxy.version;
  } finally {
    await proxy.close();
  }
}

/** What the real cache did for each plan; undefined where the client got no answer. */
export async function measure(name, plans, certificates) {
  const origin = await startOrigin(plans, certificates);
  const turns = new Map();
  try {
    const version = await (['chrome', 'firefox'].includes(name)
      ? measureBrowser(name, origin, plans, certificates, turns)
      : measureProxy(name, origin, plans, turns));
    return { version, outcomes: plans.map((plan) => origin.outcome(plan, turns.get(plan))) };
  } finally {
    origin.close();
  }
}
