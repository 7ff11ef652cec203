import { existsSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { startDemo } from '../../demo/server.ts';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { runCommand } from '../support/command.ts';
import { exchange, harEntry, harText } from '../support/exchanges.ts';
import { serve } from '../support/http.ts';

const cwd = scratchFolder('cli');
afterAll(() => removeFolder(cwd));

function file(name, content) {
  writeFileSync(join(cwd, name), content);
  return name;
}

const run = (args, input) => runCommand(args, { cwd, input });

const asset = (path, value, options) =>
  harEntry(
    exchange({ 'Cache-Control': value, ETag: '"a"' }, { url: `https://example.com/${path}`, ...options }),
  );
const SITE = harText([
  asset('a.js', 'no-cache', { status: 304, at: 9, request: { 'If-None-Match': '"a"' } }),
  asset('a.js', 'no-cache'),
  null,
  asset('b.js', 'public max-age=5'),
]);
const site = file('site.har', SITE);
const failing = ['check', site, '--profile', 'policy.json'];
const policy = file(
  'policy.json',
  JSON.stringify({
    version: 1,
    name: 'Shop',
    rules: [{ name: 'Scripts', when: { path: '/a.js' }, expect: { directives: { public: true } } }],
  }),
);

describe('check', () => {
  test('JSON has an element for each entry in the file’s order, a broken one too', async () => {
    const { status, out, err } = await run(['check', site, '--profile', policy, '--format', 'json']);
    const violations = [{ profile: 'Shop', rule: 'Scripts', severity: 'error', message: expect.any(String) }];
    expect(JSON.parse(out)).toMatchObject({
      version: 1,
      entries: [
        { url: 'https://example.com/a.js', status: 304, source: 'revalidated', findings: [], violations },
        { status: 200, source: 'network', violations },
        { source: 'unknown', error: expect.stringMatching(/^Entry 2/) },
        {
          findings: [
            {
              id: 'cache-control-separator',
              severity: 'warning',
              fix: expect.stringContaining('public, max-age=5'),
            },
          ],
          violations: [],
        },
      ],
    });
    expect([status, err]).toEqual([1, expect.stringMatching(/site\.har: Entry 2/)]);
  });

  test.each([
    [[], 0],
    [['--fail-on', 'warning'], 1],
    [['--profile', policy, '--fail-on', 'never'], 0],
    [['--profile', 'spa', '--profile', '5gms'], 1],
  ])('with %j it exits %i', async (flags, status) => {
    expect((await run(['check', site, ...flags])).status).toBe(status);
  });

  test('gzip on standard input gives the same text, without colour in a pipe', async () => {
    const [named, piped] = [await run(['check', site]), await run(['check', '-'], gzipSync(SITE))];
    expect(piped.out).toBe(named.out);
    expect(named.out).toMatch(
      /\nChange these first\n\nwarning {2}Directives not separated by commas \[cache-control-separator\] 1 URL/,
    );
  });

  test('reads Playwright’s zipped HAR, from a file and from standard input', async () => {
    const zip = zipSync({
      '3f9a.js': Buffer.from('body'),
      'har.har': Buffer.from(SITE),
      '__MACOSX/._har.har': Buffer.from('x'),
    });
    const results = await Promise.all([
      run(['check', site]),
      run(['check', file('site.zip', zip)]),
      run(['check'], zip),
    ]);
    expect(new Set(results.map(({ out }) => out)).size).toBe(1);
  });

  test.each([
    [[], /empty\.har: Nothing could be checked, because there are no requests/],
    [[site], /empty\.har: Nothing could be checked/],
    [['--write-baseline', 'never.json'], /Nothing could be checked/],
  ])('of an empty HAR, with %j, exits 2', async (more, cause) => {
    expect(await run(['check', file('empty.har', harText([])), ...more])).toMatchObject({
      status: 2,
      err: expect.stringMatching(cause),
    });
    expect(existsSync(join(cwd, 'never.json'))).toBe(false);
  });

  test('--ignore-host leaves out a host with its subdomains, and says so', async () => {
    const ad = exchange(
      { 'Cache-Control': 'public, max-age=600', 'Set-Cookie': 'session=1' },
      { url: 'https://eu.ads.example/a' },
    );
    const withAd = file('ad.har', harText([asset('a.js', 'no-cache'), harEntry(ad)]));
    expect((await run(['check', withAd])).status).toBe(1);
    expect(await run(['check', withAd, '--ignore-host', 'ads.example'])).toMatchObject({
      status: 0,
      out: expect.stringContaining('Left out as you asked: 1 request to eu.ads.example.'),
    });
  });

  test('JSON marks what a baseline accepts, and lists what is gone', async () => {
    expect((await run([...failing, '--write-baseline', 'known.json'])).status).toBe(0);
    const { status, out } = await run([
      'check',
      site,
      '--baseline',
      'known.json',
      '--fail-on',
      'warning',
      '--format',
      'json',
    ]);
    const { entries, gone } = JSON.parse(out);
    expect(entries[3].findings[0]).toMatchObject({ id: 'cache-control-separator', known: true });
    expect([status, gone]).toMatchObject([0, [{ profile: 'Shop', rule: 'Scripts', urls: ['/a.js'] }]]);
  });

  test('--format github prints annotations and adds to the job summary', async () => {
    const env = { ...process.env, GITHUB_STEP_SUMMARY: file('summary.md', 'Earlier\n') };
    const { status, out } = await runCommand([...failing, '--format', 'github'], { cwd, env });
    expect([status, out]).toEqual([
      1,
      expect.stringMatching(/^::error title=Shop%3A Scripts.*::Expected public/),
    ]);
    expect(readFileSync(join(cwd, 'summary.md'), 'utf8')).toMatch(
      /^Earlier\n# Caching report[^]*Shop: Scripts/,
    );
  });
});

test.each([
  ['check', site, '--profile'],
  ['profile', 'validate'],
])('%s warns of a mistaken pattern, and goes on', async (...args) => {
  const mistaken = file('mistaken.json', '{"version":1,"name":"a","scope":[".example.com"],"rules":[]}');
  const { status, out, err } = await run([...args, mistaken]);
  expect([status, out + err]).toEqual([0, expect.stringContaining('Did you mean "*.example.com"')]);
});

const huge = file('huge.har', '{');
truncateSync(join(cwd, huge), 2 ** 31 + 1);

test.each([
  [['check', 'missing.har'], /missing\.har: There is no such file/],
  [['check', '.'], /is a folder/],
  [['check', huge], /over the limit of 2 GB/],
  [['check', policy], /looks like a profile/],
  [['check', site, '--profile', 'spaa'], /Did you mean spa/],
  [['check', site, '--format', 'yaml'], /Allowed choices/],
  [
    ['profile', 'validate', file('bad.json', '{"version":1,"name":"a","rules":[],\n"scoop":[]}')],
    /bad\.json: Line 2: scoop .*"scope"/,
  ],
  [['explain', 'hello there'], /No response headers/],
  [['probe', 'ftp://127.0.0.1/'], /not an http/],
  [['check', 'localhost:3000'], /put http:\/\/ or https:\/\/ before it/],
  [['check', site, '--write-baseline', policy], /would overwrite policy\.json, which is not a baseline/],
  [['check', site, '--save-har', `./${site}`], /would overwrite/],
  [['check', site, '--baseline', 'missing.json'], /missing\.json: There is no such file/],
  [['check', file('trace.zip', zipSync({ 'trace.network': Buffer.from('{}') }))], /without a \.har file/],
  [
    ['check', file('cut.zip', zipSync({ 'har.har': Buffer.from(SITE) }).subarray(0, 99))],
    /cut short or damaged/,
  ],
  [['explain', 'example.com/app.js'], /use probe/],
  [['explain', 'missing.txt'], /no such file/],
  [['explain', 'no-cache', '--server', 'engine-x'], /--server takes one of .*nginx/],
  [['frobnicate'], /unknown command/],
])('%j exits 2 and names the cause', async (args, cause) => {
  expect(await run(args)).toEqual({ status: 2, out: '', err: expect.stringMatching(cause) });
});

test('--help has examples, and --version a version', async () => {
  expect(await run(['--help'])).toMatchObject({
    status: 0,
    out: expect.stringMatching(/Examples:\n {2}cachelens check/),
  });
  expect(await run(['--version'])).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^\d+\.\d+\.\d+\n$/),
  });
});

