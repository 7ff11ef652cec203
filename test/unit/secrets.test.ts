import * as fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Policy, analyse, formatProfile, formatReport, readHar } from '../../lib/index.ts';
import { draftProfile, ruleFromResponse } from '../../lib/policy/draft.ts';
import { withKnownProblems } from '../../lib/policy/known-problems.ts';
import { curlCommand } from '../../lib/report/curl.ts';
import { FORMATS } from '../../lib/report/formats.ts';
import { exportHar } from '../../lib/report/har-export.ts';
import {
  responseReport,
  responseReportAsMarkdown,
  responseReportAsText,
} from '../../lib/report/response-report.ts';
import { maskField } from '../../lib/input/secrets/mask.ts';
import { redactText } from '../../lib/input/secrets/redact.ts';
import { T0, exchange, harEntry, harText } from '../support/exchanges.ts';

// Written out here, and not taken from the product, so that a name which is dropped there fails a test.
const PARAMETERS =
  `access_token client_secret password passphrase X-Amz-Credential X-Goog-Signature session PHPSESSID jwt
  client_assertion authorization _csrf xsrf apikey AWSAccessKeyId authkey privatekey subscriptionkey auth authentication bearer dpop hmac otp pass pin
  pwd sid sig code_verifier hdnts hdnea samlresponse key code ticket nonce invite`.split(/\s+/);
const SECRET_HEADERS =
  `Authorization Proxy-Authorization X-Api-Key Ocp-Apim-Subscription-Key X-Functions-Key X-Auth
  X-CSRF-Token X-Session-Id X-Hub-Signature DPoP`.split(/\s+/);

const jwt = (secret) => `eyJhbGciOiJub25lIn0.${secret}.c2ln`;

/** Each gives a URL with the secret in one of its parts. */
const IN_URL = [
  ...PARAMETERS.map((name) => (secret) => `https://example.com/a?x=1&${name}=${secret}`),
  (secret) => `https://me:${secret}@example.com/a`,
  (secret) => `https://me:p@${secret}@example.com/a`,
  (secret) => `wss://${secret}@example.com/a`,
  (secret) => `https://example.com/a;jsessionid=${secret}`,
  (secret) => `https://example.com/a#id_token=${secret}`,
  (secret) => `https://example.com/password-reset/${secret}`,
  (secret) => `https://example.com/token/${secret}/a.js`,
  (secret) => `https://example.com/hooks/aB3${secret}${secret}`,
  (secret) => `https://example.com/v/${jwt(secret)}/a.js`,
  (secret) => `https://example.com/a?q=sk_live_${secret}`,
  (secret) => `https://example.com/a?aB3${secret}${secret}${secret}`,
  (secret) => `https://example.com/a?next=${encodeURIComponent(`/b?token=${secret}`)}`,
  (secret) => `https://example.com/a?next=${encodeURIComponent(`https://me:${secret}@example.com/`)}`,
  (secret) => `https://example.com/a?state=${encodeURIComponent(JSON.stringify({ token: secret }))}`,
];

const URL_PLACES = [
  (url) => ({ url }),
  (url) => ({ pageUrl: url }),
  (url) => ({ request: { Referer: url } }),
  (url) => ({ status: 301, response: { Location: url } }),
  (url) => ({ response: { Link: `<${url}>; rel=preload` } }),
  (url) => ({ response: { 'Content-Location': url, Refresh: `0; url=${url}` } }),
];

const inBoth = (name, value) => ({ request: { [name]: value }, response: { [name]: value } });
const HEADER_PLACES = [
  ...[...SECRET_HEADERS, 'X-Tenant', 'X-Internal-Debug'].map((name) => (secret) => inBoth(name, secret)),
  ...['Server', 'Via', 'X-Cache', 'X-Anything'].map((name) => (secret) => inBoth(name, `a, ${jwt(secret)}`)),
  (secret) => ({
    request: { Cookie: `a=1; b=${secret}` },
    response: { 'Set-Cookie': `session=${secret}; Path=/` },
  }),
];

