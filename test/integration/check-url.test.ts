import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { freePort, removeFolder, scratchFolder, until } from '../../scripts/machine/processes.ts';
import { loopbackChromium, runCommand } from '../support/command.ts';
import { serve } from '../support/http.ts';

const cwd = scratchFolder('url');
const TMPDIR = join(cwd, 'tmp');
mkdirSync(TMPDIR);
const env = { ...process.env, TMPDIR, CACHELENS_CHROMIUM: loopbackChromium(cwd) };
const check = (...args) => runCommand(['check', ...args], { cwd, env });

afterAll(() => removeFolder(cwd));

async function expectNothingLeft() {
  expect(readdirSync(TMPDIR)).toEqual([]);
  await until(
    'the browser to end',
    () => !execFileSync('ps', ['axww'], { encoding: 'utf8' }).includes(TMPDIR),
  );
}
afterEach(expectNothingLeft);

describe('two visits to a site', () => {
  const log = [];
  let site, otherPort, advertiser, result, entries;

  /** `routes` gives [status, headers, body] for a path. */
  function logged(name, routes) {
    return serve(({ url, headers }, response) => {
      const [status, sent, body] = routes()[url] ?? [404, { 'Cache-Control': 'no-store' }];
      const unchanged = sent.ETag && headers['if-none-match'] === sent.ETag;
      log.push({ name, url, headers });
      response.writeHead(unchanged ? 304 : status, sent).end(unchanged ? undefined : body);
    });
  }
  const html = (body, more) => [
    200,
    { 'Content-Type': 'text/html', 'Cache-Control': 'private, no-cache', ETag: '"a"', ...more },
    body,
  ];
  const script = (body = '', more = {}) => [
    200,
    { 'Content-Type': 'text/javascript', 'Cache-Control': 'private, max-age=600', ETag: '"a"', ...more },
    body,
  ];
  const redirect = (Location) => [302, { Location, 'Cache-Control': 'no-store' }];
  const sources = (path) =>
    entries.filter(({ url }) => new URL(url).pathname === path).map(({ source }) => source);

  beforeAll(async () => {
    otherPort = await logged('other port', () => ({ '/away': redirect(`${site.url}/back.js`) }));
    advertiser = await logged('advertiser', () => ({
      '/frame': html('<script src="/ad.js"></script>'),
      '/ad.js': script('', { 'Cache-Control': 'public, max-age=600', 'Set-Cookie': 'session=SECRET-ad' }),
    }));
    const page = () => `<!doctype html>
      <script src="/app.js"></script><script src="/leave.js"></script>
      <iframe src="${advertiser.url.replace('127.0.0.1', 'localhost')}/frame"></iframe>
      <div style="height: 5000px"></div><p id="end">End</p>
      <script>
        alert('Welcome');
        new Worker('/worker.js');
        navigator.serviceWorker.register('/service-worker.js');
        setInterval(() => fetch('/poll?' + Date.now()), 300);
        onload = () => setTimeout(() => import('/later.js'), 500);
        new IntersectionObserver(([seen]) => seen.isIntersecting && import('/scrolled.js')).observe(end);
      </script>`;
    site = await logged('site', () => ({
      '/': html(page(), { 'Set-Cookie': 'visit=SECRET-site' }),
      '/app.js': script(),
      '/leave.js': redirect(`${otherPort.url}/away`),
      '/back.js': script(),
      '/later.js': script(),
      '/scrolled.js': script(),
      '/worker.js': script('importScripts("/in-worker.js")'),
      '/in-worker.js': script(),
      '/service-worker.js': script('onfetch = (event) => event.respondWith(new Response("offline"))'),
    }));
    const credentials = ['-H', 'X-Preview: SECRET-header', '--cookie', 'login=SECRET-cookie'];
    const address = site.url.replace('//', '//ann:SECRET-password@');
    result = await check(
      address,
      ...credentials,
      '--first-party',
      '--save-har',
      'saved.har',
      '--format',
      'json',
    );
    ({ entries } = JSON.parse(result.out));
    return () => [site, otherPort, advertiser].forEach((server) => server.close());
  });

  test('the second uses the cache, although headers are added and a service worker is installed', () => {
    expect(sources('/')).toEqual(['network', 'revalidated']);
    expect(sources('/app.js')).toEqual(['network', 'cache']);
    expect(log.filter(({ url }) => url === '/app.js')).toHaveLength(1);
  });

  test.each(['/later.js', '/scrolled.js', '/worker.js', '/in-worker.js', '/back.js', '/ad.js'])(
    '%s is seen',
    (path) => {
      expect(sources(path)).toEqual(['network', 'cache']);
    },
  );

  test('headers, cookies and the password go to the named origin only, also across redirects', () => {
    const [own, others] = [true, false].map((wanted) =>
      log.filter(({ name }) => (name === 'site') === wanted),
    );
    // The test for leaks also asks as a guest, under a query of its own.
    for (const { url, headers } of own.filter((request) => !request.url.includes('?cachelens'))) {
      expect(headers, url).toMatchObject({
        'x-preview': 'SECRET-header',
        cookie: expect.stringContaining('login=SECRET-cookie'),
        authorization: `Basic ${btoa('ann:SECRET-password')}`,
      });
    }
    expect(own.findLast(({ url }) => url === '/').headers.cookie).toBe(
      'login=SECRET-cookie; visit=SECRET-site',
    );
    expect(new Set(others.map(({ name }) => name))).toEqual(new Set(['other port', 'advertiser']));
    expect(JSON.stringify(others)).not.toMatch(/SECRET-header|SECRET-cookie|authorization/);
  });

  test('the advertiser’s cookie does not fail the check, and the saved HAR has it without any secret', async () => {
    expect([result.status, result.err]).toEqual([0, '']);
    expect((result.out + readFileSync(join(cwd, 'saved.har'), 'utf8')).match(/SECRET.{0,20}/g)).toBeNull();
    const again = await check('saved.har', '--format', 'json');
    const reopened = JSON.parse(again.out).entries;
    expect(reopened.map(({ source }) => source)).toEqual(entries.map(({ source }) => source));
    expect(reopened.find(({ url }) => url.endsWith('/ad.js')).findings[0].id).toBe(
      'set-cookie-in-shared-cache',
    );
    expect(again.status).toBe(1);
  });
});

