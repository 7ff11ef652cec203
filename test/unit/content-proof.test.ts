import { describe, expect, test } from 'vitest';
import { forgetRecheck } from '../../lib/traffic/history/rechecks.ts';
import { Policy, analyse, why } from '../../lib/index.ts';
import { sampleExchanges } from '../support/samples.ts';
import { httpDate } from '../support/exchanges.ts';

const FRESH = 'Cache-Control: private, max-age=3600';
const FORCED = '> Cache-Control: no-cache';
const HIT = [`Date: ${httpDate(0)}`, { source: 'cache' }];

const judged = (samples, options) => analyse(sampleExchanges(samples), options);
const alarms = (samples) =>
  judged(samples)
    .flatMap(({ findings }) => findings)
    .filter(({ severity }) => severity !== 'info')
    .map(({ id, severity, proof }) => `${severity} ${id} ${proof}`);
const verdict = (symptom, samples) => why(symptom, samples[0][0], judged(samples)).verdict;

describe('a change of content', () => {
  const get = (content, ...more) => ['/api/prices.json', FRESH, `= ${content}`, ...more];
  const changed = [get('a'), get('a', ...HIT), get('b', FORCED)];

  test('is seen beside a control, although the size stays', () => {
    const samples = [...changed, get('b', FORCED)];
    expect(alarms(samples)).toEqual(['warning changed-while-fresh seen']);
    expect(why('old', 'prices', judged(samples))).toMatchObject({
      verdict: 'confirmed',
      answer: expect.stringContaining('The server has new content'),
    });
  });

  test('is only possible without a control', () => expect(verdict('old', changed)).toBe('possible'));

  test('is a nonce if every download differs', () => {
    const samples = [...changed, get('c', FORCED)];
    expect([verdict('old', samples), alarms(samples)]).toEqual(['possible', []]);
  });

  test('that the validator misses is seen only where the server answers 304', () => {
    const check = ['/api/a.json', 'Cache-Control: no-cache', 'ETag: "1"'];
    const asking = '> If-None-Match: "1"';
    const after = [
      [...check, '= b', FORCED],
      [...check, '= b', FORCED],
    ];
    expect(verdict('old', [[...check, '= a'], [...check, 304, asking], ...after])).toBe('confirmed');
    expect(verdict('old', [[...check, '= a'], [...check, '= b', asking], ...after])).not.toBe('confirmed');
  });
});

describe.each([
  ['a form', (user, from) => ['POST', '/login', `> Cookie: sid=${from}`, `Set-Cookie: sid=${user}`]],
  ['a link', (user, from) => ['/login/link', `> Cookie: sid=${from}`, `Set-Cookie: sid=${user}`]],
])('after a sign-in by %s', (_name, signIn) => {
  const get = (user, content, ...more) => [
    '/api/things.json',
    FRESH,
    `> Cookie: sid=${user}`,
    `= ${content}`,
    ...more,
  ];
  const visits = (ann, bob, annAgain) => [
    get('ann', ann),
    signIn('bob', 'ann'),
    get('bob', ann, ...HIT),
    get('bob', bob, FORCED),
    signIn('ann', 'bob'),
    get('ann', annAgain, FORCED),
  ];

  test('the other user’s content is an error, although the size is the same', () => {
    expect(alarms(visits('a', 'b', 'a'))).toContain('error reused-after-sign-in seen');
    expect(verdict('wrong-content', visits('a', 'b', 'a'))).toBe('confirmed');
    expect(verdict('old', visits('a', 'b', 'a'))).not.toBe('confirmed');
  });

  test.each([
    ['a nonce', 'a', 'b', 'c'],
    ['a deploy', 'a', 'b', 'b'],
    ['the same content for both', 'a', 'a', 'a'],
  ])('%s is no leak', (_kind, ...contents) => {
    expect(alarms(visits(...contents)).join()).not.toContain('error');
    expect(verdict('wrong-content', visits(...contents))).not.toBe('confirmed');
  });
});

describe('a shared copy that goes to another session', () => {
  const visits = (path, ...more) => [
    [path, '> Cookie: sid=ann', 'ETag: "a"', 'X-Cache: MISS', ...more],
    [path, '> Cookie: sid=bob', 'ETag: "a"', 'X-Cache: HIT', 'Age: 60', ...more],
  ];

  test('is a warning for a page', () =>
    expect(alarms(visits('/orders'))).toEqual(['warning signed-in-copy-shared expected']));

  test('is nothing for a file that is the same for everyone', () =>
    expect(alarms(visits('/app.3f9a1c7e.js', 'Cache-Control: public, max-age=31536000'))).toEqual([]));
});

