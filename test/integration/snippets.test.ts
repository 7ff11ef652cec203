import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { snippet } from '../../lib/fixes/snippets.ts';
import { analyse, assess } from '../../lib/index.ts';
import { siteFixes, stackNamed } from '../../lib/report/server-fixes.ts';
import { STRIP_SUFFIX } from '../../lib/stacks/servers/apache.ts';
import { fetchExchange } from '../support/http.ts';
import { isLeftOut } from '../support/optional-servers.ts';
import { startApache } from '../support/servers.ts';
import {
  HASHED,
  NEXT_BUILD,
  PROXIED_HASHED,
  SIGNED_IN,
  SITES,
  prepareSite,
} from '../support/snippet-sites.ts';

const YEAR = 31_536_000;
const NO_FIX = { code: '', where: '' };
const MISSING = ['/assets/app.aaaa1111.js', '/app/static/main.aaaa1111.js'];
const PATHS = [
  ...['/', '/index.html', '/orders/7', '/news', '/private/', '/script.php'],
  ...[HASHED, NEXT_BUILD, PROXIED_HASHED, ...MISSING, '/assets/config.js', '/js/site.js'],
  ...['page', 'news', 'basket', 'data', 'old', 'gone'].map((name) => `/app/${name}`),
];
const REQUESTS = [
  ...PATHS.flatMap((path) => ['', '?down', '?out', '?cookie'].map((query) => `GET ${path}${query}`)),
  ...['/app/page', '/app/basket', PROXIED_HASHED].flatMap((path) => [`GET ${path}?personal`, `POST ${path}`]),
  'GET /private/ signed-in',
];

let site;
beforeAll(async () => (site = await prepareSite()));
afterAll(() => site.close());

/** The snippet is made from traffic for 127.0.0.1, and must work under any host name. */
async function answer(url, line, conditions) {
  const [method, path, signedIn] = line.split(' ');
  const sent = { Host: 'shop.example', ...(signedIn && SIGNED_IN), ...conditions };
  const [response] = await once(
    request(url + path, { method, headers: sent, agent: false }).end(),
    'response',
  );
  // Whether Apache sends a script's output in chunks depends on timing.
  const {
    date,
    'content-length': _length,
    'transfer-encoding': _chunked,
    ...headers
  } = response.headersDistinct;
  // Error pages and redirects name the port.
  const withoutPort = (text) => text.replaceAll(new URL(url).port, 'PORT');
  const body = withoutPort(String(Buffer.concat(await response.toArray())));
  const fields = Object.entries({ date, ...headers }).flatMap(([name, values]) =>
    values.map((value) => ({ name, value })),
  );
  const stored = {
    request: { method: 'GET', url: url + path, headers: [] },
    response: { status: response.statusCode === 304 ? 200 : response.statusCode, headers: fields },
    requestTime: Date.now(),
    responseTime: Date.now(),
  };
  const { 'cache-control': cacheControl, expires: _expires, location, ...others } = headers;
  return {
    cacheControl: cacheControl?.join(', '),
    lifetime: assess(stored, 'private').lifetime,
    rest: { status: response.statusCode, headers: others, location: location?.map(withoutPort), body },
  };
}

/** Every answer, and for each that has an ETag also the answer to a conditional request. */
async function allAnswers(url) {
  const answers = {};
  for (const line of REQUESTS) {
    const { headers, status } = (answers[line] = await answer(url, line)).rest;
    if (headers.etag && status === 200)
      answers[`${line} again`] = await answer(url, line, { 'If-None-Match': headers.etag[0] });
  }
  return answers;
}

async function judge(url, paths) {
  const exchanges = [];
  for (const path of paths)
    exchanges.push(await fetchExchange(url + path, path === '/private/' ? SIGNED_IN : {}));
  return analyse(exchanges);
}

const headerFindings = (judgements) =>
  judgements.map(({ findings }) =>
    findings.filter(({ header }) => header?.name === 'Cache-Control').map(({ id }) => id),
  );

