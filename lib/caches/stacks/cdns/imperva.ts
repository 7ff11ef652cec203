import { firstValue, hasField } from '../../../http/headers.ts';
import type { EdgeResult } from '../signature.ts';
import type { Stack } from '../stack.ts';

/** By the second of the four flags in X-Iinfo. */
const RESULTS: Record<string, readonly [EdgeResult, string]> = {
  C: ['hit', 'Answered from the cache.'],
  V: ['revalidated', 'The origin confirmed the stored copy.'],
};

export const imperva: Stack<'imperva'> = {
  id: 'imperva',
  label: 'Imperva',
  kind: 'cdn',
  example: ['X-Iinfo: 9-49176764-0 0CNN RT(1426425483129 667)'],
  sources: ['https://stackoverflow.com/questions/20809993, where a customer quotes its support'],
  signature: {
    recognises: (headers) => hasField(headers, 'x-iinfo'),
    result: (headers) => RESULTS[/^\S+ \w(\w)\w\w /.exec(firstValue(headers, 'x-iinfo') ?? '')?.[1] ?? ''],
    fields: { 'x-iinfo': 'Imperva’s record of the request. C as the second of its four flags means a hit.' },
    hidesLifetime: true,
  },
  ownCookies: /^(?:incap_|visid_incap|nlbi_)/,
};
