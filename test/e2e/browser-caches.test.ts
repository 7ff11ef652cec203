import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { follow } from '../../scripts/browsers/navigation.ts';
import { click, readRows, selectRow, textOf } from '../../scripts/browsers/panel-actions.ts';
import { until } from '../../scripts/machine/processes.ts';
import { htmlPage, launchWithExtension, loadInPanel, showPanel, waitForText } from '../support/devtools.ts';
import { EXPRESS_PATHS, startExpress } from '../support/express-site.ts';

const checked = (tag, headers) => ({ 'Cache-Control': 'no-cache', ETag: `"${tag}"`, ...headers });
const variant = (tag, vary) => ({
  type: 'text/plain',
  body: tag.repeat(100),
  headers: checked(tag, { Vary: vary }),
});

const EXTRA = {
  '/variants': htmlPage(
    `<img src=/photo.png><script>
      const get = (url, headers) => fetch(url, { headers }).then((response) => response.text());
      get('/part', { RSC: '1' });
      get('/signed', { Authorization: 'Bearer made-up-token' });
      get('http://localhost:' + location.port + '/cors/remembered?test', { 'X-Client': 'test' });
    </script>`,
    checked('variants'),
  ),
  '/photo.png': ({ headers }) => variant(headers.accept.includes('image/webp') ? 'webp' : 'png', 'Accept'),
  '/part': ({ headers }) => variant(headers.rsc ? 'part' : 'html', 'RSC'),
  '/signed': variant('signed', 'Accept-Encoding'),
};

const SOON = { timeout: 30_000, interval: 100 };