test('why takes a URL for versioned where a profile says so', () => {
  const get = (...more) => ['/js/app.js', 'Cache-Control: max-age=31536000', ...more];
  const profile = { version: 1, name: 'Site', versioned: ['/js/**'], rules: [] };
  const fixWith = (policies) => why('old', 'app.js', judged([get(), get(...HIT)], { policies })).fix;
  expect(fixWith([])).toMatch(/no-cache/);
  expect(fixWith([new Policy(profile)])).not.toMatch(/no-cache/);
});

test('a stored redirect to another language is named as the cause', () => {
  const redirect = ['/', 302, 'Location: /de/', 'X-Cache: HIT', 'Age: 90', '> Accept-Language: en-US'];
  expect(why('wrong-content', 'example.com', judged([redirect])).answer).toMatch(
    /redirect to another language \(de\)/,
  );
});

test('Pragma is named where it alone keeps a file from being reused', () => {
  const tile = [
    '/tiles?at=1',
    'Content-Type: image/jpeg',
    'Cache-Control: max-age=86400',
    'Pragma: no-cache',
  ];
  expect(why('not-cached', 'tiles', judged([tile, tile])).fix).toMatch(/remove Pragma/);
});

test('two variants with one ETag are not blamed on Vary, which names their header', () => {
  const get = (language, content, ...more) => [
    '/api/texts.json',
    'Cache-Control: no-cache',
    'ETag: "1"',
    'Vary: X-Language',
    `> X-Language: ${language}`,
    `= ${content}`,
    ...more,
  ];
  const confirmed = get('fr', 'hello', 304, '> If-None-Match: "1"');
  const samples = [get('en', 'hello'), confirmed, get('fr', 'salut', FORCED), get('en', 'hello', FORCED)];
  expect(judged(samples)[1].findings).toMatchObject([
    {
      id: 'reused-for-other-request',
      message: expect.stringContaining('both variants have the same ETag'),
      header: { value: 'no-store' },
    },
  ]);
});

test('Vary alone is not suggested for variants that have one ETag', () => {
  const get = (language, content, ...more) => [
    '/api/texts.json',
    FRESH,
    'ETag: "1"',
    `> X-Language: ${language}`,
    `= ${content}`,
    ...more,
  ];
  const samples = [
    get('en', 'hello'),
    get('fr', 'hello', ...HIT),
    get('fr', 'salut', FORCED),
    get('en', 'hello', FORCED),
  ];
  const [{ fix, header }] = judged(samples)[1].findings;
  expect([header.value, fix]).toEqual([
    'no-store',
    expect.stringContaining('Also give each variant its own ETag'),
  ]);
});

test('a nonce that shows only later takes back the warning about a variant', () => {
  const get = (language, content) => [
    '/api/texts.json',
    FRESH,
    `> X-Language: ${language}`,
    `= ${content}`,
    FORCED,
  ];
  const samples = [get('en', 'a'), get('en', 'b'), get('fr', 'c')];
  expect(alarms(samples)).toEqual(['warning missing-vary expected']);
  expect(alarms([...samples, get('fr', 'd')])).toEqual([]);
});

test('Recheck does not call a copy out of date because its validator missed an earlier change', () => {
  const get = (content, ...more) => [
    '/api/a.json',
    'Cache-Control: no-cache',
    'ETag: "1"',
    `= ${content}`,
    ...more,
  ];
  const check = (content) => get(content, 304, '> If-None-Match: "1"');
  const exchanges = sampleExchanges([
    get('a'),
    check('a'),
    get('b', FORCED),
    check('b'),
    get('b', FORCED),
    check('b'),
  ]);
  const ofRecheck = { probe: true, recheckOf: exchanges[3].requestTime };
  Object.assign(exchanges[4], ofRecheck, { aside: 'current' });
  Object.assign(exchanges[5], ofRecheck);
  expect(analyse(exchanges)[3].recheck).toMatchObject({ content: 'same', outdated: [], added: [] });
});

describe('the row that Recheck compared', () => {
  const file = (etag, ...more) => ['/a.js', 'Cache-Control: max-age=600', `ETag: ${etag}`, '= a', ...more];
  function rechecked(...samples) {
    const exchanges = sampleExchanges(samples);
    const ofRecheck = { probe: true, recheckOf: exchanges[0].requestTime };
    Object.assign(exchanges[1], ofRecheck, { aside: 'current' });
    Object.assign(exchanges[2], ofRecheck);
    return exchanges;
  }
  const causesOfDownloads = (exchanges) =>
    analyse(exchanges)[0].findings.flatMap(({ id, saves }) => (saves === 'download' ? id : []));
  const [asked, GZIP] = [
    '> If-None-Match: "1"',
    ['"5-5f0-gzip"', 'Server: Apache', 'Content-Encoding: gzip'],
  ];

  test.each([
    [[], [file('"1"'), file('"1"'), file('"1"', 304, asked)]],
    [['etag-always-new'], [file('"1"'), file('"2"'), file('"3"', asked)]],
    [['condition-ignored'], [file(...GZIP), file(...GZIP), file(...GZIP, `> If-None-Match: ${GZIP[0]}`)]],
  ])('gets %j from the conditional request, in place of a guess', (ids, samples) =>
    expect(causesOfDownloads(rechecked(...samples))).toEqual(ids),
  );

  test('loses a result that was discarded, also when the exchanges are read again', () => {
    const exchanges = rechecked(file('"1"'), file('"2"', 503), file('"2"', 503, asked));
    const [{ observation, recheck }] = analyse(exchanges);
    forgetRecheck(observation);
    expect([recheck.content, analyse(exchanges)[0].recheck]).toEqual(['unknown', undefined]);
  });
});

