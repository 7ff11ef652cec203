import { hasField } from '../../../http/headers.ts';
import type { StatusWords } from '../signature.ts';
import type { Stack } from '../stack.ts';

const NOT_A_HIT = ['miss', 'Despite its name, Tencent does not list this status as a hit.'] as const;

/** Nearly every status has the word "Hit", but only these three are hits. */
const STATUSES: StatusWords = {
  'CACHE HIT': ['hit', 'Answered from the cache.'],
  MEMCACHE: ['hit', 'Answered from the cache, from memory.'],
  DISKTANK: ['hit', 'Answered from the cache, from disk.'],
  'HIT FROM UPSTREAM': NOT_A_HIT,
  'HIT FROM INNER CLUSTER': NOT_A_HIT,
  MISS: ['miss', 'Not in the cache, so it was fetched.'],
};

export const tencent: Stack<'tencent'> = {
  id: 'tencent',
  label: 'Tencent Cloud CDN',
  kind: 'cdn',
  example: ['X-NWS-LOG-UUID: 13733582990050331190', 'X-Cache-Lookup: Cache Hit'],
  sources: [
    'Tencent Cloud’s CDN FAQ, on how to tell whether a request has hit the cache',
    'https://support.huaweicloud.com/intl/en-us/cdn_faq/cdn_faq_0245.html, where Huawei documents the same header',
  ],
  signature: {
    // Squid sends X-Cache-Lookup too, where a hit does not mean that the copy was used.
    recognises: (headers) => hasField(headers, 'x-nws-log-uuid'),
    statusFields: { 'x-cache-lookup': STATUSES },
    hidesLifetime: true,
  },
};
