import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { formatProfile, parseProfile } from '../../lib/index.ts';
import { describeProfileProblem } from '../../lib/policy/file.ts';

const documented = /```json\n([^]*?)```/.exec(readFileSync('docs/profiles.md', 'utf8'))[1];
const withRule = (rule) =>
  `{\n"version": 1,\n"name": "Café",\n"rules": [\n${JSON.stringify({ name: 'R', ...rule })}]}`;

test('the example in the reference is valid, and is read whole', () => {
  expect(parseProfile(documented)).toEqual({ profile: JSON.parse(documented) });
});

test.each([
  ['a BOM and CRLF', Buffer.from(`\uFEFF${withRule({}).replaceAll('\n', '\r\n')}`)],
  ['UTF-16', Buffer.from(`\uFEFF${withRule({})}`, 'utf16le')],
  ['Windows-1252', Buffer.from(withRule({}), 'latin1')],
  ['comments and trailing commas', `// ours\n${withRule({}).replace('}]}', ',}, /* more */],}')}`],
])('%s is accepted', (_name, input) => expect(parseProfile(input).profile).toEqual(JSON.parse(withRule({}))));

test.each([
  [/^Line 5: rules\[0\]\.expcet is not a known key; did you mean "expect"\?/, withRule({ expcet: {} })],
  [/when\.content_type .*did you mean "contentType"/, withRule({ when: { content_type: 'a/b' } })],
  [/headers\.a\.match .*did you mean "matches"/, withRule({ expect: { headers: { a: { match: 'x' } } } })],
  [/max-age\.mn .*did you mean "min"/, withRule({ expect: { directives: { 'max-age': { mn: 1 } } } })],
  [/directives\.maxage .*did you mean "max-age"/, withRule({ expect: { directives: { maxage: 1 } } })],
  [/severity .*did you mean "warning"/, withRule({ severity: 'warnin' })],
  [/browser is not a duration/, withRule({ expect: { lifetime: { browser: '5 fortnights' } } })],
  [/min above its max/, withRule({ expect: { lifetime: { browser: { min: '1h', max: '1m' } } } })],
  [/status\[1\] is not a status/, withRule({ when: { status: [200, 'ok'] } })],
  [/host is not a host/, withRule({ when: { host: 'https://example.com' } })],
  [/continue must be true or false/, withRule({ continue: 'yes' })],
  [/pathRegex .*missing closing/, withRule({ when: { pathRegex: '(' } })],
  [/look-around/, withRule({ when: { pathRegex: '^(?!a)' } })],
  [/looks like a glob/, withRule({ when: { pathRegex: '/static/**' } })],
  [/repeats too much/, withRule({ when: { pathRegex: 'a{999}b{999}c{999}' } })],
  [/name is missing/, '{"version":1,"rules":[]}'],
  [/name is repeated/, '{"version":1,"name":"a","name":"b","rules":[]}'],
  [/format version 2.*Update Cachelens/, '{"version":2,"anything":1}'],
  [/^Line 2: .*comma is missing/, '{"version":1\n"name":"a"}'],
  [/cut short/, withRule({}).slice(0, -2)],
  [/is a HAR file/, '{"log":{}}'],
  [/empty/, ' '],
  [/nested/, '['.repeat(500_000)],
  [/1 MB/, ' '.repeat(1_100_000)],
  [
    /5001 rules.*5,000/,
    JSON.stringify({ version: 1, name: 'a', rules: Array.from({ length: 5001 }, () => 0) }),
  ],
])('a bad profile is refused with %s', (message, text) => {
  expect(describeProfileProblem(parseProfile(text).problems[0])).toMatch(message);
});

test('export does not depend on the order in which things were typed, and reads back the same', () => {
  const one = {
    version: 1,
    name: 'a',
    rules: [
      {
        name: 'r',
        when: { host: 'h', path: '/p' },
        expect: { directives: { public: true, 'max-age': '5m' } },
      },
    ],
  };
  const other = {
    rules: [
      {
        expect: { directives: { 'max-age': '5m', public: true } },
        when: { path: '/p', host: 'h' },
        name: 'r',
      },
    ],
    name: 'a',
    version: 1,
  };
  expect(formatProfile(other)).toBe(formatProfile(one));
  expect(parseProfile(formatProfile(one)).profile).toEqual(one);
});