describe('a service worker', () => {
  const WORKER = (from) => ({ source: 'service-worker', workerAnswer: { from } });
  const stored = `Date: ${httpDate(0)}`;
  const get = (language, content, ...more) => [
    '/api/menu.json',
    'Cache-Control: no-cache',
    `> X-Language: ${language}`,
    `= ${content}`,
    ...more,
  ];

  test('that gives another variant is named, and its first answer counts as the origin’s', () => {
    const later = [
      get('fr', 'en', stored, WORKER('cache-storage')),
      get('fr', 'fr', FORCED),
      get('en', 'en', FORCED),
    ];
    const samples = [get('en', 'en', WORKER('network')), ...later];
    expect(why('wrong-content', 'menu', judged(samples))).toMatchObject({
      verdict: 'confirmed',
      answer: expect.stringContaining('The worker’s cache does not tell requests apart by X-Language'),
    });
    const fromProxy = get('en', 'en', 'X-Cache-Status: HIT', WORKER('network'));
    expect(verdict('wrong-content', [fromProxy, ...later])).toBe('possible');
  });

  test('is seen to hold an old version, although Firefox reports its answer again as a hit', () => {
    const image = (content, ...more) => ['/a.png', 'Cache-Control: no-cache', `= ${content}`, ...more];
    const held = [image('a', stored, WORKER('cache-storage')), image('a', ...HIT)];
    const samples = [image('a'), image('a', FORCED), ...held, image('b', FORCED)];
    expect(alarms(samples)).toContain('warning worker-holds-old-version seen');
  });
});

test('a 304 for another variant is named as the cause', () => {
  const get = (language, ...more) => [
    '/api/menu.json',
    'Cache-Control: no-cache',
    'ETag: "1"',
    `> X-Language: ${language}`,
    ...more,
  ];
  const samples = [
    get('en', '= en'),
    get('fr', 304, '> If-None-Match: "1"'),
    get('fr', '= fr', FORCED),
    get('en', '= en', FORCED),
  ];
  expect(why('wrong-content', 'menu', judged(samples)).answer).toContain('the server answered 304');
});

test('a hit without a body does not hide a change that its download shows', () => {
  const get = (tag, ...more) => ['/a.css', 'Cache-Control: max-age=3600', `ETag: "${tag}"`, ...more];
  const samples = [get(1, '= a'), get(1, '= a', FORCED), get(1, ...HIT), get(2, '= b', FORCED)];
  expect(verdict('old', samples)).toBe('confirmed');
});

test('a script with a nonce is no new release, but one with another size is', () => {
  const page = ['Cache-Control: no-cache', { resourceType: 'document' }];
  const style = ['/a.css', 'Cache-Control: max-age=600'];
  const script = (content, contentSize) => [
    '/a.js',
    'Cache-Control: no-cache',
    `= ${content}`,
    { contentSize },
  ];
  const mixes = (...second) =>
    alarms([page, script('a', 500), style, page, ...second]).filter((alarm) => /mixed/.test(alarm));
  const hit = [...style, `Date: ${httpDate(120)}`, { source: 'cache' }];
  expect([mixes(script('b', 500), hit), mixes(hit, script('b', 500))]).toEqual([[], []]);
  expect([mixes(script('b', 600), hit).length, mixes(hit, script('b', 600)).length]).toEqual([1, 1]);
});

test('a file that changed together with the user is old once both users are seen to get the new one', () => {
  const get = (user, content, ...more) => [
    '/a.js',
    'Cache-Control: max-age=3600',
    `> Authorization: Bearer ${user}`,
    `= ${content}`,
    ...more,
  ];
  const samples = [get('ann', 'a'), get('bob', 'b', FORCED)];
  expect(verdict('old', [...samples, get('bob', 'b', FORCED)])).toBe('possible');
  expect(verdict('old', [...samples, get('ann', 'b', { probe: true, aside: 'current' })])).toBe('confirmed');
});
