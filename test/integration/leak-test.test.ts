import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { behind } from '../conformance/rehearsals/proxies.ts';
import { COOKIE, USER, userSite } from '../conformance/rehearsals/user-sites.ts';
import { QUICK, check, html, pathOf, root, site, stateWith, folderWith } from '../support/check-site.ts';
import { isLeftOut } from '../support/optional-servers.ts';

const PRIVATE = { isPersonal: true, cacheControl: 'private, no-cache', validator: 'content' };

function problemsIn({ entries }) {
  const lines = entries.flatMap((entry) =>
    entry.findings
      .filter(({ severity }) => severity !== 'info')
      .map(({ severity, id }) => `${severity} ${id} ${pathOf(entry)}`),
  );
  return [...new Set(lines)];
}

function checkViews(views, flags = [], proxy = 'none') {
  const log = [];
  return behind(proxy, userSite({ views }, log), async (url) => {
    const pages = Object.keys(views).filter((path) => !path.startsWith('/api/'));
    const result = await check([...pages.map((path) => url + path), '--cookie', COOKIE, ...QUICK, ...flags]);
    const signedIn = log.filter(({ isSignedIn }) => isSignedIn).map((line) => line.url);
    const guestGets = await (await fetch(url + pages[0])).text();
    return { ...result, log, signedIn, guestGets, problems: problemsIn(result.report) };
  });
}

test('a public page, a personal page that is not shared, a nonce and a clock all pass', async () => {
  const { status, problems, report } = await checkViews(
    {
      '/': { cacheControl: 'public, max-age=300', noise: 'nonce', cacheKey: 'url' },
      '/news': { cacheControl: 'no-cache', noise: 'clock' },
      '/orders': { ...PRIVATE, noise: 'address', refusal: 302, cacheKey: 'url-and-user' },
      '/api/items': { isPersonal: true, cacheControl: 'private, max-age=600', vary: 'Cookie' },
    },
    ['--fail-on', 'warning'],
  );
  expect([status, problems, report.notChecked]).toEqual([0, [], []]);
  expect(report.leakTest[0]).toMatch(/^Of 4 URLs .*2 had personal content .* 2 had the same/);
});

test('a cache that shows in no header is an error, and the check stops before the page itself', async () => {
  const [har, baseline] = [join(root, 'leak.har'), join(root, 'leak.json')];
  const views = { '/orders': { ...PRIVATE, noise: 'nonce', cacheKey: 'url' }, '/later': PRIVATE };
  const { status, problems, signedIn, guestGets, report, out } = await checkViews(views, ['--save-har', har]);
  expect([status, problems]).toEqual([1, ['error signed-in-copy-shared /orders']]);
  expect(signedIn.filter((url) => !url.startsWith('/orders?cachelens'))).toEqual([]);
  expect(guestGets).not.toContain(USER);
  expect(report.notes.join()).toMatch(/sent no more requests with the credentials\. Purge \S+\/orders/);
  expect(out + readFileSync(har, 'utf8')).not.toMatch(new RegExp(`${USER}|${COOKIE.split('=')[1]}`));
  expect(problemsIn((await check([har, '--write-baseline', baseline])).report)).toEqual(problems);
  expect((await checkViews({ '/orders': views['/orders'] }, ['--baseline', baseline])).status).toBe(0);
  // The other page would pass unchecked.
  expect((await checkViews(views, ['--baseline', baseline])).status).toBe(2);
});

test('a cookie with the value 1 does not make a secret of ?page=1', async () => {
  const { report, url } = await behind(
    'none',
    userSite({ views: { '/orders': PRIVATE } }, []),
    async (origin) => ({
      url: `${origin}/orders?page=1`,
      ...(await check([`${origin}/orders?page=1`, '--cookie', `${COOKIE}; consent=1`, ...QUICK])),
    }),
  );
  expect([report.entries[0].url, report.leakTest.length]).toEqual([url, 1]);
});

test('a Varnish that ignores cookies is named', async ({ skip }) => {
  skip(isLeftOut('varnish'));
  const { status, report } = await checkViews(
    { '/': { isPersonal: true } },
    ['--server', 'varnish'],
    'varnish-without-cookies',
  );
  expect(status).toBe(1);
  expect(report.entries.flatMap(({ findings }) => findings)[0].message).toContain(
    'The copy came from Varnish.',
  );
  expect(report.snippets[0].code).toContain('sessionid');
});

