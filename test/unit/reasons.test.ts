import { describe, expect, test } from 'vitest';
import { analyse, why } from '../../lib/index.ts';
import { httpDate } from '../support/exchanges.ts';
import { sampleExchanges } from '../support/samples.ts';

// A verdict can be right while the reason that it gives is false.

const FORCED = '> Cache-Control: no-cache';
const HIT = [`Date: ${httpDate(0)}`, { source: 'cache' }];

const answerFor = (symptom, samples) => why(symptom, samples[0][0], analyse(sampleExchanges(samples)));
const issuesIn = (samples) =>
  analyse(sampleExchanges(samples))
    .flatMap(({ findings }) => findings)
    .map(({ id, proof }) => `${id} ${proof}`);

/** Makes the last exchanges the downloads of a Recheck of the one at `row`. */
function markRecheck(exchanges, row, asides) {
  const recheckOf = exchanges[row].requestTime;
  for (const [at, exchange] of exchanges.slice(-asides.length).entries())
    Object.assign(exchange, { probe: true, antecedent: true, aside: asides[at], recheckOf });
}

describe('how one request was made explains no other', () => {
  const file = (...more) => ['/a.png', 'Cache-Control: max-age=90', 'ETag: "a"', ...more];
  const check = file(304, '> If-None-Match: "a"');

  test.each([
    ['not-cached', [file(FORCED), file(...HIT)], /^It is cached/],
    ['not-cached', [file('X-Cache-Status: MISS', '> Cookie: sid=ann'), file(...HIT)], /^It is cached/],
    ['no-304', [file(FORCED), check], /did answer 304/],
    ['no-304', [file(), file(...HIT), check], /did answer 304/],
  ])('%s, case %#', (symptom, samples, answer) =>
    expect(answerFor(symptom, samples)).toMatchObject({
      verdict: 'not-seen',
      answer: expect.stringMatching(answer),
    }),
  );
});

test('a copy that was used although it says no-cache is not said to need a check', () => {
  const file = (...more) => ['/a.png', 'Cache-Control: no-cache', 'ETag: "a"', ...more];
  expect(answerFor('no-304', [file(), file(...HIT)]).answer).toMatch(/was 1 min old\. The copy was stale/);
});

describe('a guess is not stated as a fact', () => {
  const page = (cacheControl, ...more) => ['/news', `Cache-Control: ${cacheControl}`, 'ETag: "a"', ...more];
  const usedStale = (cacheControl) => [
    page(cacheControl, { resourceType: 'document' }),
    page(cacheControl, HIT[0], { resourceType: 'document', source: 'cache' }),
  ];

  test.each([
    ['no-cache', /probably a step Back or Forward/],
    ['max-age=1, stale-while-revalidate=600', /old\. The copy was stale, and stale-while-revalidate/],
  ])('for a page with %s that the browser used stale', (cacheControl, answer) =>
    expect(answerFor('no-304', usedStale(cacheControl)).answer).toMatch(answer),
  );

  test.each(['no-304', 'not-cached'])('%s, for a fresh copy that was downloaded again', (symptom) =>
    expect(answerFor(symptom, [page('max-age=600'), page('max-age=600')]).verdict).toBe('possible'),
  );
});

test('Recheck’s own request is not taken for a first request', () => {
  const file = (...more) => ['/a.png', 'Cache-Control: max-age=600', 'ETag: "a"', ...more];
  const samples = [file(), file(...HIT), file('> If-None-Match: "a"', 304, { probe: true })];
  expect(answerFor('not-cached', samples).answer).toMatch(/^It is cached/);
});

test('a condition is compared with the copy that it came from, and not with this variant’s', () => {
  const get = (user, ...more) => [
    '/api/me.json',
    'Cache-Control: no-cache',
    'Vary: Cookie',
    `> Cookie: sid=${user}`,
    `ETag: "${user}"`,
    `= ${user}`,
    ...more,
  ];
  expect(
    answerFor('no-304', [
      get('ann'),
      get('bob', '> If-None-Match: "ann"'),
      get('ann', '> If-None-Match: "bob"'),
    ]),
  ).toMatchObject({
    verdict: 'not-seen',
    answer: expect.stringContaining('the full response was right'),
  });
});

