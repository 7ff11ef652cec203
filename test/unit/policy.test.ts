import { describe, expect, test } from 'vitest';
import { PRESETS, Policy, analyse, formatProfile, parseProfile } from '../../lib/index.ts';
import { describeRule } from '../../lib/policy/describe.ts';
import { draftProfile, ruleFromResponse } from '../../lib/policy/draft.ts';
import { globMatcher } from '../../lib/policy/patterns.ts';
import { unreachableRules } from '../../lib/policy/reachability.ts';
import { validateProfile } from '../../lib/policy/validate.ts';
import { RESOURCES } from '../../demo/resources.ts';
import { exchange, httpDate } from '../support/exchanges.ts';

const profileOf = (rules, more = {}) => ({
  version: 1,
  name: 'P',
  rules: rules.map((rule, at) => ({ name: `R${at}`, ...rule })),
  ...more,
});
const judge = (profile, ...exchanges) =>
  analyse(exchanges, { policies: [new Policy(validateProfile(profile).profile)] }).at(-1).policies[0];
const at = (path, headers = {}, options = {}) =>
  exchange(headers, { url: `https://example.com${path}`, ...options });
const cc = (value, more = {}) => ({ 'Cache-Control': value, ...more });

test.each([
  ['/static/**', ['/static/a', '/static/a/.b/c.js', '/static/'], ['/staticx/a', '/x/static/a']],
  ['/a/*.js', ['/a/b.js', '/a/.js'], ['/a/b/c.js', '/a/bxjs']],
  ['**/*.{js,css}', ['/a.js', '/a/b/c.css'], ['/a.json']],
  ['/**/x?', ['/x1', '/a/b/x2'], ['/x', '/x12']],
  ['*.png', ['/a/b.png'], ['/a.png/b']],
  ['/(app)/@a+b/*', ['/(app)/@a+b/c'], ['/app/@aab/c']],
  ['/v[12]/*', ['/v1/a'], ['/v3/a']],
  ['/docs/*', ['/docs/intro', '/docs/intro/'], ['/docs/a/b']],
  ['/pages/[id]-*.js', ['/pages/[id]-1.js'], ['/pages/x-1.js']],
  ['/{a/**,b{1..3}}', ['/a/x/y', '/b2'], ['/b4', '/c']],
  ['/a/**/b/\\*', ['/a/b/*', '/a/x/y/b/*'], ['/a/b/c', '/ab/*']],
])('the glob %s', (glob, matching, others) => {
  expect([...matching, ...others].filter(globMatcher(glob))).toEqual(matching);
});

test('no pattern can hang the check', () => {
  const profile = profileOf([
    { when: { pathRegex: '^/(a+)+$' } },
    { when: { path: `/${'*a'.repeat(30)}*b` } },
  ]);
  expect(judge(profile, at(`/${'a'.repeat(5000)}!`)).matched).toEqual([]);
});

describe('when', () => {
  const stored = at(
    '/a/b.js?x=.css',
    { 'Content-Type': 'Text/JavaScript; charset=utf-8', 'Content-Length': '5', Via: 'a, b c' },
    { request: { Cookie: 'a=1' } },
  );
  test.each([
    [{ host: ['x.test', 'EXAMPLE.com'] }, { host: '*.example.com' }],
    [{ path: '/a/*.js' }, { path: '**/*.css' }],
    [{ pathRegex: 'b\\.js$' }, { pathRegex: '^b' }],
    [{ method: ['get'] }, { method: 'POST' }],
    [{ status: [404, '2xx'] }, { status: 201 }],
    [{ contentType: 'text/*' }, { contentType: 'text/java' }],
    [{ resourceType: 'script' }, { resourceType: ['image', 'xhr'] }],
    [{ hasBody: true }, { hasBody: false }],
    [{ hashed: false }, { hashed: true }],
    [
      { requestHeaders: [{ authorization: true }, { COOKIE: true }] },
      { requestHeaders: { authorization: true, cookie: true } },
    ],
    [
      { responseHeaders: { via: { includes: 'c', matches: '^a' }, age: false } },
      { responseHeaders: { via: { equals: 'a' } } },
    ],
  ])('%j matches, and %j does not', (yes, no) => {
    expect([yes, no].map((when) => judge(profileOf([{ when }]), stored).matched.length)).toEqual([1, 0]);
  });

  test.each([
    ['sid', true],
    ['secure', true],
    ['SameSite', true],
    ['SameSite=Lax', true],
    ['HttpOnly', true],
    ['Lax', false],
    ['id', false],
  ])('a cookie includes %s: %s', (includes, holds) => {
    const profile = profileOf([{ when: { responseHeaders: { 'set-cookie': { includes } } } }]);
    const response = at('/', { 'Set-Cookie': 'sid=abc; Secure; SameSite=Lax; HttpOnly' });
    expect(judge(profile, response).matched).toHaveLength(holds ? 1 : 0);
  });

  test('the first match ends the search unless it has continue, and only GET and HEAD match by default', () => {
    const profile = profileOf([{ enabled: false }, { continue: true }, { when: { path: '/x' } }, {}, {}]);
    expect(judge(profile, stored).matched.map(({ rule }) => rule)).toEqual(['R1', 'R3']);
    expect(judge(profile, at('/', {}, { method: 'POST' })).matched).toEqual([]);
  });

  test('scope lists hosts', () => {
    const inScope = (host) =>
      !!judge(
        profileOf([], { scope: ['*.cdn.test', 'localhost:3000'] }),
        exchange({}, { url: `http://${host}/` }),
      );
    expect(
      ['a.b.cdn.test', 'cdn.test', 'xcdn.test', 'localhost:3000', 'localhost:4000'].map(inScope),
    ).toEqual([true, false, false, true, false]);
  });
});

