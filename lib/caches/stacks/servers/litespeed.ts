import { fieldValue, hasField } from '../../../http/headers.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import { COMMON_STATUSES } from '../signature.ts';
import type { Stack } from '../stack.ts';

export const liteSpeed: Stack<'litespeed'> = {
  id: 'litespeed',
  label: 'LiteSpeed',
  kind: 'server',
  example: ['X-LiteSpeed-Cache: hit'],
  sources: [
    'litespeedtech/openlitespeed: src/modules/cache/cache.cpp',
    'https://docs.litespeedtech.com/lscache/devguide/controls',
  ],
  signature: {
    recognises: (headers) => hasField(headers, 'x-litespeed-cache'),
    statusFields: { 'x-litespeed-cache': COMMON_STATUSES },
    statusNotes: new Map([['private', 'The copy is from the private cache, which keeps one for each user.']]),
    isForOneUser: (headers) => /\bprivate\b/i.test(fieldValue(headers, 'x-litespeed-cache') ?? ''),
    statedLifetime: (headers) =>
      parseDeltaSeconds(
        /\bmax-age=(\d+)/.exec(fieldValue(headers, 'x-litespeed-cache-control') ?? '')?.[1] ?? '',
      ),
    fields: { 'x-litespeed-cache-control': 'How long LiteSpeed’s page cache may keep it.' },
  },
  defaults: {
    // It removes X-LiteSpeed-Cache-Control only from a hit.
    'internal-header-exposed': ({ header }) => header('x-litespeed-cache-control') !== '' && 'quiet',
  },
};
