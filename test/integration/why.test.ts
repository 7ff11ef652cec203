import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { createServer } from 'node:https';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { listenOnLoopback } from '../../scripts/machine/processes.ts';
import { folderWith, stateWith } from '../support/check-site.ts';
import { runCommand } from '../support/command.ts';
import { exchange, harEntry, harText } from '../support/exchanges.ts';
import { serve } from '../support/http.ts';
import { isLeftOut } from '../support/optional-servers.ts';
import { makeCertificates, startNginx, startVarnish } from '../support/servers.ts';

const COOKIE = ['--cookie', 'session=made-up-session-value'];

async function why(...args) {
  const { status, out, err } = await runCommand(['why', ...args, '--format', 'json']);
  expect([status, err, out]).toEqual([0, '', expect.not.stringContaining('made-up-session')]);
  return JSON.parse(out);
}

async function started(starting) {
  const server = await starting;
  onTestFinished(server.close);
  return server;
}

/** An origin that records its requests. `respond` gives the headers, the body and any other status. */
async function origin(respond) {
  const log = [];
  const server = await started(
    serve((request, response) => {
      log.push(request);
      const [headers, body, status = 200] = respond(request);
      response.writeHead(status, { 'Content-Type': 'text/html', ...headers }).end(body);
    }),
  );
  return { ...server, log };
}

const nginxBefore = ({ url }, more = '') =>
  started(startNginx(`location / { proxy_pass ${url}; proxy_cache store; ${more} }`));
const noise = () => `<meta name=nonce content=${randomUUID()}> at ${Date.now()}`;
const greeting = ({ headers, url }) => `${noise()} ${url} Hello, ${headers.cookie ? 'member' : 'guest'}`;
const SHARED = { 'Cache-Control': 'public, max-age=600' };
const PRIVATE = { 'Cache-Control': 'private, no-cache' };

