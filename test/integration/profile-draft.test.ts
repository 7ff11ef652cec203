import { expect, test } from 'vitest';
import { QUICK, check, folderWith, html, root, site } from '../support/check-site.ts';
import { loopbackChromium, runCommand } from '../support/command.ts';

test('a profile is drafted from a URL, and that URL passes it', async () => {
  const url = await site((request, response) => {
    if (request.url === '/') return html(response, '<script src=/app.3f9a1c7e.js></script>');
    response
      .writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': 'max-age=31536000' })
      .end('');
  });
  const env = { ...process.env, CACHELENS_CHROMIUM: loopbackChromium(root) };
  const { out } = await runCommand(['profile', 'draft', url, ...QUICK], { env });
  expect(JSON.parse(out).rules.map(({ name }) => name)).toEqual(['Hashed files', 'Pages']);
  const cwd = folderWith('draft', { 'policy.json': out });
  expect((await check([url, '--profile', 'policy.json', ...QUICK], { cwd })).status).toBe(0);
});
