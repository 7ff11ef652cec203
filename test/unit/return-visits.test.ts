import { describe, expect, test } from 'vitest';
import { answerer } from '../../components/table/cells.tsx';
import { rankCauses } from '../../lib/report/analysis/causes.ts';
import { describeSavings } from '../../lib/report/analysis/describe-savings.ts';
import { summarise } from '../../lib/extension/stores/summarise.ts';
import { makeRow } from '../../lib/report/analysis/make-row.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { outlineOf } from '../../lib/report/outline.ts';
import { pictureOf, remarksOn } from '../../lib/report/picture/picture.ts';
import { Policy, analyse, formatReport, readHar } from '../../lib/index.ts';
import { HOSTILE, T0, exchange, harEntry, harText, httpDate } from '../support/exchanges.ts';
import { sampleExchanges } from '../support/samples.ts';

const DAY = 86_400;
const ON_PAGE = { pageUrl: 'https://example.com/' };
const PAGE = ['Cache-Control: no-cache', 'ETag: "p"', { resourceType: 'document', ...ON_PAGE }];
const CHECKED = [304, '> If-None-Match: "a"', 'ETag: "a"'];
const judged = (samples, options) => analyse(sampleExchanges(samples), options);
const counting = (samples) =>
  rankCauses(judged(samples))
    .filter(({ severity }) => severity !== 'info')
    .map(({ example }) => example);
const warnings = (samples) => counting(samples).map(({ id }) => id);
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

function picture(samples, options) {
  const { tally, changes } = outlineOf({ judgements: judged(samples, options) }).drawing();
  return pictureOf(tally, new Set(changes.map(({ id }) => id)));
}

describe('the cost of the whole class decides between a warning and a note', () => {
  test('one small download is a note, and many in one page load are a warning on each', () => {
    const small = (at) => [`/${at}.png`, 'Cache-Control: no-cache', { contentSize: 3000, ...ON_PAGE }];
    expect(warnings([PAGE, small(0)])).toEqual([]);
    expect(warnings([PAGE, ...times(3, () => small(0)), small(0)])).toEqual([]);
    const severities = judged([PAGE, ...times(6, small)]).flatMap(({ findings }) =>
      findings.filter(({ id }) => id === 'no-validator').map(({ severity }) => severity),
    );
    expect(severities).toEqual(times(6, () => 'warning'));
  });

  test('the order of its members does not matter', () => {
    const file = (name) => [
      `/${name}.png`,
      'Cache-Control: no-cache',
      '= a',
      { contentSize: 1700, ...ON_PAGE },
    ];
    const [again, first] = [file('again'), file('first')];
    for (const order of [
      [again, first],
      [first, again],
    ])
      expect(warnings([PAGE, again, PAGE, ...order])).toEqual(['no-validator']);
  });

  test('hashed code without a lifetime', () => {
    expect(warnings([PAGE, ['/a.3f9a1c7e.js', 'ETag: "a"']])).toEqual(['hashed-asset-short-lifetime']);
  });

  test('a font that each page waits for, but not a picture', () => {
    const checked = (...lines) => [PAGE, [...lines, ...CHECKED, 'Cache-Control: max-age=0']];
    expect(warnings(checked('/a.woff2', 'Content-Type: font/woff2'))).toEqual(['checked-on-every-view']);
    expect(warnings(checked('/a.png'))).toEqual([]);
  });

  test('a version in the folder is worth the work only for several files', () => {
    const old = `Last-Modified: ${httpDate(-40 * DAY)}`;
    const file = (at) => [`/editor/${at}.js`, ...CHECKED, 'Cache-Control: max-age=600', old, ON_PAGE];
    expect(warnings([PAGE, ...times(2, file)])).toEqual([]);
    expect(warnings([PAGE, ...times(6, file)])).toEqual(['short-lifetime-unversioned']);
  });

  test('old templates under a URL with the time, and every parameter that holds it', () => {
    const url = `/t/form.html?build=${T0}&_=${T0 + 1}`;
    const template = [url, `Last-Modified: ${httpDate(-400 * DAY)}`, { resourceType: 'fetch', at: 0 }];
    expect(counting([template])).toMatchObject([
      { message: expect.stringMatching(/build.* and .*_.* hold/) },
    ]);
  });

  test('a change that makes browsers ask more often says what it costs', () => {
    const [cause] = rankCauses(judged([['/a.js', 'Cache-Control: max-age=31536000', 'ETag: "a"']]));
    expect(describeSavings(cause.savings)).toBe('Costs 1 request on a return visit.');
  });

  test('code that a script loads is not told to use no-cache', () => {
    const module = ['/m.js', 'Cache-Control: max-age=31536000', 'ETag: "a"', { resourceType: 'fetch' }];
    expect(counting([module])[0].header.value).toBe('max-age=600');
  });
});

