import { DAY, HOUR } from '../../../http/durations.ts';
import { mediaType } from '../../../http/media.ts';
import { parseVary } from '../../../http/fields/vary.ts';
import * as common from '../../freshness/departures.ts';
import type { StoredResponse } from '../../freshness/model.ts';
import type { Cdn } from '../cdn.ts';

const STATIC_TYPE =
  /^(?:text\/css|text\/(?:java|ecma)script|application\/(?:javascript|pdf|postscript))$|^(?:font|image|video|audio)\//;
const ALLOWED_IN_VARY =
  /^(?:accept|accept-encoding|available-dictionary|origin|x-origin|sec-fetch-(?:dest|mode|site)|access-control-request-(?:headers|method)|x-goog-allowed-resources)$/;

function isStatic({ exchange, status }: StoredResponse): boolean {
  return status < 300 && STATIC_TYPE.test(mediaType(exchange.response.headers) ?? '');
}

function hasLifetime(response: StoredResponse): boolean {
  const { directives, fields } = response;
  const stated = directives.sMaxAge ?? directives.maxAge;
  return stated === undefined ? fields.expires !== undefined || isStatic(response) : stated > 0;
}

/** In its default mode, CACHE_ALL_STATIC. */
export const googleCloud: Cdn<'google-cloud'> = {
  ...common.CDN,
  id: 'google-cloud',
  label: 'Google Cloud CDN',
  departures: [
    common.obeysTargets('CDN-Cache-Control'),
    common.storesStatuses([200, 203, 204, 300, 301, 302, 307, 308, 404, 405, 410, 421, 451, 501]),
    {
      id: 'default-lifetime',
      text: 'by default keeps a script, style, font, image, video, sound or PDF that states no lifetime for an hour',
      rules: {
        guessesLifetime: () => false,
        defaultLifetime: (response) => (isStatic(response) ? HOUR : undefined),
      },
    },
    {
      id: 'maximum-ttl',
      text: 'by default keeps nothing longer than a day',
      rules: { longestLifetime: DAY },
    },
    common.refusesSetCookie,
    {
      id: 'vary',
      text: 'does not cache a response whose Vary names a header outside a short list, such as Cookie or User-Agent',
      refusesToStore: ({ fields }) =>
        parseVary(fields.vary).members.some(({ name }) => !ALLOWED_IN_VARY.test(name)),
    },
    {
      id: 'serve-while-stale',
      text: 'by default serves a stale response for up to a day while it refreshes it',
      rules: {
        staleWhileRevalidate: (response) =>
          response.directives.staleWhileRevalidate ?? (hasLifetime(response) ? DAY : 0),
      },
    },
    common.storesOnlyGet,
    common.ignoresStaleIfError,
    {
      id: 'request-directives',
      text: 'ignores no-cache and max-age in a request, so a reload does not get past it',
      rules: { requestDirectives: ['no-store'] },
    },
  ],
  // Google's load balancer sends this Via whether or not the CDN is on.
  signature: { recognises: (headers) => common.says(headers, 'via', /\b1\.1 google\b/) },
  ownCookies: /^GCLB$/,
  edge: {
    inertField: { name: 'x-cloud-cdn-cache-control', instead: 'CDN-Cache-Control' },
    override: 'the cache mode is FORCE_CACHE_ALL',
    advice: {
      obeyOrigin: 'Set the cache mode of this backend to USE_ORIGIN_HEADERS.',
      cacheKey:
        'Name the header in the backend’s cache key policy. Cookie and User-Agent cannot be added, but single cookies can.',
      query: 'Choose the parameters in the backend’s cache key policy.',
      enable: 'Enable Cloud CDN on this backend.',
    },
  },
  sources: [
    'https://cloud.google.com/cdn/docs/caching',
    'https://cloud.google.com/cdn/docs/serving-stale-content',
    'https://cloud.google.com/cdn/docs/using-ttl-overrides',
  ],
  example: ['Via: 1.1 google', 'Age: 30'],
};
