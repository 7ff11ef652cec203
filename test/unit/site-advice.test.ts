import { expect, test } from 'vitest';
import { analyse, formatReport } from '../../lib/index.ts';
import { siteFixes, stackNamed } from '../../lib/report/server-fixes.ts';
import { httpDate } from '../support/exchanges.ts';
import { sampleExchanges } from '../support/samples.ts';

const SHORT = 'Cache-Control: max-age=60';
const YEAR = 'Cache-Control: max-age=31536000';
const FROM_DISK = ['Server: nginx', 'ETag: "6ae70da0-22bd"'];
const judged = (samples) => analyse(sampleExchanges(samples));
const fixesFor = (samples, server = 'nginx') => siteFixes(judged(samples), stackNamed(server));
const file = (path, ...more) => [path, ...FROM_DISK, ...(more.length > 0 ? more : [SHORT])];

test('a year is for each file’s own folder, and states its condition', () => {
  const fixes = fixesFor([file('/static/js/main.3f9a1c7e.js'), file('/static/css/main.0b1d2e3f.css')]);
  expect(fixes.map(({ code }) => code.split('\n')[0])).toEqual([
    'location /static/js/ {',
    'location /static/css/ {',
  ]);
  expect(fixes[0].assumes).toMatch(/new name when it changes, is the same for everyone, and is a 404/);
});

test.each([
  ['a file without a hash', file('/assets/settings.js')],
  [
    'one in a folder below it',
    file('/assets/slips/slip-20260131.txt', 'Cache-Control: no-store', 'Content-Type: text/plain'),
  ],
  ['a hashed file for one user', file('/assets/me.0b1d2e3f.js', 'Cache-Control: private')],
])('a folder that also holds %s gets no year', (_name, other) =>
  expect(fixesFor([file('/assets/main.3f9a1c7e.js'), other])[0]).toEqual(
    expect.objectContaining({ where: expect.stringMatching(`^Do not give .* holds ${other[0]}`) }),
  ),
);

test('the root folder gets no year', () =>
  expect(fixesFor([file('/main.3f9a1c7e5b2d4f60.js')])[0].where).toMatch(/^Do not give the folder \/ /));

test.each([
  ['is for one user', [file('/account', '> Cookie: sid=ann', 'Cache-Control: public, max-age=600')]],
  ['has a lifetime for a CDN', [file('/', 'Cache-Control: max-age=86400, s-maxage=600')]],
  ['is private', [file('/', 'Cache-Control: private, max-age=86400')]],
  ['has text that is not plain', [file('/', 'Cache-Control: max-age=86400, ext="$host"')]],
  ['lies beside a private one', [file('/', YEAR), file('/staff.html', 'Cache-Control: no-store')]],
])('a page that %s gets words, since the setting for every page would lose that', (_name, samples) =>
  expect(fixesFor(samples).map(({ code }) => code)).toEqual([undefined]),
);

test.each([
  ['nginx', FROM_DISK, /every page\. Put the line/, true],
  [
    'nginx',
    ['Server: nginx', 'X-Powered-By: Express', 'ETag: "a"'],
    /show that Express made the response.* res\.set/,
    false,
  ],
  ['nginx', ['Server: nginx', 'ETag: "a"'], /show that the application behind nginx made/, false],
  ['nginx', ['Server: nginx'], /do not show whether nginx or an application/, true],
  [
    'nginx',
    ['ETag: "a"', `Expires: ${httpDate(31_536_000)}`],
    /do not show whether nginx or an application/,
    true,
  ],
  ['caddy', ['Server: Caddy'], /show that the application behind Caddy made/, false],
  ['django', FROM_DISK, /show that nginx made the response/, true],
  ['varnish', FROM_DISK, /show that nginx made the response/, true],
  ['varnish', [], /Varnish passes the header on/, false],
])(
  '--server %s, for a page with %j, speaks to the layer that sets the header',
  (server, lines, words, hasCode) => {
    const [{ where, code }] = fixesFor([['/', YEAR, ...lines]], server);
    expect([where, code !== undefined]).toEqual([expect.stringMatching(words), hasCode]);
    expect(where).toMatch(/Remove any other line that sets Cache-Control.* Recheck/);
    expect(where).not.toContain('31536000');
  },
);

test('a list that is cut short says so', () => {
  const files = [...'abcdefg'].map((name) => [`/js/${name}.js`, YEAR]);
  expect(fixesFor(files, 'apache')).toMatchObject([
    {
      where: expect.stringContaining('/js/e.js and 2 more'),
      scope: expect.stringMatching(/^Add the other files/),
    },
  ]);
});

test.each(['text', 'json', 'markdown', 'html', 'github'])('a report as %s has the setting', (format) => {
  const report = { judgements: judged([file('/', YEAR)]), server: 'nginx' };
  expect([...formatReport(report, format)].join('')).toContain('expires epoch;');
});

test('a leak gets the VCL even as a note, with only plain cookie names in it', () => {
  const hit = [
    '/account',
    '> Cookie: sid=ann; a"b_session=1',
    'Cache-Control: private, no-cache',
    'X-Varnish: 5 3',
    'Age: 9',
  ];
  expect(fixesFor([hit], 'varnish')[0].code).toContain('"(^|; *)(sid)="');
});