describe('whose file it is', () => {
  const bundle = (host) => (at) => [
    `https://${host}/chunk${at}.3f9a1c7${at}.js`,
    'Cache-Control: no-cache',
    'ETag: "a"',
    ON_PAGE,
  ];
  const OWN = ['/app.b04d52e9.js', 'Cache-Control: max-age=31536000', ON_PAGE];

  test.each([
    ['the only host of the page’s code', [...times(2, bundle('files.example.net'))], 1],
    ['a host that is named after the site', [OWN, bundle('examplestatic.net')(0)], 1],
    ['a widget’s one file', [bundle('widget.test')(0)], 0],
    ['another host, beside the site’s own code', [...times(2, bundle('widget.test')), OWN], 0],
  ])('%s', (_, files, count) => {
    expect(warnings([PAGE, ...files])).toHaveLength(count);
  });

  test('a vendor’s file on the site’s host is not the owner’s to rename', () => {
    const script = (path) => [path, 'Cache-Control: max-age=2678400', 'Server: Vercel', 'ETag: "a"'];
    expect(warnings([script('/_vercel/insights/script.js')])).toEqual([]);
    expect(warnings([script('/insights/script.js')])).toHaveLength(1);
  });
});

describe('no warning rests on a misreading', () => {
  test('headers that an exporter split at their commas are joined again', async () => {
    const split = (text) => text.split(', ');
    const headers = { Date: split(httpDate()), Expires: split(httpDate(600)), Vary: ['Accept', 'Origin'] };
    const { exchanges } = await readHar([Buffer.from(harText([harEntry(exchange(headers))]))]);
    expect(exchanges[0].response.headers.map(({ value }) => value)).toEqual([
      httpDate(),
      httpDate(600),
      'Accept, Origin',
    ]);
  });

  test('an Expires that comes with a cookie is blamed on the cookie', () => {
    const lines = ['Expires: Thu, 01 Dec 1994 16:00:00 GMT', 'Set-Cookie: JSESSIONID=abc'];
    const [{ findings }] = judged([['/a.png', ...lines, 'Cache-Control: no-cache="set-cookie"']]);
    expect(findings.find(({ id }) => id === 'expires-has-passed').fix).toMatch(/^Stop setting the cookie/);
  });
});