describe('wrong-content', () => {
  test.skipIf(isLeftOut('nginx'))(
    'proves a leak behind nginx, which no header shows, and clears it once it is fixed',
    async () => {
      let headers = SHARED;
      const site = await origin((request) => [headers, greeting(request)]);
      const url = `${(await nginxBefore(site)).url}/account`;
      const leak = await why('wrong-content', url, ...COOKIE);
      expect(leak).toMatchObject({ version: 1, symptom: 'wrong-content', url, verdict: 'confirmed' });
      expect(leak.answer).toMatch(/without credentials got the content that was made for/);
      expect(leak.requests).toHaveLength(20);
      expect(site.log.filter((request) => !/^\/account\?cachelens\w+$/.test(request.url))).toEqual([]);

      headers = PRIVATE;
      expect(await why('wrong-content', url, ...COOKIE)).toMatchObject({
        verdict: 'not-seen',
        requests: expect.objectContaining({ length: 14 }),
        answer: expect.stringContaining('no guest got it'),
      });
    },
  );

  test.skipIf(isLeftOut('nginx'))('clears a public page that is cached, despite its nonce', async () => {
    const proxy = await nginxBefore(await origin(() => [SHARED, `${noise()} Welcome`]));
    expect((await why('wrong-content', proxy.url, ...COOKIE)).verdict).toBe('not-seen');
  });

  test.skipIf(isLeftOut('varnish'))(
    'finds a language that Varnish mixes up, until Vary names it',
    async () => {
      let vary = {};
      const site = await origin(({ headers }) => [
        { ...SHARED, ...vary },
        headers['accept-language'] ? 'Willkommen' : 'Welcome',
      ]);
      const { url } = await started(startVarnish(site.url));
      expect(await why('wrong-content', url)).toMatchObject({
        verdict: 'confirmed',
        fix: expect.stringContaining('Vary: Accept-Language'),
      });
      vary = { Vary: 'Accept-Language' };
      expect((await why('wrong-content', url)).verdict).toBe('not-seen');
    },
  );

  test.skipIf(isLeftOut('nginx'))(
    'finds compressed content that goes to a client which cannot read it',
    async () => {
      const site = await origin(({ headers }) =>
        headers['accept-encoding'].includes('gzip')
          ? [{ ...SHARED, 'Content-Encoding': 'gzip' }, gzipSync('text')]
          : [SHARED, 'text'],
      );
      expect((await why('wrong-content', (await nginxBefore(site)).url)).answer).toMatch(
        /compressed with gzip/,
      );
    },
  );

  test.skipIf(isLeftOut('nginx'))('sends no credentials through a cache that ignores the query', async () => {
    const site = await origin((request) => [SHARED, greeting(request)]);
    const proxy = await nginxBefore(
      site,
      'proxy_cache_key $uri; add_header X-Cache-Status $upstream_cache_status;',
    );
    const { answer, requests } = await why('wrong-content', proxy.url, ...COOKIE);
    expect([answer, requests.length]).toEqual([expect.stringMatching(/^The test is spoiled/), 2]);
  });

  test.skipIf(isLeftOut('nginx')).each([
    ['shows its hits', 'add_header X-Cache-Status $upstream_cache_status;'],
    ['shows no hit', ''],
    ['adds a nonce afterwards', 'sub_filter Hello "$request_id Hello";'],
  ])(
    'stops and says to purge before a cache that ignores the query, stores no guest’s redirect and %s',
    async (_, more) => {
      const site = await origin(({ headers }) =>
        headers.cookie ? [SHARED, `${noise()} Hello, member`] : [{ Location: '/login' }, '', 302],
      );
      const proxy = await nginxBefore(site, `proxy_cache_key $uri; ${more}`);
      expect(await why('wrong-content', proxy.url, ...COOKIE)).toMatchObject({
        verdict: 'confirmed',
        answer: expect.stringMatching(/stored that content.*every visitor/),
        fix: expect.stringMatching(/^Purge/),
        requests: expect.objectContaining({ length: 5 }),
      });
    },
  );

  test.skipIf(isLeftOut('nginx'))(
    'says to purge where such a cache stores no guest’s page, and old admits that it cannot tell',
    async () => {
      const site = await origin(({ headers }) =>
        headers.cookie ? [SHARED, 'Hello, member'] : [PRIVATE, 'Hello, guest'],
      );
      const { url } = await nginxBefore(site, 'proxy_cache_key $uri;');
      expect(await why('wrong-content', url, ...COOKIE)).toMatchObject({
        answer: expect.stringMatching(/ignores the query.* with the credentials/),
        fix: expect.stringMatching(/^Purge/),
      });
      expect(await why('old', url, ...COOKIE)).toMatchObject({
        verdict: 'possible',
        answer: expect.stringMatching(/not cover a cache that ignores the query.*purge/),
      });
    },
  );

  test.skipIf(isLeftOut('nginx'))('sends no credentials where a page repeats an earlier query', async () => {
    const proxy = await nginxBefore(
      await origin((request) => [SHARED, greeting(request)]),
      'proxy_cache_key $uri;',
    );
    expect((await why('wrong-content', proxy.url, ...COOKIE)).requests).toHaveLength(2);
  });

  test.skipIf(isLeftOut('varnish'))('gives the VCL for a leak behind Varnish', async () => {
    const site = await origin((request) => [SHARED, greeting(request)]);
    const { url } = await started(startVarnish(site.url, 'sub vcl_recv { return (hash); }'));
    const { snippets } = await why('wrong-content', url, ...COOKIE, '--server', 'varnish');
    expect(snippets).toMatchObject([{ code: expect.stringContaining('(session)=') }]);
  });

  test('a page that shows the time is no leak', async () => {
    let requests = 0;
    // The clock moves on just before the request with the credentials, and again a second later.
    let tick = Infinity;
    const { url } = await origin(() => {
      if (++requests === 3) tick = Date.now();
      return [PRIVATE, `It is 12:00:0${requests < 3 ? 0 : Date.now() - tick < 1000 ? 1 : 2}`];
    });
    expect((await why('wrong-content', url, ...COOKIE)).verdict).toBe('not-seen');
  });
});

test.skipIf(isLeftOut('varnish'))(
  'old compares the edge’s copy with the origin’s, despite a nonce',
  async () => {
    let price = 10;
    const site = await origin(() => [
      { 'Cache-Control': 's-maxage=600, max-age=0' },
      `${noise()} costs ${price}`,
    ]);
    const { url } = await started(startVarnish(site.url));
    expect((await why('old', url)).verdict).toBe('not-seen');
    price = 'twelve';
    expect(await why('old', url)).toMatchObject({
      verdict: 'confirmed',
      answer: expect.stringMatching(/out of date.*Varnish/),
      fix: expect.stringMatching(/^Purge/),
    });
  },
);

