import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { follow } from '../../scripts/browsers/navigation.ts';
import { click, readRows, selectRow, textOf } from '../../scripts/browsers/panel-actions.ts';
import {
  launchWithExtension,
  loadInPanel,
  openDevTools,
  showPanel,
  waitForText,
} from '../support/devtools.ts';

const SOON = { timeout: 20_000, interval: 100 };
const TYPES = { js: 'text/javascript', css: 'text/css', svg: 'image/svg+xml' };
const FRESH = { 'Cache-Control': 'max-age=600' };
const BODIES = {
  js: (version) => `(window.versions ??= []).push(${version}); // ${'.'.repeat(20_000)}`,
  css: (version) => `:root { --version: ${version} }`,
  svg: (version) => `<svg xmlns="http://www.w3.org/2000/svg" width="${version}" height="1"/>`,
};

describe.each(['chrome', 'firefox'])('what Recheck says in real %s DevTools', (name) => {
  /** By path: `version`, `status`, `headers`, or `hangs`. */
  const files = {};
  let page = '';
  function answer({ url, headers: asked }, response) {
    const extension = /\.(js|css|svg)$/.exec(url)?.[1];
    if (!extension)
      return response
        .writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'no-store' })
        .end(`<!doctype html><link rel=icon href=data:,>${page}`);
    const { version = 1, status = 200, headers = FRESH, hangs } = files[url] ?? {};
    if (hangs) return undefined;
    if (status === 0) return response.destroy();
    const ETag = `"${version}"`;
    const isCurrent = status === 200 && asked['if-none-match'] === ETag;
    return response
      .writeHead(isCurrent ? 304 : status, { 'Content-Type': TYPES[extension], ETag, ...headers })
      .end(isCurrent ? undefined : BODIES[extension](version));
  }
  const servers = [createServer(answer), createServer(answer)];
  let site, other, browser, panel;
  beforeAll(async () => {
    await Promise.all(servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
    [site, other] = servers.map((server) => `http://127.0.0.1:${server.address().port}`);
    browser = await launchWithExtension(name);
    panel = await showPanel(await openDevTools(browser, { url: site }));
  });
  afterAll(() =>
    browser?.close().finally(() => servers.forEach((each) => each.close().closeAllConnections())),
  );

  const tagOf = (url) =>
    ({
      js: `<script src=${url}></script>`,
      css: `<link rel=stylesheet href=${url}>`,
      svg: `<img src=${url}>`,
    })[url.split('.').at(-1)];
  async function visit(path, ...urls) {
    page = urls.map(tagOf).join('');
    await loadInPanel(browser, panel, () => follow(browser, site + path));
    const shown = async () => (await readRows(panel)).map(({ url, source }) => `${url} ${source}`);
    const loaded = [path, ...urls].map((url) => `${new URL(url, site).href} network`);
    // Firefox can report a stylesheet a second time, as a hit.
    await expect.poll(shown, SOON).toEqual(expect.arrayContaining(loaded));
  }
  async function recheck() {
    await click(panel, '.toolbar button', 'Recheck');
    return waitForText(panel, '.notices', /Recheck:/);
  }
  const tags = async () =>
    Object.fromEntries(
      (await readRows(panel)).flatMap(({ url, tag }) => (tag ? [[url.split('/').at(-1), tag]] : [])),
    );

  test('an error status or a lost connection is no change of content', async () => {
    await visit('/failing', '/gone.js', '/busy.js', '/cut.js');
    Object.assign(files, {
      '/gone.js': { status: 404 },
      '/busy.js': { status: 503 },
      '/cut.js': { status: 0 },
    });
    expect(await recheck()).toMatch(/Not compared: cut\.js\. The server could not be reached/);
    expect(await tags()).toEqual({ 'gone.js': 'gone', 'busy.js': 'now 503' });
    expect(await textOf(panel, '.notices')).not.toMatch(/out of date|Load the new version/);
  });

  test('Stop says at once what was not compared', async () => {
    await visit('/slow', '/slow.js');
    files['/slow.js'] = { hangs: true };
    await click(panel, '.toolbar button', 'Recheck');
    await click(panel, '.toolbar button', 'Stop');
    expect(await waitForText(panel, '.notices', /Recheck:/)).toMatch(
      /Not compared: .*slow\.js\. You stopped/,
    );
  });

  test('files of the same size are out of date, also on another origin, and one click loads them all', async () => {
    await visit('/kinds', '/a.css', '/a.svg', `${other}/a.js`);
    for (const path of ['/a.css', '/a.svg', '/a.js']) files[path] = { version: 2 };
    await recheck();
    expect(await tags()).toEqual({ 'a.css': 'out of date', 'a.svg': 'out of date', 'a.js': 'out of date' });
    await loadInPanel(browser, panel, () => click(panel, '.notices button', 'Load the new version'));
    const versions = () =>
      browser.evaluate(() => [
        Number(getComputedStyle(document.documentElement).getPropertyValue('--version')),
        document.images[0].naturalWidth,
        ...window.versions,
      ]);
    await expect.poll(() => versions().catch(() => []), SOON).toEqual([2, 2, 2]);
    await expect.poll(tags, SOON).toEqual({});
  });

  test('a fault is fixed only if no other takes its place, and an edit of a no-cache file is not old', async () => {
    const year = { 'Cache-Control': 'max-age=31536000' };
    files['/p.3f9a1c7e.js'] = { headers: { ...year, Pragma: 'no-cache' } };
    files['/typo.js'] = { headers: year };
    files['/edited.js'] = { headers: { 'Cache-Control': 'no-cache' } };
    await visit('/mended', '/p.3f9a1c7e.js', '/typo.js', '/edited.js');
    files['/p.3f9a1c7e.js'].headers = year;
    files['/typo.js'].headers = { 'Cache-Control': 'nocache' };
    files['/edited.js'].version = 2;
    expect(await recheck()).toMatch(/” is new \(typo\.js\)/);
    expect(await tags()).toEqual({ 'p.3f9a1c7e.js': 'fixed', 'typo.js': 'changed', 'edited.js': 'changed' });
    await selectRow(panel, '/edited.js');
    await click(panel, '.question button', 'Old');
    expect(await waitForText(panel, '.answer', /Not seen|Confirmed|Possible/)).toMatch(
      /next load gets the new one/,
    );
  });
});