describe('the picture', () => {
  const SITE = [
    ['Cache-Control: max-age=600', { resourceType: 'document', contentSize: 100 }],
    ['/a.3f9a1c7e.js', 'Cache-Control: max-age=7200', 'ETag: "a"'],
    ['/a.png', 'Cache-Control: max-age=60, s-maxage=86400', 'ETag: "a"', 'CF-Cache-Status: HIT'],
  ];

  test('a returning visitor checks what has expired, and downloads it without a validator', () => {
    const { total } = picture(SITE);
    expect(total.now.costs.map(({ requests, bytes }) => [requests, bytes])).toEqual([
      [0, 0],
      [2, 100],
      [3, 100],
      [3, 100],
    ]);
    expect(total.changed.costs[2].requests).toBe(2);
  });

  test('a check that brought the whole content counts as a download, and one that was not seen is named', () => {
    const data = (...lines) => ['/api/now.json', 'Cache-Control: no-cache', 'ETag: "a"', ...lines];
    const { tally } = outlineOf({ judgements: judged([data()]) }).drawing();
    expect(remarksOn(tally)).toEqual([expect.stringMatching(/^For 1 URL, this assumes .* 304/)]);
    expect(picture([data()]).total.now.costs[0].bytes).toBe(0);
    expect(picture([data('> If-None-Match: "z"')]).total.now.costs[0].bytes).toBe(20_000);
  });

  test('no validator saves the download of content that is new each time', () => {
    const twice = (...contents) => contents.map((word) => ['/a.js', 'Cache-Control: no-cache', `= ${word}`]);
    expect(picture(twice('a', 'a')).total.changed.costs[0].bytes).toBe(0);
    expect(picture(twice('a', 'b')).total.changed.costs[0].bytes).toBe(20_000);
  });

  test('Recheck settles whether a fresh copy will get a 304, in the panel as in the command', async () => {
    const file = (...lines) => ['/a.js', 'Cache-Control: max-age=600', '= a', ...lines];
    const asked = ['> If-None-Match: "a"', { probe: true }];
    async function afterAnHour(...answer) {
      const judgements = judged([file('ETag: "a"'), file(...asked, ...answer)]);
      const [history, criteria] = [new History('chrome'), { policies: [], muted: [] }];
      const rows = judgements.map(({ observation }) => makeRow(observation, criteria, { browser: 'chrome' }));
      const { site } = await summarise(rows, criteria, history, new AbortController().signal);
      const { tally, changes } = outlineOf({ judgements }).drawing();
      const made = new Set(changes.map(({ id }) => id));
      const { total } = pictureOf(site, made);
      expect(total).toEqual(pictureOf(tally, made).total);
      return [total.now.costs[1].bytes, total.changed.costs[1].bytes, remarksOn(site)];
    }
    expect(await afterAnHour(304, 'ETag: "a"')).toEqual([0, 0, []]);
    expect(await afterAnHour('ETag: "b"')).toEqual([20_000, 0, []]);
  });

  test('each shared cache has a bar of its own', () => {
    expect(picture(SITE).lines.at(-1).now.bars).toMatchObject([
      { cache: 'Browsers', time: '1 min' },
      { cache: 'Cloudflare', time: '1 d' },
    ]);
  });

  test('a new build is drawn as it will be in a month', () => {
    const { lines } = picture([['/a.png', `Last-Modified: ${httpDate(-5)}`]]);
    expect(lines[0].now.bars[0].time).toBe('3 d');
  });

  test('following a policy can cost requests', () => {
    const rules = [{ name: 'Check', expect: { directives: { 'no-cache': true } } }];
    const policies = [new Policy({ version: 1, name: 'Careful', rules })];
    const { now, changed } = picture([['/a.png', 'Cache-Control: max-age=604800', 'ETag: "a"']], {
      policies,
    }).total;
    expect([now.costs[2].requests, changed.costs[2].requests]).toEqual([0, 1]);
  });

  test('opens the text and the HTML report, where a cache’s name stays text', () => {
    const judgements = judged([...SITE, ['/b.png', `Cache-Status: "${HOSTILE.slice(0, 10)}>"; hit`]]);
    const [text, html] = ['text', 'html'].map((format) => [...formatReport({ judgements }, format)].join(''));
    expect(text).toMatch(/^How the site is cached\n+ *Class .*\n *Pages +1 +10 min /);
    expect(text).toMatch(/Hashed code +1 +2 h +1 request +nothing/);
    expect(html.indexOf('How the site is cached')).toBeLessThan(html.indexOf('Change these first'));
    expect(html).not.toContain('<img');
  });
});

test('without the column Edge, “Came from” names the cache that answered', () => {
  const [{ observation }] = judged([['Via: 1.1 varnish (Varnish/7.1)', 'X-Varnish: 5 3', 'Age: 4']]);
  const row = { observation, edge: 'hit' };
  expect([answerer(row, false), answerer(row, true)]).toEqual(['Varnish', 'network']);
});
