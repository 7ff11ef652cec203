import { formatDuration, parseDuration } from '../../http/durations.ts';
import { rfc } from '../../http/specs.ts';
import { splitList } from '../../http/syntax.ts';
import { isUsableTarget } from '../../http/fields/targeted.ts';
import { INERT_FIELDS, TARGETED_FIELDS } from '../edge/vendors.ts';
import { directiveTokens } from './cache-control.ts';
import type { FieldDecoder, Token } from './types.ts';

const EDGE_CONTROL = new Map([
  ['no-store', 'Akamai must not store it.'],
  ['!no-store', 'Akamai may store it in spite of no-store.'],
  ['bypass-cache', 'Akamai passes the request on, and keeps what it has.'],
  ['max-age', 'Akamai keeps it for'],
  ['cache-maxage', 'Akamai keeps it for'],
  ['downstream-ttl', 'Akamai tells browsers to keep it for'],
]);

function edgeControlTokens(value: string): Token[] {
  return splitList(value).map(({ text }) => {
    const [name = '', argument] = text.toLowerCase().split('=');
    const seconds = parseDuration(argument ?? '');
    const meaning = EDGE_CONTROL.get(name) ?? 'Not a known Edge-Control directive.';
    return {
      text,
      meaning: meaning.endsWith('.')
        ? meaning
        : `${meaning} ${seconds === undefined ? 'an unreadable time' : formatDuration(seconds)}.`,
    };
  });
}

export const targeted: FieldDecoder = {
  names: [...TARGETED_FIELDS.keys()],
  spec: rfc(9213),
  decode(text, { name }) {
    if (!isUsableTarget(name, text))
      return [
        { text, meaning: 'Empty or not a Structured Fields dictionary, so a CDN ignores it.', problem: true },
      ];
    const children = name === 'edge-control' ? edgeControlTokens(text) : directiveTokens(text, 'response');
    return [{ text, meaning: `Read by ${TARGETED_FIELDS.get(name)}, not by browsers.`, children }];
  },
};

export const inert: FieldDecoder = {
  names: [...INERT_FIELDS.keys()],
  decode: (text, { name }) => [
    {
      text,
      problem: true,
      meaning: `This header has no documented effect. Use ${INERT_FIELDS.get(name)}.`,
      children: directiveTokens(text, 'response'),
    },
  ],
};

export const accelExpires: FieldDecoder = {
  names: ['x-accel-expires'],
  decode(text) {
    const meaning = /^\d+$/.test(text) ? `for ${formatDuration(Number(text))}` : 'until this Unix time';
    return [
      {
        text,
        meaning:
          text === '0' ? 'nginx must not cache it.' : `nginx keeps it ${meaning}, ahead of Cache-Control.`,
      },
    ];
  },
};
