import type { Finding } from '../../lib/diagnosis/findings/types.ts';
import type { ServerFix } from '../../lib/diagnosis/fixes/advice.ts';
import { analyse } from '../../lib/report/analysis/analysis.ts';
import { serverFixes, stackNamed } from '../../lib/report/server-fixes.ts';
import { formatHttpDate } from '../../lib/http/dates.ts';
import type { Exchange, Field } from '../../lib/http/exchange.ts';
import { T0 } from './exchanges.ts';

/**
 * One exchange, in short and in any order: a path or a URL, a method, a status, response header lines, request header
 * lines after `> `, a word for the content after `= `, and other properties of the exchange. `at` is its time in seconds; without it they are a minute apart.
 */
type Sample = readonly (string | number | (Partial<Exchange> & { at?: number }))[];

const TYPES: Record<string, string> = {
  js: 'text/javascript',
  css: 'text/css',
  png: 'image/png',
  json: 'application/json',
};

const ADDRESS = /^(?:\/|https?:\/\/)/;
const METHOD = /^[A-Z]+$/;

function toField(line: string): Field {
  const colon = line.indexOf(': ');
  return { name: line.slice(0, colon), value: line.slice(colon + 2) };
}

/** Adds the Date and Content-Type that a sample leaves out. A Date of `none` stays out. */
export function sampleExchanges(samples: readonly Sample[]): Exchange[] {
  return samples.map((sample, index) => {
    const lines = sample.filter((item) => typeof item === 'string');
    const address = lines.find((line) => ADDRESS.test(line)) ?? '/';
    const method = lines.find((line) => METHOD.test(line)) ?? 'GET';
    const status = sample.find((item) => typeof item === 'number') ?? 200;
    const { at = index * 60, ...options } = sample.find((item) => typeof item === 'object') ?? {};
    const time = T0 + at * 1000;
    const given = lines
      .filter((line) => line !== address && line !== method && !/^[>=] /.test(line))
      .map(toField);
    const content = lines.find((line) => line.startsWith('= '))?.slice(2);
    const extension = /\.(\w+)(?:\?|$)/.exec(address)?.[1] ?? '';
    const usual = [
      { name: 'Date', value: formatHttpDate(time) },
      { name: 'Content-Type', value: TYPES[extension] ?? 'text/html' },
    ].filter(({ name }) => !given.some((field) => field.name === name));
    return {
      request: {
        method,
        url: address.startsWith('/') ? `https://example.com${address}` : address,
        headers: lines.filter((line) => line.startsWith('> ')).map((line) => toField(line.slice(2))),
      },
      response: { status, headers: [...usual, ...given].filter((field) => field.value !== 'none') },
      requestTime: time,
      responseTime: time,
      contentSize: 20_000,
      ...(content && { digest: `sample.text:${content}` }),
      ...options,
    };
  });
}

/** How to send this header for one response, in the stack with this id. */
export function adviceFor(header: Finding['header'], exchange: Exchange, id: string): ServerFix {
  const [judgement] = analyse([exchange]);
  const findings = [{ id: 'an-issue', title: 'An issue', severity: 'warning', header }];
  return serverFixes({ ...judgement, findings }, stackNamed(id))[0];
}