test.skipIf(isLeftOut('nginx'))(
  'old tells a deploy from a clock and a random choice, behind a silent nginx',
  async () => {
    let [day, turn] = ['Monday', 0];
    // The first answers to the test are alike by chance, and unlike the stored copy.
    const offer = () => ([1, 2, 3].includes(turn++) ? 'lamps' : 'chairs');
    const site = await origin(() => [
      { 'Cache-Control': 's-maxage=600, max-age=0' },
      `${new Date().toUTCString()}: ${offer()} are cheap on ${day}`,
    ]);
    const { url } = await nginxBefore(site);
    await fetch(url);
    expect((await why('old', url)).verdict).toBe('not-seen');
    day = 'Tuesday';
    expect(await why('old', url)).toMatchObject({
      verdict: 'confirmed',
      answer: expect.stringMatching(/out of date.*does not show itself/),
    });
  },
);

test('no-304 compares the bodies that it got', async () => {
  const withNewEtag = (bodyOf) => origin(() => [{ ...PRIVATE, ETag: `"${randomUUID()}"` }, bodyOf()]);
  const answerFor = async (bodyOf) => (await why('no-304', (await withNewEtag(bodyOf)).url)).answer;
  let text = '';
  expect(await Promise.all([answerFor(() => 'Welcome'), answerFor(() => (text += 'more'))])).toEqual([
    expect.stringContaining('the content is identical'),
    expect.stringContaining('The content was different each time'),
  ]);
});

test('not-cached and no-304 ask the server', async () => {
  const { url } = await origin(() => [{ 'Cache-Control': 'no-cache', ETag: '"a"' }, 'text']);
  expect((await why('not-cached', url)).answer).toMatch(/says no-cache/);
  expect(await why('no-304', url)).toMatchObject({ verdict: 'confirmed', requests: [{}, { status: 200 }] });
});

test('not-cached blames a cache that misses every time, although the headers allow caching', async () => {
  const { url } = await origin(() => [{ ...SHARED, 'X-Cache-Status': 'MISS', ETag: '"a"' }, 'text']);
  const { verdict, answer, fix } = await why('not-cached', url);
  expect([verdict, answer]).toEqual(['confirmed', expect.stringMatching(/missed 3 times/)]);
  expect([answer, fix]).toEqual([
    expect.not.stringMatching(/Nothing here|browser/),
    expect.stringMatching(/\w/),
  ]);
});

describe('an error spoils the test', () => {
  const spoiledBy = (status) => ({
    verdict: 'possible',
    answer: expect.stringMatching(`^The test is spoiled.* ${status}`),
  });

  test.each([
    ['wrong-content', 6],
    ['wrong-content', 13],
    ['old', 1],
    ['old', 2],
    ['not-cached', 2],
    ['no-304', 1],
  ])('%s, when a rate limit starts after %d requests', async (symptom, allowed) => {
    const site = await origin((request) =>
      site.log.length > allowed ? [{}, 'Slow down', 429] : [{ ...PRIVATE, ETag: '"a"' }, greeting(request)],
    );
    expect(await why(symptom, site.url, ...COOKIE)).toMatchObject(spoiledBy(429));
    expect(site.log).toHaveLength(allowed + 1);
  });

  test.each(['old', 'wrong-content'])('%s, when the server refuses an unknown query', async (symptom) => {
    const site = await origin(({ url }) => (url === '/' ? [PRIVATE, 'Welcome'] : [{}, 'Not found', 404]));
    expect(await why(symptom, site.url, ...COOKIE)).toMatchObject({ ...spoiledBy(404), fix: '' });
  });

  test('wrong-content, when the credentials lead to the sign-in too', async () => {
    const { url } = await origin(() => [{ Location: '/login' }, '', 302]);
    expect(await why('wrong-content', url, ...COOKIE)).toMatchObject(spoiledBy(302));
  });

  test('wrong-content, when a firewall starts to refuse, and then it says what to purge', async () => {
    const site = await origin((request) =>
      site.log.length > 3 ? [{}, 'Blocked', 403] : [PRIVATE, greeting(request)],
    );
    expect(await why('wrong-content', site.url, ...COOKIE)).toMatchObject({
      ...spoiledBy(403),
      fix: expect.stringContaining('purge'),
    });
  });

  test.each(['old', 'wrong-content'])(
    '%s, when only the credentials lead to the sign-in',
    async (symptom) => {
      const { url } = await origin(({ headers }) =>
        headers.cookie ? [{ Location: '/login' }, '', 302] : [PRIVATE, 'Hi'],
      );
      expect(await why(symptom, url, ...COOKIE)).toMatchObject(spoiledBy(302));
    },
  );

  test('but not when the site only turns guests away', async () => {
    const { url } = await origin(({ headers }) =>
      headers.cookie ? [PRIVATE, 'Hello'] : [{}, 'Sign in', 401],
    );
    expect((await why('wrong-content', url, ...COOKIE)).answer).toMatch(/no guest got it.*401/);
  });
});