describe.each([
  [{ directives: { 'max-age': '1m' } }, cc('max-age=60'), cc('max-age=61')],
  [
    { directives: { 'max-age': { min: '1y' }, immutable: true } },
    cc('max-age=31536000, immutable'),
    cc('no-store'),
  ],
  [{ directives: { 'max-age': 60 } }, cc('MAX-AGE=60'), cc('public max-age=60')],
  [{ directives: { 'no-store': false } }, {}, cc('no-store')],
  [
    { lifetime: { browser: { max: '5m' } } },
    cc('no-cache, max-age=999'),
    { 'Last-Modified': httpDate(-86400) },
  ],
  [{ lifetime: { shared: { min: 60, max: 60 } } }, cc('max-age=5, s-maxage=60'), cc('private, max-age=60')],
  [
    { usableFor: { browser: { max: '1h' } } },
    cc('max-age=60, stale-while-revalidate=60'),
    cc('max-age=0, stale-while-revalidate=31536000'),
  ],
  [{ usableFor: { shared: { min: '1h' } } }, cc('s-maxage=3600'), cc('no-cache')],
  [{ storable: { shared: false } }, cc('private'), cc('public, s-maxage=5')],
  [{ storable: { browser: true } }, cc('no-cache'), cc('no-store')],
  [{ validator: 'strong-etag' }, { ETag: '"a"' }, { ETag: 'W/"a"' }],
  [{ validator: 'any' }, { 'Last-Modified': httpDate() }, { ETag: 'a', 'Last-Modified': 'yesterday' }],
  [{ validator: 'both' }, { ETag: '"a"', 'Last-Modified': httpDate() }, { ETag: '"a"' }],
  [
    { vary: { require: ['accept-encoding'], forbid: ['User-Agent'] } },
    { Vary: 'Accept-Encoding' },
    { Vary: 'user-agent, Origin' },
  ],
  [
    { expiresMatchesMaxAge: true },
    cc('max-age=60', { Date: httpDate(), Expires: httpDate(60) }),
    cc('max-age=60', { Date: httpDate(), Expires: httpDate(600) }),
  ],
  [{ headers: { 'x-a': false, 'x-b': { includes: 'k' } } }, { 'X-B': 'j k' }, { 'X-A': '1', 'X-B': 'kk' }],
  [
    { anyOf: [{ directives: { private: true } }, { directives: { 'no-store': true } }] },
    cc('no-store'),
    cc('public, max-age=5'),
  ],
])('expect %j', (expectation, passing, failing) => {
  const violations = (headers) => judge(profileOf([{ expect: expectation }]), exchange(headers)).violations;

  test('passes one response, fails another, and gives headers that would satisfy it', () => {
    expect(violations(passing)).toEqual([]);
    expect(violations(failing)[0]).toMatchObject({
      profile: 'P',
      rule: 'R0',
      severity: 'error',
      message: expect.stringMatching(/^Expected .+, but found .+\.$/),
    });
    const cured = Object.fromEntries(
      Object.entries(failing).map(([name, value]) => [name.toLowerCase(), value]),
    );
    for (const change of violations(failing).flatMap(({ fix }) => fix.split('; '))) {
      const [, removed, name, value] = /^Remove (.*)|^(.*?): (.*)/.exec(change);
      cured[(removed ?? name).toLowerCase()] = value ?? [];
    }
    expect(violations(cured)).toEqual([]);
  });
});

