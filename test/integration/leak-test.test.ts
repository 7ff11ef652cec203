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
    '/api/items': { ...PRIVATE, cacheKey: 'url' },
    '/api/count': leaking,
    '/api/toggleLike': { ...leaking, cacheControl: 'private, max-age=60' },
  });
  expect(problems).toEqual(['error signed-in-copy-shared /api/items']);
  expect(log.filter(({ url }) => /(?:count|Like)\?/.test(url))).toEqual([]);
  // They are named in the order of their answers.
  expect(report.notes.join('\n')).toMatch(
    /(?:count|Like), \S+(?:count|Like) can leak.*not be safe to repeat/,
  );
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

/** Each new visitor gets a session, which every answer renews. A hidden cache keeps the answer under `keyOf`. */
function siteWithSessions(keyOf, seen = []) {
  const kept = new Map();
  let guests = 0;
  return site((request, response) => {
    const cookie = request.headers.cookie ?? `sessionid=of-guest-${++guests}`;
    const key = keyOf(new URL(request.url, 'http://site'));
    if (!key || !kept.has(key)) kept.set(key, cookie);
    seen.push(`${request.url} ${request.headers.cookie}`);
    response.setHeader('Set-Cookie', [`${kept.get(key)}; Path=/`, 'auth_method=password']);
    html(response, 'Welcome');
  });
}

test.each([
  ['keeps each query', ({ href }) => href],
  ['skips queries', ({ href, search }) => !search && href],
])('a public page leaks if a cache that %s hands a guest the user’s session', async (_, keyOf) => {
  const { status, report } = await check([await siteWithSessions(keyOf), '--cookie', COOKIE, ...QUICK]);
  expect([status, problemsIn(report)]).toEqual([1, ['error set-cookie-in-shared-cache /']]);
});

test('a renewed session and a cookie that is the same for everyone are no leak', async () => {
  const url = await siteWithSessions(() => false);
  const { report } = await check([url, '--cookie', COOKIE, ...QUICK]);
  expect(problemsIn(report)).toEqual([]);
});

test('a cache that gives the user a guest’s session is named, and the other pages still get the user’s', async () => {
  const seen = [];
  const url = await siteWithSessions(({ pathname }) => pathname === '/a' && pathname, seen);
  const { report } = await check([`${url}/a`, `${url}/b`, '--cookie', COOKIE, ...QUICK]);
  expect(problemsIn(report)).toEqual(['warning set-cookie-in-shared-cache /a']);
  expect(seen.filter((line) => line.startsWith('/b?') && line.includes('of-guest'))).toEqual([]);
});

test('a cache that stores a URL only on its second use is found', async () => {
  const uses = new Map();
  const url = await site((request, response) => {
    const isSignedIn = request.headers.cookie === COOKIE;
    uses.set(request.url, (uses.get(request.url) ?? 0) + Number(isSignedIn));
    if (isSignedIn || uses.get(request.url) > 1) html(response, USER);
    else response.writeHead(401).end();
  });
  expect(problemsIn((await check([url, '--cookie', COOKIE, ...QUICK])).report)).toEqual([
    'error signed-in-copy-shared /',
  ]);
});

test('the report says what one user and a guest cannot show', async () => {
  const { report } = await checkViews({
    '/orders': { ...PRIVATE, refusal: 302 },
    '/api/me': { isPersonal: true, cacheKey: 'path' },
  });
  expect(report.leakTest.slice(1)).toEqual([
    expect.stringMatching(/^Guests are turned away from \/orders\..*only one user/),
    expect.stringMatching(/^The content was the same for \/api\/me\..*purge/),
  ]);
  expect(report.notes).toEqual([expect.stringMatching(/api\/me can leak.*guests get the same content/)]);
});

test('a page whose visit fails is told what its test may have left in a cache', async () => {
  let stored;
  const url = await site((request, response) => {
    if (request.url.startsWith('/login')) return html(response, '<h1>Sign in</h1><input type=password>');
    stored ??= `/login?next=${encodeURIComponent(request.url)}`;
    response.writeHead(302, { Location: stored }).end(stored);
  });
  const { status, err } = await check([`${url}/orders`, '--cookie', COOKIE, ...QUICK]);
  expect([status, err]).toEqual([2, expect.stringMatching(/ignores the query.*Purge this URL/)]);
});

test('one answer that is like the user’s by chance is no reason to purge', async () => {
  const flowers = ['tulips', 'tulips', 'roses', 'roses', 'roses', 'tulips'];
  const url = await site((_, response) => html(response, flowers.shift() ?? 'tulips'));
  expect((await check([url, '--cookie', COOKIE, ...QUICK])).report.notes).toEqual([]);
});

test('one validator for a user and a guest is no fault where the server never answers 304', async () => {
  const url = await site((request, response) => {
    response.setHeader('Last-Modified', 'Mon, 02 Mar 2026 10:00:00 GMT');
    response.writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'private, no-cache' });
    response.end(`<link rel=icon href=data:,>${request.headers.cookie ? USER : 'guest'}`);
  });
  const { report } = await check([url, '--cookie', COOKIE, ...QUICK]);
  expect(problemsIn(report)).toEqual([]);
});
