import { HOUR } from '../../../http/durations.ts';
import { firstValue, hasField } from '../../../http/headers.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import { NO_LIFETIME, targetedLifetime } from '../../freshness/lifetime.ts';
import { HIT_OR_MISS } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import { assumed } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

export const alibaba: Cdn<'alibaba'> = {
  ...common.CDN,
  id: 'alibaba',
  label: 'Alibaba Cloud CDN',
  departures: [
    {
      id: 'no-cache',
      text: 'does not store a response with no-cache, max-age=0 or Pragma: no-cache',
      refusesToStore: (response) =>
        response.directives.noCache ||
        (response.directives.sMaxAge ?? response.directives.maxAge) === 0 ||
        common.hasPragmaNoCache(response),
    },
    // The guide of its sister product DCDN gives these figures.
    assumed({
      id: 'default-lifetime',
      text: 'guesses a lifetime of an hour at most, and keeps a response with only an ETag for 10 seconds',
      rules: {
        longestGuess: HOUR,
        defaultLifetime: ({ fields }) =>
          fields.lastModified === undefined && fields.etag !== undefined ? 10 : undefined,
      },
    }),
    assumed(common.ignoresRequestDirectives),
    {
      id: 'stated-lifetime',
      text: 'states the lifetime that its rules gave in X-Swift-CacheTime',
      rules: {
        lifetime({ exchange }) {
          const text = firstValue(exchange.response.headers, 'x-swift-cachetime');
          const seconds = parseDeltaSeconds(text ?? '');
          return seconds === undefined
            ? undefined
            : seconds
              ? targetedLifetime('X-Swift-CacheTime', seconds)
              : NO_LIFETIME;
        },
      },
    },
  ],
  signature: {
    recognises: (headers) => hasField(headers, 'eagleid') || hasField(headers, 'x-swift-cachetime'),
    statusFields: { 'x-cache': HIT_OR_MISS },
    fields: {
      'x-swift-savetime': 'When the edge stored it.',
      'x-swift-cachetime': 'How many seconds were left when this node stored it. 0 means not at all.',
    },
  },
  edge: {
    inertField: { name: 'ali-swift-cache-control', instead: 'Cache-Control, or a cache rule' },
    override: 'a cache rule for this directory or extension sets a lifetime of its own',
    advice: { obeyOrigin: 'Change the cache rule for this directory or extension.' },
  },
  sources: ['https://www.alibabacloud.com/help/en/cdn/user-guide/add-a-cache-rule'],
  example: ['EagleId: 1', 'X-Cache: HIT TCP_MEM_HIT', 'X-Swift-CacheTime: 600'],
};
