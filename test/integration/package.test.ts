import { execFileSync } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  readFileSync,
  readdirSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join, resolve } from 'node:path';
import { build } from 'esbuild';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { loopbackChromium, runProgram } from '../support/command.ts';
import { exchange, harEntry, harText } from '../support/exchanges.ts';
import { serve } from '../support/http.ts';

const scratch = scratchFolder('package');
afterAll(() => removeFolder(scratch));

// Without this project's own Node on PATH, the package runs on the machine's, as it would for a user.
const PATH = process.env.PATH.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);
const env = {
  ...Object.fromEntries(
    Object.entries(process.env).filter(
      ([name]) => !/^npm_(?:package|lifecycle|config_local_prefix)|^NODE_ENV$/.test(name),
    ),
  ),
  PATH,
};
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: 'utf8', stdio: 'pipe' });

function packed() {
  run('.', 'npm', 'pack', '--pack-destination', scratch);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith('.tgz')),
  );
}

/** The working tree as a repository of its own, so that uncommitted changes are tested too. */
function repository() {
  const folder = join(scratch, 'repository');
  for (const path of [
    'package.json',
    'package-lock.json',
    'LICENSE',
    '.npmrc',
    '.gitignore',
    'tsconfig.package.json',
    'lib',
    'cli',
    'scripts',
    'public',
  ])
    cpSync(path, join(folder, path), { recursive: true });
  for (const args of [
    ['init'],
    ['add', '.'],
    ['-c', 'user.name=test', '-c', 'user.email=test@example.com', 'commit', '-m', 'test'],
  ])
    run(folder, 'git', ...args);
  return `git+file://${folder}`;
}

/** A project outside the checkout, with the package installed. */
function install(user, source) {
  mkdirSync(user);
  writeFileSync(join(user, 'package.json'), '{"type":"module"}');
  writeFileSync(join(user, 'site.har'), harText([harEntry(exchange({ 'Cache-Control': 'max-age=NaN' }))]));
  run(user, 'npm', 'install', '--prefer-offline', '--no-audit', '--engine-strict', source);
}

function expectCommandAndTypedLibrary(user) {
  const program = `import { checkResponse, predict } from 'cachelens';
    export const { outcome } = predict(${JSON.stringify(exchange({ 'Cache-Control': 'max-age=5' }))}, { at: 0 }, 'chrome');
    checkResponse(new Response(), { url: '/', profile: 'spa', request: new Request('http://localhost/') });`;
  const typed = `${program}\noutcome satisfies 'hit' | 'stale-hit' | 'revalidate' | 'fetch';`;
  for (const file of ['use.ts', 'use.cts']) writeFileSync(join(user, file), typed);

  expect(
    run(user, join(user, 'node_modules/.bin/cachelens'), 'check', 'site.har', '--profile', 'spa'),
  ).toMatch(/cache-control-invalid-number/);
  expect(run(user, 'node', '--input-type=module', '-e', `${program} console.log(outcome);`)).toBe('hit\n');
  expect(
    run(
      user,
      resolve('node_modules/.bin/tsc'),
      '--noEmit',
      '--strict',
      '--module',
      'node16',
      'use.ts',
      'use.cts',
    ),
  ).toBe('');
  const unwanted = ['react', 'wxt', 'zustand', 'node', 'vitest'];
  expect(unwanted.filter((name) => existsSync(join(user, 'node_modules', name)))).toEqual([]);
}

test('installed from a git URL, the command and the typed library work', { timeout: 600_000 }, () => {
  const user = join(scratch, 'git-url');
  expect(() => install(user, repository())).not.toThrow();
  expectCommandAndTypedLibrary(user);
});

