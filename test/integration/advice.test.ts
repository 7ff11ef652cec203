import { once } from 'node:events';
import { request } from 'node:http';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { analyse, assess } from '../../lib/index.ts';
import { siteFixes, stackNamed } from '../../lib/report/server-fixes.ts';
import { STRIP_SUFFIX } from '../../lib/caches/stacks/servers/apache.ts';
import {
  HASHED,
  HASHED_STYLE,
  NEXT_BUILD,
  PAYSLIP,
  SIGNED_IN,
  SITES,
  UNHASHED,
  prepareSite,
} from '../support/advice-sites.ts';
import { fetchExchange } from '../support/http.ts';
import { isLeftOut } from '../support/optional-servers.ts';
import { startApache } from '../support/servers.ts';

const YEAR = 31_536_000;
const SEEN = ['/', '/orders/7', UNHASHED, HASHED, HASHED_STYLE];
const FOR_ONE_USER = [PAYSLIP, '/app/basket', '/script.php', '/private/ signed-in'];
const MISSING = '/static/js/app.aaaa1111.js';
const REQUESTS = [
  ...[...SEEN, NEXT_BUILD].flatMap((path) => ['', '?down', '?out'].map((query) => `GET ${path}${query}`)),
  ...[...FOR_ONE_USER, MISSING, '/news', '/private/', `${HASHED}.map`].map((path) => `GET ${path}`),
];
/** By the words of a piece of advice: the requests that it must cure, also unseen ones, and their lifetime then. */
const CURES = {
  'every page': [['/', '/ again', '/orders/7', '/news'], 0],
  [UNHASHED]: [[UNHASHED, `${UNHASHED} again`], 0],
  'every file in /static/js/': [[HASHED, NEXT_BUILD, `${NEXT_BUILD} again`], YEAR],
  'every file in /static/css/': [[HASHED_STYLE], YEAR],
};

let site;
beforeAll(async () => (site = await prepareSite()));
afterAll(() => site.close());

/** The advice is made from traffic for 127.0.0.1, and must work under any host name. */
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

async function judge(url) {
  const exchanges = [];
  for (const path of SEEN) exchanges.push(await fetchExchange(url + path));
  return analyse(exchanges);
}

const responsesOf = ({ where }) => / for (.*?)\. /.exec(where)[1];

test.for(SITES)(
  '%s: any two pieces of advice, in either order, cure their symptoms and nothing else',
  async ([, id, start, own], { skip }) => {
    skip(isLeftOut(id));
    async function run(fixes, work) {
      const server = await start(site, own, fixes);
      return work(server.url).finally(server.close);
    }
    const [before, judgements] = await run([], async (url) => [await allAnswers(url), await judge(url)]);
    const statuses = [
      '/orders/7',
      '/private/',
      '/private/ signed-in',
      '/ again',
      `${HASHED}?down`,
      `${HASHED}?out`,
    ];
    expect(statuses.map((line) => before[`GET ${line}`].rest.status)).toEqual([200, 401, 200, 304, 503, 302]);
    expect(before['GET /'].rest.headers['strict-transport-security']).toEqual(['max-age=600']);

    const fixes = siteFixes(judgements, stackNamed(id));
    expect(Object.keys(CURES)).toEqual(expect.arrayContaining(fixes.map(responsesOf)));
    expect(fixes.length).toBeGreaterThanOrEqual(3);
    expect(Math.max(...fixes.map(({ code }) => code.split('\n').length))).toBeLessThanOrEqual(6);

    for (const pair of fixes.flatMap((first) =>
      fixes.filter((fix) => fix !== first).map((second) => [first, second]),
    )) {
      const after = await run(pair, allAnswers);
      const name = pair.map(responsesOf).join(', then ');
      const cured = pair.flatMap((fix) =>
        CURES[responsesOf(fix)][0].map((line) => [`GET ${line}`, CURES[responsesOf(fix)][1]]),
      );
      expect(
        cured.map(([line]) => [line, after[line].lifetime]),
        name,
      ).toEqual(cured);

      // In nginx, the advice for a year also makes a missing file a 404.
      const lines = Object.keys(before).filter((line) => !line.includes(MISSING));
      const restOf = (answers) => lines.map((line) => [line, answers[line].rest]);
      expect(restOf(after), name).toEqual(restOf(before));
      const personal = (answers) =>
        FOR_ONE_USER.map((path) => answers[`GET ${path}`].cacheControl.includes('no-store'));
      expect(personal(after), name).toEqual([true, true, true, true]);
      // A guessed lifetime grows by the second.
      const gains = (line) => after[line].lifetime > before[line].lifetime * 1.001;
      const isHashedFile = (line) => /app\.(?!aaaa)\w+\.\w+(?:\.map)?(?: again)?$/.test(line);
      expect(
        REQUESTS.filter((line) => !isHashedFile(line) && gains(line)),
        name,
      ).toEqual([]);
    }

    const remaining = (await run(fixes, judge)).flatMap(({ findings }) => findings);
    expect(
      remaining.filter(({ header, severity }) => header && severity !== 'info').map((finding) => finding.id),
    ).toEqual([]);
  },
);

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
