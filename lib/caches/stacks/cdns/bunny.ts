import { hasField } from '../../../http/headers.ts';
import { COMMON_STATUSES } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import { assumed } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

export const bunny: Cdn<'bunny'> = {
  ...common.CDN,
  id: 'bunny',
  label: 'Bunny',
  departures: [
    assumed(common.neverGuesses),
    assumed(common.ignoresVary),
    assumed({
      id: 'errors',
      text: 'by default does not cache an error',
      refusesToStore: ({ status }) => status >= 400,
    }),
    assumed(common.ignoresRequestDirectives),
  ],
  signature: {
    recognises: (headers) => hasField(headers, 'cdn-cache') || hasField(headers, 'cdn-pullzone'),
    statusFields: { 'cdn-cache': COMMON_STATUSES },
    fields: {
      'perma-cache':
        'Whether Bunny’s storage tier had it when the edge fetched it. Later hits repeat this value.',
      'cdn-pullzone': 'The Bunny pull zone.',
    },
  },
  edge: {
    purgeTagFields: ['cdn-tag'],
    inertField: { name: 'bunny-cache-control', instead: 'Cache-Control, or an edge rule' },
    ignoresQuery: true,
    override: 'the pull zone or an edge rule overrides the cache time',
    advice: {
      obeyOrigin: 'Let the pull zone respect the origin’s Cache-Control, and check its edge rules.',
      cacheKey: 'Turn on the matching Vary Cache setting of the pull zone.',
      query:
        'By default the query is not in Bunny’s cache key. Change URL Query String in the Vary Cache settings of the pull zone.',
      enable: 'Check Smart Cache and the edge rules of the pull zone.',
    },
  },
  sources: ['https://bunny.net/docs/cdn/vary-cache', 'https://bunny.net/docs/cdn/smart-cache'],
  example: ['CDN-Cache: HIT', 'CDN-PullZone: 1'],
};