test('explain takes text or standard input, for the chosen browser', async () => {
  expect((await run(['explain', 'max-age=600, max-age=60', '--browser', 'firefox'])).out).toMatch(
    /Fresh for 1 min more[^]*Firefox uses the last max-age/,
  );
  expect((await run(['explain'], 'HTTP/2 200\r\ncache-control: no-store\r\n\r\n')).out).toMatch(/Not stored/);
});

test('explain exits 0 on a problem unless --fail-on says otherwise, and has JSON', async () => {
  expect((await run(['explain', 'public max-age=5'])).status).toBe(0);
  const { status, out } = await run([
    'explain',
    'public max-age=5',
    '--fail-on',
    'warning',
    '--format',
    'json',
  ]);
  const [{ findings, verdict, caches }] = JSON.parse(out).entries;
  expect([status, verdict]).toEqual([1, expect.any(String)]);
  expect(findings[0].id).toBe('cache-control-separator');
  expect(caches[0]).toMatchObject({ cache: 'chrome', freshFor: 0, outcome: 'fetch' });
});

test('explain --server prints the snippet, as text and in JSON', async () => {
  const headers = 'Content-Type: text/html\nCache-Control: max-age=31536000';
  const args = ['explain', headers, '--url', 'https://example.com/', '--server', 'nginx'];
  const [text, json] = await Promise.all([run(args), run([...args, '--format', 'json'])]);
  const [{ code }] = JSON.parse(json.out).entries[0].snippets;
  expect(code).toContain('expires');
  expect(text.out.replace(/^ {4}/gm, '')).toContain(code);
});