describe('what cannot be known', () => {
  const rules = [{ expect: { directives: { 'max-age': 60 }, expiresMatchesMaxAge: true } }];
  const notModified = exchange(
    { Date: httpDate(500), ETag: '"a"' },
    { status: 304, at: 500, request: { 'If-None-Match': '"a"' } },
  );
  const counts = ({ violations, notChecked }) => [violations.length, notChecked.length];

  test('a 304 is judged as the response that it refreshes, and alone is not checked', () => {
    const download = (maxAge) =>
      exchange(cc(`max-age=${maxAge}`, { ETag: '"a"', Date: httpDate(), Expires: httpDate(maxAge) }));
    expect(
      [[download(60)], [download(5)], []].map((before) =>
        counts(judge(profileOf(rules), ...before, notModified)),
      ),
    ).toEqual([
      [0, 0],
      [1, 0],
      [0, 2],
    ]);
  });

  test('a rule that may have matched stops later ones from blaming a hit', () => {
    const hit = exchange(cc('max-age=5'), { source: 'cache' });
    hit.request.headersWithheld = true;
    expect(
      counts(judge(profileOf([{ when: { requestHeaders: { authorization: true } } }, ...rules]), hit)),
    ).toEqual([0, 1]);
    expect(
      counts(
        judge(
          profileOf([{ expect: { headers: { 'set-cookie': false }, storable: { shared: false } } }]),
          hit,
        ),
      ),
    ).toEqual([0, 2]);
  });
});

test('a rule sets a finding’s severity for its own paths, over the profile’s', () => {
  const rules = [
    { when: { path: '/old/**' }, continue: true, findings: { 'cache-control-misspelled': 'off' } },
  ];
  const policies = [new Policy(profileOf(rules, { findings: { 'cache-control-misspelled': 'info' } }))];
  const severities = analyse([at('/old/a', cc('maxage=5')), at('/new/a', cc('maxage=5'))], { policies }).map(
    ({ findings }) => findings.find(({ id }) => id === 'cache-control-misspelled')?.severity,
  );
  expect(severities).toEqual([undefined, 'info']);
});

test('a violation shows an example in place of an expression, and each preset’s example passes', () => {
  const [{ message, fix }] = judge(
    PRESETS.get('5gms'),
    at('/', { Server: 'nginx' }, { status: 404 }),
  ).violations;
  expect(`${message} ${fix}`).toMatch(/^[^^]*5GMSdAF-af\.example\.net[^^]*$/);
  const tests = PRESETS.get('5gms').rules.flatMap((rule) => Object.values(rule.expect.headers ?? {}));
  expect(
    tests.filter((each) => each.matches).map((each) => new RegExp(each.matches).test(each.example)),
  ).toEqual([true, true, true]);
});

test('a rule reads back as a sentence', () => {
  const rule = {
    name: 'R',
    when: { path: ['/a/**', '/b/**'], status: '2xx' },
    expect: { directives: { immutable: true, 'max-age': { min: '1y' } } },
  };
  expect(describeRule(rule)).toBe(
    'When the path is /a/** or /b/** and the status is 2xx, expect immutable and max-age of at least 1 y.',
  );
});

test('a rule that can never be reached is found, and no other', () => {
  const whens = [
    { path: '/a/**' },
    { path: '/a/b/*.js', status: 200 },
    { path: '/ab' },
    { contentType: 'image/*' },
    { contentType: 'image/png' },
    undefined,
    { method: 'POST' },
    { hashed: true },
  ];
  expect([...unreachableRules(whens.map((when) => ({ name: 'R', when })))]).toEqual([
    [1, 0],
    [4, 3],
    [7, 5],
  ]);
});

describe('drafting', () => {
  const traffic = Object.entries(RESOURCES).map(([path, { headers, type, status }]) =>
    at(path, { ...headers, 'Content-Type': type }, { status }),
  );
  const observations = analyse([...traffic, at('/odd/[id]/{a,b}*(1).js')]).map(
    ({ observation }) => observation,
  );

  test('a drafted profile is valid, passes its own traffic, and catches a change', () => {
    const { profile } = parseProfile(
      formatProfile(draftProfile(observations.map((observation) => ({ observation, findings: [] })))),
    );
    expect(
      analyse(traffic, { policies: [new Policy(profile)] }).flatMap(({ violations }) => violations),
    ).toEqual([]);
    expect(judge(profile, at('/assets/new.0a1b2c3d.js', cc('no-cache'))).violations).not.toEqual([]);
  });

  test('a rule made from a response matches and passes it', () => {
    for (const observation of observations) {
      expect(judge(profileOf([ruleFromResponse(observation)]), observation.exchange)).toMatchObject({
        matched: [{ index: 0 }],
        violations: [],
      });
    }
  });
});

