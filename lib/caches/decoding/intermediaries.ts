import { formatDuration } from '../../http/durations.ts';
import { rfc } from '../../http/specs.ts';
import { splitList } from '../../http/syntax.ts';
import { parseCacheStatus } from '../../http/fields/cache-status.ts';
import { structuredList } from '../../http/fields/structured.ts';
import { ANONYMOUS_STATUS_FIELDS, VENDORS, readStatusWord, recogniseVendors } from '../edge/vendors.ts';
import type { FieldDecoder, Token } from './types.ts';

const FORWARD_REASONS: ReadonlyMap<string, string> = new Map([
  ['bypass', 'it is configured not to handle this request'],
  ['method', 'of the request’s method'],
  ['uri-miss', 'it had nothing for this URL'],
  ['vary-miss', 'it had only other variants'],
  ['miss', 'it had nothing that matched'],
  ['request', 'the request refused its fresh copy'],
  ['stale', 'its copy was stale'],
  ['partial', 'it had only part of the content'],
]);

function parameterToken([name, value]: [string, string | number | boolean]): Token {
  const meanings: Record<string, string> = {
    hit: 'Answered without going further.',
    fwd: `Went on towards the origin, because ${FORWARD_REASONS.get(String(value)) ?? 'of a reason that RFC 9211 does not list'}.`,
    'fwd-status': `The next hop answered ${value}.`,
    ttl: `${Number(value) < 0 ? 'Stale for' : 'Fresh there for another'} ${formatDuration(Number(value) || 0)}.`,
    stored: value ? 'The response was stored.' : 'The response was not stored.',
    collapsed: value ? 'It shared another request’s fetch.' : 'It needed a fetch of its own.',
    key: 'The cache key.',
    detail: 'A note from this cache.',
  };
  return {
    text: value === true ? name : `${name}=${value}`,
    meaning: Object.hasOwn(meanings, name) ? (meanings[name] ?? '') : 'An extension.',
  };
}

const NOT_A_LIST = { meaning: 'Not a Structured Fields list, so it is ignored.', problem: true };

export const cacheStatus: FieldDecoder = {
  names: ['cache-status'],
  spec: rfc(9211),
  decode: (text) =>
    parseCacheStatus(text)?.map(({ cache, parameters }) => ({
      text: cache,
      meaning: 'A cache on the way; the first is nearest the origin.',
      children: [...parameters].map(parameterToken),
    })) ?? [{ text, ...NOT_A_LIST }],
};

export const proxyStatus: FieldDecoder = {
  names: ['proxy-status'],
  spec: rfc(9209),
  decode: (text) =>
    structuredList(text)?.map(([proxy, parameters]) => ({
      text: String(proxy),
      meaning: parameters.has('error')
        ? `This proxy met an error: ${String(parameters.get('error'))}.`
        : 'A proxy on the way.',
    })) ?? [{ text, ...NOT_A_LIST }],
};

export const via: FieldDecoder = {
  names: ['via'],
  spec: rfc(9110, '7.6.3'),
  decode: (value) =>
    splitList(value).map(({ text }) => {
      const [protocol = '', name = 'An unnamed proxy'] = text.split(/\s+/, 2);
      const headers = [{ name: 'via', value: text }];
      const [vendor] = recogniseVendors(headers);
      const over = protocol.includes('/') ? protocol.toUpperCase() : `HTTP/${protocol}`;
      return {
        text,
        meaning:
          `${vendor?.label ?? name} received it over ${over}. ${vendor?.signature.result?.(headers)?.[1] ?? ''}`.trim(),
      };
    }),
};

/** X-Cache has another grammar for each product, so the vendor is recognised first. */
export const vendorFields: FieldDecoder = {
  names: [
    ...VENDORS.flatMap(({ signature }) => Object.keys({ ...signature.statusFields, ...signature.fields })),
    ...Object.keys(ANONYMOUS_STATUS_FIELDS),
  ],
  decode(value, { name, exchange }) {
    const note = VENDORS.map(({ signature }) => signature.fields?.[name]).find(Boolean);
    if (note) return [{ text: value, meaning: note }];
    const vendor = recogniseVendors(exchange.response.headers).find(
      ({ signature }) => signature.statusFields?.[name],
    );
    const words = vendor?.signature.statusFields?.[name] ?? ANONYMOUS_STATUS_FIELDS['x-cache'] ?? {};
    return splitList(value).map(({ text }) => {
      const meaning =
        readStatusWord(text, words)?.[1] ?? vendor?.signature.statusNotes?.get(text.toLowerCase());
      return {
        text,
        meaning: `${vendor?.label ?? 'A shared cache'}: ${meaning ?? 'Not a documented status.'}`,
      };
    });
  },
};