describe.each(SITES)('%s', (_name, id, start, faulty) => {
  beforeEach(({ skip }) => skip(isLeftOut(id)));
  const stack = stackNamed(id);
  let before, after, judgements, fixes, remaining;

  async function run(fix, work) {
    const server = await start(site, fix);
    return work(server.url).finally(server.close);
  }

  beforeAll(async () => {
    if (isLeftOut(id)) return;
    const observe = async (url) => [await allAnswers(url), await judge(url, faulty)];
    [before, judgements] = await run(NO_FIX, observe);
    fixes = siteFixes(judgements, stack);
    [after, remaining] = await run(fixes[0], observe);
  });

  const linesWhere = (test) => Object.keys(before).filter((line) => test(before[line], line));
  const isPage = (line) => /html/.test(before[line.replace(/ again$/, '')].rest.headers['content-type']);

  test('is set up as a real site is', () => {
    const lines = [
      '/orders/7',
      '/private/',
      '/private/ signed-in',
      '/app/page',
      '/ again',
      `${HASHED}?down`,
      `${HASHED}?out`,
    ];
    expect(lines.map((line) => before[`GET ${line}`].rest.status)).toEqual([
      200, 401, 200, 200, 304, 503, 302,
    ]);
    expect(before['GET /script.php'].rest.body).not.toContain('printf');
    expect(before['GET /private/ signed-in'].rest.headers['strict-transport-security']).toEqual([
      'max-age=600',
    ]);
  });

  test('one snippet cures every fault', () => {
    expect(headerFindings(judgements)).not.toContainEqual([]);
    expect(fixes).toHaveLength(1);
    expect(headerFindings(remaining).flat()).toEqual([]);
  });

  test('it reaches the routes and the builds that were not seen, and their 304s', () => {
    for (const line of ['GET /news', 'GET /news again', 'GET /index.html again'])
      expect(after[line].cacheControl, line).toBe('no-cache');
    const built = faulty.includes(HASHED) ? [`GET ${NEXT_BUILD}`, `GET ${NEXT_BUILD} again`] : [];
    expect(built.map((line) => after[line].lifetime)).toEqual(built.map(() => YEAR));
  });

  test('no error, redirect, cookie, fallback page or file without a hash gains a lifetime', () => {
    const isHashedFile = (line) => [HASHED, NEXT_BUILD, PROXIED_HASHED].some((path) => line.includes(path));
    const guarded = linesWhere(
      ({ rest: { status, headers } }, line) =>
        (status >= 300 && status !== 304) || headers['set-cookie'] || !isHashedFile(line),
    );
    // A guessed lifetime grows by the second.
    const gains = (line) => after[line].lifetime > before[line].lifetime * 1.001;
    expect(guarded.filter(gains)).toEqual([]);
  });

  test('nothing else changes', () => {
    const restOf = (answers) => Object.entries(answers).map(([line, { rest }]) => [line, rest]);
    expect(restOf(after)).toEqual(restOf(before));
    const others = linesWhere(
      (_answer, line) =>
        /personal|basket|app\/(?:news|data)/.test(line) || (/config\.js/.test(line) && !isPage(line)),
    );
    expect(others.map((line) => [line, after[line].cacheControl])).toEqual(
      others.map((line) => [line, before[line].cacheControl]),
    );
  });

  test('the snippet of one row cures that row’s class', async () => {
    const [{ findings, observation }] = judgements;
    const fix = snippet(findings.find(({ header }) => header).header, observation.stored, stack);
    expect(headerFindings(await run(fix, (url) => judge(url, ['/', '/news']))).flat()).toEqual([]);
  });
});

test.skipIf(isLeftOut('apache')).each(['gzip', 'br'])(
  'the fix for Apache’s suffixed ETag brings back the 304 with %s',
  async (coding) => {
    const statuses = [];
    for (const fix of ['', STRIP_SUFFIX]) {
      const filter = coding === 'br' ? 'BROTLI_COMPRESS' : 'DEFLATE';
      const server = await startApache(site.root, {
        modules: ['headers', 'deflate', 'brotli'],
        configuration: `<Directory ${site.root}>\nAllowOverride None\n</Directory>\nSetOutputFilter ${filter}\n${fix}`,
      });
      const { headers } = (await answer(server.url, `GET ${HASHED}`, { 'Accept-Encoding': coding })).rest;
      statuses.push(
        (
          await answer(server.url, `GET ${HASHED}`, {
            'Accept-Encoding': coding,
            'If-None-Match': headers.etag[0],
          })
        ).rest.status,
      );
      await server.close();
    }
    expect(statuses).toEqual([200, 304]);
  },
);
