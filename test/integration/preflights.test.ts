import { expect, test } from 'vitest';
import { sparesPreflight } from '../../lib/caches/prediction/preflight-cache.ts';
import { launchBrowser } from '../../scripts/browsers/launch.ts';
import { fields } from '../support/exchanges.ts';
import { serve } from '../support/http.ts';

const KEPT = { 'Access-Control-Max-Age': '600' };
const CUSTOM = { headers: { 'X-One': '1' } };
const AFTER_DEFAULT = 6000;

/** Each makes two requests. `second` says how the second differs, and `wait` how long it comes after the first. */
const CASES = {
  'no Max-Age, at once': {},
  'no Max-Age, later': { wait: AFTER_DEFAULT },
  'Max-Age, later': { answer: KEPT, wait: AFTER_DEFAULT },
  'Max-Age 1, later': { answer: { 'Access-Control-Max-Age': '1' }, wait: 2000 },
  'Max-Age 0': { answer: { 'Access-Control-Max-Age': '0' } },
  'Max-Age -1': { answer: { 'Access-Control-Max-Age': '-1' } },
  'Max-Age above every limit': { answer: { 'Access-Control-Max-Age': '99999999999' }, wait: AFTER_DEFAULT },
  'Max-Age 1h, at once': { answer: { 'Access-Control-Max-Age': '1h' } },
  'Max-Age 1h, later': { answer: { 'Access-Control-Max-Age': '1h' }, wait: AFTER_DEFAULT },
  'Max-Age twice': { answer: { 'Access-Control-Max-Age': ['600', '600'] }, wait: AFTER_DEFAULT },
  'no-store': { answer: { ...KEPT, 'Cache-Control': 'no-store' } },
  'Cache-Control alone': { answer: { 'Cache-Control': 'max-age=600' }, wait: AFTER_DEFAULT },
  'another query': { answer: KEPT, second: { query: '?again' } },
  'another allowed header': { answer: KEPT, second: { headers: { 'X-Two': '2' } } },
  'a header that was not allowed': { answer: KEPT, second: { headers: { 'X-Three': '3' } } },
  'any header': {
    answer: { ...KEPT, 'Access-Control-Allow-Headers': '*' },
    second: { headers: { 'X-Three': '3' } },
  },
  'another allowed method': { answer: KEPT, second: { ...CUSTOM, method: 'PUT' } },
  'a method that was not allowed': { answer: KEPT, second: { ...CUSTOM, method: 'DELETE' } },
  'any method': {
    answer: { ...KEPT, 'Access-Control-Allow-Methods': '*' },
    second: { ...CUSTOM, method: 'DELETE' },
  },
  'an IP address': { answer: KEPT, host: '127.0.0.1' },
  'an error': { answer: KEPT, status: 500 },
};
const NAMES = Object.keys(CASES);

async function startApi() {
  const preflights = NAMES.map(() => []);
  const server = await serve((request, response) => {
    const index = parseInt(request.url.slice(1), 10);
    const { answer, status = 204 } = CASES[NAMES[index]];
    const headers = {
      'Access-Control-Allow-Origin': request.headers.origin,
      'Access-Control-Allow-Methods': 'PUT',
      'Access-Control-Allow-Headers': 'x-one, x-two',
      ...answer,
    };
    if (request.method !== 'OPTIONS')
      return response.writeHead(200, { ...headers, 'Cache-Control': 'no-store' }).end();
    preflights[index].push({
      request: {
        method: 'OPTIONS',
        url: `http://${request.headers.host}${request.url}`,
        headers: fields(request.headers),
      },
      response: { status, headers: fields(headers) },
      requestTime: Date.now(),
      responseTime: Date.now(),
    });
    return response.writeHead(status, headers).end();
  });
  return { ...server, preflights };
}

/** Runs in the page. Gives the times between which the browser decided on each second request. */
function requestTwice([port, cases, first]) {
  const send = (url, options) => fetch(url, options).catch(() => undefined);
  return Promise.all(
    cases.map(async ({ wait = 0, second = first, host = 'localhost' }, index) => {
      const api = `http://${host}:${port}`;
      await send(`${api}/${index}`, first);
      await new Promise((resolve) => setTimeout(resolve, wait));
      const start = Date.now();
      await send(`${api}/${index}${second.query ?? ''}`, { ...first, ...second });
      return [start, Date.now()];
    }),
  );
}

function secondPreflight(first, { second = CUSTOM }, requestTime) {
  const headers = fields({
    Origin: first.request.headers.find(({ name }) => name === 'origin').value,
    'Access-Control-Request-Method': second.method ?? 'GET',
    'Access-Control-Request-Headers': Object.keys(second.headers ?? CUSTOM.headers).join(),
  });
  return {
    request: { method: 'OPTIONS', url: first.request.url + (second.query ?? ''), headers },
    requestTime,
  };
}

test.concurrent.for(['chrome', 'firefox'])(
  '%s sends the preflights that its model predicts',
  { timeout: 120_000 },
  async (name) => {
    const page = await serve((_request, response) =>
      response.writeHead(200, { 'Content-Type': 'text/html' }).end(),
    );
    const api = await startApi();
    const browser = await launchBrowser(name);
    try {
      await browser.goto(page.url);
      const times = await browser.evaluate(requestTwice, [
        new URL(api.url).port,
        Object.values(CASES),
        CUSTOM,
      ]);
      const wrong = NAMES.filter((title, index) => {
        const [first, ...repeats] = api.preflights[index];
        // On a busy machine a request can straddle the end of a lifetime, and then both answers are right.
        const predicted = times[index].map((time) =>
          sparesPreflight(first, secondPreflight(first, CASES[title], time), name),
        );
        return !predicted.includes(repeats.length === 0);
      });
      expect(wrong).toEqual([]);
      expect(new Set(api.preflights.map(({ length }) => length))).toEqual(new Set([1, 2]));
    } finally {
      await browser.close();
      api.close();
      page.close();
    }
  },
);
