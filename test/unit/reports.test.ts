import { execFileSync } from 'node:child_process';
import { runInNewContext } from 'node:vm';
import { describe, expect, test } from 'vitest';
import { callInPage } from '../../lib/extension/capture/page-script.ts';
import { EXAMPLES } from '../support/finding-examples.ts';
import { sampleExchanges } from '../support/samples.ts';
import { PRESETS, Policy, analyse, formatReport, readHar } from '../../lib/index.ts';
import {
  responseReportAsMarkdown,
  responseReportAsText,
  responseReport,
} from '../../lib/report/response-report.ts';
import { FORMAT_NAMES } from '../../lib/report/report.ts';
import { curlCommand } from '../../lib/report/curl.ts';
import { exportHar, withAntecedents } from '../../lib/report/har-export.ts';
import { redactText } from '../../lib/input/secrets/redact.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { HOSTILE, T0, exchange, harEntry, harText } from '../support/exchanges.ts';

const report = (judgements, format) => [...formatReport({ judgements }, format)].join('');
const reopen = (text) => readHar([Buffer.from(text)]);

function everyOutput(judgements) {
  const diagnosis = responseReport(judgements[0], { now: T0, browser: 'chrome' });
  return {
    ...Object.fromEntries(FORMAT_NAMES.map((format) => [format, report(judgements, format)])),
    explain: responseReportAsText(diagnosis),
    diagnosis: responseReportAsMarkdown(diagnosis),
    curl: curlCommand(judgements[0].observation.stored),
    har: [
      ...exportHar(
        judgements.map(({ observation }) => observation.exchange),
        'chrome',
      ),
    ].join(''),
  };
}

