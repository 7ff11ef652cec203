import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { QUICK, check, html, pathOf, root, site } from '../support/check-site.ts';
import { runCommand } from '../support/command.ts';

const FILES = {
  '/sound.js': () => ({ ETag: '"same"' }),
  '/random.js': () => ({ ETag: `"${randomUUID()}"` }),
  '/now.js': () => ({ 'Last-Modified': new Date().toUTCString() }),
  '/bare.js': () => ({}),
  '/items/5/delete': () => ({ ETag: '"same"' }),
};

/** Every file stays fresh through both visits. `refusal` is the status for a conditional request. */
async function start(refusal) {
  const conditional = [];
  const url = await site(({ url: path, headers }, response) => {
    if (!FILES[path])
      return html(
        response,
        Object.keys(FILES)
          .map((file) => `<script src=${file}></script>`)
          .join(''),
      );
    const validators = FILES[path]();
    const condition = headers['if-none-match'] ?? headers['if-modified-since'];
    if (condition) conditional.push(path);
    const matches = Object.values(validators).includes(condition);
    response
      .writeHead((condition && refusal) || (matches ? 304 : 200), {
        'Content-Type': 'text/javascript',
        'Cache-Control': 'max-age=600',
        ...validators,
      })
      .end(matches ? undefined : `//${'x'.repeat(30_000)}`);
  });
  return { url, conditional };
}

const causesOfDownloads = ({ entries }) =>
  entries.flatMap((entry) =>
    entry.findings.filter(({ id }) => /always/.test(id)).map(({ id }) => `${pathOf(entry)} ${id}`),
  );

test('without --recheck, nothing asks about a fresh copy', async () => {
  const { url, conditional } = await start();
  const { report } = await check([url, ...QUICK]);
  expect([conditional, causesOfDownloads(report)]).toEqual([[], []]);
});

test('--recheck shows which validators never match, also in the saved file, and repeats no action', async () => {
  const { url, conditional } = await start();
  const har = join(root, 'recheck.har');
  const { report } = await check([url, ...QUICK, '--recheck', '--save-har', har]);
  expect(conditional.sort()).toEqual(['/now.js', '/now.js', '/random.js', '/random.js', '/sound.js']);
  expect(new Set(causesOfDownloads(report))).toEqual(
    new Set(['/random.js etag-always-new', '/now.js last-modified-always-now']),
  );
  expect(causesOfDownloads((await check([har])).report)).toEqual(causesOfDownloads(report));
});

test('--recheck stops at the first refusal, and says so', async () => {
  const { url, conditional } = await start(429);
  const { report } = await check([url, ...QUICK, '--recheck']);
  expect(conditional).toHaveLength(1);
  expect(report.notes).toContainEqual(expect.stringMatching(/stopped with 4 URLs left.* status 429/));
});

test('--recheck shows that no validator saves a file whose content is new each time', async () => {
  const url = await site(({ url: path }, response) =>
    path === '/'
      ? html(response, '<script src=/token.js></script>')
      : response
          .writeHead(200, { 'Content-Type': 'text/javascript', 'Cache-Control': 'max-age=600' })
          .end(`//${randomUUID()}${'x'.repeat(30_000)}`),
  );
  const har = join(root, 'token.har');
  await check([url, ...QUICK, '--recheck', '--save-har', har]);
  const { out } = await runCommand(['check', har]);
  expect(out).toMatch(/Other code .* 1 request, 30 kB +1 request, 30 kB/);
});

test('--recheck needs a URL', async () => {
  expect(await check(['some.har', '--recheck'])).toMatchObject({
    status: 2,
    err: expect.stringContaining('--recheck is for a URL'),
  });
});
