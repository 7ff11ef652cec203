import { expect, test } from 'vitest';
import { deployImpact } from '../../lib/report/analysis/deploy.ts';
import { describeDeploy } from '../../lib/report/analysis/describe-deploy.ts';
import { PRESETS, Policy, analyse } from '../../lib/index.ts';
import { httpDate } from '../support/exchanges.ts';
import { sampleExchanges } from '../support/samples.ts';

const impactOf = (...samples) => deployImpact(analyse(sampleExchanges(samples)));
const answer = (...samples) => describeDeploy(impactOf(...samples)).join(' ');

const CHECKED_PAGE = ['Cache-Control: no-cache', 'ETag: "a"'];
const HASHED = ['/assets/app.3f9a1c7e.js', 'Cache-Control: max-age=31536000, immutable'];
const CLOUDFRONT_HIT = ['X-Cache: Hit from cloudfront', 'Via: 1.1 a.cloudfront.net (CloudFront)'];
const YEAR_OF_STALE = 'Cache-Control: s-maxage=600, stale-while-revalidate=31536000';

test('a checked page with hashed files is new at once, whatever images, APIs and third parties do', () => {
  const lasting = 'Cache-Control: max-age=86400';
  expect(
    answer(
      CHECKED_PAGE,
      HASHED,
      ['/logo.png', lasting],
      ['/api/items', 'Content-Type: application/json', lasting],
      ['https://ads.example.org/a.js', lasting, { pageUrl: 'https://example.com/' }],
    ),
  ).toMatch(
    /^Visitors get the new version with their next page load\. .*leaves out images.*open tabs.*browsers keep \/logo\.png for 1 d\.$/,
  );
});

test('a folder does not make a file versioned: it holds the deploy, and can be mixed', () => {
  const config = ['/_next/static/config.js', 'Cache-Control: max-age=86400'];
  expect(impactOf(CHECKED_PAGE, HASHED, config)).toMatchObject({
    seconds: 86_400,
    slowest: [{ layer: 'browser', url: 'https://example.com/_next/static/config.js' }],
    mixable: { count: 1 },
    keepOldFiles: 86_400,
  });
  expect(answer(CHECKED_PAGE, config)).toMatch(/A purge does not help.*Releases can be mixed/);
});

test('the edge holds it longest, and a purge leaves only the browser’s time', () => {
  const page = ['Cache-Control: max-age=300, s-maxage=86400', ...CLOUDFRONT_HIT, 'Age: 20'];
  expect(impactOf(page)).toMatchObject({ seconds: 86_400, afterPurge: { seconds: 300 } });
  expect(answer(page)).toMatch(
    /CloudFront keeps the home page for 1 d.*purge of CloudFront shortens that to 5 min/,
  );
});

test('without Age, the browser’s time starts when the edge’s ends', () => {
  expect(impactOf(['Cache-Control: max-age=600', 'Server: nginx', 'X-Cache-Status: HIT']).seconds).toBe(1200);
});

test('a CDN that passes a page on does not hold it', () => {
  const page = ['Cache-Control: max-age=0, s-maxage=86400', 'Server: cloudflare', 'CF-Cache-Status: DYNAMIC'];
  expect(impactOf(page)).toMatchObject({ seconds: 0, ifCdnIsAdded: undefined });
  expect(answer([page[0]])).toMatch(/No CDN was seen.*1 d/);
});

test('stale-while-revalidate counts, in the browsers that apply it to a page', () => {
  expect(answer([YEAR_OF_STALE, { resourceType: 'document' }])).toMatch(
    /up to 1 y.*Firefox.*stale-while-revalidate/,
  );
});

test('the spa preset fails HTML that is usable for a year', () => {
  const violations = (header) =>
    analyse(sampleExchanges([[header]]), { policies: [new Policy(PRESETS.get('spa'))] })[0].violations.length;
  expect([violations(YEAR_OF_STALE), violations('Cache-Control: no-cache')]).toEqual([1, 0]);
});

test('a worker and a bare 304 never give a certain answer', () => {
  expect(answer([...CHECKED_PAGE, { source: 'service-worker' }])).toMatch(
    /^A service worker answers the home page/,
  );
  expect(answer([304, '> If-None-Match: "a"', { resourceType: 'document' }])).toMatch(
    /^Visitors probably get/,
  );
  expect(answer([304, '> If-None-Match: "a"', 'ETag: "a"', 'Cache-Control: s-maxage=600'])).toMatch(
    /^Visitors probably get.*hard reload/,
  );
  expect(impactOf(['/logo.png'])).toBeUndefined();
});

test('the next page load is promised only for a page, with no worker in the way', () => {
  expect(answer(['/sw.js', ...CHECKED_PAGE])).toMatch(/service worker.*No page was seen/);
  expect(answer(CHECKED_PAGE, ['/sw.js', ...CHECKED_PAGE])).not.toContain('next page load');
});

test('the age of a copy is not given as its lifetime', () => {
  const hit = ['Cache-Control: private', 'Via: 1.1 varnish (Varnish/7.1)', 'X-Varnish: 5 3', 'Age: 6'];
  expect(answer(hit)).toMatch(/^It is not known how soon.*settings of Varnish.*already 6 s old/);
});

test('a guessed lifetime is that of a build which is a month old, less what a slow clock takes', () => {
  const modified = (days) => `Last-Modified: ${httpDate(-days * 86_400)}`;
  expect(answer([modified(0.001)])).toMatch(/up to 3 d.*once it is a month old/);
  const slow = impactOf([modified(102), `Date: ${httpDate(-2 * 86_400)}`]);
  expect(slow.seconds).toBe(8 * 86_400);
});

test('0 or 1 in a query is an option, and no version', () => {
  expect(impactOf(CHECKED_PAGE, ['/load.js?raw=1', 'Cache-Control: max-age=360']).seconds).toBe(360);
});

test('a purge that saves only seconds is not said to shorten the time', () => {
  const page = ['Cache-Control: max-age=7200', 'Via: 1.1 varnish (Varnish/7.1)', 'X-Varnish: 5 3', 'Age: 0'];
  expect(answer(page)).toContain('A purge of Varnish helps only new visitors.');
});