describe('text from traffic or a profile stays text', () => {
  const url = `https://example.com/${HOSTILE}`;
  const stored = exchange(
    { 'Cache-Control': `max-age=${HOSTILE}`, ETag: HOSTILE, Server: '```\n# x' },
    { url },
  );
  const policies = [
    new Policy({
      version: 1,
      name: HOSTILE,
      rules: [{ name: `[a](https://example.org) ${HOSTILE}`, expect: { validator: 'any' } }],
    }),
  ];
  const outputs = everyOutput(analyse([stored], { policies }));

  test.each(Object.keys(outputs))('no escape code reaches a terminal through %s', (name) => {
    expect(outputs[name]).toContain('touch hacked');
    expect(outputs[name].replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
  });

  test.each(['markdown', 'diagnosis'])('%s has no markup of theirs outside its code blocks', (name) => {
    expect(outputs[name].replace(/^(`{3,})\n[^]*?\n\1$/gm, '')).not.toMatch(/<img|\[a\]\(|^# x/m);
  });

  test('JUnit has only its own elements, and JSON keeps the value', () => {
    expect(new Set(outputs.junit.match(/<[a-z-]+/g))).toEqual(
      new Set(['<testsuites', '<testsuite', '<testcase', '<failure']),
    );
    expect(JSON.parse(outputs.json).entries[0]).toMatchObject({ url, violations: [{ profile: HOSTILE }] });
  });

  test('HTML has no element of theirs, and loads nothing', () => {
    expect(outputs.html).not.toMatch(/<img|<script|<link|url\(|onerror="/);
    expect(outputs.html).toContain(`content="default-src 'none';`);
  });

  test('GitHub gets one command for each cause, whatever its text holds', () => {
    const name = 'a,b::c%0A\n::stop-commands::x ##[error]';
    const profile = new Policy({ version: 1, name, rules: [{ name, expect: { validator: 'any' } }] });
    const judgements = analyse([exchange({ 'Cache-Control': 'no-store' })], { policies: [profile] });
    const output = report(judgements, 'github');
    expect(output.match(/^\s*::.*?::/gm)).toEqual([
      expect.stringMatching(/^::error title=a%2Cb%3A%3Ac%250A %3A%3Astop-commands[^:,]*::$/),
    ]);
    expect(output).not.toContain('##[');
  });

  test('a shell passes the URL and the ETag to curl as one word each', () => {
    const words = execFileSync('sh', ['-c', `curl() { printf '%s\\n' "$@"; }; ${outputs.curl}`], {
      encoding: 'utf8',
    })
      .trimEnd()
      .split('\n');
    const visible = HOSTILE.replace(/[\p{Cc}\u202e]/gu, '');
    expect(words.slice(-4)).toEqual([
      '-H',
      `If-None-Match: ${visible}`,
      '--url',
      `https://example.com/${visible}`,
    ]);
  });

  test('a script in the page gets a URL as data', async () => {
    const page = { window: {} };
    const target = `${url}");window.hacked=1;("\u2028`;
    const echoed = await callInPage(
      async (code) => runInNewContext(code, page),
      (input) => input,
      target,
    );
    expect([echoed, page.window.hacked]).toEqual([target, undefined]);
  });
});

test('no cookie, credential or token leaves in any output', async () => {
  const headers = {
    'Cache-Control': 'public, max-age=999999',
    'Set-Cookie': 'session=SECRET',
    Location: '/next?code=SECRET#id_token=SECRET',
    Vary: 'Cookie, Authorization, Referer',
  };
  const request = {
    Cookie: 'session=SECRET',
    Authorization: 'Bearer SECRET',
    Referer: 'https://example.com/?apiKey=SECRET',
    'X-Auth-Token': 'SECRET',
  };
  const url =
    'https://user:SECRET@example.com/a;jsessionid=SECRET?access_token=SECRET&X-Amz-Signature=SECRET&to=%2Fb%3Ftoken%3DSECRET&j=eyJSECRET.a.b';
  const { exchanges } = await reopen(harText([harEntry(exchange(headers, { url, request, status: 302 }))]));
  const policies = [
    new Policy({
      version: 1,
      name: 'P',
      rules: [{ name: 'R', expect: { headers: { 'set-cookie': false, location: false } } }],
    }),
  ];
  for (const [name, output] of Object.entries(everyOutput(analyse(exchanges, { policies }))))
    expect(output, name).not.toMatch(/SECRET|masked:\w{5}/);
});

test('an explanation names the CDN that answered, as its verdict does, in place of a generic shared cache', () => {
  const headers = {
    'Cache-Control': 'max-age=0',
    'CDN-Cache-Control': 'max-age=600',
    'CF-Cache-Status': 'HIT',
  };
  const { verdict, sections } = responseReport(analyse([exchange(headers)])[0], {
    now: T0,
    browser: 'chrome',
  });
  const [edge, ...others] = sections.find(({ title }) => title === 'Caches').lines.slice(3);
  expect([edge, others]).toEqual([expect.stringMatching(/^Cloudflare .* 10 min/), []]);
  expect(verdict).toContain(edge);
});

describe('the order of a report', () => {
  const pageUrl = 'https://example.com/';
  const judgements = analyse(
    sampleExchanges([
      ['https://ads.example/ad.js', 'Cache-Control: no-store', { pageUrl }],
      ['/noted.json', 'Cache-Control: no-cache', 'ETag: unquoted', { pageUrl }],
      ['/small.css', 'Cache-Control: no-store', { pageUrl }],
      ['/huge.js', 'Cache-Control: no-cache', { pageUrl, contentSize: 900_000 }],
    ]),
  );
  const written = (format, options) => [...formatReport({ judgements }, format, options)].join('');

  test.each(['text', 'markdown', 'html', 'github'])('%s leads with the change that is worth most', (format) =>
    expect(written(format, { all: true })).toMatch(
      /huge\.js[^]*small\.css[^]*noted\.json[^]*ad\.js[^]*If you deploy now/,
    ),
  );

  test.each(['text', 'github'])('%s has one line for the notes and one for third parties', (format) => {
    expect(written(format)).toContain(
      '1 note on your site (invalid-etag). Add --all to read it.\n1 note on third parties (no-store-on-static).',
    );
    expect(written(format)).not.toMatch(/noted\.json|ad\.js/);
  });

  test.each(['markdown', 'html'])('%s opens them with a click', (format) =>
    expect(written(format)).toMatch(/<details><summary>1 note on your site<[^]*noted\.json/),
  );

  test('the JSON keeps them', () =>
    expect(written('json')).toMatch(/"no-store-on-static"[^]*"invalid-etag"/));

  test('what can fail the check is never folded away', () => {
    const profile = { version: 1, name: 'P', rules: [], findings: { 'no-store-on-static': 'error' } };
    const ad = analyse([judgements[0].observation.exchange], { policies: [new Policy(profile)] });
    expect(report(ad, 'text')).toMatch(/^Third parties\n\nerror [^]*ad\.js/);
  });
});

test('ordinary query values stay', () => {
  const url =
    'https://example.com/?v=5d41402abc4b2a76b9719d911017c592&keyword=tea&page=2&author=me&zipcode=1';
  expect(redactText(url)).toBe(url);
});

describe('an exported HAR reopens with the same results', () => {
  const policies = [...PRESETS.values()].map((preset) => new Policy(preset));
  const BY_RECHECK = { probe: true, aside: 'current', source: 'network' };
  const exported = async (exchanges) =>
    (await reopen([...exportHar(exchanges, 'firefox')].join(''))).exchanges;

  test('for the example of every finding', async () => {
    for (const [example] of Object.values(EXAMPLES)) {
      const { exchanges } = await reopen(harText(sampleExchanges(example).map((each) => harEntry(each))));
      const reopened = report(analyse(await exported(exchanges), { policies }), 'json');
      // An export numbers its stand-ins for secrets, and a report keeps those numbers.
      expect(reopened.replace(/REDACTED-[a-j]+0*/g, 'REDACTED')).toBe(
        report(analyse(exchanges, { policies }), 'json'),
      );
    }
  });

  test('for URLs that differ only in a token, and for a 304 whose 200 is no longer shown', async () => {
    const history = new History('firefox');
    const signed = (token, headers, options) =>
      history.add(exchange(headers, { url: `https://example.com/?token=${token}`, ...options }));
    const asking = { status: 304, request: { 'If-None-Match': '"a"' } };
    signed('one', { ETag: '"a"' });
    const shown = [1, 2, 3, 4, 5, 6]
      .map((at) => signed(at < 6 ? 'one' : 'two', {}, { ...asking, at }))
      .slice(-2);
    expect(
      analyse(await exported(withAntecedents(shown)))
        .slice(-2)
        .map(({ observation }) => observation.basis),
    ).toEqual(['downloaded', 'only-304']);
  });

  test('for a download that replaced a copy whose own download is long past', async () => {
    const history = new History('firefox');
    const request = { 'If-None-Match': '"a"' };
    history.add(exchange({ 'Cache-Control': 'no-cache', ETag: '"a"' }));
    history.add({ ...exchange({ 'Cache-Control': 'no-cache', ETag: '"a"' }, { at: 1 }), ...BY_RECHECK });
    for (const at of [2, 3, 4, 5]) history.add(exchange({}, { status: 304, request, at }));
    const last = history.add(exchange({ ETag: '"b"' }, { request, at: 9 }));
    const reopened = analyse(await exported(withAntecedents([last]))).at(-1).observation;
    expect([reopened.comparison, last.comparison.predictedStatus]).toEqual([last.comparison, 304]);
  });

  test('after Recheck, whose downloads are not the page’s', async () => {
    const history = new History('firefox');
    const download = (options) => exchange({ 'Cache-Control': 'max-age=600' }, options);
    history.add(download());
    history.add({ ...download({ at: 5 }), ...BY_RECHECK });
    const hit = history.add(download({ at: 9, source: 'cache' }));
    const reopened = analyse(await exported(withAntecedents([hit])));
    const ofPage = reopened.filter(({ observation }) => !observation.exchange.aside);
    expect(ofPage.map(({ observation }) => observation.source)).toEqual(['network', 'cache']);
  });
});

test('curl repeats the request headers that any Vary line names', () => {
  const request = { Accept: 'image/avif', 'Accept-Language': 'de', DNT: '1' };
  const command = curlCommand(exchange({ Vary: ['Accept', 'Accept-Language'] }, { request }));
  expect(command.match(/(?<=-H ').*(?=')/g)).toEqual(['Accept: image/avif', 'Accept-Language: de']);
});

test('GitHub’s tenth annotation of a level says that there are more, and JUnit suits Jenkins', () => {
  const rules = Array.from({ length: 12 }, (_, at) => ({
    name: `Rule ${at}`,
    continue: true,
    expect: { headers: { [`x-${at}`]: true } },
  }));
  const policies = [new Policy({ version: 1, name: 'Many', rules })];
  const judgements = analyse([exchange({ 'Cache-Control': 'no-store' })], { policies });
  const errors = report(judgements, 'github').match(/^::error title=.*?::/gm);
  expect([errors.length, errors[9]]).toEqual([13, '::error title=3 more errors::']);
  expect(report(judgements, 'junit')).toMatch(
    /<testsuites (?![^>]*skipped)[^>]*>\n<testsuite [^>]*skipped="0"/,
  );
});
