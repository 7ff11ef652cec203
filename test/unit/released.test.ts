import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import * as lib from '../../lib/index.ts';
import { createSettingsStore } from '../../lib/extension/stores/settings-store.ts';
import { FINDING_IDS } from '../../lib/diagnosis/findings/catalogue.ts';
import { profileWarnings } from '../../lib/policy/warnings.ts';
import { CACHE_MODELS } from '../../lib/caches/prediction/cache-models.ts';

// The files in test/released were written by the first release. Never write them again: add to them.
const bytesOf = (name) => readFileSync(new URL(`../released/${name}`, import.meta.url));
const jsonOf = (name) => JSON.parse(bytesOf(name));

test.each(
  Object.entries({
    exports: Object.keys(lib),
    findings: FINDING_IDS,
    presets: [...lib.PRESETS.keys()],
    caches: CACHE_MODELS.map(({ id }) => id),
  }),
)('none of the released %s is gone', (kind, names) => {
  expect(jsonOf('names.json')[kind].filter((name) => !names.includes(name))).toEqual([]);
});

test.each([
  ['profile.json', 0],
  ['loose-profile.json', 5],
])('%s opens whole with %i warnings, and is exported as before', (name, warnings) => {
  const { profile } = lib.parseProfile(bytesOf(name));
  expect([lib.formatProfile(profile), profileWarnings(profile).length]).toEqual([
    String(bytesOf(name)),
    warnings,
  ]);
});

test('stored profiles and settings open whole', async () => {
  const settings = createSettingsStore({ read: async () => jsonOf('storage.json'), onChange() {} });
  await settings.getState().refresh();
  expect(settings.getState()).toMatchObject({
    profiles: [
      { profile: jsonOf('profile.json'), enabled: true },
      { profile: jsonOf('loose-profile.json'), enabled: false },
    ],
    unreadable: [],
    muted: ['vary-cookie'],
    sizes: { name: 240, status: 60 },
  });
});

test('an exported HAR gives a JSON report with the released members and results', async () => {
  const { exchanges, broken } = await lib.readHar([bytesOf('export.har')]);
  const judgements = lib.analyse(exchanges, { policies: [new lib.Policy(jsonOf('profile.json'))] });
  const report = JSON.parse([...lib.formatReport({ judgements, broken }, 'json')].join(''));
  // Sentences may be reworded.
  const [text, list] = [expect.any(String), expect.any(Array)];
  const sentences = { message: text, fix: text, expected: text, actual: text, evidence: list };
  const anyWording = (key, value) => sentences[key] ?? value;
  expect(report).toMatchObject(JSON.parse(bytesOf('report.json'), anyWording));
});
