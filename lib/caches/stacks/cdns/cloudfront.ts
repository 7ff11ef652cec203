import { DAY, YEAR } from '../../../http/durations.ts';
import type { Field } from '../../../http/exchange.ts';
import { fieldValue, firstValue, hasField } from '../../../http/headers.ts';
import * as common from '../../freshness/departures.ts';
import type { StoredResponse } from '../../freshness/model.ts';
import { HIT_OR_MISS } from '../signature.ts';
import { assumed, servesStaleOnError } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

const ERRORS_ALWAYS_KEPT = [404, 414, 500, 501, 502, 503, 504];
const ERRORS_KEPT_IF_TOLD = [400, 403, 405, 412, 415];
const SHORTEST_ERROR_LIFETIME = 10;

const statedLifetime = ({ directives }: StoredResponse): number | undefined =>
  directives.sMaxAge ?? directives.maxAge;

function storesStatus(response: StoredResponse): boolean {
  const { status, fields } = response;
  if (status === 307 || status === 308) return fields.cacheControl !== undefined;
  if (status < 400 || ERRORS_ALWAYS_KEPT.includes(status)) return true;
  return ERRORS_KEPT_IF_TOLD.includes(status) && statedLifetime(response) !== undefined;
}

/** Each distribution adds itself to Via. */
const distributionsIn = (headers: readonly Field[]): number =>
  fieldValue(headers, 'via')?.match(/\(CloudFront\)/gi)?.length ?? 0;

/** With a minimum TTL of 0. A higher one also caches no-cache, no-store and private for that long. */
export const cloudfront: Cdn<'cloudfront'> = {
  ...common.CDN,
  id: 'cloudfront',
  label: 'CloudFront',
  departures: [
    {
      id: 'statuses',
      text: 'always stores a 404, a 414 and a 500 to 504, stores a 307, 308, 400, 403, 405, 412 or 415 only if Cache-Control says so, and stores no other error',
      rules: { storesStatus: () => true },
      refusesToStore: (response) => !storesStatus(response),
    },
    {
      id: 'error-minimum',
      text: 'keeps an error for at least 10 seconds',
      rules: {
        lifetime(response) {
          const seconds = SHORTEST_ERROR_LIFETIME;
          if (response.status < 400 || (statedLifetime(response) ?? 0) >= seconds) return undefined;
          return { seconds, source: 'default', step: { id: 'default-lifetime', seconds } };
        },
      },
    },
    common.defaultLifetime('for a day', () => DAY),
    {
      id: 'maximum-ttl',
      text: 'by default keeps nothing longer than a year',
      rules: { longestLifetime: YEAR },
    },
    common.ignoresVary,
    common.ignoresRequestDirectives,
    servesStaleOnError,
    assumed(common.staleDespiteSMaxAge),
    assumed(common.sharesAuthorized),
  ],
  signature: {
    recognises: (headers) =>
      hasField(headers, 'x-amz-cf-pop') ||
      ['via', 'x-cache'].some((name) => common.says(headers, name, /cloudfront/i)),
    signsStatus: /cloudfront/i,
    chainedBehind: (headers) =>
      distributionsIn(headers) > 1 ? 'A second CloudFront distribution' : undefined,
    statusFields: {
      'x-cache': {
        ...HIT_OR_MISS,
        REFRESHHIT: ['revalidated', 'The copy had expired, and the origin confirmed it.'],
        ERROR: ['generated', 'An error, from CloudFront or from the origin.'],
        REDIRECT: ['generated', 'A redirect, probably made by CloudFront.'],
        FUNCTIONGENERATEDRESPONSE: ['generated', 'Made by a CloudFront function.'],
        LAMBDAGENERATEDRESPONSE: ['generated', 'Probably made by a Lambda@Edge function.'],
      },
    },
    fields: { 'x-amz-cf-pop': 'The CloudFront location that answered.' },
  },
  edge: {
    purgeTagFields: ['x-amz-meta-cache-tag'],
    inertField: { name: 'cloudfront-cache-control', instead: 's-maxage in Cache-Control' },
    ignoresQuery: true,
    location: (headers) => firstValue(headers, 'x-amz-cf-pop'),
    neverStores: (headers) =>
      hasField(headers, 'x-amz-apigw-id') && distributionsIn(headers) < 2
        ? {
            cause:
              'The response comes from API Gateway (x-amz-apigw-id). An edge-optimized API has a CloudFront distribution of its own, which never stores anything, and the response has passed only one distribution.',
            fix: 'Check where the domain points: it must be your own distribution, and not API Gateway. If it is, give this path a cache policy whose maximum TTL is above 0.',
          }
        : undefined,
    override: 'the cache policy has a minimum TTL above 0, as the managed policy CachingOptimized does',
    advice: {
      obeyOrigin: 'Give this path a cache policy whose minimum TTL is 0, or the policy CachingDisabled.',
      cacheKey: 'Add the header to the cache key in the cache policy.',
      query:
        'By default the query is not in CloudFront’s cache key. Choose the query strings in the cache policy.',
      enable: 'Give this path a cache policy whose maximum TTL is above 0.',
    },
  },
  sources: [
    'https://docs.aws.amazon.com/AmazonCloudFront/latest/DeveloperGuide/Expiration.html',
    'https://docs.aws.amazon.com/AmazonCloudFront/latest/DeveloperGuide/HTTPStatusCodes.html',
    'https://docs.aws.amazon.com/AmazonCloudFront/latest/DeveloperGuide/http-3xx-status-codes.html',
    'https://docs.aws.amazon.com/AmazonCloudFront/latest/DeveloperGuide/understanding-the-cache-key.html',
    'https://docs.aws.amazon.com/apigateway/latest/developerguide/api-gateway-caching.html',
  ],
  example: ['X-Cache: Hit from cloudfront', 'X-Amz-Cf-Pop: AMS1-P1'],
};
