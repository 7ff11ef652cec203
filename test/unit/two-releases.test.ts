import { expect, test } from 'vitest';
import { TwoReleases } from '../../lib/diagnosis/why/two-releases.ts';
import { exchange, httpDate } from '../support/exchanges.ts';

const page = (text) => ({ exchange: exchange({}), conditions: [], text, digest: text });
const releases = (before, ...after) => new TwoReleases(page(before), after.map(page), true);

test.each([
  ['an ISO time', '2026-03-01T10:59:58.120Z', '2026-03-01T11:04:03.981Z', '2026-03-01T11:04:04.502Z'],
  ['a clock', 'Made at 10:59:58 GMT', 'Made at 11:04:03 GMT', 'Made at 11:04:04 GMT'],
  ['a time without seconds', 'It is 10:59', 'It is 11:04', 'It is 11:04'],
  ['a relative time', 'Sold 4 minutes ago', 'Sold 5 minutes ago', 'Sold 5 minutes ago'],
  [
    'a time element',
    '<time>vor 4 Minuten</time>',
    '<time>vor 5 Minuten</time>',
    '<time>vor 5 Minuten</time>',
  ],
  ['a nonce', 'token a81f', 'token 77c2', 'token 0d9e'],
])('%s that moves on during the deploy is no new release', (_, ...texts) => {
  expect(releases(...texts).hasChanged).toBe(false);
});

test('the time of a build is a new release, also beside a clock', () => {
  const compared = releases(
    'Built 10:30:00, now 10:59:58',
    'Built 11:03:00, now 11:04:03',
    'Built 11:03:00, now 11:04:04',
  );
  const laterPages = ['Built 10:30:00, now 10:59:50', 'Built 11:03:00, now 11:05:00'].map(page);
  expect(laterPages.map((content) => compared.digestOf(content))).toEqual(['release:old', 'release:new']);
});

test('a time that is written in a file is a new release once the file is newer', () => {
  const file = (text, at) => ({ ...page(text), exchange: exchange({ 'Last-Modified': httpDate(at) }) });
  const after = [file('Open until 18:30', 0), file('Open until 18:30', 0)];
  expect(new TwoReleases(file('Open until 17:00', -60), after, true).hasChanged).toBe(true);
});
