import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { BAD, GOOD } from '../../demo/resources.ts';
import { startDemo } from '../../demo/server.ts';
import { nextRequestHeaders } from '../../lib/caches/prediction/explain.ts';
import { analyse, formatReport, readHar } from '../../lib/index.ts';
import { follow } from '../../scripts/browsers/navigation.ts';
import { click, readRows } from '../../scripts/browsers/panel-actions.ts';
import { removeFolder, scratchFolder, until } from '../../scripts/machine/processes.ts';
import {
  BLANK,
  fill,
  htmlPage,
  launchWithExtension,
  loadInPanel,
  openDevTools,
  showPanel,
  waitForText,
} from '../support/devtools.ts';
import { T0, exchange } from '../support/exchanges.ts';

const PATHS = ['/', ...Object.keys({ ...GOOD, ...BAD })];
const SWR = '/api/news';
const WORKER = `oninstall = () => skipWaiting(); onactivate = (event) => event.waitUntil(clients.claim());
  onfetch = (event) => event.request.url.endsWith('/made') && event.respondWith(new Response('made'));`;

const EXTRA = {
  ...BLANK,
  '/strict': htmlPage('<img src=/banner.svg?strict>', { 'Content-Security-Policy': "connect-src 'none'" }),
  '/app/': htmlPage(`<script>navigator.serviceWorker.register('worker.js')</script>`),
  '/app/worker.js': { type: 'text/javascript', body: WORKER, headers: {} },
  '/edited': htmlPage(''),
  '/checked': htmlPage('<script src=/checked.js></script>'),
  '/checked.js': {
    type: 'text/javascript',
    body: `void 0;${' '.repeat(180_000)}`,
    headers: { 'Cache-Control': 'no-cache', ETag: '"a"' },
  },
  '/aged': {
    type: 'text/plain',
    body: 'aged',
    headers: { 'Cache-Control': 'max-age=600', ETag: '"a"', Age: '7200' },
  },
};