test.each([
  ['skips queries', { cacheKey: 'url-without-query-only' }],
  ['ignores them, and stores nothing for guests', { cacheKey: 'path', refusal: 302 }],
])('with a cache that %s, the report says that the URL itself needs a purge', async (_, view) => {
  const { report, signedIn } = await checkViews({
    '/orders': { ...PRIVATE, ...view },
    '/a': {},
    '/b': {},
    '/c': {},
  });
  const [error] = report.entries
    .flatMap(({ findings }) => findings)
    .filter(({ severity }) => severity === 'error');
  expect(error.message).toContain('for every visitor of this URL, so purge it at once');
  expect(signedIn.filter((url) => /^\/[abc]$/.test(url))).toEqual([]);
});

test('personal content that the browser would give to its next user is a warning', async () => {
  const { problems } = await checkViews({
    '/a': { ...PRIVATE, cacheControl: 'private, max-age=60' },
    '/b': { ...PRIVATE, validator: 'frozen' },
  });
  expect(problems).toEqual(['warning user-data-stays-fresh /a', 'warning user-data-stays-fresh /b']);
});

test('data is tested only if it is safe to repeat, and the report names the rest', async () => {
  const leaking = { isPersonal: true, cacheKey: 'url' };
  const { problems, log, report } = await checkViews({
    '/': PRIVATE,
    '/api/count': leaking,
    '/api/toggleLike': { ...leaking, cacheControl: 'private, max-age=60' },
    '/api/items': { ...PRIVATE, cacheKey: 'url' },
  });
  expect(problems).toEqual(['error signed-in-copy-shared /api/items']);
  expect(log.filter(({ url }) => /(?:count|Like)\?/.test(url))).toEqual([]);
  expect(report.notes.join('\n')).toMatch(/count, \S+toggleLike can leak.*not be safe to repeat/);
});

test('the page that a redirect leads to is tested before the browser goes there', async () => {
  const log = [];
  const application = userSite({ views: { '/home': { ...PRIVATE, cacheKey: 'url' } } }, log);
  const url = await site((request, response) =>
    request.url.startsWith('/home')
      ? application(request, response)
      : response.writeHead(302, { Location: '/home' }).end(),
  );
  expect((await check([url, '--cookie', COOKIE, ...QUICK])).status).toBe(1);
  expect(log.filter((line) => line.url === '/home')).toEqual([]);
});

test('content that only seems personal by chance is no error', async () => {
  // It answers the first rounds as a leak would, and the controls as chance would.
  const flowers = ['tulips', 'tulips', 'roses', 'roses', 'tulips', 'roses', 'roses', 'tulips', 'tulips'];
  const url = await site((_, response) => html(response, flowers.shift() ?? 'tulips'));
  const { status, report } = await check([url, '--cookie', COOKIE, ...QUICK]);
  expect([status, report.notes]).toEqual([
    0,
    [expect.stringMatching(/not known whether .* chosen at random/)],
  ]);
});

test('a session whose cookie changes with every answer survives the test', async () => {
  let serial = 0;
  const url = await site((request, response) => {
    const isSignedIn = request.headers.cookie === `session=made-up-value-${serial}`;
    if (!isSignedIn) return response.writeHead(401).end();
    response.setHeader('Set-Cookie', `session=made-up-value-${++serial}; Path=/; HttpOnly`);
    setTimeout(() => html(response, USER), 30);
  });
  const cwd = folderWith('rotating', { 'user.json': stateWith({ value: 'made-up-value-0' }) });
  const { status, report } = await check(
    [url, `${url}/a`, `${url}/b`, '--storage-state', 'user.json', ...QUICK],
    { cwd },
  );
  expect([status, report.leakTest[0]]).toEqual([0, expect.stringContaining('3 had personal content')]);
});

test('--no-leak-test sends only the visits', async () => {
  const { status, log, report } = await checkViews({ '/': { ...PRIVATE, cacheKey: 'url' } }, [
    '--no-leak-test',
  ]);
  expect([status, report.leakTest, log.filter(({ url }) => url !== '/')]).toEqual([0, undefined, []]);
});

test('a cached fragment of a page is a leak', async () => {
  const kept = new Map();
  const url = await site((request, response) => {
    const isSignedIn = request.headers.cookie === COOKIE;
    if (!kept.has(request.url)) kept.set(request.url, `Orders of ${isSignedIn ? USER : 'nobody'}`);
    html(response, `<nav>${isSignedIn ? 'Leave' : 'Enter'}</nav>${kept.get(request.url)}`);
  });
  expect((await check([url, '--cookie', COOKIE, ...QUICK])).status).toBe(1);
});

test('the guest after the visit asks for the variant that the browser got', async () => {
  const kept = new Map();
  const url = await site((request, response) => {
    const key = request.url.includes('?') ? Math.random() : request.headers['accept-encoding'];
    if (!kept.has(key)) kept.set(key, request.headers.cookie ? USER : 'guest');
    html(response, kept.get(key));
  });
  expect((await check([url, '--cookie', COOKIE, ...QUICK])).status).toBe(1);
});
