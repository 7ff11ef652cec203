import { join } from 'node:path';
import { expect, test } from 'vitest';
import { behind } from '../conformance/rehearsals/proxies.ts';
import { FOREVER, deployCommand, releaseSite } from '../conformance/rehearsals/release-sites.ts';
import { QUICK, check, folderWith, html, root, site } from '../support/check-site.ts';
import { isLeftOut } from '../support/optional-servers.ts';

const HASHED = { name: 'hashed', changes: true, cacheControl: FOREVER };
const SOUND = {
  pageCacheControl: 'no-cache',
  hasNonce: true,
  hasChunk: true,
  keepsOldFiles: true,
  scripts: [HASHED],
};

const issuesOfTesters = ({ entries }) =>
  entries.flatMap(({ tester, findings }) =>
    tester ? findings.filter(({ severity }) => severity !== 'info') : [],
  );
const namesOf = (issues) => [...new Set(issues.map(({ severity, id }) => `${severity} ${id}`))];

function rehearse(changes, flags = []) {
  const plan = { ...SOUND, ...changes };
  return behind(plan.proxy ?? 'none', releaseSite(plan), async (url, origin) => {
    const result = await check([url, '--deploy', deployCommand(origin), ...QUICK, ...flags]);
    const issues = issuesOfTesters(result.report);
    return { ...result, issues, names: namesOf(issues) };
  });
}

test('a sound site passes with --fail-on warning, and the report says what each visitor got', async () => {
  const { status, report } = await rehearse({}, ['--fail-on', 'warning']);
  expect([status, report.notChecked]).toEqual([0, []]);
  expect(report.rehearsal.join(' ')).toMatch(
    /new visitor got nothing.*returning visitor got nothing.*can still load it/,
  );
});

test('a file that changes under its hash mixes releases, and has no version in any issue', async () => {
  const har = join(root, 'mixed.har');
  const { status, issues, names, report } = await rehearse({ scripts: [{ ...HASHED, name: 'false-hash' }] }, [
    '--save-har',
    har,
  ]);
  expect([status, names]).toEqual([1, ['error mixed-releases']]);
  expect(issues[0].fix).toContain('so it has no version');
  expect(report.entries.flatMap(({ findings }) => findings.map(({ id }) => id))).toContain(
    'long-lifetime-unversioned',
  );
  expect(namesOf(issuesOfTesters((await check([har])).report))).toEqual(names);
});

test('a removed file that a fallback page stands in for still has its version', async () => {
  const { report } = await rehearse({ keepsOldFiles: false, hasFallback: true, hasChunk: false });
  const findings = report.entries.flatMap((entry) => entry.findings);
  expect(namesOf(findings.filter(({ severity }) => severity !== 'info'))).toEqual([]);
});

test.for([
  ['a cached page', { pageCacheControl: 'max-age=3600' }, ['warning changed-while-fresh']],
  ['a page that is cached for a minute', { pageCacheControl: 'max-age=60' }, []],
  [
    'an ETag that never changes',
    { scripts: [{ name: 'plain', changes: true, cacheControl: 'no-cache', isEtagFrozen: true }] },
    ['error mixed-releases'],
  ],
  [
    'deleted chunks behind a fallback page',
    { keepsOldFiles: false, hasFallback: true },
    ['warning open-tab-loses-code'],
  ],
  ['a waiting worker', { worker: 'waits' }, ['warning worker-holds-old-version']],
  ['a worker that takes over', { worker: 'takes-over' }, []],
  [
    'an old page in Varnish, whose files are gone',
    {
      proxy: 'varnish',
      pageCacheControl: 'max-age=0, s-maxage=3600',
      keepsOldFiles: false,
      hasChunk: false,
      scripts: [{ ...HASHED, cacheControl: 'no-store' }],
    },
    ['warning edge-holds-old-version', 'error missing-chunk'],
  ],
])('%s', async ([, changes, expected], { skip }) => {
  skip(changes.proxy !== undefined && isLeftOut(changes.proxy));
  expect((await rehearse(changes)).names).toEqual(expected);
});