describe.each(['chrome', 'firefox'])('in real %s DevTools', (name) => {
  const downloads = scratchFolder('downloads');
  afterAll(() => removeFolder(downloads));
  let demo, browser, devtools, panel;
  beforeAll(async () => {
    demo = await startDemo(EXTRA);
    browser = await launchWithExtension(name, { downloads });
    devtools = await openDevTools(browser, demo);
  });
  afterEach(() => panel && fill(panel, 'Filter', ''));
  afterAll(() => browser?.close().finally(demo.close));

  const ownRows = async () =>
    (await readRows(panel))
      .filter(({ url }) => url.startsWith(demo.url))
      .map((row) => ({ ...row, path: row.url.slice(demo.url.length) }));
  const fetchInPage = (...paths) =>
    browser.evaluate(
      (urls) =>
        Promise.all(
          urls.map((url) =>
            fetch(url).then(
              (response) => response.text(),
              () => '',
            ),
          ),
        ),
      paths,
    );
  const rowFor = (path) => until(path, async () => (await ownRows()).findLast((row) => row.path === path));
  const isRefreshAborted = async () =>
    panel && (await ownRows()).some((row) => row.name.startsWith('refresh') && row.source === 'failed');

  /** What the server's log says of each resource, beside what the panel says. */
  async function load(action) {
    demo.log.length = 0;
    await (panel ? loadInPanel(browser, panel, action) : action());
    // The refresh of a stale response is the last thing to reach the server, unless Chromium aborts it.
    await until(
      'the last request',
      async () => demo.log.some(({ path }) => path === SWR) || (await isRefreshAborted()),
    );
    await sleep(500);
    panel ??= await showPanel(devtools);
    const served = (path) => demo.log.find((entry) => entry.path === path);
    const expected = Object.fromEntries(
      PATHS.map((path) => [
        path,
        !served(path) || (path === SWR && served(path).status === 304)
          ? 'cache'
          : served(path).status === 304
            ? 'revalidated'
            : 'network',
      ]),
    );
    // Nothing shows that Firefox took an image from memory, after the first time.
    const reported = (path) => !(name === 'firefox' && path.endsWith('.svg') && expected[path] === 'cache');
    const shown = async () => (await ownRows()).filter((row) => !row.name.startsWith('refresh'));
    await expect
      .poll(async () => (await shown()).map(({ path }) => path), { timeout: 20_000 })
      .toEqual(expect.arrayContaining(PATHS.filter(reported)));
    // Firefox can also report the page's use of an image that it has just preloaded, as a hit.
    const reuse = (row) =>
      name === 'firefox' &&
      row.name.endsWith('.svg') &&
      !row.name.startsWith('inferred') &&
      row.source === 'cache' &&
      served(row.path);
    const rows = (await shown()).filter((row) => !reuse(row));
    expect(rows.map((row) => [row.path, row.source.replace(/^(memory|disk) /, '')]).sort()).toEqual(
      Object.entries(expected)
        .filter(([path]) => rows.some((row) => row.path === path))
        .sort(),
    );
    return { rows, served };
  }

  let firstLoad;

  test('the first load is captured before the panel is shown, each request once', async () => {
    firstLoad = (await load(() => follow(browser, demo.url))).rows;
    expect(firstLoad.map(({ source }) => source)).toEqual(PATHS.map(() => 'network'));
  });

  test('the second load does what was predicted for each resource', async () => {
    await follow(browser, `${demo.url}/blank`);
    await rowFor('/blank');
    const { rows, served } = await load(() => follow(browser, demo.url));
    const aborted = await isRefreshAborted();
    const happened = (path) => {
      const { status, headers } = served(path) ?? {};
      if (path === SWR && (status || aborted)) return 'cache + refresh';
      if (!status) return 'from cache';
      return status === 304 ? '304 expected' : headers['if-none-match'] ? '304 unlikely' : 'download';
    };
    expect(firstLoad.map(({ path, next }) => [path, next])).toEqual(
      firstLoad.map(({ path }) => [path, happened(path)]),
    );
    expect(rows.filter(({ icons }) => icons.includes('not as predicted'))).toEqual([]);
  });

  test('a reload shows the sources that the server’s log gives', async () => {
    const { served } = await load(() => browser.reload());
    expect([served('/').status, served('/legacy.js')]).toEqual([304, undefined]);
  });

  test('an exported HAR gives the command the findings that the panel reports, and no cookie', async () => {
    async function exported(label, file) {
      await click(panel, 'button', 'Export');
      await click(panel, '[role=menuitem]', label);
      return until(file, () => JSON.parse(readFileSync(join(downloads, file), 'utf8')));
    }
    const har = JSON.stringify(await exported('Export HAR', 'cachelens.har'));
    const { entries } = await exported('Export report as JSON', 'cachelens-report.json');
    const capture = await readHar([Buffer.from(har)]);
    const reopened = JSON.parse(
      [...formatReport({ judgements: analyse(capture.exchanges, capture) }, 'json')].join(''),
    );
    expect(entries.flatMap(({ findings }) => findings).length).toBeGreaterThan(5);
    expect(reopened.entries).toEqual(expect.arrayContaining(entries));
    expect([capture.browser, har]).toEqual([name, expect.not.stringContaining('session=demo')]);
  });

  test('Recheck of one row downloads it once, tests its 304, and adds no row', async () => {
    demo.log.length = 0;
    await click(panel, '[role=row]', 'app.3f9a1c7e.js');
    await click(panel, '.answer button', 'Recheck');
    expect(await waitForText(panel, '.answer [role=status]', /A check/)).toMatch(
      /^The browser’s copy has the same content as the server’s\. A check gets a 304/,
    );
    expect(demo.log.filter(({ path }) => path !== SWR)).toMatchObject([
      { path: '/assets/app.3f9a1c7e.js', status: 200 },
      { path: '/assets/app.3f9a1c7e.js', status: 304, headers: { 'if-none-match': '"3f9a1c7e"' } },
    ]);
    await click(panel, '.pane-head button', 'Close');
    expect((await ownRows()).filter(({ path }) => path.startsWith('/assets/app.'))).toHaveLength(1);
  });

  test('Recheck does all that are shown', async () => {
    await fill(panel, 'Filter', '.js');
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.banner', /^Recheck: /)).toMatch(
      /No change was found in 3 URLs\.\s+1 answered 304\.[^]*A check gets the whole content/,
    );
  });

  // Firefox leaves most of these out of onRequestFinished.
  test('every 304 of a script is shown, once', async () => {
    for (let visit = 0; visit < 5; visit++) {
      await follow(browser, `${demo.url}/checked?${visit}`);
      const sources = async () => (await ownRows()).map(({ path, source }) => `${path} ${source}`);
      await expect
        .poll(sources, { timeout: 30_000 })
        .toEqual([`/checked?${visit} network`, `/checked.js ${visit ? 'revalidated' : 'network'}`]);
    }
  });

  // Whether Firefox reports such a document depends on a race of its own.
  test('a page opened from the address bar has one row, which claims no more than was seen', async () => {
    for (const version of ['"1"', '"2"', '"3"']) {
      EXTRA['/edited'].headers.ETag = version;
      await follow(browser, `${demo.url}/blank`);
      await rowFor('/blank');
      await browser.goto(`${demo.url}/edited`);
      const shown = async () => (await ownRows()).map((row) => `${row.name} ${row.source}`).join();
      await expect
        .poll(shown, { timeout: 30_000 })
        .toBeOneOf(['edited network', ...(name === 'firefox' ? ['inferrededited unknown'] : [])]);
    }
  });

  test('a blocked test says why', async () => {
    await follow(browser, `${demo.url}/strict`);
    await rowFor('/banner.svg?strict');
    await fill(panel, 'Filter', '?strict');
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.banner', /Not compared/)).toMatch(/Content-Security-Policy/);
  });

  test.each([
    ['reload', 'reload'],
    ['hard-reload', 'hardReload'],
  ])('the headers of a %s are those that were predicted', async (action, command) => {
    await follow(browser, `${demo.url}/checked.js`);
    demo.log.length = 0;
    await browser[command]();
    const sent = Object.entries(demo.log.find(({ path }) => path === '/checked.js').headers).filter(
      ([field]) => /^if-|^cache-control|^pragma/.test(field),
    );
    const stored = exchange(EXTRA['/checked.js'].headers, { resourceType: 'document' });
    const predicted = nextRequestHeaders(stored, { at: T0, action }, name).map((field) => [
      field.name.toLowerCase(),
      field.value,
    ]);
    expect(Object.fromEntries(sent)).toEqual(Object.fromEntries(predicted));
  });

  test('a hard reload and a disabled cache are noticed', async () => {
    await follow(browser, `${demo.url}/blank`);
    await rowFor('/blank');
    await browser.hardReload();
    expect(await waitForText(panel, '.banner', /hard reload/)).toMatch(/skipped the cache/);
    await devtools.disableCache(true);
    await follow(browser, `${demo.url}/blank?other`);
    expect(await waitForText(panel, '.banner', /is disabled/)).toMatch(/The cache is disabled/);
    await devtools.disableCache(false);
    // The setting takes a moment to reach the page.
    await until('the cache', () =>
      follow(browser, `${demo.url}/blank`).then(() => !demo.log.at(-1).headers.pragma),
    );
  });

  test('the Age of a stored response outlasts a 304 that has none, as predicted', async () => {
    await follow(browser, `${demo.url}/blank`);
    await fetchInPage('/aged');
    delete EXTRA['/aged'].headers.Age;
    await fetchInPage('/aged');
    await fetchInPage('/aged');
    EXTRA['/aged'].headers.Age = '7200';
    const rows = await until(
      'three rows',
      async () => (await ownRows()).filter(({ path }) => path === '/aged').slice(2)[0],
    );
    expect([rows.source, rows.icons]).toEqual(['revalidated', expect.not.stringContaining('predicted')]);
  });

  test('a service worker’s answer and a failure are told from a hit', async () => {
    await follow(browser, `${demo.url}/app/`);
    await until('the worker', () => browser.evaluate(() => !!navigator.serviceWorker.controller));
    await fetchInPage('/app/made');
    expect((await rowFor('/app/made')).source).toBe('service worker');
    await follow(browser, `${demo.url}/blank`);
    const gone = await startDemo();
    gone.close();
    await fetchInPage(`${gone.url}/down`);
    expect(
      await until('the failure', async () =>
        (await readRows(panel)).find(({ url }) => url.endsWith('/down')),
      ),
    ).toMatchObject({ source: 'failed' });
  });

  test('a burst of 1,000 requests loses and doubles none, while the panel is hidden too', async () => {
    await click(panel, 'button.icon', 'Clear');
    await devtools.hidePanel();
    await fetchInPage(...Array.from({ length: 1000 }, (_, index) => `/api/me?${index}`));
    await devtools.showPanel();
    // A row of the page before may still arrive after Clear.
    await fill(panel, 'Filter', '/api/me?');
    expect(await waitForText(panel, '.status-bar', /^1,000 /)).toMatch(/^1,000 (of|requests)/);
  });
});
