import { describe, expect, test } from 'vitest';
import { PRESETS, Policy, analyse, parseProfile } from '../../lib/index.ts';
import { Coverage } from '../../lib/policy/coverage.ts';
import { profileWarnings } from '../../lib/policy/warnings.ts';
import { exchange } from '../support/exchanges.ts';

const profileOf = (rule, more) => ({ version: 1, name: 'P', rules: [{ name: 'R', ...rule }], ...more });

/** Through the parser, since a profile with such a mistake must still open. */
const warningsOf = (profile) =>
  profileWarnings(parseProfile(JSON.stringify(profile)).profile).map(({ message }) => message);

test.each([
  ['^/api/.*', '"/api/**"'],
  ['^/api/', '"/api/**"'],
  ['.*\\.(js|css)$', '"*.{js,css}"'],
  ['/users/\\d+', 'pathRegex'],
  ['https://example.com/api/**', '"/api/**"'],
  ['cdn.example.com/img/*', '"/img/*"'],
  ['/users/:id/posts', '"/users/*/posts"'],
  ['/users/{userId}', '"/users/*"'],
  ['/blog/[slug]', '"/blog/*"'],
  ['./assets/**', '"/assets/**"'],
  ['!/api/**', 'leave out /api/**'],
  ['/a/**, /b/*.{js,css}', '["/a/**", "/b/*.{js,css}"]'],
  ['*.js,*.css', '["*.js", "*.css"]'],
  ['/api', '"/api/**"'],
  ['static/', '"/static/**"'],
  ['/search?q=*', '"/search"'],
  ['.js', '"*.js"'],
  ['/assets/**.js', '"/assets/**/*.js"'],
])('the glob %s gets a warning with %s', (path, intent) => {
  expect(warningsOf(profileOf({ when: { path } }))).toEqual([expect.stringContaining(intent)]);
});

test.each(
  [
    '/',
    '/health',
    '/about/',
    '/app.*.js',
    '/.well-known/**',
    '**/*.{js,css}',
    '/(shop)/**',
    '/v[12]/*',
    '/wiki/Help:Index',
    '/w_100,h_200/*',
    'assets/**',
    '/_next/static/chunks/pages/[id]-*.js',
    ['/api', '/api/**'],
  ].map((path) => [path]),
)('the glob %j gets none', (path) => expect(warningsOf(profileOf({ when: { path } }))).toEqual([]));

test.each([
  [/^scope\[0\] .*"\*\.example\.com"/, profileOf({}, { scope: ['.example.com'] })],
  [/Did you mean "example\.com"\?/, profileOf({}, { scope: ['example.com:443'] })],
  [/when\.host .*default port/, profileOf({ when: { host: 'example.com:80' } })],
  [/browser\.min "6M" .*"6 months"/, profileOf({ expect: { lifetime: { browser: { min: '6M' } } } })],
  [/anyOf\[0\].*"1 month"/, profileOf({ expect: { anyOf: [{ directives: { 'max-age': '1M' } }] } })],
  [/Did you mean "\^\\\/api"/, profileOf({ when: { pathRegex: '/^\\/api/' } })],
  [/looks like a glob/, profileOf({ when: { pathRegex: '/assets/*.js' } })],
  [/"2xx"/, profileOf({ when: { status: 304 } })],
  [/did you mean "heuristic-html"/, profileOf({}, { findings: { 'heuristic-htm': 'off' } })],
  [
    /rules\[0\]\.findings\.later-one is not the id of an issue/,
    profileOf({ findings: { 'later-one': 'off' } }),
  ],
])('a profile gets the warning %s', (message, profile) => {
  expect(warningsOf(profile)).toEqual([expect.stringMatching(message)]);
});

test('no preset has a warning', () => expect([...PRESETS.values()].flatMap(warningsOf)).toEqual([]));

describe('coverage', () => {
  const expectation = { expect: { validator: 'any' } };
  function gapsOf(...profiles) {
    const policies = profiles.map((profile) => new Policy(profile));
    const coverage = new Coverage(policies);
    const traffic = [exchange({}, { url: 'https://example.com/shop/cart' })];
    for (const judgement of analyse(traffic, { policies }))
      coverage.add(judgement.observation.exchange.request.url, judgement.policies);
    return coverage.gaps().map(({ kind, message }) => `${kind}: ${message}`);
  }

  test('a scope that matched nothing is named, even beside a profile of the same name', () => {
    expect(gapsOf(profileOf(expectation), profileOf(expectation, { scope: ['other.test'] }))).toEqual([
      expect.stringMatching(/^scope: .*“P”.*other\.test.*example\.com/),
    ]);
  });

  test('a rule that matched nothing is named, with the glob that would have matched', () => {
    expect(gapsOf(profileOf({ when: { path: '/shop' }, ...expectation }))).toEqual([
      expect.stringMatching(/^profile: /),
      expect.stringMatching(/^rule: .*“R”.*"\/shop\/\*\*"/),
    ]);
  });

  test('exemptions and disabled rules are left out', () => {
    const rules = [
      { name: 'A', when: { path: '/x' } },
      { name: 'B', enabled: false, ...expectation },
      { name: 'C', ...expectation },
    ];
    expect(gapsOf({ version: 1, name: 'P', rules })).toEqual([]);
  });
});
