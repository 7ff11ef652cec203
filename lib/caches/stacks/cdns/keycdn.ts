import { DAY } from '../../../http/durations.ts';
import { firstValue } from '../../../http/headers.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import { targetedLifetime } from '../../freshness/lifetime.ts';
import * as common from '../../freshness/departures.ts';
import { COMMON_STATUSES } from '../signature.ts';
import { assumed } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

export const keycdn: Cdn<'keycdn'> = {
  ...common.CDN,
  id: 'keycdn',
  label: 'KeyCDN',
  departures: [
    common.storesStatuses([200, 301, 302]),
    {
      id: 'accel-expires',
      text: 'takes a lifetime from X-Accel-Expires first',
      rules: {
        lifetime({ exchange }) {
          const seconds = parseDeltaSeconds(firstValue(exchange.response.headers, 'x-accel-expires') ?? '');
          return seconds === undefined ? undefined : targetedLifetime('X-Accel-Expires', seconds);
        },
      },
    },
    assumed(common.defaultLifetime('for a day (the zone’s Max Expire)', () => DAY)),
    common.refusesSetCookie,
    common.refusesNoCache,
    assumed(common.ignoresRequestDirectives),
  ],
  signature: {
    recognises: (headers) => common.says(headers, 'server', /keycdn/i),
    statusFields: {
      'x-cache': { ...COMMON_STATUSES, REVALIDATE: ['revalidated', 'The origin confirmed the stored copy.'] },
    },
    fields: { 'x-edge-location': 'The KeyCDN location that answered.' },
  },
  edge: {
    inertField: { name: 'x-keycdn-cache-control', instead: 'Cache-Control or X-Accel-Expires' },
    location: (headers) => firstValue(headers, 'x-edge-location'),
    override: 'the zone has Ignore Cache Control turned on',
    advice: {
      obeyOrigin: 'Turn off Ignore Cache Control in the zone’s settings.',
      query: 'Change Ignore Query String in the zone’s settings.',
    },
  },
  sources: [
    'https://www.keycdn.com/support/pull-zone-settings',
    'https://www.keycdn.com/support/frequently-asked-questions',
  ],
  example: ['Server: keycdn-engine', 'X-Cache: HIT'],
};
