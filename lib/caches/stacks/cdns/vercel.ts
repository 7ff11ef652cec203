import { YEAR } from '../../../http/durations.ts';
import { hasField } from '../../../http/headers.ts';
import { COMMON_STATUSES } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import { assumed, isSafeByPath } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

export const vercel: Cdn<'vercel'> = {
  ...common.CDN,
  id: 'vercel',
  label: 'Vercel',
  departures: [
    common.obeysTargets('Vercel-CDN-Cache-Control', 'CDN-Cache-Control'),
    common.storesStatuses([200, 301, 302, 307, 308, 404, 410]),
    common.neverGuesses,
    common.refusesNoCache,
    common.refusesSetCookie,
    {
      id: 'personal-requests',
      text: 'does not cache the response to a request with Authorization or Range',
      refusesToStore: ({ requestFields }) => requestFields.authorization || requestFields.range !== undefined,
      bypasses: (_response, { fields }) => fields.authorization || fields.range !== undefined,
    },
    {
      id: 'vary',
      text: 'does not cache a response whose Vary names Cookie',
      refusesToStore: ({ fields }) => /\bcookie\b/i.test(fields.vary ?? ''),
    },
    common.staleDespiteSMaxAge,
    assumed(common.ignoresRequestDirectives),
    { id: 'maximum-ttl', text: 'keeps nothing longer than a year', rules: { longestLifetime: YEAR } },
  ],
  signature: {
    recognises: (headers) => hasField(headers, 'x-vercel-cache') || hasField(headers, 'x-vercel-id'),
    statusFields: {
      'x-vercel-cache': {
        ...COMMON_STATUSES,
        STALE: ['stale', 'An old copy was served while it is refreshed.'],
        PRERENDER: ['hit', 'Served from static storage.'],
        REVALIDATED: ['miss', 'Refreshed from the origin while the client waited.'],
      },
    },
    hidesLifetime: true,
  },
  edge: {
    lifetimeField: 'vercel-cdn-cache-control',
    purgeTagFields: ['vercel-cache-tag'],
    largestResponse: 20e6,
    override: 'the function sends s-maxage or Vercel-CDN-Cache-Control, which Vercel removes',
    advice: {
      obeyOrigin:
        'Do not send s-maxage or a CDN-Cache-Control header on this response, and render it per request.',
      cacheKey: 'Name the header in Vary, which Vercel obeys.',
      enable: 'Send s-maxage or CDN-Cache-Control from the function.',
    },
  },
  purgesOnDeploy: true,
  ownFiles: /^\/_vercel\/(?!image)/,
  serves: ({ names }) => /vercel/i.test(names),
  recipe: (change) =>
    isSafeByPath(change)
      ? {
          where: 'Add this to the list "headers" in vercel.json.',
          code: JSON.stringify(
            { source: change.paths[0], headers: [{ key: change.name, value: change.to }] },
            undefined,
            2,
          ),
          assumes: 'The path is a static file. A function or a framework must send the header itself.',
        }
      : {
          where:
            'Set it under "headers" in vercel.json, or send it from the function that answers. A rule in vercel.json also applies to the page that is sent for a missing file, so list only files that exist, and not a whole folder.',
        },
  sources: [
    'https://vercel.com/docs/headers/cache-control-headers',
    'https://vercel.com/changelog/vary-cookie-responses-no-longer-cached',
  ],
  example: ['Server: Vercel', 'X-Vercel-Cache: HIT'],
};