describe('installed from npm pack', () => {
  const user = join(scratch, 'npm-pack');
  beforeAll(() => install(user, packed()));

  test('the command and the typed library work', () => {
    expect(() => expectCommandAndTypedLibrary(user)).not.toThrow();
  });

  async function bundled(contents, options) {
    const { outputFiles, warnings } = await build({
      stdin: { contents, resolveDir: user },
      bundle: true,
      write: false,
      ...options,
    });
    expect(warnings).toEqual([]);
    return outputFiles[0].text;
  }

  test('parseCacheControl alone bundles to under 10 kB', async () => {
    const code = await bundled(`export { parseCacheControl } from 'cachelens';`, {
      format: 'esm',
      minify: true,
    });
    expect(Buffer.byteLength(code)).toBeLessThan(10_000);
  });

  test.each([
    ['esm', 'mjs'],
    ['cjs', 'cjs'],
  ])('a bundle for Node runs as %s', async (format, extension) => {
    const program = `import * as all from 'cachelens';
      console.log(Object.entries(all).length > 0 && all.parseProfile('{ "version": 1, "name": "Shop", "rules": [], }').profile.name);`;
    const file = join(scratch, `bundle.${extension}`);
    writeFileSync(file, await bundled(program, { platform: 'node', format }));
    expect(run(scratch, 'node', file)).toBe('Shop\n');
  });

  test('cachelens/jest loads as CommonJS and adds the matcher', () => {
    const program = `globalThis.expect = { extend: (matchers) => console.log(Object.keys(matchers).join()) }; require('cachelens/jest');`;
    expect(
      run(user, 'node', '--input-type=commonjs', '--no-experimental-require-module', '-e', program),
    ).toBe('toFollowCachePolicy\n');
  });

  describe('the examples in docs/library.md', () => {
    const examples = readFileSync('docs/library.md', 'utf8').match(/(?<=```js\n)[^]*?(?=```)/g);
    const isTest = (example) => example.includes(`from 'vitest'`);

    test.each(examples.filter((example) => !isTest(example)))(
      '%# prints what its comments say',
      (example) => {
        const promised = [...example.matchAll(/console\.log\(.*\); \/\/ (.*\n)/g)].map(([, line]) => line);
        expect(run(user, 'node', '--input-type=module', '-e', example)).toBe(promised.join(''));
      },
    );

    test('the test passes in Vitest', () => {
      const project = join(user, 'with-vitest');
      mkdirSync(join(project, 'node_modules'), { recursive: true });
      cpSync(join(user, 'node_modules/cachelens'), join(project, 'node_modules/cachelens'), {
        recursive: true,
      });
      for (const name of ['vitest', 'express', 'supertest'])
        symlinkSync(resolve('node_modules', name), join(project, 'node_modules', name));
      writeFileSync(join(project, 'example.test.js'), examples.find(isTest));
      expect(run(project, process.execPath, resolve('node_modules/vitest/vitest.mjs'), 'run')).toMatch(
        /1 passed/,
      );
    });

    test('use every export', async () => {
      const names = Object.keys(await import('../../lib/index.ts'));
      expect(names.filter((name) => !new RegExp(`\\b${name}\\b`).test(examples.join()))).toEqual([]);
    });
  });

  describe('the recipe for CI', () => {
    const [recipe] = /^npx cachelens check http.*/m.exec(readFileSync('docs/guide.md', 'utf8'));
    const FOR_A_YEAR = 'public, max-age=31536000, immutable';

    /** Runs the recipe on a new build of a site, on a new port. The page loads each of `lazy` after a while. */
    async function checkBuild(hash, lazy, ...flags) {
      const files = { [`/assets/index-${hash}.js`]: FOR_A_YEAR };
      for (const [name, cacheControl] of Object.entries(lazy))
        files[`/assets/${name}-${hash}.js`] = cacheControl;
      const [entry, ...chunks] = Object.keys(files);
      const loader = `setTimeout(() => ${JSON.stringify(chunks)}.forEach((chunk) => import(chunk)), 800);`;
      const site = await serve(({ url, headers }, response) => {
        const isPage = url === '/';
        if (!isPage && !files[url]) return response.writeHead(204).end();
        response.writeHead(headers['if-none-match'] ? 304 : 200, {
          'Content-Type': isPage ? 'text/html' : 'text/javascript',
          'Cache-Control': isPage ? 'no-cache' : files[url],
          ETag: `"${hash}"`,
        });
        response.end(isPage ? `<script type="module" src="${entry}"></script>` : url === entry ? loader : '');
      });
      const [program, ...args] = recipe.replace(/http\S+/, site.url).split(' ');
      const settings = { cwd: user, env: { ...env, CACHELENS_CHROMIUM: loopbackChromium(scratch) } };
      return runProgram(program, [...args, ...flags], settings).finally(site.close);
    }

    test('fails on a lazily loaded script, passes a rebuild with a baseline, and fails on a new fault', async () => {
      const fault = { cart: 'max-age=60' };
      expect(await checkBuild('B4x_9kQa', fault)).toMatchObject({
        status: 1,
        out: expect.stringMatching(/Hashed assets[^]*cart-B4x_9kQa\.js/),
      });
      expect((await checkBuild('B4x_9kQa', fault, '--write-baseline', 'known.json')).status).toBe(0);
      expect(await checkBuild('Zr7-Tm2w', fault, '--baseline', 'known.json')).toMatchObject({
        status: 0,
        out: expect.stringContaining('No new problems found.'),
      });

      const { status, out } = await checkBuild(
        'p0Qd8LxE',
        { ...fault, search: 'max-age=60' },
        '--baseline',
        'known.json',
      );
      expect([status, out.includes('search-p0Qd8LxE.js'), out.includes('cart-')]).toEqual([1, true, false]);
    });
  });
});
