import { HOUR } from '../../../http/durations.ts';
import { fieldValue, hasField } from '../../../http/headers.ts';
import * as common from '../../freshness/departures.ts';
import { assumed } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

/**
 * A service's VCL can change all of this. One that is made in the control panel probably ignores no-store, and the VCL
 * that Fastly suggests obeys it. The model takes the middle way that cache-tests measured.
 */
export const fastly: Cdn<'fastly'> = {
  ...common.CDN,
  id: 'fastly',
  label: 'Fastly',
  departures: [
    common.obeysTargets('Surrogate-Control'),
    common.storesStatuses([200, 203, 300, 301, 302, 404, 410]),
    common.defaultLifetime('for an hour', () => HOUR),
    {
      id: 'lifetime-outranks',
      text: 'does not read no-cache, and stores a response with no-store if it also has a lifetime',
      rules: {
        interpret: ({ directives }) => ({
          ...directives,
          noCache: false,
          noStore: directives.noStore && !directives.maxAge && !directives.sMaxAge,
        }),
      },
    },
    {
      id: 'private',
      text: 'does not store a response whose Cache-Control has private, whatever Surrogate-Control says',
      refusesToStore: ({ exchange, target }) =>
        target !== undefined && common.says(exchange.response.headers, 'cache-control', /private/),
    },
    {
      id: 'vary-any',
      text: 'reuses a response with Vary: *',
      rules: { varyMembers: common.membersThat((name) => name !== '*') },
    },
    common.comparesVariantsExactly,
    common.ignoresRequestDirectives,
    common.ignoresDateForAge,
    common.fetchesWhole,
    assumed(common.staleDespiteSMaxAge),
    {
      id: 'no-stale-if-error',
      text: 'applies stale-if-error only once a health check has marked the origin as sick, or with VCL for it',
      rules: { staleIfError: () => 0 },
    },
    common.refusesSetCookie,
    common.sharesAuthorized,
  ],
  signature: {
    recognises: (headers) => common.says(headers, 'x-served-by', /^cache-/) || hasField(headers, 'x-timer'),
    statusFields: {
      'x-cache': {
        HIT: ['hit', 'Answered without asking the origin. A stale response also counts as a hit.'],
        MISS: [
          'miss',
          'Fetched from the next tier. A response that may not be cached also counts as a miss.',
        ],
      },
    },
    fields: {
      'x-served-by': 'The Fastly nodes on the way, with the shield first.',
      'x-cache-hits': 'How often each node has served this copy, with the shield first.',
      'x-timer': 'Fastly’s timing of this request.',
    },
    hidesLifetime: true,
  },
  edge: {
    lifetimeField: 'surrogate-control',
    purgeTagFields: ['surrogate-key'],
    location: (headers) => /-([A-Z]{3})$/.exec(fieldValue(headers, 'x-served-by') ?? '')?.[1],
    override:
      'the origin sends Surrogate-Control, which Fastly removes, or the service’s VCL sets a lifetime',
    advice: {
      obeyOrigin:
        'Send Cache-Control: private, which Fastly obeys, and check that the VCL does not override it.',
      cacheKey: 'Name the header in Vary, which Fastly obeys.',
      query: 'Filter the query in vcl_recv, for example with querystring.filter.',
      enable: 'Check the service’s request settings and VCL for a rule that passes this path.',
    },
  },
  sources: [
    'https://www.fastly.com/documentation/guides/full-site-delivery/caching/about-cache-control-headers',
    'https://www.fastly.com/documentation/reference/http/http-headers/Surrogate-Control/',
    'https://github.com/http-tests/cache-tests/blob/main/results/fastly.json',
  ],
  example: ['X-Served-By: cache-ams21034-AMS', 'X-Cache: HIT'],
};
