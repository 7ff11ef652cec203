import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { Policy, analyse, formatProfile, parseProfile } from '../../lib/index.ts';
import { draftProfile } from '../../lib/policy/draft.ts';
import { withKnownProblems } from '../../lib/policy/known-problems.ts';
import { exchange, httpDate } from '../support/exchanges.ts';

function draftFor(traffic) {
  const judgements = analyse(traffic);
  const { profile } = withKnownProblems(draftProfile(judgements), judgements);
  return new Policy(parseProfile(formatProfile(profile)).profile);
}

const errorsIn = (traffic, policy) =>
  analyse(traffic, { policies: [policy] })
    .flatMap(({ findings, violations }) => [...findings, ...violations])
    .filter(({ severity }) => severity === 'error');

const one = (...values) => fc.constantFrom(...values);
const anyExchange = fc
  .record({
    host: one('example.com', 'cdn.example.com', 'ads.test'),
    page: one('https://example.com/', 'https://other.test/'),
    path: one('/', '/a.3f9a1c7e.js', '/b.js', '/[id]/x.css', '/api'),
    method: one('GET', 'GET', 'GET', 'HEAD', 'POST'),
    status: one(200, 200, 204, 206, 301, 304, 404),
    source: one(undefined, undefined, 'cache', 'service-worker'),
    headers: fc.record({
      'Content-Type': one('text/html', 'text/javascript', 'text/css', 'application/json', []),
      'Cache-Control': one(
        'no-store',
        'no-cache',
        'private, max-age=5',
        'public, max-age=31536000, immutable',
        'maxage=5',
        [],
      ),
      ETag: one('"a"', 'a', []),
      'Last-Modified': one(httpDate(-9999), []),
      'Set-Cookie': one('session=1', [], []),
    }),
  })
  .map(({ host, page, path, headers, ...options }) => ({
    ...exchange(headers, { url: `https://${host}${path}`, ...options }),
    pageUrl: page,
  }));

test('any traffic passes the profile that is drafted from it', () =>
  fc.assert(
    fc.property(fc.array(anyExchange, { minLength: 1, maxLength: 12 }), (traffic) => {
      expect(errorsIn(traffic, draftFor(traffic))).toEqual([]);
    }),
    { seed: 9111, numRuns: 300 },
  ));

test('the same error on another URL still fails', () => {
  const missing = (path) =>
    exchange(
      { 'Cache-Control': 'public, max-age=31536000, immutable' },
      { url: `https://example.com${path}`, status: 404 },
    );
  expect(errorsIn([missing('/b.3f9a1c7e.js')], draftFor([missing('/a.3f9a1c7e.js')]))).toMatchObject([
    { id: 'cached-error' },
  ]);
});

test('a draft also passes once its issues are fixed as advised', () => {
  const logo = (value) =>
    exchange(
      { 'Content-Type': 'image/png', 'Cache-Control': value },
      { url: 'https://example.com/logo.png' },
    );
  const traffic = [logo('public, max-age=31536000, immutable')];
  const [{ header }] = analyse(traffic)[0].findings;
  expect(errorsIn([logo(header.value)], draftFor(traffic))).toEqual([]);
});
