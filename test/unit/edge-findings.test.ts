import { expect, test } from 'vitest';
import { cookieKind } from '../../lib/traffic/facts/cookies.ts';
import { analyse } from '../../lib/index.ts';
import { sampleExchanges } from '../support/samples.ts';

const ABOUT_THE_EDGE = /^edge-|^worker-script|^session-for|^set-cookie|^credentialed/;
const CLOUDFRONT = ['X-Cache: Hit from cloudfront', 'Age: 20'];
const PUBLIC = 'Cache-Control: public, max-age=600';
const NAVIGATION = '> Sec-Fetch-Mode: navigate';

test.each([
  [
    'Authorization, served by Fastly',
    [
      '/me.json',
      '> Authorization: Bearer a',
      'Cache-Control: max-age=60',
      'X-Served-By: cache-a',
      'X-Cache: HIT',
    ],
    ['warning edge-shares-signed-in-response'],
  ],
  [
    'a session, with private overruled',
    [
      '/me.json',
      '> Cookie: sid=1',
      'Cache-Control: private',
      'CDN-Cache-Control: max-age=60',
      'CF-Cache-Status: HIT',
    ],
    ['warning edge-shares-signed-in-response'],
  ],
  [
    'a session, with a Vary that is obeyed',
    [
      '/me.json',
      '> Cookie: sid=1',
      'Cache-Control: max-age=60',
      'Vary: Cookie',
      'X-Served-By: cache-a',
      'X-Cache: HIT',
    ],
    [],
  ],
  [
    'a password in front of a static file',
    ['/a.css', '> Authorization: Basic a', 'Cache-Control: max-age=60', ...CLOUDFRONT],
    [],
  ],
  [
    'private for browsers alone',
    ['Cache-Control: private', 'CDN-Cache-Control: max-age=60', 'CF-Cache-Status: HIT'],
    [],
  ],
  [
    'private from Varnish, which may have added it',
    ['Cache-Control: private', 'X-Varnish: 2 1'],
    ['info edge-serves-private'],
  ],
  [
    'the default header of a host',
    ['Cache-Control: public, max-age=0, must-revalidate', 'X-Vercel-Cache: HIT', 'Age: 90000'],
    [],
  ],
  [
    'data in place of a page',
    [NAVIGATION, 'Content-Type: text/x-component', PUBLIC, 'Vary: rsc', 'CF-Cache-Status: HIT'],
    ['error edge-ignores-vary'],
  ],
  [
    'a page that the CDN is not asked to keep',
    ['Cache-Control: max-age=600', 'CF-Cache-Status: DYNAMIC'],
    [],
  ],
  [
    'a page that it is asked to keep',
    ['Cache-Control: max-age=0, s-maxage=600', 'CF-Cache-Status: DYNAMIC'],
    ['warning edge-passes-cacheable'],
  ],
  [
    'the same, kept by the host behind it',
    ['Cache-Control: max-age=0, s-maxage=600', 'CF-Cache-Status: DYNAMIC', 'X-Vercel-Cache: HIT'],
    [],
  ],
  ['a HEAD request', ['HEAD', '/a.png', PUBLIC, 'CF-Cache-Status: DYNAMIC'], []],
  ['a first miss', ['/a.png', PUBLIC, 'CF-Cache-Status: MISS'], []],
  [
    'a file that is too large',
    ['/a.zip', 'Content-Type: application/zip', PUBLIC, 'Content-Length: 900000000', 'CF-Cache-Status: MISS'],
    ['warning edge-passes-cacheable'],
  ],
  [
    'a cookie that the CDN would keep',
    ['/a.png', PUBLIC, 'Set-Cookie: session=1', 'X-Cache: Miss from cloudfront'],
    ['error set-cookie-in-shared-cache'],
  ],
  [
    'cookies that Safari joined',
    [PUBLIC, 'Set-Cookie: __cf_bm=1; Expires=Tue, 01 Dec 2026 13:00:00 GMT, session=2'],
    ['error set-cookie-in-shared-cache'],
  ],
  [
    'a worker’s import',
    ['/push.js', PUBLIC, ...CLOUDFRONT, { workerScript: 'import' }],
    ['warning worker-script-at-edge'],
  ],
  [
    'a worker’s import with a hash',
    ['/workbox-61472c6c.js', PUBLIC, ...CLOUDFRONT, { workerScript: 'import' }],
    [],
  ],
  [
    'four hours on a hashed file',
    ['/a.3f9a1c7e.js', 'Cache-Control: max-age=14400', 'CF-Cache-Status: HIT'],
    [],
  ],
])('%s', (_name, sample, expected) => {
  const { findings } = analyse(sampleExchanges([sample]))[0];
  expect(
    findings.filter(({ id }) => ABOUT_THE_EDGE.test(id)).map(({ id, severity }) => `${severity} ${id}`),
  ).toEqual(expected);
});

test('a cookie is a sign-in if it sounds like one, and no other company’s script set it', () => {
  const own = [
    'PHPSESSID',
    'connect.sid',
    '_shop_session',
    '__session',
    '__Host-auth',
    '__Secure-next-auth.session-token',
    'wordpress_logged_in_1',
    'access_token',
    'phpbb_sid',
  ];
  const others = [
    '__stripe_sid',
    'intercom-session-ab12',
    '_hjSession_1',
    '_uetsid',
    'ai_session',
    'crisp-client%2Fsession%2F1',
    'sbjs_session',
    'XSRF-TOKEN',
    '__Host-next-auth.csrf-token',
    'theme',
  ];
  expect([...own, ...others].filter((name) => cookieKind(name) === 'session')).toEqual(own);
});

test.each([
  [5, false],
  [600, true],
])(
  'two stale hits 15 s apart, without Age and with s-maxage=%i, show a stuck copy: %s',
  (seconds, isStuck) => {
    const stale = (at) => [
      `Cache-Control: s-maxage=${seconds}, stale-while-revalidate=86400`,
      'X-Nextjs-Cache: STALE',
      'ETag: "a"',
      { at },
    ];
    const { findings } = analyse(sampleExchanges([stale(0), stale(15)])).at(-1);
    expect(findings.some(({ id }) => id === 'edge-never-refreshes')).toBe(isStuck);
  },
);