/** Two answers that differ, and a profile that objects to every header, so that much is said about them. */
async function outputsFor([first, second]) {
  const sent = [first, second].map(({ response = {}, request = {}, ...options }, at) =>
    exchange(
      {
        'Cache-Control': 'public, max-age=31536000, maxage=1',
        'Content-Type': 'text/html',
        ETag: `"${at}"`,
        Vary: Object.keys(request).slice(at),
        ...response,
      },
      { request, at: at * 60, ...options },
    ),
  );
  const { exchanges } = await readHar([Buffer.from(harText(sent.map((each) => harEntry(each))))]);
  exchanges.forEach((each, at) => (each.pageUrl = sent[at].pageUrl));
  const headers = Object.fromEntries(sent[0].response.headers.map(({ name }) => [name, false]));
  const policies = [new Policy({ version: 1, name: 'P', rules: [{ name: 'R', expect: { headers } }] })];
  const judgements = analyse(exchanges, { policies });
  const observations = judgements.map(({ observation }) => observation);
  const reports = judgements.map((judgement) => responseReport(judgement, { now: T0, browser: 'chrome' }));
  return [
    ...Object.keys(FORMATS).map((format) => [...formatReport({ judgements }, format)].join('')),
    ...reports.flatMap((report) => [responseReportAsText(report), responseReportAsMarkdown(report)]),
    ...observations.map(({ stored }) => curlCommand(stored)),
    [...exportHar(exchanges, 'chrome')].join(''),
    formatProfile(withKnownProblems(draftProfile(judgements), judgements).profile),
    JSON.stringify(ruleFromResponse(observations[0])),
  ].join('\n');
}

describe('no secret is in any output', () => {
  const secret = fc.stringMatching(/^Q7[a-zA-Z0-9]{10,14}$/);
  const isNeverShown = (place) => async (one, other) => {
    const output = await outputsFor([place(one), place(other)]);
    const leaks = output
      .split('\n')
      .filter((line) => [one, other, '[masked:'].some((text) => line.includes(text)));
    expect(leaks).toEqual([]);
  };
  const check = (place) =>
    fc.assert(fc.asyncProperty(secret, secret, isNeverShown(place)), {
      seed: 9111,
      numRuns: 2,
      endOnFailure: true,
    });

  test.each(IN_URL.map((url) => [url('<secret>'), url]))(
    '%s, wherever the URL stands',
    async (_name, url) => {
      expect.hasAssertions();
      for (const place of URL_PLACES) await check((value) => place(url(value)));
    },
  );

  test.each(HEADER_PLACES.map((place) => [JSON.stringify(place('<secret>').request), place]))(
    '%s',
    async (_name, place) => {
      expect.hasAssertions();
      await check(place);
    },
  );
});

test.each(SECRET_HEADERS)('%s is masked as traffic enters', (name) => {
  expect(maskField({ name, value: 'Q7abcdefgh12' }).value).toMatch(/^\[masked:\w+\]$/);
});

test.each([
  ['Access-Control-Allow-Credentials', 'true'],
  ['Access-Control-Allow-Headers', 'authorization, x-api-key'],
  ['Surrogate-Key', 'site product-123456'],
  ['X-Cache-Key', '/L/1/example.com/a.js'],
  ['X-Status-Code', '200'],
])('%s: %s is not masked', (name, value) => expect(maskField({ name, value }).value).toBe(value));

test.each([
  'https://example.com/?code=US&key=created_at&zipcode=10115&author=me',
  'https://example.com/@scope/name@1.2.3/a.js?v=KFOmCnqEu92Fr1Mu4mxKKTU1KgKFOmCnqEu9',
  'https://example.com/s/roboto/KFOmCnqEu92Fr1Mu4mxKKTU1Kg.woff2',
  'https://example.com/news/Annual-Report-For-The-Year-2026',
  'https://example.com/auth/callback',
  'https://auth/2026-report',
])('%s is left as it is', (url) => expect(redactText(url)).toBe(url));

describe('curl', () => {
  test('names the headers that it left out, and sends no mask', () => {
    const request = { Cookie: 'a=[masked:1x]', 'X-Tenant': 'acme', 'Accept-Language': 'de' };
    const lines = curlCommand(exchange({ Vary: 'Cookie, X-Tenant, Accept-Language' }, { request })).split(
      '\n',
    );
    expect(lines[0]).toMatch(/^# .*left out: Cookie, X-Tenant\.$/);
    expect(lines.filter((line) => line.includes('-H'))).toEqual([`  -H 'Accept-Language: de' \\`]);
  });

  test('says when it changed the URL, and only then', () => {
    const commandFor = (query) => curlCommand(exchange({}, { url: `https://example.com/?${query}` }));
    expect(commandFor('token=abc')).toMatch(/^# .*REDACTED[^]*token=REDACTED'$/);
    expect(commandFor('code=US')).toMatch(/^curl[^]*code=US'$/);
  });
});

test('a rule about a value that an export hid is not checked', async () => {
  const rules = [
    { name: 'R', expect: { headers: { 'x-team': { equals: 'shop' }, 'x-tier': { matches: '^gold' } } } },
  ];
  const policies = [new Policy({ version: 1, name: 'P', rules })];
  const file = [...exportHar([exchange({ 'X-Team': 'shop', 'X-Tier': 'gold' })], 'chrome')].join('');
  const [
    {
      policies: [result],
    },
  ] = analyse((await readHar([Buffer.from(file)])).exchanges, { policies });
  expect([result.violations.length, result.notChecked.length]).toEqual([0, 2]);
});
