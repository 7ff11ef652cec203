import { readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:https';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { listenOnLoopback } from '../../scripts/machine/processes.ts';
import { QUICK, check, folderWith, html, pathOf, root, site, stateWith } from '../support/check-site.ts';
import { shop } from '../support/many-pages.ts';
import { makeCertificates } from '../support/servers.ts';

const SESSION = 'made-up-session-value';

describe('a shop behind a sign-in, over HTTPS', () => {
  const log = [];
  let url, cwd;
  beforeAll(async () => {
    const { authority, server: cert, key } = makeCertificates();
    const server = createServer(
      { cert, key },
      shop({ isSignedIn: ({ headers }) => headers.cookie === `session=${SESSION}`, log }),
    );
    url = `https://127.0.0.1:${await listenOnLoopback(server)}`;
    cwd = folderWith('shop', {
      'ca.pem': authority,
      'cachelens.config.json': {
        version: 1,
        urls: [url],
        crawl: 8,
        exclude: ['/admin/**'],
        caFile: 'ca.pem',
        cookies: { session: { env: 'SHOP_SESSION' } },
        failOn: 'warning',
        wait: 0.6,
      },
    });
    return () => server.close().closeAllConnections();
  });

  test('the config file alone finds the fault on a deep page, and follows no link that acts', async () => {
    const { status, report } = await check([], { cwd, SHOP_SESSION: SESSION });
    expect([status, report.pages.length]).toEqual([1, 8]);
    expect(report.pages.filter(({ checked }) => !checked).map(pathOf)).toEqual(['/gone']);
    const having = (id) =>
      report.entries.filter(({ findings }) => findings.some((finding) => finding.id === id));
    expect(new Set(having('long-lived-html').map(pathOf))).toEqual(new Set(['/help/returns/abroad']));
    // Each page loads it once, while other pages are open.
    expect(having('downloaded-twice')).toEqual([]);
    const sources = (pattern) =>
      report.entries.filter((entry) => pattern.test(entry.url)).map(({ source }) => source);
    expect(sources(/app\./)).toEqual(['network', ...Array(13).fill('cache')]);
    expect(sources(/end-/)).toHaveLength(14);
    expect(log.filter((path) => /logout|delete|admin|pdf|leave|subscribe/.test(path))).toEqual([]);
  });

  test('an expired session exits 2', async () =>
    expect(await check([], { cwd, SHOP_SESSION: 'an-old-session' })).toMatchObject({
      status: 2,
      err: expect.stringMatching(/ended at a sign-in form, .*\/login.* expired/),
    }));

  test('a flag overrides the file, and a page that fails does not stop the others', async () => {
    const args = [`${url}/gone`, `${url}/help`, '--crawl', '1', '--cookie', `session=${SESSION}`, ...QUICK];
    const { status, report, err } = await check(args, { cwd });
    expect([status, err]).toEqual([2, expect.stringMatching(/gone cannot be checked.*404/)]);
    expect(report.pages).toMatchObject([{ checked: false }, { checked: true, finalUrl: `${url}/help` }]);
  });

  test('a storage state signs in, and the cache works with --insecure', async () => {
    const cookies = [
      { name: 'session', value: SESSION, domain: '127.0.0.1', path: '/', expires: -1, sameSite: 'Lax' },
    ];
    const folder = folderWith('state', { 'user.json': { cookies, origins: [] } });
    const { report } = await check([`${url}/help`, '--storage-state', 'user.json', '--insecure', ...QUICK], {
      cwd: folder,
    });
    expect(report.entries.filter((entry) => /app\./.test(entry.url)).map(({ source }) => source)).toEqual([
      'network',
      'cache',
    ]);
  });

  test('another authority is refused', async () => {
    const folder = folderWith('other', { 'ca.pem': makeCertificates().authority });
    expect((await check([url, '--ca-file', 'ca.pem'], { cwd: folder })).err).toMatch(
      /not valid under the CA file/,
    );
  });
});

test('an API that answers 401 fails a check with credentials, and local storage is restored', async () => {
  const url = await site(({ url: path, headers }, response) =>
    path === '/'
      ? html(response, `<script>fetch('/api', { headers: { Authorization: localStorage.token } })</script>`)
      : response
          .writeHead(headers.authorization === 'valid' ? 200 : 401, { 'Cache-Control': 'no-store' })
          .end(),
  );
  const state = (value) => ({
    cookies: [],
    origins: [{ origin: url, localStorage: [{ name: 'token', value }] }],
  });
  const cwd = folderWith('api', { 'valid.json': state('valid'), 'old.json': state('old') });
  const [valid, old] = await Promise.all(
    ['valid.json', 'old.json'].map((file) => check([url, '--storage-state', file, ...QUICK], { cwd })),
  );
  expect([valid.status, old.status, old.err]).toEqual([0, 2, expect.stringMatching(/api got status 401/)]);
});

test('a storage state that signs nobody in exits 2, and says what it holds', async () => {
  const url = await site((_request, response) => html(response, 'Welcome, guest'));
  const log = [];
  const other = await site((request, response) => (log.push(request.url), html(response, '')));
  const cwd = folderWith('elsewhere', {
    'host.json': stateWith({ domain: 'localhost' }, [
      { origin: other, localStorage: [{ name: 'a', value: 'b' }] },
    ]),
    'old.json': stateWith({ expires: 1 }, [{ origin: url, localStorage: [], indexedDB: [{}] }]),
  });
  const results = await Promise.all(
    ['host.json', 'old.json'].map((file) => check([url, '--storage-state', file, ...QUICK], { cwd })),
  );
  expect(results).toMatchObject([
    { status: 2, err: expect.stringMatching(/No cookie or local storage .* It has cookies for localhost/) },
    { status: 2, err: expect.stringMatching(/expired cookies for 127.0.0.1.*IndexedDB/) },
  ]);
  // Restoring an origin's local storage sends it no request.
  expect(log).toEqual([]);
});

test('a token inside a stored JSON value stays out of the report', async () => {
  const url = await site((_request, response) =>
    html(
      response,
      `<script>fetch('/files/' + JSON.parse(JSON.parse(localStorage.app).user).id + '/list')</script>`,
    ),
  );
  const value = JSON.stringify({ user: JSON.stringify({ id: '5f0c1d2e3a4b5c6d7e8f' }) });
  const cwd = folderWith('nested', {
    'user.json': { cookies: [], origins: [{ origin: url, localStorage: [{ name: 'app', value }] }] },
  });
  const { out, report } = await check([url, '--storage-state', 'user.json', ...QUICK], { cwd });
  expect([out, report.entries[1].url]).toEqual([
    expect.not.stringContaining('5f0c1d2e'),
    `${url}/files/REDACTED/list`,
  ]);
});

test('a script that leads the page to an error exits 2', async () => {
  const url = await site((request, response) =>
    request.url === '/'
      ? html(response, `<script>onload = () => setTimeout(() => location.replace('/gone'), 50)</script>`)
      : response.writeHead(404).end('Not found'),
  );
  expect(await check([url, '--wait', '0.5'])).toMatchObject({
    status: 2,
    err: expect.stringMatching(/went on to .*\/gone.* 404/),
  });
});

test('a given value stays out of every URL, a popup does not hold up the visit, and TMPDIR can be long', async () => {
  const url = await site(({ headers }, response) =>
    html(
      response.setHeader('Surrogate-Key', `team-${headers['x-team']}`),
      `<img src="/p/${headers['x-team']}?ref=${headers.cookie?.slice(2)}"><script>setTimeout(() => open()?.alert('Hello'), 150)</script>`,
    ),
  );
  const TMPDIR = folderWith('t'.repeat(60), {});
  const args = [
    url,
    '-H',
    'X-Team: plainword',
    '--cookie',
    'a=otherword',
    '--save-har',
    'saved.har',
    '--wait',
    '0.5',
    '--timeout',
    '20',
  ];
  const { out, report } = await check(args, { TMPDIR });
  expect(out + readFileSync(join(root, 'saved.har'), 'utf8')).not.toMatch(/plainword|otherword/);
  expect([report.notes, report.entries[1].url]).toEqual([[], `${url}/p/REDACTED?ref=REDACTED`]);
});

test('a browser that does not start gives its own reason', async () => {
  const path = join(root, 'failing-browser');
  writeFileSync(path, '#!/bin/sh\necho "[1:1:FATAL:zygote.cc] No usable sandbox!" >&2\nexit 1\n', {
    mode: 0o755,
  });
  expect((await check(['http://127.0.0.1:1/'], { CACHELENS_CHROMIUM: path })).err).toMatch(
    /did not start: No usable sandbox!\n.*--no-sandbox/,
  );
});

test.each(
  [
    [{ version: 1, url: [] }, /“url” is not a setting\. Did you mean “urls”\?/],
    [{ version: 1, crawl: 'all' }, /“crawl” is not valid\. A whole number/],
    [{ urls: [] }, /“version” is not valid/],
    [{ version: 2 }, /newer Cachelens/],
    ['{\n"version" 1}', /Line 2 is not valid JSON/],
    [
      { version: 1, urls: ['http://127.0.0.1:1/'], cookies: { a: { env: 'NOT_SET' } } },
      /variable NOT_SET, which is not set/,
    ],
  ].map((each, at) => [...each, at]),
)('a mistake in the config file is named: %j', async (config, message, at) => {
  const cwd = folderWith(`mistake-${at}`, { 'cachelens.config.json': config });
  expect(await check([], { cwd })).toMatchObject({ status: 2, err: expect.stringMatching(message) });
});
