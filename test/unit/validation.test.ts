import { describe, expect, test } from 'vitest';
import { decodeEtag, forecastValidation, predict, predictStatus } from '../../lib/index.ts';
import { History } from '../../lib/traffic/history/history.ts';
import { describeForecast } from '../../lib/caches/prediction/describe-forecast.ts';
import { T0, exchange, fields, httpDate } from '../support/exchanges.ts';

const MD5 = '9e107d9d372bb6826bd81d3542a419d6';
const TIME = T0 - 86_400_000;
const FILE = { 'Last-Modified': httpDate(-86_400), 'Content-Length': '8893' };
const fileTime = ((BigInt(TIME) + 11_644_473_600_000n) * 10_000n)
  .toString(16)
  .padStart(16, '0')
  .match(/../g)
  .toReversed()
  .join('')
  .replace(/01$/, '1');

describe('decoding an ETag', () => {
  test.each([
    ['nginx', `W/"${(TIME / 1000).toString(16)}-22bd"`],
    ['apache', `"22bd-${(TIME * 1000).toString(16)}-gzip"`],
    ['apache-inode', `"1a2b-22bd-${(TIME * 1000).toString(16)}"`],
    ['express-file', `W/"22bd-${TIME.toString(16)}"`],
    ['tomcat', `W/"8893-${TIME}"`],
    ['caddy', `"${(BigInt(TIME) * 1_000_000n).toString(36)}${(8893).toString(36)}"`],
  ])('finds the size and time in that of %s', (id, ETag) => {
    const decoded = decodeEtag(exchange({ ...FILE, ETag }));
    expect(decoded).toMatchObject({
      format: { id },
      size: 8893,
      likelihood: 'very likely',
      agrees: ['Last-Modified', 'Content-Length'],
    });
    expect(decoded.modified).toBeCloseTo(TIME, -1);
  });

  test.each([
    ['iis', `"${fileTime}:0"`, {}],
    ['md5', `"${MD5}"`, {}],
    ['s3', `"${MD5}"`, { Server: 'AmazonS3' }],
    ['s3-multipart', `"${MD5}-12"`, {}],
    ['rack', `W/"${MD5}"`, {}],
    ['spring', `"0${MD5}"`, {}],
    ['sha-256', `"${MD5}${MD5}"`, {}],
    ['express-body', 'W/"22bd-Ck1VqNd45QIvq3AZd8XYQLvEhtA"', {}],
    ['jetty', 'W/"AAECAwQFBgcAAECAwQFBgc--gzip"', { Server: 'Jetty(12)' }],
  ])('recognises %s', (id, ETag, more) =>
    expect(decodeEtag(exchange({ ...FILE, ETag, ...more }))).toMatchObject({ format: { id }, disagrees: [] }),
  );

  test('does not claim a tag that the other headers contradict, or that has no known shape', () => {
    expect(
      ['"5f000000-99"', '"v1"', '"abcdefghijklmnop"'].map((ETag) => decodeEtag(exchange({ ...FILE, ETag }))),
    ).toEqual([undefined, undefined, undefined]);
  });
});

describe('will it be a 304?', () => {
  const apache = (options) =>
    exchange(
      {
        Server: 'Apache',
        'Cache-Control': 'no-cache',
        ETag: '"22bd-65f3417a6a800-gzip"',
        'Content-Length': '212000',
      },
      options,
    );
  const asking = { request: { 'If-None-Match': '"22bd-65f3417a6a800-gzip"' }, at: 5 };
  const forecast = (stored, history) =>
    forecastValidation(stored, predict(stored, { at: T0 + 9000 }, 'chrome').conditions, history?.evidence);
  function historyOf(...exchanges) {
    const history = new History('chrome');
    exchanges.forEach((each) => history.add(each));
    return history;
  }

  test('a -gzip tag is a risk, with the bytes at stake', () => {
    expect(describeForecast(forecast(apache()))).toMatch(
      /^304 unlikely, because Apache .* \(medium confidence, 212 kB at stake\)/,
    );
  });

  test('what was seen for the URL, or for its like on the origin, outranks the model', () => {
    const history = historyOf(apache(), exchange({}, { ...asking, status: 304 }));
    expect(forecast(apache(), history)).toMatchObject({
      verdict: 'expected',
      confidence: 'high',
      observed: 'url',
    });
    expect(forecast(apache({ url: 'https://example.com/other' }), history)).toMatchObject({
      verdict: 'expected',
      observed: 'origin',
    });
    expect(forecast(apache({ url: 'https://example.org/' }), history).verdict).toBe('unlikely');
    expect(forecast(apache(), historyOf(apache(), apache(asking)))).toMatchObject({
      reason: 'seen-ignored',
      confidence: 'high',
    });
  });

  test('one change of content is no pattern, but two running are', () => {
    const version = (number) =>
      exchange(
        { 'Cache-Control': 'no-cache', ETag: `"${number}"` },
        { at: number, request: number ? { 'If-None-Match': `"${number - 1}"` } : {} },
      );
    expect(forecast(version(1), historyOf(version(0), version(1))).verdict).toBe('expected');
    expect(forecast(version(2), historyOf(version(0), version(1), version(2))).reason).toBe('seen-changing');
  });

  test('without a validator it is a full download', () => {
    expect(describeForecast(forecast(exchange({ 'Content-Length': '5000' })))).toBe(
      'No validator: full download of 5.0 kB.',
    );
  });

  test('Rack wants the identical string', () => {
    const stored = exchange({ ETag: `W/"${MD5}"` });
    expect(
      [`W/"${MD5}"`, `"${MD5}"`].map((tag) => predictStatus(stored, fields({ 'If-None-Match': tag })).status),
    ).toEqual([304, 200]);
  });
});
