import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import webExt from 'web-ext';
import { scriptWeight } from '../support/bundle.ts';

test.each(['chrome', 'firefox'])('the only permission in %s is storage', (browser) => {
  const manifest = JSON.parse(readFileSync(`.output/${browser}-mv3/manifest.json`, 'utf8'));
  expect(manifest.permissions).toEqual(['storage']);
  expect(
    Object.keys(manifest).filter((key) => /_permissions|content_scripts|web_accessible|externally/.test(key)),
  ).toEqual([]);
});

test.each(['chrome', 'firefox'])(
  'the build for %s has the licence and a link for its libraries',
  (browser) => {
    const notices = readFileSync(`.output/${browser}-mv3/LICENSES.md`, 'utf8');
    for (const name of ['react', 'react-dom', 'zustand', 'zod', 're2js', 'tldts', 'lucide-react', 'wxt']) {
      expect(notices).toMatch(new RegExp(`^- ${name} \\d\\S+: https://github\\.com/`, 'm'));
      expect(notices).toMatch(new RegExp(`^## ${name}\\n[^#]*Copyright`, 'm'));
    }
  },
);

test('web-ext lint reports no error', async () => {
  const { errors } = await webExt.cmd.lint(
    { sourceDir: '.output/firefox-mv3', output: 'none' },
    { shouldExitProgram: false },
  );
  expect(errors).toEqual([]);
});

test.each([
  ['panel', 540_000],
  ['devtools', 11_500],
])('all scripts of the %s page weigh under %i bytes, gzipped', (page, limit) => {
  expect(scriptWeight(page)).toBeLessThan(limit);
});
