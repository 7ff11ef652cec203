import { describe, expect, test } from 'vitest';
import { Policy, analyse } from '../../lib/index.ts';
import { deployImpact } from '../../lib/report/analysis/deploy.ts';
import { describeDeploy } from '../../lib/report/analysis/describe-deploy.ts';
import { httpDate } from '../support/exchanges.ts';
import { sampleExchanges } from '../support/samples.ts';

const pageUrl = 'https://example.com/';
const YEAR = 'Cache-Control: max-age=31536000';
const judged = (samples, options) => analyse(sampleExchanges(samples), options);
const idsOfLast = (samples, options) =>
  judged(samples, options)
    .at(-1)
    .findings.map(({ id }) => id);
/** The errors and warnings of all the exchanges. */
const alarms = (samples, options) =>
  judged(samples, options)
    .flatMap(({ findings }) => findings)
    .filter(({ severity }) => severity !== 'info')
    .map(({ severity, id }) => `${severity} ${id}`);
const profile = (parts) => ({ policies: [new Policy({ version: 1, name: 'P', rules: [], ...parts })] });

test.each([
  [
    'a pixel that answers with HTML',
    ['/t?e=1', 'Cache-Control: no-store', { resourceType: 'image', contentSize: 2 }],
  ],
  [
    'a frame that is named like a script',
    ['/embed.js', 'Content-Type: text/html', '> Sec-Fetch-Dest: iframe', 'ETag: "a"'],
  ],
  ['a build number as a folder', ['/static/48213/app.js', YEAR]],
  ['an encoded query', [`/bundle.css?${'eJzTLy-QzcxLzilNSS3WzwKiwtLU'.repeat(3)}=`, YEAR]],
  [
    'HTML for a request that accepts anything',
    ['/part', '> Accept: application/json, */*', 'X-Cache: HIT', 'ETag: "a"'],
  ],
  [
    'a coding in capitals',
    ['/a.3f9a1c7e.js', '> Accept-Encoding: gzip', 'Content-Encoding: GZIP', 'X-Cache: HIT', YEAR],
  ],
  [
    'a redirect to a path that only contains "log-in"',
    ['/old', 302, 'Location: /catalog-in-stock', 'Cache-Control: max-age=600'],
  ],
  [
    'a cookie that only starts like "auth"',
    ['/news', '> Cookie: author=ann', 'Cache-Control: public, max-age=60', 'ETag: "a"'],
  ],
  [
    'a header that counts tokens',
    ['/a.json', '> X-Tokens-Left: 9', 'Cache-Control: public, max-age=60', 'ETag: "a"'],
  ],
  ['a syntax fault that changes nothing', ['/a.3f9a1c7e.js', `${YEAR}, max-age=31536000`]],
  ['a version with underscores', ['/consent_1_3_55.js', YEAR]],
  ['a redirect to the site’s main host', ['/', 301, 'Location: https://corporate.example.com/']],
  [
    'JSONP that a proxy does not keep',
    [
      '/latest?callback=a&_=1',
      'Content-Type: text/javascript',
      'Cache-Control: private, no-cache',
      'X-Cache-Status: MISS',
    ],
  ],
  [
    'a CDN’s copy within its s-maxage',
    [
      '/',
      'Cache-Control: public, max-age=0, s-maxage=3600',
      'ETag: "a"',
      'CF-Cache-Status: HIT',
      'Age: 4000',
    ],
  ],
  ['a third party’s waste', ['https://ads.example.net/a.js', 'Cache-Control: no-store', { pageUrl }]],
])('%s raises no alarm', (_, sample) => expect(alarms([sample])).toEqual([]));

test('a shop whose Varnish writes no-store for browsers, after its own cache, raises no alarm', () => {
  const page = [
    'Cache-Control: no-store, no-cache, must-revalidate, max-age=0',
    'Pragma: no-cache',
    'Via: 1.1 varnish (Varnish/7.4)',
    'X-Magento-Cache-Debug: HIT',
    'Age: 4000',
  ];
  expect(
    alarms([
      ['/women.html', '> Cookie: form_key=a; PHPSESSID=b', ...page],
      ['/static/version1700000000/frontend/a.js', YEAR],
    ]),
  ).toEqual([]);
});

