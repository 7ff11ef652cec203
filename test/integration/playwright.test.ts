import { globSync, readFileSync, symlinkSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { check, folderWith, root, site } from '../support/check-site.ts';
import { loopbackChromium, runProgram } from '../support/command.ts';

const [, RECORDING] = /```js\n(test\.use[^]*?)```/.exec(readFileSync('docs/guide.md', 'utf8'));

const SPEC = `
import { expect as base, test } from '@playwright/test';
import { checkResponse, toFollowCachePolicy } from './cachelens.js';

const expect = base.extend({ toFollowCachePolicy });
const profileWith = (rule) => ({ version: 1, name: 'Team', rules: [{ name: 'Rule', ...rule }] });
${RECORDING}
test('responses', async ({ page, request }) => {
  const script = page.waitForResponse(/app/);
  const response = await page.goto('/');
  expect(response).toFollowCachePolicy('spa');
  expect(await script).not.toFollowCachePolicy('spa');
  expect(await request.get('/')).toFollowCachePolicy('spa');
  const { violations } = checkResponse(await request.get('/app.3f9a1c7e.js'), { profile: 'spa' });
  expect(violations[0].rule).toBe('Hashed assets');

  // The page sets a cookie that only the APIResponse shows at once.
  const profile = profileWith({ expect: { headers: { 'set-cookie': false } } });
  expect(checkResponse(response, { profile })).toMatchObject({ violations: [], notChecked: [{ rule: 'Rule' }] });
  expect(checkResponse(await request.get('/'), { profile }).violations).toHaveLength(1);
});
`;

test('in real Playwright, the matcher takes its responses, and the guide’s recording can be checked', async () => {
  const baseURL = await site((request, response) => {
    if (request.url !== '/')
      return response
        .writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': 'max-age=60' })
        .end('');
    response
      .writeHead(200, {
        'Content-Type': 'text/html',
        'Cache-Control': 'private, no-cache',
        ETag: '"1"',
        'Set-Cookie': 'a=1',
      })
      .end('<link rel=icon href=data:,><script src=/app.3f9a1c7e.js></script>');
  });
  const use = { baseURL, launchOptions: { executablePath: loopbackChromium(root) } };
  const cwd = folderWith('playwright', {
    'package.json': { type: 'module' },
    'playwright.config.js': `export default ${JSON.stringify({ use })};`,
    'caching.spec.js': SPEC,
  });
  await build({
    entryPoints: ['lib/index.ts'],
    bundle: true,
    format: 'esm',
    outfile: join(cwd, 'cachelens.js'),
  });
  symlinkSync(resolve('node_modules'), join(cwd, 'node_modules'));
  const run = await runProgram(process.execPath, [resolve('node_modules/@playwright/test/cli.js'), 'test'], {
    cwd,
  });
  expect(run).toMatchObject({ status: 0, out: expect.stringContaining('1 passed') });

  const recordings = globSync('test-results/*/traffic.har', { cwd });
  const { status, report } = await check([...recordings, '--first-party', '--profile', 'spa'], { cwd });
  const broken = report.entries.filter(({ violations }) => violations.length > 0);
  expect([status, new Set(broken.map(({ url }) => new URL(url).pathname))]).toEqual([
    1,
    new Set(['/app.3f9a1c7e.js']),
  ]);
});