test('a script that fails only for a returning visitor is an error, and one that fails for all is not', async () => {
  const withCode = (newCode) => rehearse({ scripts: [{ ...HASHED, newCode }] });
  const forReturning =
    'if (document.cookie.includes("seen")) throw new Error(`No basket {"of":"ann@example.com"}`);';
  const plan = releaseSite({ ...SOUND, scripts: [{ ...HASHED, newCode: forReturning }] });
  let isDeployed = false;
  const url = await site((request, response) => {
    isDeployed ||= request.url === '/deploy';
    if (!isDeployed) response.setHeader('Set-Cookie', 'seen=1');
    plan(request, response);
  });
  const { report } = await check([url, '--deploy', deployCommand(url), ...QUICK]);
  expect(issuesOfTesters(report).slice(0, 1)).toMatchObject([
    { id: 'script-fails-after-deploy', severity: 'error', message: expect.stringContaining('“No basket …”') },
  ]);
  const forAll = await withCode('throw new Error("Always")');
  expect([forAll.names, forAll.report.notes]).toEqual([[], [expect.stringContaining('“Always”')]]);
});

test('it exits 2 if the command fails or nothing changes, and the command’s output goes to standard error', async () => {
  const url = await site((_, response) => html(response, `${Math.random()} ${new Date().toISOString()}`));
  const cwd = folderWith('configured', {
    'cachelens.config.json': { version: 1, urls: [url], deploy: 'echo Built && exit 3' },
  });
  expect(await check(QUICK, { cwd })).toMatchObject({
    status: 2,
    out: '',
    err: expect.stringMatching(/^Built\n.*exited with status 3/),
  });
  expect((await check([...QUICK, '--no-deploy'], { cwd })).status).toBe(0);
  expect(await check([...QUICK, '--deploy', 'true'], { cwd })).toMatchObject({
    status: 2,
    err: expect.stringMatching(/^Nothing changed/),
  });
  expect((await check([url, '--deploy'])).err).toContain('Only in a terminal');
  expect((await check(['--deploy', url])).err).toContain('Put the URL before it');
});

test('it waits for a site that is down after the command', async () => {
  const plan = releaseSite(SOUND);
  let downUntil = 0;
  const url = await site((request, response) => {
    if (request.url === '/deploy') downUntil = Date.now() + 1500;
    else if (Date.now() < downUntil) return response.writeHead(502).end();
    plan(request, response);
  });
  expect((await check([url, '--deploy', deployCommand(url), ...QUICK, '--fail-on', 'warning'])).status).toBe(
    0,
  );
});

/** A page with this body, whose script has the release's number. The deploy calls `onDeploy`. */
async function rehearseWith(
  page,
  { flags = [], onDeploy = () => {}, onMissing = (response) => response.writeHead(404).end() } = {},
) {
  const log = [];
  let release = 1;
  const url = await site((request, response) => {
    const { pathname } = new URL(request.url, 'http://site');
    const script = (body) =>
      response.writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': 'no-store' }).end(body);
    log.push(pathname);
    if (pathname === '/deploy') return response.end(String([release++, onDeploy()]));
    if (pathname === '/') return html(response, `${page(request, response)}<script src=/app.js></script>`);
    if (pathname === '/app.js') return script(`void ${release}`);
    return release === 1 ? script('void 0') : onMissing(response);
  });
  const { status, report } = await check([url, '--deploy', deployCommand(url), ...QUICK, ...flags]);
  return { status, log, names: namesOf(issuesOfTesters(report)) };
}

test('a token of a session that the deploy has ended is no release', async () => {
  const sessions = new Set();
  function page(request, response) {
    const sent = request.headers.cookie?.slice('sid='.length);
    const token = sessions.has(sent) ? sent : crypto.randomUUID();
    sessions.add(token);
    response.setHeader('Set-Cookie', `sid=${token}`);
    return `<input name=token value=${token}>`;
  }
  expect((await rehearseWith(page, { onDeploy: () => sessions.clear() })).names).toEqual([]);
});