test('compressed sizes do not show a change of content', () => {
  const download = (length) => [
    '/a.3f9a1c7e.js',
    YEAR,
    'Content-Encoding: gzip',
    `Content-Length: ${length}`,
    '> Cache-Control: no-cache',
    { contentSize: length },
  ];
  expect(alarms([download(7000), download(7400)])).toEqual([]);
});

test('a new time on a file of the same size is no change of content', () => {
  const download = (modified) => [
    '/a.png',
    YEAR,
    `Last-Modified: ${httpDate(modified)}`,
    '> Cache-Control: no-cache',
  ];
  expect(alarms([download(-9000), download(-100)])).toEqual([]);
});

test('a CDN that passes on a type of file that it caches by default is not said to go by the extension', () => {
  const [{ findings }] = judged([['/a.woff2', 'Content-Type: font/woff2', YEAR, 'CF-Cache-Status: DYNAMIC']]);
  expect(findings).toMatchObject([{ message: expect.stringContaining('a setting excludes') }]);
});

test.each(['/products/48213', '/p/3f9a1c7e', '/v2.1/', '/?v=3'])('the page %s has no version', (path) =>
  expect(alarms([[path, YEAR]])).toEqual(['warning long-lived-html']),
);

describe('what keeps a finding quiet', () => {
  test('a shared copy goes back to the session that it was made for', () => {
    const visit = (cookie, ...more) => ['/account', `> Cookie: ${cookie}`, 'ETag: "a"', ...more];
    const after = (cookie) =>
      alarms([visit('lang=en; sid=ann', 'X-Cache: MISS'), visit(cookie, 'X-Cache: HIT', 'Age: 60')]);
    expect(after('sid=ann; lang=en')).toEqual([]);
    expect(after('lang=en; sid=bob')).toEqual(['warning signed-in-copy-shared']);
    expect(after('sid=bob; lang=en')).toEqual(['warning signed-in-copy-shared']);
  });

  test('the copy was stored after the write', () => {
    const list = ['/api/todos.json', 'Cache-Control: max-age=600', 'ETag: "a"'];
    const write = ['DELETE', '/api/todos/7', 204];
    const hit = (stored) => [...list, `Date: ${httpDate(stored)}`, { source: 'cache' }];
    expect(idsOfLast([write, list, hit(60)])).toEqual([]);
    expect(idsOfLast([list, write, hit(0)])).toEqual(['reused-after-change']);
  });

  test('another size under the same ETag is no new version', () => {
    const download = (etag, contentSize) => [
      '/a.js',
      'Cache-Control: max-age=3600',
      `ETag: ${etag}`,
      '> Cache-Control: no-cache',
      { contentSize },
    ];
    expect(idsOfLast([download('"a"', 20_000), download('"a"', 30_000)])).not.toContain(
      'changed-while-fresh',
    );
    expect(idsOfLast([download('"a"', 20_000), download('"b"', 30_000)])).toContain('changed-while-fresh');
  });

  test('a request long after a redirect did not follow it', () => {
    const back = (at) =>
      idsOfLast([
        ['/a', 301, 'Location: /b', 'Cache-Control: max-age=600', { at: 0, source: 'cache' }],
        ['/b', 302, 'Location: /a', 'Cache-Control: no-store', { at }],
      ]);
    expect(back(60)).toEqual([]);
    expect(back(1)).toEqual(['cached-redirect-loop']);
  });
});