describe('presets', () => {
  const html = (value, more) => cc(value, { 'Content-Type': 'text/html', ...more });
  const typed = (type, seconds) => cc(`max-age=${seconds}`, { 'Content-Type': type });
  const CMS = html('public, must-revalidate, max-age=300', { Vary: 'Accept-Encoding' });
  const Server = '5GMSdAF-af.example.net/17.3.0 (info.title=M1_Provisioning;info.version=2.1.1) rt-af/1.1.0';
  const AF = cc('max-age=60', {
    Server,
    ETag: `"${'ab'.repeat(32)}"`,
    'Last-Modified': httpDate(),
    'Content-Length': '9',
  });
  const signedIn = { request: { Cookie: 'a=1' } };

  const cases = {
    spa: [
      [at('/', html('no-cache'))],
      [at('/a.3f9a1c7e.js', cc('max-age=31536000, immutable'))],
      [at('/a.3f9a1c7e.js', cc('no-store'), { status: 404 })],
      [at('/', html('max-age=5')), 'HTML is always checked'],
      [at('/a.3f9a1c7e.js', cc('max-age=31536000')), 'Hashed assets'],
    ],
    cdn: [
      [at('/media/a.png', cc('public, max-age=31536000', { 'Surrogate-Key': 'img site' }))],
      [at('/api/a', cc('no-store'))],
      [at('/auth/in', html('private'))],
      [at('/', html('public, max-age=300'))],
      [at('/static/a.js', cc('public, max-age=60')), 'Static files'],
      [at('/api/a', cc('no-cache')), 'API'],
      [at('/admin/', html('no-cache')), 'Admin and sign-in'],
      [at('/', html('public, max-age=3600')), 'Pages'],
      [at('/x', { 'Surrogate-Key': 'other' }), 'Site-wide purge key'],
    ],
    cms: [
      [at('/', CMS)],
      [at('/', html('no-store', { 'Set-Cookie': 'a=1' }))],
      [at('/admin/x', html('private'))],
      [at('/', { ...CMS, 'Set-Cookie': 'a=1' }), 'No cookie on a shared page'],
      [at('/', { ...CMS, Vary: 'Accept' }), 'Pages'],
      [at('/', { ...CMS, Expires: httpDate(9999) }), 'Pages'],
      [at('/', { ...CMS, ...cc('public, must-revalidate, max-age=60') }), 'Pages'],
    ],
    'media-types': [
      [at('/', typed('image/x-icon', 604800))],
      [at('/', typed('image/png', 2592000))],
      [at('/', typed('text/css', 31536000))],
      [at('/', typed('image/png', 0), { status: 404 })],
      [at('/', typed('image/x-icon', 2592000)), 'Icons'],
      [at('/', typed('text/javascript', 60)), 'Scripts'],
      [at('/', typed('text/html', 9999)), 'Everything else'],
    ],
    'private-api': [
      [at('/', cc('private'), signedIn)],
      [at('/', cc('no-store'), { request: { Authorization: 'x' } })],
      [at('/', cc('max-age=5', { ETag: '"a"' }))],
      [at('/', cc('max-age=5'), signedIn), 'Signed in'],
      [at('/', cc('public, max-age=5')), 'Public'],
    ],
    '5gms': [
      [at('/s', AF)],
      [at('/s/protocols', { ...AF, ...cc('max-age=86400') })],
      [at('/s', { Server }, { method: 'DELETE', status: 204 })],
      [at('/s', { Server, 'Content-Length': '9' }, { status: 500 })],
      [at('/s', { Server: 'nginx' }, { method: 'PUT', status: 404 }), 'Server'],
      [at('/s', { ...AF, ETag: [] }, { method: 'POST', status: 201 }), 'Validators'],
      [at('/s', { ...AF, 'Last-Modified': 'Tue Dec  1 12:00:00 2026' }), 'Validators'],
      [at('/s', { ...AF, ETag: '"a"' }), 'ETag is a SHA-256'],
      [at('/s/protocols', AF), 'Content protocols'],
      [at('/s', { ...AF, ...cc('max-age=5') }), 'Other resources'],
    ],
  };

  test.each([...PRESETS])(
    '%s passes good traffic and names the rule that bad traffic breaks',
    (id, preset) => {
      expect(unreachableRules(preset.rules).size).toBe(0);
      expect(cases[id].map(([stored]) => judge(preset, stored).violations.map(({ rule }) => rule))).toEqual(
        cases[id].map(([, ...rules]) => rules),
      );
    },
  );
});
