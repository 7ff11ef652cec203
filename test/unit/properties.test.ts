import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { cachePath } from '../../lib/report/analysis/path.ts';
import { CACHE_MODELS } from '../../lib/caches/prediction/cache-models.ts';
import * as lib from '../../lib/index.ts';
import { globMatcher, patternFault } from '../../lib/policy/patterns.ts';
import { responseReport } from '../../lib/report/response-report.ts';
import { redactText } from '../../lib/input/secrets/redact.ts';
import { maskField } from '../../lib/input/secrets/mask.ts';
import { T0, exchange } from '../support/exchanges.ts';

fc.configureGlobal({ seed: 9111, numRuns: 300 });

const PARSERS = Object.entries(lib).filter(([name]) => /^parse(?!Pasted|Duration)/.test(name));
const NAMES = [
  'Cache-Control',
  'ETag',
  'Last-Modified',
  'Date',
  'Expires',
  'Age',
  'Vary',
  'Pragma',
  'Server',
  'Via',
  'X-Cache',
  'Cache-Status',
  'CDN-Cache-Control',
  'Edge-Control',
  'Set-Cookie',
  'Content-Type',
  'Location',
  'No-Vary-Search',
  'X-Varnish',
  'Surrogate-Key',
];
const PIECES = [
  'max-age',
  'no-cache',
  'private',
  'constructor',
  '__proto__',
  '=',
  '"',
  '\\',
  ',',
  ';',
  ':',
  ' ',
  '(',
  ')',
  '/',
  'W/',
  '*',
  '-',
  '60',
  '99999999999999999999',
  'Tue, 01 Dec 2026 12:00:00 GMT',
  'hit',
  'é',
];
const text = fc.oneof(fc.string({ unit: 'binary' }), fc.string({ unit: fc.constantFrom(...PIECES) }));
const token = fc.stringMatching(/^x-[a-z0-9]{1,8}$/);
const printable = fc.stringMatching(/^[ -~]{0,12}$/);
const policies = [...lib.PRESETS.values()].map((profile) => new lib.Policy(profile));

function judgeFully(stored) {
  const [judgement] = lib.analyse([stored, stored], { policies }).slice(-1);
  return JSON.stringify([
    responseReport(judgement, { now: T0, browser: 'firefox' }),
    cachePath(judgement.observation, 'chrome'),
  ]);
}

test.each(PARSERS)('%s never throws', (_name, parse) => {
  return fc.assert(fc.property(text, (value) => void expect(parse(value)).toBeTypeOf('object')));
});

test('no response makes a cache model, a finding or a policy throw or lose its numbers', () => {
  const headers = fc.dictionary(fc.constantFrom(...NAMES), text, { maxKeys: 6 });
  return fc.assert(
    fc.property(headers, fc.constantFrom(200, 206, 301, 304, 404), (sent, status) => {
      const stored = exchange(sent, { status, request: sent });
      for (const { id } of CACHE_MODELS)
        expect(lib.predict(stored, { at: T0 + 5000 }, id).freshness.lifetime).toBeGreaterThanOrEqual(0);
      expect(judgeFully(stored)).not.toMatch(/NaN|undefined/);
    }),
  );
});

// At this size, work that grows with the square of the length would not end.
test.each(['"', '\\"', ' ', ',', '(', 'a', 'a=', 'a ', '="', '; ', '0', 'a=1, ', '-', '?a=', '/', 'a/'])(
  'a header of 250,000 × %j is handled in linear time',
  (unit) => {
    const value = `x${unit.repeat(250_000 / unit.length)}x`;
    for (const [, parse] of PARSERS) expect(parse(value)).toBeTypeOf('object');
    const stored = exchange(Object.fromEntries(NAMES.map((name) => [name, value])), {
      url: `https://example.com/${value}`,
    });
    for (const { id } of CACHE_MODELS) lib.predict(stored, { at: T0 }, id);
    expect(lib.analyse([stored, stored], { policies })).toHaveLength(2);
    expect(lib.decodeFields(stored).length).toBeGreaterThan(10);
    expect([redactText(value), maskField({ name: 'Set-Cookie', value }).value]).not.toContain('');
  },
);

test('every glob becomes an expression that the linear engine accepts', () => {
  const glob = fc.string({
    unit: fc.constantFrom('/', '*', '**', '?', 'a', '.', '{a,b}', '[ab]', '(', '!', '+'),
    minLength: 1,
  });
  return fc.assert(
    fc.property(glob, (source) => void expect(patternFault(globMatcher, source)).toBeUndefined()),
    { numRuns: 3000 },
  );
});

test('Cache-Control survives format and parse', () => {
  const json = fc.record(
    { 'max-age': fc.nat(), public: fc.constant(true), 'no-cache': fc.array(token, { minLength: 1 }) },
    { requiredKeys: [], noNullPrototype: true },
  );
  return fc.assert(
    fc.property(json, fc.dictionary(token, printable), (known, extensions) => {
      const field = lib.parseCacheControl(
        lib.formatCacheControl(lib.cacheControlFromJson({ ...known, ...extensions })),
      );
      expect([field.problems, lib.cacheControlToJson(field)]).toEqual([[], { ...known, ...extensions }]);
    }),
  );
});

test('every directive and problem lies where its span says', () => {
  return fc.assert(
    fc.property(text, (value) => {
      const { directives, problems } = lib.parseCacheControl(value);
      expect(directives.map(({ start, end }) => value.slice(start, end))).toEqual(
        directives.map((directive) => directive.text),
      );
      expect(problems.filter(({ start, end }) => start > end || end > value.length)).toEqual([]);
    }),
  );
});

test('dates, entity tags and Server survive format and parse', () => {
  const tag = fc.record(
    { weak: fc.boolean(), opaque: fc.stringMatching(/^[!#-~]*$/) },
    { noNullPrototype: true },
  );
  const part = fc.oneof(
    token,
    fc.tuple(token, token).map((pair) => pair.join('/')),
    fc.tuple(token, token).map(([a, b]) => `(${a}=${b} (${b}))`),
  );
  return fc.assert(
    fc.property(fc.nat(2 ** 32), fc.array(tag), fc.array(part), (seconds, tags, parts) => {
      expect(lib.parseHttpDate(lib.formatHttpDate(seconds * 1000))).toMatchObject({
        time: seconds * 1000,
        problems: [],
      });
      expect(lib.parseEntityTagList(tags.map(lib.formatEntityTag).join(', ')).tags).toMatchObject(tags);
      expect(lib.formatServer(lib.parseServer(parts.join(' ')))).toBe(parts.join(' '));
    }),
  );
});
