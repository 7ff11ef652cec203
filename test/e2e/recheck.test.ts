import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { follow } from '../../scripts/browsers/navigation.ts';
import { click, readRows, selectRow, textOf } from '../../scripts/browsers/panel-actions.ts';
import {
  BLANK,
  htmlPage,
  launchWithExtension,
  loadInPanel,
  openDevTools,
  showPanel,
  waitForText,
} from '../support/devtools.ts';

const SOON = { timeout: 30_000, interval: 100 };
const YEAR = 'max-age=31536000';

/** Puts a CDN that keeps its first copy of each key in front of `origin`. */
function behindCdn(origin, keyOf = ({ url }) => url) {
  const copies = new Map();
  return (request) => {
    const copy = copies.get(keyOf(request));
    const response = copy ?? origin();
    copies.set(keyOf(request), response);
    return { ...response, headers: { ...response.headers, 'CF-Cache-Status': copy ? 'HIT' : 'MISS' } };
  };
}

describe.each(['chrome', 'firefox'])('Recheck in real %s DevTools', (name) => {
  const site = { rule: YEAR, version: 1, nonce: 0, release: 1 };
  const script = (body, headers) => ({ type: 'text/javascript', body, headers });
  const shared = (body) => script(body, { 'Cache-Control': 'max-age=60, s-maxage=600' });
  const released = () => shared(`window.release = ${site.release}`);
  const clock = () => shared(`window.madeAt = '${new Date().toUTCString()}'`);
  const log = [];
  const logged = (headers) => (request) => {
    log.push(`${request.url} ${request.headers.cookie ?? 'anonymous'}`);
    return { type: 'application/json', body: '{}', headers };
  };
  const pages = {
    ...BLANK,
    '/shop': () => htmlPage('<script src=/shop.js></script>', { 'Cache-Control': site.rule, ETag: '"p"' }),
    '/shop.js': () => script('void 0', { 'Cache-Control': site.rule, ETag: '"s"' }),
    '/prices': () =>
      htmlPage(`<script src=/prices.js></script><!-- ${++site.nonce} -->`, { 'Cache-Control': 'no-cache' }),
    // It has no validator, and every version has the same length.
    '/prices.js': () => script(`window.version = ${site.version}`, { 'Cache-Control': 'max-age=600' }),
    '/fresh': htmlPage('<script src=/renamed.js></script>'),
    '/renamed.js': () =>
      script(`//${'x'.repeat(30_000)}`, { 'Cache-Control': 'max-age=600', ETag: `"${++site.nonce}"` }),
    '/cdn': htmlPage(
      ['changed', 'same', 'one-key'].map((file) => `<script src=/${file}.js></script>`).join(''),
    ),
    '/changed.js': behindCdn(released),
    '/same.js': behindCdn(() => shared('void 0')),
    '/one-key.js': behindCdn(released, () => 'the query is ignored'),
    '/clocks': htmlPage('<script src=/time.js></script><script src=/time-at-cdn.js></script>'),
    '/time.js': clock,
    '/time-at-cdn.js': behindCdn(clock),
    '/member': htmlPage(
      `<script>const read = (...args) => fetch(...args).then((response) => response.text());
      read('/feed', { credentials: 'omit' }); read('/mine'); read('/cart/add')</script>`,
      { 'Set-Cookie': 'session=ann' },
    ),
    '/feed': logged({ 'Cache-Control': 'max-age=600', ETag: '"f"' }),
    '/mine': logged({ 'Cache-Control': 'private, max-age=600', ETag: '"m"' }),
    '/cart/add': logged({ 'Cache-Control': 'no-store' }),
  };
  let demo, browser, panel;
  beforeAll(async () => {
    [demo, browser] = await Promise.all([startDemo(pages), launchWithExtension(name)]);
    panel = await showPanel(await openDevTools(browser, demo));
  });
  afterAll(() => browser?.close().finally(demo.close));

  const rows = async () => (await readRows(panel)).filter(({ url }) => /\/(?:shop|prices)/.test(url));
  const paths = async () => (await rows()).map(({ url }) => new URL(url).pathname);
  const statusBar = () => textOf(panel, '.status-bar');
  const visit = (path) => loadInPanel(browser, panel, () => follow(browser, demo.url + path));

  test('a warning is seen, fixed on the server, reported as fixed, and gone after a reload', async () => {
    await visit('/shop');
    await expect.poll(statusBar, SOON).toMatch(/2 URLs with issues/);

    site.rule = 'no-cache';
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.notices', /Recheck:/)).toMatch(
      /“Long lifetime on a URL without a version” is fixed \(shop\.js\)\./,
    );
    expect((await rows()).map((row) => row.name)).toEqual(['fixedshop', 'fixedshop.js']);
    expect(await statusBar()).not.toMatch(/with issues/);
    await selectRow(panel, '/shop.js');
    expect(await waitForText(panel, '.answer', /is fixed/)).toContain(`was “${YEAR}”, and is now “no-cache”`);
    await click(panel, '.pane-head button', 'Close');

    await loadInPanel(browser, panel, () => browser.reload());
    await expect
      .poll(async () => (await rows()).map(({ source }) => source).at(-1), SOON)
      .toBe('revalidated');
    expect(await statusBar()).not.toMatch(/with issues/);
    await click(panel, '.toolbar button', 'Summary');
    expect(await waitForText(panel, '.summary', /If you deploy/)).toMatch(/up to 1 y/);
    await click(panel, '.toolbar button', 'Summary');
  });

  test('a changed file is out of date, a page with a nonce is not, and one click loads the new version', async () => {
    await visit('/prices');
    await expect.poll(paths, SOON).toEqual(['/prices', '/prices.js']);

    site.version = 2;
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.notices', /Recheck:/)).toMatch(
      /The browser’s copy is out of date \(prices\.js\)\./,
    );
    expect((await rows()).map((row) => row.name)).toEqual(['prices', 'out of dateprices.js']);
    expect(await browser.evaluate(() => fetch('/prices.js').then((response) => response.text()))).toMatch(
      /1$/,
    );

    await loadInPanel(browser, panel, () => click(panel, '.notices button', 'Load the new version'));
    await expect.poll(() => browser.evaluate(() => window.version).catch(() => 0), SOON).toBe(2);
  });

  test('Summary assumes a 304 for a fresh copy, until Recheck shows that its ETag never matches', async () => {
    await visit('/fresh');
    await click(panel, '.toolbar button', 'Summary');
    expect(await waitForText(panel, '.summary', /All 2 URLs/)).toMatch(/For 1 URL, this assumes/);

    await click(panel, '.toolbar button', 'Recheck');
    await waitForText(panel, '.notices', /Recheck:/);
    const summary = await waitForText(panel, '.summary', /Other code[^]*30 kB[^]*All 2 URLs/);
    expect(summary).not.toMatch(/assumes/);
    expect(summary).toContain('ETag changes while the content does not');
    await click(panel, '.toolbar button', 'Summary');
    await selectRow(panel, '/renamed.js');
    expect(await waitForText(panel, '.answer', /Fresh for/)).toMatch(/will probably resend all 30 kB/);
    await click(panel, '.pane-head button', 'Close');
  });

  test('a row answers for a symptom', async () => {
    await visit('/prices?again');
    await expect.poll(paths, SOON).toEqual(['/prices', '/prices.js']);
    await selectRow(panel, '/prices.js');
    await click(panel, '.question button', 'Old');
    expect(await waitForText(panel, '.answer .issue', /\./)).toMatch(/^Possible\. .*browser’s cache/);
  });

  test('a CDN’s copy is compared with the origin’s, unless the CDN ignores the query', async () => {
    await visit('/cdn');
    await expect.poll(() => readRows(panel), SOON).toHaveLength(4);
    site.release = 2;
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.notices', /Recheck:/)).toContain(
      'The CDN’s copy is out of date (changed.js).',
    );

    async function findingFor(file) {
      await selectRow(panel, file);
      await waitForText(panel, '.pane-head', new RegExp(file));
      return textOf(panel, '.answer [role=status]');
    }
    expect(await findingFor('same.js')).toContain('The CDN has the same content as the origin.');
    expect(await findingFor('one-key.js')).toMatch(/same content.*could not be compared with the origin/);
    expect(await readRows(panel)).toHaveLength(4);
  });

  test('content that shows the time is not out of date, in the browser or at a CDN', async () => {
    await visit('/clocks');
    await expect.poll(() => readRows(panel), SOON).toHaveLength(3);
    await sleep(1000);
    await click(panel, '.toolbar button', 'Recheck');
    const notice = await waitForText(panel, '.notices', /Recheck:/);
    expect(notice).toMatch(/different on every request.*\(time\.js\)/);
    expect(notice).not.toContain('is out of date');
  });

  test('a repeat has only the page’s own credentials, and an action is repeated only from its row', async () => {
    await visit('/member');
    await expect.poll(() => readRows(panel), SOON).toHaveLength(4);
    log.length = 0;
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.notices', /Recheck:/)).toMatch(
      /2 answered 304[^]*Not compared: add\..* its own row\./,
    );
    expect(new Set(log)).toEqual(new Set(['/feed anonymous', '/mine session=ann']));

    await selectRow(panel, '/cart/add');
    await waitForText(panel, '.pane-head', /add/);
    await click(panel, '.answer button', 'Recheck');
    await expect.poll(() => log, SOON).toContain('/cart/add session=ann');
  });
});
