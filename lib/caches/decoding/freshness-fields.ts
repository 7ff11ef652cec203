import { formatDuration } from '../../http/durations.ts';
import { rfc } from '../../http/specs.ts';
import { parseAge } from '../../http/fields/age.ts';
import { parseNoVarySearch } from '../../http/fields/no-vary-search.ts';
import { parsePragma } from '../../http/fields/pragma.ts';
import { parseVary } from '../../http/fields/vary.ts';
import type { FieldDecoder } from './types.ts';

export const age: FieldDecoder = {
  names: ['age'],
  spec: rfc(9111, '5.1'),
  decode(text) {
    const { seconds, problem } = parseAge(text);
    if (problem || seconds === undefined)
      return [
        {
          text,
          meaning: 'This is not one whole number of seconds, so caches may read it in different ways.',
          problem: true,
        },
      ];
    return [
      {
        text,
        meaning: `It had spent ${formatDuration(seconds)} in shared caches, which counts against its lifetime.`,
      },
    ];
  },
};

export const vary: FieldDecoder = {
  names: ['vary'],
  spec: rfc(9110, '12.5.5'),
  decode: (value) =>
    parseVary(value).members.map(({ text, wellFormed }) => {
      if (!wellFormed) return { text, meaning: 'Not a header name.', problem: true };
      return {
        text,
        meaning:
          text === '*'
            ? 'No later request matches, so a cache never reuses it without asking.'
            : `A cache reuses it only for a request with the same ${text}.`,
      };
    }),
};

export const pragma: FieldDecoder = {
  names: ['pragma'],
  spec: rfc(9111, '5.4'),
  decode: (value, { message }) =>
    parsePragma(value).members.map(({ text }) => {
      if (text.toLowerCase() !== 'no-cache') return { text, meaning: 'Has no effect.' };
      const inResponse =
        'The standard gives it no meaning in a response, but browsers treat it as Cache-Control: no-cache.';
      return {
        text,
        meaning: message === 'request' ? 'The HTTP/1.0 form of Cache-Control: no-cache.' : inResponse,
      };
    }),
};

export const noVarySearch: FieldDecoder = {
  names: ['no-vary-search'],
  decode(text) {
    const field = parseNoVarySearch(text);
    if (!field) return [{ text, meaning: 'Invalid, so it has no effect.', problem: true }];
    const { ignored, except, keyOrder } = field;
    const names =
      ignored === 'all'
        ? `all parameters${except.length > 0 ? ` except ${except.join(', ')}` : ''}`
        : ignored.join(', ');
    const what = [names, keyOrder && 'the order of parameters'].filter(Boolean).join(' and ');
    return [
      {
        text,
        meaning: what
          ? `A cache that supports this ignores ${what} in the query.`
          : 'The whole query counts, as usual.',
      },
    ];
  },
};