test('a script’s URL that suggests an action, or is excluded, is not requested', async () => {
  const page = () =>
    `<script>later = () => ['/items/5/delete.js', '/admin/tools.js', '/Logout.3f9a1c7e.js']</script>`;
  const { log } = await rehearseWith(page, { flags: ['--exclude', '/admin/**'] });
  expect(new Set(log)).toEqual(new Set(['/', '/app.js', '/deploy', '/Logout.3f9a1c7e.js']));
});

test.each([302, 500])('a chunk that now answers %i is lost to an open tab', async (status) => {
  const page = () => `<script>later = () => import('./news.3f9a1c7e.js')</script>`;
  const onMissing = (response) => response.writeHead(status, { Location: '/' }).end();
  expect((await rehearseWith(page, { onMissing, flags: ['--timeout', '4'] })).names).toEqual([
    'warning open-tab-loses-code',
  ]);
});

test('code that an attribute names is loaded on demand', async () => {
  const page = () => '<astro-island component-url="/_astro/Menu.3f9a1c7e.js"></astro-island>';
  expect((await rehearseWith(page)).names).toEqual(['warning open-tab-loses-code']);
});

/** Each release is its files by path. As on a static server, the query is ignored, and only pages are checked. */
async function rehearseFiles(releases, flags = []) {
  let [files] = releases;
  const url = await site((request, response) => {
    const { pathname } = new URL(request.url, 'http://site');
    if (pathname === '/deploy') return response.end(String(!!(files = releases[1])));
    if (!(pathname in files)) return response.writeHead(404, { 'Cache-Control': 'no-store' }).end();
    if (!pathname.includes('.')) return html(response, files[pathname]);
    response
      .writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': FOREVER })
      .end(files[pathname]);
  });
  const { status, report } = await check([url, '--deploy', deployCommand(url), ...QUICK, ...flags]);
  const findings = report.entries.flatMap((entry) => entry.findings);
  return { status, report, names: namesOf(findings.filter(({ severity }) => severity !== 'info')) };
}

test('a version in the query that the deploy raises is a version', async () => {
  const releases = [1, 2].map((v) => ({
    '/': `<script src="/app.js?v=1.${v}"></script>`,
    '/app.js': `void ${v}`,
  }));
  expect((await rehearseFiles(releases)).names).toEqual([]);
});

test('a release may remove a crawled page together with its link', async () => {
  const releases = [{ '/': '<a href=/sale>Sale</a>', '/sale': 'Sale' }, { '/': 'Sold out' }];
  expect((await rehearseFiles(releases, ['--crawl', '2'])).status).toBe(0);
});

test('a file that no longer loads is an error, and one that never did is not the deploy’s fault', async () => {
  const withoutCors = await site((_, response) =>
    response.writeHead(200, { 'Content-Type': 'text/javascript' }).end(),
  );
  const gone = '<script src=/never.js></script>';
  const releases = [{ '/': gone }, { '/': `${gone}<script type=module src=${withoutCors}/app.js></script>` }];
  const { report } = await rehearseFiles(releases);
  expect(
    new Set(issuesOfTesters(report).map(({ message }) => /but ([^(.]*)/.exec(message)[1].trim())),
  ).toEqual(new Set(['the request fails']));
});

test('a script that does not match its integrity attribute is mentioned', async () => {
  const page = `<script src=/a.3f9a1c7e.js integrity=sha256-${'A'.repeat(43)}=></script>`;
  const { report } = await rehearseFiles([{ '/': 'Old' }, { '/': page, '/a.3f9a1c7e.js': 'void 0' }]);
  expect(report.notes).toEqual([expect.stringContaining('does not match its integrity attribute')]);
});