describe('every layer’s copy is traced', () => {
  const fromWorker = (path, ...more) => [
    path,
    `Date: ${httpDate(-86_400)}`,
    'ETag: "old"',
    ...more,
    { source: 'service-worker', pageUrl },
  ];

  test('a download that goes past a service worker shows that its copy is old', () =>
    expect(
      alarms([
        fromWorker('/'),
        ['/', 'Cache-Control: no-cache', 'ETag: "new"', { contentSize: 25_000, pageUrl }],
      ]),
    ).toEqual(['warning worker-holds-old-version']));

  test('a worker’s page meets a script that was changed after the page was stored', () => {
    const script = (modified) => [
      '/app.js',
      'Cache-Control: no-cache',
      `Last-Modified: ${httpDate(modified)}`,
      { pageUrl },
    ];
    expect(alarms([fromWorker('/'), script(-3600)])).toEqual(['warning mixed-releases']);
    expect(alarms([fromWorker('/'), script(-100_000)])).toEqual([]);
  });

  test('a worker’s old page names a file that the worker then fails to fetch', () => {
    const gone = ['/main.3f9a1c7e.js', 404, 'Content-Type: text/html', { resourceType: 'fetch', pageUrl }];
    expect(alarms([fromWorker('/'), gone])).toEqual(['error missing-chunk']);
  });

  test('a session cookie that comes back for the next user shows an application’s own cache', () => {
    const data = (sent, set) => ['/a.json', `> Cookie: sid=${sent}`, `Set-Cookie: sid=${set}`];
    const signIn = ['POST', '/login', 204, 'Set-Cookie: sid=bob'];
    expect(alarms([data('ann', 'ann'), signIn, data('bob', 'ann')])).toEqual([
      'error set-cookie-in-shared-cache',
    ]);
    expect(alarms([data('ann', 'ann'), signIn, data('bob', 'bob')])).toEqual([]);
  });

  test('an Expires that stays while Date moves shows an application’s own cache', () => {
    const page = (user) => [
      '/home',
      `> Cookie: sessionid=${user}`,
      'Cache-Control: max-age=600',
      `Expires: ${httpDate(600)}`,
    ];
    expect(idsOfLast([page('ann'), page('bob')])).toContain('signed-in-copy-shared');
  });

  test('a CDN gives one origin the permission that it stored for another, in spite of Vary', () =>
    expect(
      alarms([
        [
          '/lib.3f9a1c7e.js',
          '> Origin: https://a.example',
          'Access-Control-Allow-Origin: https://b.example',
          'Vary: Origin',
          'X-Cache: HIT',
          YEAR,
        ],
      ]),
    ).toEqual(['warning cached-copy-fails-cors']));
});

test('a matching condition that is answered with an empty 200 is an error', () => {
  const page = ['Cache-Control: no-cache', 'ETag: "a"'];
  expect(alarms([page, [...page, '> If-None-Match: "a"', 'Content-Length: 0', { contentSize: 0 }]])).toEqual([
    'error condition-ignored',
  ]);
});

describe('versioning', () => {
  const short = (path) => [path, 'Cache-Control: max-age=60', 'ETag: "a"'];

  test('a sure hash vouches for the names of its shape in its folder, also for earlier ones', () => {
    const [alone] = judged([short('/out/a-VNCDOBPA.js')]);
    const [first] = judged([short('/out/a-VNCDOBPA.js'), short('/out/b-X7QZ2KJ5.js')]);
    expect([alone, first].map(({ findings }) => findings.map(({ id }) => id))).toEqual([
      [],
      ['hashed-asset-short-lifetime'],
    ]);
  });

  test('a profile outranks the name, both ways', () => {
    const declared = profile({ versioned: ['/release/**'], unversioned: ['/uploads/**'] });
    expect(alarms([['/release/app.js', YEAR]], declared)).toEqual([]);
    expect(alarms([short('/release/app.js')], declared)).toEqual(['warning hashed-asset-short-lifetime']);
    expect(alarms([['/uploads/a.3f9a1c7e.js', YEAR]], declared)).toEqual([
      'warning long-lifetime-unversioned',
    ]);
    expect(deployImpact(judged([['/release/app.js', YEAR]], declared))).toBeUndefined();
  });

  test('the version of WordPress itself says nothing about a theme’s file', () => {
    const week = ['Cache-Control: max-age=604800', 'ETag: "a"'];
    const traffic = judged([
      ['/wp-includes/js/a.js?ver=6.8.1', ...week],
      ['/wp-content/themes/t/site.css?ver=6.8.1', ...week],
    ]);
    expect(describeDeploy(deployImpact(traffic))[0]).toMatch(/at least 7 d.*site\.css/);
  });
});

test('turning one finding off does not hide another for the same cause', () => {
  const entry = [['/config.js', YEAR, 'ETag: "a"']];
  expect(idsOfLast(entry)).toEqual(['entry-file-cached']);
  expect(idsOfLast(entry, profile({ findings: { 'entry-file-cached': 'off' } }))).toEqual([
    'long-lifetime-unversioned',
  ]);
});

test('an exchange that was edited is judged anew', () => {
  const exchanges = sampleExchanges([['/', YEAR, 'X-Cache: HIT', 'Age: 9000']]);
  const before = analyse(exchanges)[0].findings;
  const { headers } = exchanges[0].response;
  headers.splice(2, 3, { name: 'Cache-Control', value: 'no-cache' }, { name: 'ETag', value: '"a"' });
  expect([before.length > 0, analyse(exchanges)[0].findings]).toEqual([true, []]);
});
