import { readdirSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { FINDING_IDS } from '../../lib/diagnosis/findings/catalogue.ts';
import { FIXING_STACKS, stackToFix } from '../../lib/diagnosis/fixes/sender.ts';
import { analyse, decodeEtag, forecastValidation, predictStatus } from '../../lib/index.ts';
import { Redactor } from '../../lib/input/secrets/redact.ts';
import { cluesOf } from '../../lib/caches/stacks/clues.ts';
import { STACKS, isInPath } from '../../lib/caches/stacks/index.ts';
import { HOSTILE, exchange, fields } from '../support/exchanges.ts';
import { adviceFor, sampleExchanges } from '../support/samples.ts';

const FOLDER = new URL('../../lib/caches/stacks/', import.meta.url);
const files = readdirSync(FOLDER, { recursive: true }).filter((path) =>
  /^(?!rules).*[\\/](?!index\.)[^\\/]+\.ts$/.test(path),
);
const sample = (...lines) => sampleExchanges([lines])[0];
const stackNamed = (id) => STACKS.find((stack) => stack.id === id);

describe.each(files)('lib/caches/stacks/%s', async (file) => {
  const exported = Object.values(await import(new URL(file, FOLDER).href));
  const id = exported.find((value) => value?.kind && value.id)?.id;

  test('is a stack that is registered in the index of its folder', () => {
    expect(STACKS.filter((stack) => stack.id === id)).toHaveLength(1);
  });

  test('has an example, by which it is recognised even in an exported HAR', () => {
    const stack = stackNamed(id);
    const example = sample(...stack.example);
    const seen = [example, new Redactor().exchange(example), sample()].map((each) =>
      isInPath(stack, cluesOf(each)),
    );
    expect(seen).toEqual([true, true, false]);
  });

  test('speaks only of findings that exist', () => {
    const { defaults, advice } = stackNamed(id);
    expect(Object.keys({ ...defaults, ...advice }).filter((key) => !FINDING_IDS.includes(key))).toEqual([]);
  });
});

describe('a stack’s own terms', () => {
  const findingOf = (id, ...lines) =>
    analyse([sample(...lines)])[0].findings.find((finding) => finding.id === id);

  test('a sound default is quiet, and only in that stack', () => {
    const unquoted = (path) => findingOf('invalid-etag', path, 'Cache-Control: max-age=60', 'ETag: abc');
    expect([unquoted('/_next/image?url=a'), unquoted('/image?url=a')?.severity]).toEqual([undefined, 'info']);
  });

  test('a default that cannot be changed is a note', () => {
    const short = (server) =>
      findingOf(
        'hashed-asset-short-lifetime',
        '/a.3f9a1c7e.js',
        'Cache-Control: max-age=600',
        'ETag: "a"',
        server,
      );
    expect([short('Server: GitHub.com').severity, short('Server: other').severity]).toEqual([
      'info',
      'warning',
    ]);
  });

  test('a module that replaces a page’s headers is named', () => {
    const page = ['Content-Type: text/html', 'Content-Length: 40000', 'Cache-Control: max-age=0, no-cache'];
    const namesIt = (...lines) => findingOf('no-validator', ...lines).fix.includes('ModifyCachingHeaders');
    expect([namesIt(...page, 'X-Page-Speed: 1.13'), namesIt(...page)]).toEqual([true, false]);
  });

  test('the fix names the stack’s own setting', () => {
    expect(findingOf('server-version-exposed', 'Server: nginx/1.22.1').fix).toContain('server_tokens');
    expect(
      findingOf('hashed-asset-short-lifetime', '/static/a.3f9a1c7e.js', 'Cache-Control: max-age=60, public')
        .fix,
    ).toContain('WHITENOISE');
  });
});

test.each([
  [
    'caddy-seconds',
    { ETag: '"tq6hj4ed"', Server: 'Caddy' },
    { size: 517, modified: Date.UTC(2026, 11, 17, 7, 16, 16) },
  ],
  ['sirv', { ETag: 'W/"15-1790000000000"', 'Cache-Control': 'no-cache', Vary: 'Origin' }, { size: 15 }],
  [
    'apache-short-time',
    { ETag: '"3e86-410-3596fbbc"', Server: 'Apache/1.3' },
    { inode: 0x3e86, size: 0x410 },
  ],
  ['express-body', { ETag: 'W/"b-XrY7u+Ae7tCTyyK7j1rNww"' }, { size: 11 }],
])('an ETag of the format %s is decoded', (id, headers, contents) => {
  expect(decodeEtag(exchange(headers, { at: 30 * 86400 }))).toMatchObject({ format: { id }, ...contents });
});

test('Next.js is expected to match the unquoted ETag of an image', () => {
  const verdictFor = (path) =>
    forecastValidation(
      exchange({ ETag: 'abc' }, { url: `https://example.com${path}` }),
      fields({ 'If-None-Match': 'abc' }),
    ).verdict;
  expect(['/_next/image?url=a', '/image?url=a'].map(verdictFor)).toEqual(['expected', 'unlikely']);
});

test('Spring matches its ETag after a proxy has made it weak', () => {
  const ETag = `W/"0${'a1'.repeat(16)}"`;
  expect(
    predictStatus(exchange({ ETag, 'Content-Encoding': 'gzip' }), fields({ 'If-None-Match': ETag })),
  ).toEqual({ status: 304, origin: 'spring' });
});

describe('advice', () => {
  const NO_CACHE = { name: 'Cache-Control', value: 'no-cache' };

  test.each([
    ['nginx', ['Server: nginx']],
    ['express', ['Server: nginx', 'X-Powered-By: Express']],
    ['caddy', ['/_astro/a.BtWODydR.js', 'Server: Caddy']],
    ['next', ['/_next/image?url=a']],
    ['s3', ['Server: AmazonS3', 'X-Cache: Hit from cloudfront']],
  ])('the fix is written for %s', (id, lines) => expect(stackToFix(sample(...lines)).id).toBe(id));

  test.each([
    ['an error', NO_CACHE, exchange({}, { status: 404 })],
    ['a path with syntax in it', NO_CACHE, exchange({}, { url: `https://example.com/${HOSTILE}` })],
    ['a path with a secret', NO_CACHE, exchange({}, { url: 'https://example.com/token/Q7abcdef12' })],
    ['a header with syntax in it', NO_CACHE, exchange({ 'Cache-Control': HOSTILE })],
    ['a value with syntax in it', { name: 'Vary', value: HOSTILE }, exchange()],
    ['a cookie', { name: 'Set-Cookie' }, exchange({ 'Set-Cookie': 'a=1' })],
    ['a shorter Vary', { name: 'Vary', value: 'Accept' }, exchange({ Vary: 'Accept, Cookie' })],
  ])('no stack gives code for %s', (_name, header, response) => {
    expect(FIXING_STACKS.filter(({ id }) => adviceFor(header, response, id).code)).toEqual([]);
  });

  test('all code says where it goes, what it changes and what it assumes', () => {
    const withCode = FIXING_STACKS.map(({ id }) => adviceFor(NO_CACHE, sample('/a.js'), id)).filter(
      ({ code }) => code,
    );
    expect(withCode.length).toBe(7);
    expect(withCode.filter(({ where, scope, assumes }) => !where || !scope || !assumes)).toEqual([]);
  });
});