test('no-304 and probe find a Last-Modified that is always now', async () => {
  const { url } = await origin(({ headers }) => {
    const now = new Date().toUTCString();
    return [
      { 'Cache-Control': 'no-cache', 'Last-Modified': now },
      '',
      headers['if-modified-since'] === now ? 304 : 200,
    ];
  });
  expect(await why('no-304', url)).toMatchObject({
    verdict: 'confirmed',
    answer: expect.stringContaining('Last-Modified'),
  });
  expect((await runCommand(['probe', url])).out).toMatch(/actual 200 \(the validator changed\)/);
});

describe('over HTTPS, with a storage state', () => {
  const SECRET = 'made-up-session-value';
  const conditions = [];
  let url, cwd;
  beforeAll(async () => {
    const { authority, server: cert, key } = makeCertificates();
    const server = createServer({ cert, key }, ({ headers, url: path }, response) => {
      const echo = headers.cookie?.split('=')[1];
      conditions.push(headers['if-none-match']);
      const sent = {
        ETag: `"${echo}"`,
        'Cache-Control': `max-age=60, for=${echo}`,
        Location: `/home/${echo}`,
      };
      response.writeHead(echo === SECRET && path === '/' ? 200 : 401, sent).end();
    });
    url = `https://127.0.0.1:${await listenOnLoopback(server)}/`;
    cwd = folderWith('tls', {
      'ca.pem': authority,
      'user.json': stateWith(),
      'other.json': stateWith({ path: '/admin' }),
    });
    return () => server.close();
  });

  test.each([
    [['probe'], ['--ca-file', 'ca.pem', '--storage-state', 'user.json']],
    [['probe'], ['--insecure', ...COOKIE, '--format', 'json']],
    [
      ['why', 'no-304'],
      ['--insecure', '--storage-state', 'user.json'],
    ],
  ])('%j with %j signs in, and prints no secret that the server echoes', async (command, flags) => {
    const { status, out } = await runCommand([...command, url, ...flags], { cwd });
    expect([status, out, conditions.at(-1)]).toEqual([
      0,
      expect.not.stringMatching(/made-up|status 401/),
      `"${SECRET}"`,
    ]);
  });

  test.each([
    [[], /--ca-file, or add --insecure/],
    [['--insecure', '--storage-state', 'other.json'], /no cookie for .* It has cookies for 127.0.0.1\/admin/],
  ])('%j exits 2', async (flags, cause) =>
    expect(await runCommand(['why', 'old', url, ...flags], { cwd })).toMatchObject({
      status: 2,
      err: expect.stringMatching(cause),
    }),
  );
});

describe('with a file', () => {
  const entries = ['a.js', 'b.js'].map((name) =>
    harEntry(exchange({ 'Content-Type': 'text/javascript' }, { url: `https://example.com/${name}` })),
  );
  const input = harText(entries);

  test.each([
    ['a HAR', input],
    ['a compressed HAR', gzipSync(input)],
    ['pasted headers', 'HTTP/2 200\ncontent-type: text/javascript'],
  ])('reads %s', async (_, text) =>
    expect(await runCommand(['why', 'no-304', 'a.js', '-'], { input: text })).toMatchObject({
      status: 0,
      out: expect.stringMatching(
        /a\.js\n\nConfirmed\. [^\n]*Without an ETag or Last-Modified[^\n]*every time\.\n/,
      ),
    }),
  );

  test.each([
    [['old', '.js', '-'], /2 URLs contain \.js[^]*a\.js/],
    [['old', 'c.js', '-'], /No request has a URL that contains c\.js/],
    [['slow', 'a.js', '-'], /old, not-cached, no-304, wrong-content/],
    [['old', 'a.js'], /whole http/],
  ])('%j exits 2 and names the cause', async (args, cause) =>
    expect(await runCommand(['why', ...args], { input })).toMatchObject({
      status: 2,
      err: expect.stringMatching(cause),
    }),
  );
});
