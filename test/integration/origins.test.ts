import { mkdirSync, readdirSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import express5 from 'express';
import express4 from 'express4';
import { build, preview } from 'vite';
import { afterAll, beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { firstValue } from '../../lib/http/headers.ts';
import { analyse, decodeEtag, predictStatus } from '../../lib/index.ts';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { fields } from '../support/exchanges.ts';
import { fetchExchange, serve } from '../support/http.ts';
import { isLeftOut } from '../support/optional-servers.ts';
import { startApache, startNginx } from '../support/servers.ts';

const MODIFIED = Math.floor(Date.now() / 1000) - 10 * 86400;
const GZIP = { 'Accept-Encoding': 'gzip' };
const project = scratchFolder('site');
const root = join(project, 'dist');
const date = (offset) => new Date((MODIFIED + offset) * 1000).toUTCString();
const header = (exchange, name) => firstValue(exchange.response.headers, name);
let assets;

/** A real Vite build, as it would be some days after its deploy. */
beforeAll(async () => {
  mkdirSync(join(project, 'public'));
  writeFileSync(join(project, 'public/file.css'), 'a { color: red }\n'.repeat(500));
  writeFileSync(join(project, 'index.html'), '<script type="module" src="./main.js"></script>');
  writeFileSync(join(project, 'main.js'), `import './main.css'; console.log('${'x'.repeat(5000)}');`);
  writeFileSync(join(project, 'main.css'), 'p { margin: 0 }');
  await build({ root: project, configFile: false, logLevel: 'silent' });
  assets = ['/file.css', ...readdirSync(join(root, 'assets')).map((name) => `/assets/${name}`)];
  for (const path of [...assets, '/index.html']) utimesSync(root + path, MODIFIED, MODIFIED);
});
afterAll(() => removeFolder(project));

const CONDITIONS = {
  'If-None-Match': (tag) => ({ 'If-None-Match': tag }),
  'both validators': (tag) => ({ 'If-None-Match': tag, 'If-Modified-Since': date(0) }),
  'If-Modified-Since': () => ({ 'If-Modified-Since': date(0) }),
  'a later date': () => ({ 'If-Modified-Since': date(3600) }),
  'an earlier date': () => ({ 'If-Modified-Since': date(-3600) }),
  'the tag and an earlier date': (tag) => ({ 'If-None-Match': tag, 'If-Modified-Since': date(-3600) }),
  'the tag and no-cache': (tag) => ({ 'If-None-Match': tag, 'Cache-Control': 'no-cache' }),
  'another tag and the date': () => ({ 'If-None-Match': '"other"', 'If-Modified-Since': date(0) }),
  'the tag without its suffix': (tag) => ({ 'If-None-Match': tag.replace('-gzip', '') }),
};

const expressServer = (express) => () => serve(express().use(express.static(root)));

describe.each([
  ['nginx', () => startNginx(`root ${root};`), 'nginx'],
  ['nginx with gzip', () => startNginx(`root ${root}; gzip on; gzip_types text/css;`), 'nginx'],
  ['Apache', () => startApache(root), 'apache'],
  ['Apache with mod_deflate', () => startApache(root, { deflate: true }), 'apache'],
  // Nothing in a response tells Express 4 from 5, so the model has to be named.
  ['Express 4', expressServer(express4), 'express-file', 'express-4'],
  ['Express 5', expressServer(express5), 'express-file'],
])('%s', (_name, start, format, origin) => {
  let server, stored;
  beforeEach(({ skip }) => skip(isLeftOut(format)));
  beforeAll(async () => {
    if (isLeftOut(format)) return;
    server = await start();
    stored = await fetchExchange(`${server.url}/file.css`, GZIP);
  });
  afterAll(() => server?.close());

  test('has the file’s size and time in its ETag', () => {
    expect(decodeEtag(stored)).toMatchObject({
      format: { id: format },
      size: 8500,
      modified: MODIFIED * 1000,
      likelihood: 'very likely',
    });
  });

  test.each(Object.keys(CONDITIONS))('answers %s as predicted', async (kind) => {
    const conditions = CONDITIONS[kind](header(stored, 'etag'));
    const real = await fetchExchange(stored.request.url, { ...GZIP, ...conditions });
    expect(predictStatus(stored, fields(conditions), origin).status).toBe(real.response.status);
  });
});

async function vitePreview() {
  const server = await preview({
    root: project,
    configFile: false,
    logLevel: 'silent',
    preview: { host: '127.0.0.1', port: 0 },
  });
  return { url: server.resolvedUrls.local[0].slice(0, -1), close: () => server.close() };
}

test.for([
  // nginx gives HTML no lifetime, so browsers guess one. That is a fault, default or not.
  ['nginx', () => startNginx(`root ${root};`), ['heuristic-html']],
  ['Express', expressServer(express5), []],
  ['Vite’s preview', vitePreview, []],
])('the warnings for a Vite build behind %s', async ([name, start, expected], { skip }) => {
  skip(isLeftOut(name));
  const server = await start();
  const exchanges = [];
  for (const path of ['/index.html', ...assets]) {
    const first = await fetchExchange(server.url + path, GZIP);
    exchanges.push(
      first,
      await fetchExchange(server.url + path, { ...GZIP, 'If-None-Match': header(first, 'etag') }),
    );
  }
  await server.close();
  const warnings = analyse(exchanges).flatMap(({ findings }) =>
    findings.filter(({ severity }) => severity !== 'info').map(({ id }) => id),
  );
  expect([...new Set(warnings)]).toEqual(expected);
});