describe('exit status 2', () => {
  const refusal = (message) => ({ status: 2, out: '', err: expect.stringMatching(message) });

  test('for a site that is down', async () => {
    expect(await check(`http://127.0.0.1:${await freePort()}/`)).toEqual(refusal(/Is the server running/));
  });

  test.each([
    ['an error page', (_request, response) => response.writeHead(503).end('Down'), [], /status 503/],
    ['a server that never answers', () => {}, ['--timeout', '0.5'], /did not load within 0.5 s/],
  ])('for %s', async (_name, handler, flags, message) => {
    const server = await serve(handler);
    onTestFinished(server.close);
    expect(await check(server.url, ...flags)).toEqual(refusal(message));
  });

  test.each([
    [{ CACHELENS_CHROMIUM: join(cwd, 'missing') }, /CACHELENS_CHROMIUM is set to .*missing/],
    [{ CACHELENS_CHROMIUM: process.execPath }, /did not start/],
    ...(process.platform === 'linux'
      ? [[{ CACHELENS_CHROMIUM: '', PATH: '' }, /No Chrome, Chromium or Edge/]]
      : []),
  ])('without a browser: %j', async (settings, message) => {
    const args = ['check', `http://127.0.0.1:${await freePort()}/`];
    expect(await runCommand(args, { cwd, env: { ...env, ...settings } })).toEqual(refusal(message));
  });
});

test('Ctrl+C during a visit leaves no browser and no profile', async () => {
  const server = await serve(() => running.child.kill('SIGINT'));
  onTestFinished(server.close);
  const running = check(server.url);
  expect(await running).toEqual({ status: 130, out: '', err: '' });
});