describe.each(['chrome', 'firefox'])('in real %s DevTools', (name) => {
  let site, demo, browser, panel;
  beforeAll(async () => {
    [site, demo, browser] = await Promise.all([startExpress(), startDemo(EXTRA), launchWithExtension(name)]);
    await browser.goto(site.url);
    await until('the page’s fetch', () => site.log.some(({ path }) => path === '/api/user'));
    panel = await showPanel(await browser.openDevTools());
  });
  afterAll(() => browser?.close().finally(() => [site, demo].forEach((server) => server.close())));

  const rows = async () => (await readRows(panel)).filter(({ url }) => /^http.*(?<!favicon\.ico)$/.test(url));
  const pathOf = ({ url }) => new URL(url).pathname;
  /** Each row as its tag, path and source, in the order of the paths. */
  const table = async () =>
    (await rows())
      .map((row) => [pathOf(row), row.tag.replace('inferred', ''), row.source.replace(/^(memory|disk) /, '')])
      .map((cells) => cells.filter(Boolean).join(' | '))
      .sort();
  const served = (server) => server.log.filter(({ path }) => !/well-known|favicon/.test(path));
  const servedPaths = (server) => served(server).map(({ path }) => path);
  const visit = (path) => loadInPanel(browser, panel, () => follow(browser, demo.url + path));
  const reload = () => loadInPanel(browser, panel, () => browser.reload());
  async function detailsOf(path, pattern) {
    await selectRow(panel, path);
    const text = await waitForText(panel, '[aria-label=Details]', pattern);
    await click(panel, '.pane-head button', 'Close');
    return text;
  }

  test('on a loaded Express page, one reload gives each row a lifetime and a next request', async () => {
    // Chromium's DevTools fetches the stylesheet when it opens. That must not push the first screen away.
    if (name === 'chrome')
      await until('DevTools’ fetch', () => servedPaths(site).length > EXPRESS_PATHS.length);
    await click(panel, '.welcome button', 'Reload page');
    const answers = async () => [
      ...new Set((await rows()).map((row) => `${pathOf(row)}: ${row.fresh}, ${row.next}`)),
    ];
    await expect
      .poll(async () => (await answers()).sort(), SOON)
      .toEqual(
        EXPRESS_PATHS.map((path) =>
          expect.stringMatching(`^${path}: (always|probably) checks, 304 expected$`),
        ),
      );
    const sources = (await rows()).filter(({ source }) => source === 'revalidated').map(pathOf);
    const confirmed = served(site).filter(({ status }) => status === 304);
    expect(new Set(sources)).toEqual(new Set(confirmed.map(({ path }) => path)));
  });

  // Firefox may leave that 304 unreported. Its copy is then read at once, and nothing is left to settle.
  test.runIf(name === 'chrome')('a hard reload is offered for a lifetime that is not certain', async () => {
    expect(await textOf(panel, '.notices')).toMatch(/lifetime of 1 response is not certain/);
    expect(await detailsOf('/api/user', /Hard reload/)).toMatch(/Read the cache\s+Hard reload/);
    await click(panel, '.notices button', 'Hard reload');
    await expect.poll(table, SOON).toEqual(EXPRESS_PATHS.map((path) => `${path} | network`));
    expect(await textOf(panel, '.notices')).not.toMatch(/not certain/);
  });

  test('the first screen reads the stored copies of the loaded page, without a request', async () => {
    await click(panel, 'button', 'Clear');
    site.log.length = 0;
    await click(panel, '.welcome button', 'Read the cache');
    expect(await waitForText(panel, '.notices', /Found/)).toMatch(/Found 5 stored copies/);
    expect((await rows()).map((row) => [pathOf(row), row.fresh, row.next]).sort()).toEqual(
      EXPRESS_PATHS.map((path) => [path, 'always checks', '304 expected']),
    );
    expect([served(site), await textOf(panel, '.status-bar')]).toEqual([
      [],
      expect.stringMatching(/^0 requests/),
    ]);
  });

  test('Recheck asks what the page asked, or sends nothing', async () => {
    await visit('/variants');
    const paths = ['/cors/remembered', '/part', '/photo.png', '/variants'];
    const loaded = async () => (await rows()).filter(({ status }) => status === '200').map(pathOf);
    await expect.poll(loaded, SOON).toEqual(expect.arrayContaining([...paths, '/signed']));
    const asked = demo.log.splice(0);
    // Data is repeated only once the server has answered it with a 304.
    await visit('/variants');
    await expect.poll(() => served(demo).filter(({ status }) => status === 304), SOON).toHaveLength(5);
    await expect
      .poll(async () => (await rows()).filter(({ source }) => source === 'revalidated'), SOON)
      .toHaveLength(5);
    demo.log.length = 0;
    await click(panel, '.toolbar button', 'Recheck');
    expect(await waitForText(panel, '.notices', /Recheck:/)).toMatch(
      /4 answered 304\.\s+Not compared: signed\. Its Authorization holds a secret/,
    );
    const essence = (log, path) => {
      const { headers } = log.find((entry) => entry.path === path && entry.method === 'GET');
      return [headers.accept, headers.rsc, headers.origin, headers['x-client']];
    };
    const tests = served(demo).filter(({ method }) => method === 'GET');
    expect(tests.map(({ path, status }) => `${path} ${status}`).sort()).toEqual(
      paths.flatMap((path) => [`${path} 200`, `${path} 304`]),
    );
    expect(paths.map((path) => essence(tests, path))).toEqual(paths.map((path) => essence(asked, path)));
    const ofPage = await rows();
    expect(ofPage.filter(({ status }) => status === '304')).toHaveLength(5);
    expect(await textOf(panel, '.status-bar')).toMatch(new RegExp(`^${ofPage.length} requests`));
  });

  test('preflights are those that the server saw, with their lifetimes', async () => {
    demo.log.length = 0;
    await visit('/preflights');
    await until('the calls', () => served(demo).filter(({ method }) => method === 'GET').length === 5);
    const sent = demo.log.filter(({ method }) => method === 'OPTIONS').map(({ path }) => path);
    expect(sent.sort()).toEqual(['/cors/remembered', '/cors/repeated', '/cors/repeated']);
    const shown = async () =>
      (await rows())
        .filter(({ status }) => status === '204')
        .map((row) => [pathOf(row), row.source, row.fresh.endsWith(' min')])
        .sort();
    await expect
      .poll(shown, SOON)
      .toEqual(sent.map((path) => [path, 'network', path.endsWith('remembered')]));
  });

  test('a restored page has a row, and one that is loaded again says so', async () => {
    /** Says whether the browser restored the page. */
    async function leaveAndReturn(path) {
      await visit(path);
      const id = await browser.evaluate(() => performance.timeOrigin);
      await visit('/back-forward/away');
      await expect.poll(async () => (await rows()).map(pathOf), SOON).toEqual(['/back-forward/away']);
      demo.log.length = 0;
      await browser.evaluate(() => void setTimeout(() => history.back()));
      await until('the step back', () => browser.evaluate((wanted) => location.pathname === wanted, path));
      return id === (await browser.evaluate(() => performance.timeOrigin));
    }
    // A busy Firefox does not always keep a page.
    await until('a restored page', () => leaveAndReturn('/back-forward'));
    await expect.poll(table, SOON).toEqual(['/back-forward | restored | back/forward cache']);
    expect(servedPaths(demo)).toEqual([]);

    expect(await leaveAndReturn('/back-forward/blocked')).toBe(false);
    await expect.poll(table, SOON).toEqual(['/back-forward/blocked | cache']);
    expect(await detailsOf('/blocked', /did not restore/)).toMatch(
      name === 'chrome' ? /did not restore it .* Its reasons?: / : /does not tell the page why/,
    );
    expect(servedPaths(demo)).toEqual([]);
  });

  test('preloads and prefetches are tagged, and their use is seen', async () => {
    await visit('/prefetch');
    await expect
      .poll(table, SOON)
      .toEqual([
        '/prefetch | network',
        '/prefetch/needed.js | preload, used | network',
        '/prefetch/needless.js | preload, unused | network',
        '/prefetch/never.js | prefetch | network',
        '/prefetch/next.js | prefetch | network',
        ...(name === 'chrome' ? ['/prefetch/prerendered | prerender | network'] : []),
      ]);
    demo.log.length = 0;
    await visit('/prefetch/next');
    await expect.poll(table, SOON).toContain('/prefetch/next.js | prefetch');
    expect(servedPaths(demo)).toEqual(['/prefetch/next']);
  });

  test.runIf(name === 'chrome')('a prerendered page has a row when it is shown', async () => {
    await visit('/prefetch');
    await until('the prerender', async () => (await table()).some((row) => row.includes('prerender')));
    demo.log.length = 0;
    await browser.evaluate(() => void setTimeout(() => location.assign('/prefetch/prerendered')));
    await expect
      .poll(table, SOON)
      .toEqual([expect.stringMatching(/^\/prefetch\/prerendered \| pre(render|fetch)$/)]);
    expect(servedPaths(demo)).toEqual([]);
  });

  test('a service worker’s answers, and the new worker that waits after a deploy', async () => {
    await visit('/worker/');
    expect(await waitForText(panel, '.status-bar', /not in control/)).toMatch(
      /Service worker: not in control/,
    );
    await reload();
    await waitForText(panel, '.status-bar', /worker: active/);
    await browser.evaluate(() => document.querySelector('#deploy').click());
    expect(await waitForText(panel, '.notices', /waiting/)).toMatch(
      /new service worker is waiting.*skipWaiting/,
    );

    // The new worker took its import from the HTTP cache.
    expect(servedPaths(demo).filter((path) => path.endsWith('/strategies.js'))).toHaveLength(1);

    demo.log.length = 0;
    await reload();
    await until('the worker’s requests', () =>
      ['news', 'stock'].every((end) => servedPaths(demo).join().includes(end)),
    );
    expect(servedPaths(demo)).not.toContain('/worker/app.js');
    await expect
      .poll(table, SOON)
      .toEqual([
        '/worker/ | revalidated',
        '/worker/app.js | service worker',
        '/worker/news | service worker',
        ...(name === 'chrome' ? ['/worker/news | worker | network'] : []),
        '/worker/stock | service worker',
        ...(name === 'chrome' ? ['/worker/stock | worker | network'] : []),
      ]);
    expect(await detailsOf('/app.js', /app-v1/)).toMatch(/from its cache.*app-v1/s);
    // In Firefox, that is known only by comparison with a look into Cache Storage from before the load.
    if (name === 'firefox') {
      await detailsOf('/stock', /from the network/);
      await reload();
      await until(
        'the refresh',
        () => servedPaths(demo).filter((path) => /news|stock/.test(path)).length === 4,
      );
    }
    expect(await detailsOf('/news', /older/)).toMatch(/from its cache, then refreshed.*older/s);
    expect(await waitForText(panel, '.notices', /waiting/)).toMatch(/waiting/);
  });

  // Firefox cannot make its window this narrow.
  test.runIf(name === 'chrome').each([555, 400])(
    'at %i × 250, with that notice, nothing is cut off',
    async (width) => {
      await panel.resize(width, 250);
      const layout = () =>
        panel.evaluate(() => {
          const boxOf = (element) => element.getBoundingClientRect();
          const controls = [...document.querySelectorAll('.toolbar :is(button, select), .status-bar > *')];
          const table = boxOf(document.querySelector('.table'));
          const rows = [...document.querySelectorAll('.rows [role=row]')].map(boxOf);
          return {
            width: innerWidth,
            cutOff: controls
              .map(boxOf)
              .filter(({ right, bottom }) => right > innerWidth || bottom > innerHeight).length,
            hasWholeRows:
              rows.filter(({ top, bottom }) => top >= table.top && bottom <= table.bottom).length >= 2,
          };
        });
      await expect.poll(layout, SOON).toEqual({ width, cutOff: 0, hasWholeRows: true });
      await panel.resize(1200, 700);
      await until('the columns', async () => (await rows())[0].status);
    },
  );

  test('under a service worker, reading the cache reaches no server and makes no cache', async () => {
    await until('the worker’s rows', async () => (await table()).some((row) => row.includes('stock')));
    const before = served(demo).length;
    await click(panel, 'button', 'Clear');
    await click(panel, '.welcome button', 'Read the cache');
    expect(await waitForText(panel, '.notices', /Found|not read/)).toMatch(
      name === 'chrome' ? /Found \d stored cop/ : /not read\. A service worker controls this page/,
    );
    // The browser checks for a new worker by itself.
    expect(
      servedPaths(demo)
        .slice(before)
        .filter((path) => path !== '/worker/sw.js'),
    ).toEqual([]);
    expect((await table()).filter((row) => /cache|failed/.test(row))).toEqual([]);
    expect((await browser.evaluate(() => caches.keys())).sort()).toEqual(['app-v1', 'app-v2', 'data']);
  });
});
