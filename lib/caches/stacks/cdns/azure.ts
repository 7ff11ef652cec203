import { DAY } from '../../../http/durations.ts';
import { hasField } from '../../../http/headers.ts';
import * as common from '../../freshness/departures.ts';
import { assumed } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

export const azure: Cdn<'azure'> = {
  ...common.CDN,
  id: 'azure',
  label: 'Azure Front Door',
  departures: [
    common.refusesNoCache,
    common.storesOnlyGet,
    assumed(common.ignoresVary),
    assumed(common.ignoresRequestDirectives),
    common.defaultLifetime('for a random time of 1 to 3 days (1 day is shown)', () => DAY),
    { id: 'maximum-ttl', text: 'keeps nothing longer than 366 days', rules: { longestLifetime: 366 * DAY } },
  ],
  signature: {
    recognises: (headers) => hasField(headers, 'x-azure-ref'),
    statusFields: {
      'x-cache': {
        TCP_HIT: ['hit', 'Answered from the edge.'],
        TCP_REMOTE_HIT: ['hit', 'Answered from the regional tier.'],
        TCP_MISS: ['miss', 'Fetched from the origin.'],
        PRIVATE_NOSTORE: ['bypass', 'Cache-Control forbade caching.'],
        CONFIG_NOCACHE: ['bypass', 'Caching is switched off for this route.'],
      },
    },
    fields: { 'x-azure-ref': 'Azure’s reference for this request.' },
  },
  ownCookies: /^ASLBSA/,
  edge: {
    inertField: { name: 'x-azure-cache-control', instead: 's-maxage in Cache-Control' },
    override: 'a rule sets a cache duration of its own, or adds this Cache-Control on the way out',
    advice: {
      obeyOrigin: 'Set the cache behavior of the rule for this path to “Honor origin”.',
      query: 'Change the query string caching behavior of the route.',
      enable: 'Enable caching on the route.',
    },
  },
  sources: ['https://learn.microsoft.com/azure/frontdoor/front-door-caching'],
  example: ['X-Azure-Ref: 1', 'X-Cache: TCP_HIT'],
};
