import { describe, expect, test } from 'vitest';
import { describeBackForward } from '../../lib/report/analysis/describe-back-forward.ts';
import { edgeLifetimes } from '../../lib/caches/edge/lifetimes.ts';
import { stackToFix } from '../../lib/diagnosis/fixes/sender.ts';
import { analyse, decodeEtag, predictStatus } from '../../lib/index.ts';
import { fields, httpDate } from '../support/exchanges.ts';
import { adviceFor, sampleExchanges } from '../support/samples.ts';

const YEAR = 'Cache-Control: max-age=31536000';
const sample = (...lines) => sampleExchanges([lines])[0];
const findingsOf = (...samples) => analyse(sampleExchanges(samples)).at(-1).findings;
const fixOf = (...lines) => findingsOf(lines)[0].fix;

describe('a suggested header is tried first', () => {
  test('no-cache needs a second change where the server would not answer 304', () => {
    const apache = ['/a.js', YEAR, 'Server: Apache/2.4.62', 'Content-Encoding: gzip'];
    expect(fixOf(...apache, 'ETag: "4e20-5a5b5c5d5e5f0-gzip"')).toMatch(
      /Also make the server answer 304, or each check downloads all 20 kB/,
    );
    expect(fixOf(...apache, 'ETag: "4e20-5a5b5c5d5e5f0"')).not.toContain('each check');
    expect(fixOf('/a.js', YEAR)).toContain('Also send an ETag, or each check downloads all 20 kB.');
  });

  test('the fix names the copies that it does not reach', () => {
    const fix = fixOf('/a.js', YEAR, 'ETag: "a"', 'CF-Cache-Status: HIT');
    expect(fix).toMatch(
      /already has a copy can still use it for 1 y\. Purge it from Cloudflare afterwards\.$/,
    );
  });

  test('a short lifetime that a proxy uses stays with the proxy', () => {
    const header = (...more) => {
      const list = ['/api/books.json', 'Cache-Control: max-age=600', 'ETag: "a"', ...more];
      const hit = [...list, `Date: ${httpDate()}`, { source: 'cache' }];
      return findingsOf(list, ['PATCH', '/api/books/7', 204], hit)[0].header.value;
    };
    expect(header('Cache-Status: Proxy; fwd=uri-miss; stored')).toBe('max-age=0, s-maxage=600');
    expect(header()).toBe('no-cache');
  });

  test('a signed-in page is told what Back still shows', () => {
    const shared = (path) =>
      fixOf(path, '> Cookie: sid=ann', 'Cache-Control: public, max-age=600', 'ETag: "a"');
    expect(shared('/account')).toContain('Back can still show this page after a sign-out');
    expect(shared('/account.json')).not.toContain('Back');
  });

  test('a garbled value gets no header, since what was meant is not known', () =>
    expect(findingsOf(['/a.png', 'Cache-Control: ?ax-age', 'ETag: "a"'])).toMatchObject([
      { id: 'cache-control-malformed', header: undefined },
    ]));

  test('a CDN is not told to keep a page for a year without a word on deploys', () =>
    expect(
      findingsOf(['Cache-Control: s-maxage=31536000', 'ETag: "a"', 'CF-Cache-Status: DYNAMIC']),
    ).toMatchObject([{ severity: 'info', fix: expect.stringContaining('purge it on every deploy') }]));
});

