import { formatHttpDate } from '../../lib/http/dates.ts';
import type { Exchange, Field } from '../../lib/http/exchange.ts';
import type { Sample } from '../../lib/findings/rule.ts';
import { T0 } from './exchanges.ts';

const TYPES: Record<string, string> = {
  js: 'text/javascript',
  css: 'text/css',
  png: 'image/png',
  json: 'application/json',
};

function toField(line: string): Field {
  const colon = line.indexOf(': ');
  return { name: line.slice(0, colon), value: line.slice(colon + 2) };
}

/** Adds the Date and Content-Type that a sample leaves out. A Date of `none` stays out. */
export function sampleExchanges(samples: readonly Sample[]): Exchange[] {
  return samples.map((sample, index) => {
    const lines = sample.filter((item) => typeof item === 'string');
    const path = lines.find((line) => line.startsWith('/')) ?? '/';
    const status = sample.find((item) => typeof item === 'number') ?? 200;
    const time = T0 + index * 60_000;
    const given = lines.filter((line) => /^[^/>]/.test(line)).map(toField);
    const usual = [
      { name: 'Date', value: formatHttpDate(time) },
      { name: 'Content-Type', value: TYPES[path.split('.').at(-1) ?? ''] ?? 'text/html' },
    ].filter(({ name }) => !given.some((field) => field.name === name));
    return {
      request: {
        method: 'GET',
        url: `https://example.com${path}`,
        headers: lines.filter((line) => line.startsWith('> ')).map((line) => toField(line.slice(2))),
      },
      response: { status, headers: [...usual, ...given].filter((field) => field.value !== 'none') },
      requestTime: time,
      responseTime: time,
      contentSize: 20_000,
    };
  });
}