test('a drafted profile validates, and passes the file that it came from', async () => {
  const drafted = file(
    'draft.json',
    (await run(['profile', 'draft', file('hashed.har', harText([asset('a.3f9a1c7e.js', 'max-age=60')]))]))
      .out,
  );
  expect((await run(['profile', 'validate', drafted])).out).toMatch(/is valid, with 1 rule/);
  expect((await run(['check', 'hashed.har', '--profile', drafted])).status).toBe(0);
});

describe('probe', () => {
  test('repeats the request with each validator, and shows predicted beside actual', async () => {
    const demo = await startDemo();
    onTestFinished(demo.close);
    expect((await run(['probe', `${demo.url}/logo.svg`, '-H', 'X-Team: shop'])).out).toMatch(
      /If-Modified-Since +predicted 304, actual 304, as predicted/,
    );
    expect(demo.log.map(({ status, headers }) => [status, headers['x-team']])).toEqual([
      [200, 'shop'],
      [304, 'shop'],
    ]);
    expect((await run(['probe', `${demo.url}/vendor.js`])).out).toMatch(
      /If-None-Match +predicted 200, actual 200.*Apache[^]*Fix: .*suffix/,
    );
  });

  test('has JSON, and with --fail-on fails on a server that ignores a condition', async () => {
    const server = await serve((_request, response) =>
      response.writeHead(200, { 'Cache-Control': 'no-cache', ETag: '"a"' }).end('a'.repeat(5000)),
    );
    onTestFinished(server.close);
    const { status, out } = await run(['probe', server.url, '--format', 'json', '--fail-on', 'warning']);
    expect([status, JSON.parse(out).conditionalRequests]).toMatchObject([
      1,
      [
        {
          conditions: ['If-None-Match'],
          predicted: 304,
          actual: 200,
          findings: [{ id: 'condition-ignored' }],
        },
      ],
    ]);
  });

  test('gives up on a server that does not answer', async () => {
    const silent = await serve(() => {});
    onTestFinished(silent.close);
    expect(await run(['probe', silent.url, '--timeout', '0.2'])).toMatchObject({
      status: 2,
      err: expect.stringMatching(/timed out after 0.2 s/),
    });
  });
});