describe('advice in a stack’s own terms', () => {
  const wordsFor = (id, exchange, value = 'no-cache') =>
    adviceFor({ name: 'Cache-Control', value }, exchange, id);

  test('Django’s cache_page stores a page that is marked private above it', () => {
    const page = ['/account/', '> Cookie: sessionid=ann; csrftoken=a', 'ETag: "a"', 'Vary: Cookie'];
    const above = findingsOf([...page, 'Cache-Control: max-age=300, private', `Expires: ${httpDate(300)}`]);
    expect(above).toMatchObject([{ severity: 'warning', fix: expect.stringContaining('remove cache_page') }]);
    expect(findingsOf([...page, 'Cache-Control: private'])).toEqual([]);
  });

  test('gunicorn is not Rails, and WhiteNoise does not match a weak ETag', () => {
    const file = (etag) =>
      sample('/s/a.css', 'Server: gunicorn', 'Cache-Control: max-age=600, public', `ETag: ${etag}`);
    const status = (etag) => predictStatus(file(etag), fields({ 'If-None-Match': etag })).status;
    expect(stackToFix(file('"6b2897d3-4c39"')).id).toBe('whitenoise');
    expect([status('"6b2897d3-4c39"'), status('W/"6b2897d3-4c39"')]).toEqual([304, 200]);
  });

  test('LiteSpeed is not WordPress, and its lifetime header is normal on a miss', () => {
    const miss = ['X-LiteSpeed-Cache: miss', 'X-LiteSpeed-Cache-Control: public,max-age=604800', 'ETag: "a"'];
    expect(edgeLifetimes(sample(...miss))).toMatchObject([{ label: 'LiteSpeed', seconds: 604_800 }]);
    expect(findingsOf(miss)).toEqual([]);
  });

  test('ASP.NET Core serves its own files, also behind IIS', () => {
    const behindIis = (etag) =>
      stackToFix(sample('/a.css', 'Server: Microsoft-IIS/10.0', `ETag: ${etag}`)).id;
    expect([behindIis('"1da763d37a0ebbd"'), behindIis('"0f96a363d76da1:0"')]).toEqual(['aspnet-core', 'iis']);
  });

  test('the REST API of WordPress and an swr route of Nuxt have their own settings', () => {
    expect(wordsFor('wordpress', sample('/wp-json/wp/v2/posts', YEAR)).where).toContain('rest_post_dispatch');
    const swr = sample('/blog', 'Cache-Control: s-maxage=60, stale-while-revalidate');
    expect(wordsFor('nuxt', swr).where).toMatch(/routeRules, and overwrites/);
  });

  test('a rule for Cloudflare Pages first removes the value of other rules', () =>
    expect(wordsFor('cloudflare-pages', sample('/logo.png', YEAR)).code).toBe(
      '/logo.png\n  ! Cache-Control\n  Cache-Control: no-cache',
    ));

  test('a deploy of Next.js removes its pages, but not its optimised images', () => {
    const isRemoved = (path) =>
      edgeLifetimes(sample(path, 'X-Nextjs-Cache: HIT', 'Cache-Control: max-age=60'))[0].emptiedByDeploy;
    expect([isRemoved('/blog'), isRemoved('/_next/image?url=a')]).toEqual([true, false]);
  });

  test('SvelteKit’s ETag is not taken for Tomcat’s', () =>
    expect(decodeEtag(sample('/_app/immutable/a.js', 'ETag: W/"8893-1710440826000"')).format.label).toContain(
      'SvelteKit',
    ));

  test.each([
    ['Symfony', 'revalidated', ['X-Symfony-Cache: GET /: stale, valid, store']],
    ['Symfony', 'hit', ['X-Symfony-Cache: fresh']],
    ['Imperva', 'hit', ['X-Iinfo: 9-49176764-0 0CNN RT(1426425483129 667)']],
    ['Imperva', undefined, ['X-Iinfo: 4-152072-152074 PNNN RT(1415979066955 4498)']],
    ['Tencent Cloud CDN', 'hit', ['X-NWS-LOG-UUID: 1', 'X-Cache-Lookup: Hit From Disktank']],
  ])('the status of %s is read as %s', (label, result, lines) =>
    expect(edgeLifetimes(sample(...lines))).toMatchObject([{ label, result }]),
  );

  test('Cloudflare Pages keeps its files until the next deploy, without a Cache Rule', () =>
    expect(edgeLifetimes(sample('https://shop.pages.dev/', 'CF-Ray: 1-LHR'))).toMatchObject([
      { basis: 'hidden', emptiedByDeploy: true },
    ]));

  test('S3’s ETag is no MD5 for an object that is encrypted with KMS', () => {
    const madeFrom = (encryption) =>
      decodeEtag(
        sample(
          'Server: AmazonS3',
          `ETag: "${'4a'.repeat(16)}"`,
          `X-Amz-Server-Side-Encryption: ${encryption}`,
        ),
      ).format.madeFrom;
    expect(['aws:kms', 'AES256'].map(madeFrom)).toEqual(['upload', 'content']);
  });

  test('Chrome does not restore an error page on Back', () =>
    expect(describeBackForward(sample(404), 'chrome').restores).toBe(false));
});
