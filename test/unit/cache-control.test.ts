import { describe, expect, test } from 'vitest';
import { DIRECTIVES } from '../../lib/http/fields/directives.ts';
import { repairCacheControl } from '../../lib/diagnosis/findings/repair.ts';
import {
  cacheControlFromJson,
  cacheControlToJson,
  formatCacheControl,
  getDirective,
  parseCacheControl,
  removeDirective,
  setDirective,
} from '../../lib/index.ts';

describe('parsing', () => {
  test('keeps order, repeats, spelling and the line of each directive', () => {
    const { directives } = parseCacheControl(['Max-Age=60, private="A, B"', ' x-ext=a, max-age=5']);
    expect(
      directives.map(({ name, argument, text, line, start }) => [name, argument, text, line, start]),
    ).toEqual([
      ['max-age', '60', 'Max-Age=60', 0, 0],
      ['private', 'A, B', 'private="A, B"', 0, 12],
      ['x-ext', 'a', 'x-ext=a', 1, 1],
      ['max-age', '5', 'max-age=5', 1, 10],
    ]);
  });

  test.each(
    Object.entries(DIRECTIVES).flatMap(([name, grammar]) =>
      Object.entries(grammar).map(([message, kind]) => [name, message, kind]),
    ),
  )('%s is well-formed in a %s', (name, message, kind) =>
    expect(parseCacheControl(kind === 'seconds' ? `${name}=1` : name, message).problems).toEqual([]),
  );

  test.each([
    ['public max-age=60', 'missing-comma', ' '],
    ['public; max-age=60', 'semicolon', ';'],
    ['max-age=NaN', 'not-a-number', 'max-age=NaN'],
    ['public, max-age=-1', 'negative-number', 'max-age=-1'],
    ['max-age=1.5', 'fractional-number', 'max-age=1.5'],
    ['max-age="60"', 'quoted-number', 'max-age="60"'],
    ['max-age', 'missing-argument', 'max-age'],
    ['max-age = 60', 'space-around-equals', ' = '],
    ['max-age:60', 'colon-for-equals', ':'],
    ['private="a', 'unclosed-quote', '"a'],
    ['"no-store"', 'quoted-directive', '"no-store"'],
    ['no-store=1', 'unexpected-argument', 'no-store=1'],
    ['public, maxage=60', 'misspelled', 'maxage=60'],
    ['max-age=1, max-age=2', 'repeated', 'max-age=2'],
    ['min-fresh=5', 'wrong-message', 'min-fresh=5'],
  ])('%s is reported as %s, with its position', (text, kind, span) => {
    expect(
      parseCacheControl(text).problems.map((problem) => [
        problem.kind,
        text.slice(problem.start, problem.end),
      ]),
    ).toEqual([[kind, span]]);
  });

  test('suggests the directive that was meant, and leaves extensions alone', () => {
    const suggestions = (text) => parseCacheControl(text).problems.map(({ suggestion }) => suggestion);
    expect(suggestions('s-max-age=1, nocache, imutable, must_revalidate')).toEqual([
      's-maxage',
      'no-cache',
      'immutable',
      'must-revalidate',
    ]);
    expect(suggestions('durable, community="UCI", post-check=0, x-no-cache')).toEqual([]);
  });
});

describe('editing', () => {
  const field = parseCacheControl('public, max-age=60, x=y, max-age=5');

  test('gets typed values, and nothing from broken text', () => {
    expect(['max-age', 'public', 'x', 'private'].map((name) => getDirective(field, name))).toEqual([
      60,
      true,
      'y',
      undefined,
    ]);
    expect(getDirective(parseCacheControl('no-cache="A, B"'), 'no-cache')).toEqual(['A', 'B']);
    expect(getDirective(parseCacheControl('public max-age=60'), 'max-age')).toBeUndefined();
  });

  test('sets in place, removes every repeat, and leaves the original alone', () => {
    expect(formatCacheControl(setDirective(field, 'max-age', 10))).toBe('public, max-age=10, x=y');
    expect(formatCacheControl(setDirective(field, 'private', ['Set-Cookie']))).toMatch(
      /, private="Set-Cookie"$/,
    );
    expect(formatCacheControl(removeDirective(field, 'MAX-AGE'))).toBe('public, x=y');
    expect(field.directives).toHaveLength(4);
  });

  test.each([
    ['max-age', NaN],
    ['max-age', -1],
    ['max-age', true],
    ['no-store', 5],
    ['a b', true],
    ['x', 'a\r\nb'],
  ])('refuses %s = %s', (name, value) => {
    expect(() => setDirective(field, name, value)).toThrow(/is not a/);
  });

  test('goes to JSON and back', () => {
    expect(cacheControlToJson(field)).toEqual({ public: true, 'max-age': 60, x: 'y' });
    expect(formatCacheControl(cacheControlFromJson({ 'max-stale': true, 'min-fresh': 5 }, 'request'))).toBe(
      'max-stale, min-fresh=5',
    );
  });
});

test.each([
  ['public max-age=60', 'public, max-age=60'],
  ['private; max-age: 60', 'private, max-age=60'],
  ['maxage="60"', 'max-age=60'],
  ['max-age=1h', 'max-age=3600'],
  ['max-age 60', 'max-age=60'],
  ['"max-age=60"', 'max-age=60'],
  ['Cache-Control: no-store', 'no-store'],
  ['public, max-age=NaN', 'public, max-age=0'],
  ['private="Set-Cookie" max-age=5', 'private="Set-Cookie", max-age=5'],
])('%s is repaired to %s', (broken, repaired) =>
  expect(repairCacheControl(parseCacheControl(broken))).toBe(repaired),
);
