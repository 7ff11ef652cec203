import { HOUR, MINUTE } from '../../../http/durations.ts';
import type { Field } from '../../../http/exchange.ts';
import { firstValue, hasField } from '../../../http/headers.ts';
import { splitUrl } from '../../../http/urls.ts';
import { NO_DIRECTIVES } from '../../freshness/directives.ts';
import { COMMON_STATUSES } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import { assumed } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

const CACHED_PATHS =
  /(?:\/robots\.txt|\.(?:7z|apk|avif?|bin|bmp|bz2|class|cs[sv]|dmg|docx?|ejs|eot|eps|exe|flac|gif|gz|ico|iso|jar|jpe?g|js|midi?|mkv|mp[34]|ogg|[ot]tf|pdf|pict|pls|png|pptx?|ps|rar|svgz?|swf|tar|tiff?|web[mp]|woff2?|xlsx?|zip|zst))$/i;

const DEFAULT_MINUTES: Record<number, number> = {
  200: 120,
  206: 120,
  301: 120,
  302: 20,
  303: 20,
  404: 3,
  410: 3,
};

const isMadeByWorker = (headers: readonly Field[]): boolean =>
  hasField(headers, 'cf-placement') && common.says(headers, 'cf-cache-status', /dynamic/i);

const isOptimisedImage = (headers: readonly Field[]): boolean =>
  hasField(headers, 'cf-polished') || hasField(headers, 'cf-resized');

export const cloudflare: Cdn<'cloudflare'> = {
  ...common.CDN,
  id: 'cloudflare',
  label: 'Cloudflare',
  departures: [
    {
      id: 'worker',
      text: 'by default does not cache what a Worker or Pages Function makes (cf-placement), whatever the file extension',
      refusesToStore: ({ exchange: { response } }) => isMadeByWorker(response.headers),
    },
    {
      id: 'excluded',
      text: 'does not cache a file that a setting excludes, such as a Cache Rule or Development Mode',
      refusesToStore: ({ exchange: { request, response } }) =>
        common.says(response.headers, 'cf-cache-status', /dynamic/i) &&
        CACHED_PATHS.test(splitUrl(request.url).path),
    },
    {
      id: 'extensions',
      text: 'caches by file extension, and needs a Cache Rule for HTML, JSON and the rest',
      // Any status but DYNAMIC shows that a rule has made it eligible.
      refusesToStore: ({ exchange: { request, response } }) =>
        hasField(response.headers, 'cf-cache-status')
          ? common.says(response.headers, 'cf-cache-status', /dynamic/i)
          : !CACHED_PATHS.test(splitUrl(request.url).path),
    },
    common.obeysTargets('Cloudflare-CDN-Cache-Control', 'CDN-Cache-Control'),
    {
      id: 'surrogate-control',
      text: 'ignores Cache-Control when there is a Surrogate-Control',
      rules: {
        interpret: ({ directives, target, exchange }) =>
          !target && hasField(exchange.response.headers, 'surrogate-control') ? NO_DIRECTIVES : directives,
      },
    },
    {
      id: 'statuses',
      text: 'stores a 302 or 303 even when it states no lifetime',
      rules: {
        storesStatus: ({ status, directives, fields }) =>
          status in DEFAULT_MINUTES ||
          (directives.sMaxAge ?? directives.maxAge ?? fields.expires) !== undefined,
      },
    },
    common.defaultLifetime(
      'for 2 hours, a 302 or 303 for 20 minutes and a 404 or 410 for 3 minutes',
      (status) => (DEFAULT_MINUTES[status] ?? 0) * MINUTE || undefined,
    ),
    common.refusesSetCookie,
    common.fetchesWhole,
    {
      id: 'ignores-vary',
      text: 'by default ignores Vary, apart from Accept-Encoding, Origin and *',
      rules: { varyMembers: common.membersThat((name) => ['accept-encoding', 'origin', '*'].includes(name)) },
    },
    assumed(common.ignoresRequestDirectives),
  ],
  signature: {
    recognises: (headers) => hasField(headers, 'cf-cache-status') || hasField(headers, 'cf-ray'),
    statusFields: {
      'cf-cache-status': {
        ...COMMON_STATUSES,
        STALE: ['stale', 'An old copy was served, because the origin could not be reached.'],
        BYPASS: ['bypass', 'It could be cached, but its headers, a cookie or Authorization prevented that.'],
        DYNAMIC: ['bypass', 'Not eligible for caching, so Cloudflare did not look for a copy.'],
        NONE: ['generated', 'Made by Cloudflare itself: a Worker, the firewall or a redirect.'],
        UNKNOWN: ['generated', 'Made by Cloudflare itself: a Worker, the firewall or a redirect.'],
      },
    },
  },
  // Its image service answers under /cdn-cgi/image/ with the site's own pictures.
  ownFiles: /^\/cdn-cgi\/(?!image)/,
  // Polish optimises an image in the cache, after the first request for it.
  rewritesContent: isOptimisedImage,
  ownCookies: /^(?:__cf|_cf|cf_)/,
  edge: {
    lifetimeField: 'cloudflare-cdn-cache-control',
    purgeTagFields: ['cache-tag'],
    browserLifetime: {
      seconds: 4 * HOUR,
      effect: 'Browser Cache TTL raises any shorter lifetime to the time that is set there, commonly 4 hours',
      fix: 'In Cloudflare, under Caching, Configuration, set Browser Cache TTL to “Respect Existing Headers”.',
    },
    largestResponse: 512e6,
    convertsImages: isOptimisedImage,
    location: (headers) => /-([A-Z]{3})$/.exec(firstValue(headers, 'cf-ray') ?? '')?.[1],
    neverStores: (headers) =>
      isMadeByWorker(headers)
        ? {
            cause:
              'A Worker or Pages Function makes it (cf-placement), and by default its responses skip the CDN’s cache.',
            fix: 'For a Worker, set cache.enabled in its Wrangler configuration, and give the response a lifetime in Cache-Control. That setting covers the Worker’s other responses too, so first mark the personal ones private. A Worker or Function can also store the response with the Cache API. Or take this path out of its routes, so that it is served as a static file.',
          }
        : undefined,
    override: 'a Cache Rule or Page Rule sets an Edge TTL that ignores the origin’s headers',
    advice: {
      obeyOrigin:
        'In the Cache Rule for this path, set Edge TTL to use the cache-control header, or bypass the cache.',
      cacheKey:
        'In a Cache Rule, name the header in the Vary setting or in the cache key, or bypass the cache when a request has it.',
      query:
        'Choose the query string of the cache key in a Cache Rule, and check that Caching Level is Standard.',
      enable:
        'Add a Cache Rule that makes this path “Eligible for cache”, or give the URL a file extension that Cloudflare caches.',
    },
  },
  sources: [
    'https://developers.cloudflare.com/cache/concepts/default-cache-behavior/',
    'https://developers.cloudflare.com/cache/how-to/configure-cache-status-code/',
    'https://developers.cloudflare.com/cache/concepts/cdn-cache-control/',
    'https://developers.cloudflare.com/cache/concepts/cache-control/',
    'https://developers.cloudflare.com/cache/concepts/vary/',
    'https://developers.cloudflare.com/fundamentals/reference/cdn-cgi-endpoint/',
    'https://developers.cloudflare.com/workers/configuration/smart-placement/',
    'https://developers.cloudflare.com/workers/cache/configuration/',
    'https://developers.cloudflare.com/images/polish/',
  ],
  example: ['Server: cloudflare', 'CF-Cache-Status: HIT'],
};