test('a 304 from a validator that misses the user is no sign of a needless Vary', () => {
  const get = (user, ...more) => [
    '/api/me.json',
    'Cache-Control: max-age=600',
    'Vary: Cookie',
    'ETag: "1"',
    `> Cookie: sid=${user}`,
    ...more,
  ];
  const check = get('bob', 304, '> If-None-Match: "1"');
  const issuesWith = (content) => issuesIn([get('ann', '= a'), check, get('bob', `= ${content}`, FORCED)]);
  expect(issuesWith('a')).toContain('vary-prevents-reuse seen');
  expect(issuesWith('b')).not.toContain('vary-prevents-reuse seen');
});

describe('another language is no leak between users', () => {
  const get = (user, language, ...more) => [
    '/api/menu.json',
    'Cache-Control: private, max-age=3600',
    `> Cookie: sid=${user}`,
    `> X-Language: ${language}`,
    `= ${language}`,
    ...more,
  ];
  const wrongCopy = ['/api/menu.json', '= en', ...get('ann', 'fr', ...HIT).slice(1)];

  test.each([
    [
      'the user has had both',
      [get('bob', 'en'), wrongCopy, get('ann', 'fr', FORCED), get('ann', 'en', FORCED)],
    ],
    [
      'two other users got the same content',
      [
        get('bob', 'en'),
        get('eve', 'en', FORCED),
        wrongCopy,
        get('ann', 'fr', FORCED),
        get('bob', 'en', FORCED),
      ],
    ],
  ])('if %s', (_, samples) =>
    expect(issuesIn(samples).filter((issue) => issue.endsWith('seen'))).toEqual([
      'reused-for-other-request seen',
    ]),
  );
});

test('two addresses that each filled a copy of the same content have their own keys', () => {
  const get = (path, at, ...more) => [
    path,
    'Cache-Control: max-age=600',
    'ETag: "a"',
    '= a',
    ...more,
    { at },
  ];
  const [first, hit] = [get('/a.json', 1, 'X-Cache: MISS'), get('/b.json', 60, 'X-Cache: HIT', 'Age: 60')];
  expect(issuesIn([first, hit])).toContain('cache-key-ignores-address expected');
  expect(issuesIn([get('/b.json', 0, 'X-Cache: MISS'), first, hit]).join()).not.toContain('ignores-address');
});

describe('an old copy in Varnish', () => {
  const VARNISH = ['X-Varnish: 5 3', 'Via: 1.1 varnish', 'Age: 90', 'Cache-Control: s-maxage=600'];
  const signIn = ['POST', '/login', 'Set-Cookie: sid=ann'];
  const answerAfter = (write, path) =>
    why('old', path, analyse(sampleExchanges([write, [path, '> Cookie: sid=ann', ...VARNISH]]))).answer;

  test('has the lifetime of its headers, although the request had a cookie', () =>
    expect(answerAfter(signIn, '/news')).toContain('keeps a copy for 10 min'));

  test.each([
    ['/news', signIn, true],
    ['/logo.png', signIn, false],
    ['/logo.png', ['PUT', '/settings'], true],
    ['/app.js', ['PUT', '/settings'], false],
  ])('of %s is said to be older than %j: %s', (path, write, isSaid) =>
    expect(answerAfter(write, path).includes('It was stored before')).toBe(isSaid),
  );
});

test('a copy that varies on Cookie is not said to go to whoever is signed in', () => {
  const get = (...more) => ['/news', 'Cache-Control: private, max-age=600', 'Vary: Cookie', ...more];
  expect(answerFor('wrong-content', [get(), get(...HIT)]).answer).toMatch(
    /old\. Vary asks for a separate copy/,
  );
});

