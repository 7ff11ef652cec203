import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Policy, analyse, parseCacheControl, parseProfile } from '../../lib/index.ts';
import { profileWarnings } from '../../lib/policy/warnings.ts';
import { exchange } from '../support/exchanges.ts';

const profileOf = (...rules) =>
  parseProfile(
    JSON.stringify({ version: 1, name: 'P', rules: rules.map((rule) => ({ name: 'R', ...rule })) }),
  ).profile;
const resultsOf = (rule, ...traffic) =>
  analyse(traffic, { policies: [new Policy(profileOf(rule))] }).map(({ policies }) => policies[0]);
const cacheControl = (test) => ({ headers: { 'Cache-Control': test } });

test.each([
  [{ expect: { anyOf: [{ validator: 'any' }, {}] } }, /anyOf has an alternative that expects nothing/],
  [{ expect: { anyOf: [{ directives: {} }] } }, /expects nothing/],
  [{ expect: { directives: { 'no-store': '5m' } } }, /"no-store" takes no duration/],
  [{ expect: { anyOf: [{ directives: { immutable: { min: '1y' } } }] } }, /takes no duration/],
  [{ expect: { directives: { forever: true } } }, /"forever" is not a standard directive/],
  [{ expect: { directives: { 'min-fresh': 5 } } }, /directive of requests/],
  [{ expect: cacheControl({ includes: 'public, immutable' }) }, /several items.*directive test/],
  [{ expect: cacheControl({ includes: 'max-age' }) }, /also by max-age=0.*directive test/],
  [{ expect: cacheControl({ equals: 'public; max-age=5' }) }, /not a well-formed/],
  [{ when: { requestHeaders: { accept: { includes: 'a/b, c/d' } } } }, /several items/],
  [{ when: { responseHeaders: [{ age: true }, {}] } }, /tests nothing/],
  [{ expect: { headers: { Server: { matches: '^shop', example: 'nginx' } } } }, /"nginx" is an example that/],
  [{ expect: { vary: { require: ['Cookie'], forbid: ['cookie'] } } }, /also required/],
  [{ expect: { expiresMatchesMaxAge: false } }, /checks nothing/],
  [{ when: { path: '/a/**' }, findings: { 'no-validator': 'off' } }, /exempts its responses/],
  [{ when: { pathRegex: 'index\\.php\\?action' } }, /condition of its own \(query\)/],
])('%j opens, with one warning', (rule, warning) => {
  const profile = profileOf({ when: { path: '/a/**' }, ...rule }, { when: { method: 'POST' } });
  expect(profileWarnings(profile).map(({ message }) => message)).toEqual([expect.stringMatching(warning)]);
});

test('includes finds a directive by its name, and its fix is the whole header', () => {
  const rule = { expect: cacheControl({ includes: 'max-age' }) };
  const sent = ['public, max-age=600, immutable', 'public, immutable'];
  const results = resultsOf(rule, ...sent.map((value) => exchange({ 'Cache-Control': value })));
  expect(results.map(({ violations }) => violations.map(({ fix }) => fix))).toEqual([
    [],
    ['Cache-Control: public, immutable, max-age=60'],
  ]);
});

test('no rule leads to a malformed Cache-Control', () => {
  const one = (...values) => fc.constantFrom(...values);
  const name = one('max-age', 'no-store', 'immutable', 'public', 'private', 'max-stale', 's-maxage');
  const member = fc.oneof(name, one('max-age=5', 'max-age=soon', 'public, immutable', 'no-store=1', ''));
  const expectation = fc.record(
    {
      directives: fc.dictionary(name, one(true, false, '5m', { min: '1y' }), { maxKeys: 2 }),
      headers: fc
        .oneof(fc.record({ includes: member }), fc.record({ equals: member.filter(Boolean) }))
        .map((test) => cacheControl(test).headers),
    },
    { requiredKeys: [] },
  );
  fc.assert(
    fc.property(expectation, one('no-cache', 'public, max-age=600', []), (expected, sent) => {
      const [{ violations }] = resultsOf({ expect: expected }, exchange({ 'Cache-Control': sent }));
      const values = violations.flatMap(({ fix }) => /^Cache-Control: (.*)/.exec(fix)?.[1] ?? []);
      expect(values.flatMap((value) => parseCacheControl(value).problems)).toEqual([]);
    }),
    { seed: 9111, numRuns: 400 },
  );
});

test.each([
  ['?title=A&action=edit', 'matched'],
  ['?action=view&action=edit', 'matched'],
  ['?%61ction=ed%69t', 'matched'],
  ['?action=edit&debug', 'no'],
  ['?Action=edit', 'no'],
  ['?x=action=edit', 'no'],
  ['', 'no'],
  ['?action=REDACTED-a', 'unknown'],
])('a condition on the query, for /index.php%s: %s', (query, expected) => {
  const rule = { when: { query: { action: { equals: 'edit' }, debug: false } } };
  const [{ matched, notChecked }] = resultsOf(
    rule,
    exchange({}, { url: `https://example.com/index.php${query}` }),
  );
  expect(matched.length > 0 ? 'matched' : notChecked.length > 0 ? 'unknown' : 'no').toBe(expected);
});

describe('edgeHit', () => {
  const PUBLIC = 'public, max-age=0, s-maxage=600';
  /** One request every `gap` seconds, each with a status of Cloudflare. */
  const answers = (statuses, { gap = 10, value = PUBLIC, ...options } = {}) =>
    statuses.map((status, index) =>
      exchange(
        { 'Cache-Control': value, ...(status && { 'CF-Cache-Status': status, 'CF-Ray': '1-AMS' }) },
        { at: index * gap, ...options },
      ),
    );
  const outcomes = (edgeHit, traffic) =>
    resultsOf({ expect: { edgeHit } }, ...traffic).map(
      ({ violations, notChecked }) => violations[0]?.message ?? notChecked[0]?.message ?? 'passes',
    );

  test.each([
    [['MISS', 'HIT'], {}, [/only a first request/, /passes/]],
    [['MISS', 'MISS'], {}, [/only a first request/, /but found a miss in Cloudflare/]],
    [['MISS', 'EXPIRED'], { gap: 700 }, [/only a first/, /had expired/]],
    [['DYNAMIC'], {}, [/passed to the origin by Cloudflare/]],
    [['', ''], {}, [/no shared cache says/, /no shared cache says/]],
  ])('true, for %j %j', (statuses, options, expected) => {
    expect(outcomes(true, answers(statuses, options))).toEqual(
      expected.map((text) => expect.stringMatching(text)),
    );
  });

  test('false fails for each answer from a shared cache', () => {
    expect(outcomes(false, answers(['', 'DYNAMIC', 'MISS', 'HIT', 'REVALIDATED']))).toEqual([
      'passes',
      'passes',
      'passes',
      'Expected no answer from a shared cache, but found a hit in Cloudflare.',
      expect.stringMatching(/checked with the origin by Cloudflare/),
    ]);
  });

  test.each([
    [PUBLIC, 'Cache-Control: max-age=0, private'],
    ['private', 'Make Cloudflare pass these requests to the origin, and purge its copies.'],
  ])('the fix for a hit with %s', (value, fix) => {
    const [{ violations }] = resultsOf({ expect: { edgeHit: false } }, ...answers(['HIT'], { value }));
    expect(violations).toMatchObject([{ fix }]);
  });
});