describe('a copy that Chromium has repeated from memory', () => {
  const get = (...more) => ['/app.css', 'Cache-Control: max-age=600', ...more];
  const fromMemory = (source) =>
    get('= a', HIT[0], { source, cacheLayer: 'memory', workerAnswer: { from: 'network' } });
  const read = get(`Date: ${httpDate(60)}`, { source: 'cache', readFromCache: true, antecedent: true });
  const changeIn = (exchanges) =>
    analyse(exchanges)
      .flatMap(({ findings }) => findings)
      .find(({ id }) => id === 'changed-while-fresh');

  test.each([[[]], [['ETag: "a"']]])('is proved old by Recheck, with the validators %j', (validators) => {
    const old = [get('= a'), get('= a', FORCED), fromMemory('cache'), read];
    const edited = get('= b', { contentSize: 30_000 });
    const exchanges = sampleExchanges([...old.map((each) => each.concat(validators)), edited, edited]);
    markRecheck(exchanges, 2, ['current', 'control']);
    expect(changeIn(exchanges).proof).toBe('seen');
  });

  test.each([
    ['cache', false],
    ['service-worker', true],
  ])('and came from the %s, may need more than a header: %s', (source, isSaid) => {
    const samples = [get('= a'), get('= a', FORCED), fromMemory(source), get('= b', FORCED)];
    expect(changeIn(sampleExchanges(samples)).fix.includes('service worker')).toBe(isSaid);
  });
});

test('a nonce that Recheck meets is not called a new version', () => {
  const get = (content) => ['/news', 'Cache-Control: no-cache', `= ${content}`];
  const exchanges = sampleExchanges(['a', 'b', 'c'].map(get));
  markRecheck(exchanges, 0, ['current', 'control']);
  expect(why('old', '/news', analyse(exchanges)).answer).not.toContain('other content now');
});

test('nor is one that it meets at the origin behind a CDN', () => {
  const get = (content, status) => [
    '/news',
    'Cache-Control: s-maxage=600',
    `X-Cache: ${status}`,
    `= ${content}`,
  ];
  const exchanges = sampleExchanges([get('a', 'HIT'), get('a', 'HIT'), get('b', 'MISS'), get('c', 'MISS')]);
  markRecheck(exchanges, 0, ['current', 'origin', 'origin']);
  for (const exchange of exchanges.slice(2)) exchange.contentSize = 30_000;
  expect(why('old', '/news', analyse(exchanges)).answer).not.toContain('out of date');
});

describe('a miss in Varnish for a request with a cookie', () => {
  const get = (...more) => [
    '/news',
    'Cache-Control: max-age=600',
    'Via: 1.1 varnish',
    '> Cookie: sid=ann',
    ...more,
  ];
  const miss = get('X-Varnish: 5', 'Age: 0');

  test('is put down to its default, once and with a fix', () => {
    const { answer, fix } = answerFor('not-cached', [miss]);
    expect([answer, fix]).toEqual([
      expect.stringMatching(/every request with Cookie(?!.*credentials)/),
      expect.stringMatching(/\w/),
    ]);
  });

  test('is not, once a later one with a cookie was a hit', () =>
    expect(answerFor('not-cached', [miss, get('X-Varnish: 7 5', 'Age: 60')]).answer).not.toContain('Cookie'));
});

test('where only a CDN may keep it, the fix is not the header that it already has', () =>
  expect(answerFor('old', [['/news', 'Cache-Control: max-age=0, s-maxage=600']]).fix).toMatch(/^Purge/));

test('a hashed file that was seen to change is not given a year', () => {
  const get = (content) => ['/app.3f9a1c7e.js', 'Cache-Control: no-cache', `= ${content}`];
  const advisesYear = (...contents) => answerFor('not-cached', contents.map(get)).fix.includes('31536000');
  expect([advisesYear('a', 'a'), advisesYear('a', 'b')]).toEqual([true, false]);
});
