import { parseDuration } from '../../../http/durations.ts';
import type { Field } from '../../../http/exchange.ts';
import { fieldValue, hasField } from '../../../http/headers.ts';
import { parseVary } from '../../../http/fields/vary.ts';
import { targetedLifetime } from '../../freshness/lifetime.ts';
import * as common from '../../freshness/departures.ts';
import { HIT_OR_MISS } from '../signature.ts';
import type { StatusWords } from '../signature.ts';
import { assumed, servesStaleOnError } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

const AS_SUCCESS = [200, 203, 206, 300, 301, 308, 410];
const KEPT_BRIEFLY = [204, 305, 404, 405, 501];
const ERROR_LIFETIME = 10;
const IMAGE_SERVICE = /akamai image (?:manager|server)/i;

const DEBUG_STATUSES: StatusWords = {
  TCP_HIT: ['hit', 'A fresh copy, from disk.'],
  TCP_MEM_HIT: ['hit', 'A fresh copy, from memory.'],
  TCP_MISS: ['miss', 'Not in the cache, so it was fetched.'],
  TCP_REFRESH_HIT: ['revalidated', 'The copy was stale, and the origin confirmed it.'],
  TCP_REFRESH_MISS: ['miss', 'The copy was stale, and the origin replaced it.'],
  TCP_REFRESH_FAIL_HIT: ['stale', 'The copy was stale, and the origin could not be reached.'],
  TCP_IMS_HIT: ['hit', 'A conditional request, answered from a fresh copy.'],
  TCP_NEGATIVE_HIT: ['hit', 'A cached error.'],
};

/** The directives of Edge-Control, by lower-case name. */
function edgeControl(headers: readonly Field[]): Map<string, string | undefined> {
  const members = fieldValue(headers, 'edge-control')?.toLowerCase().split(',') ?? [];
  return new Map(
    members.map((member) => {
      const [name = '', value] = member.trim().split('=', 2);
      return [name, value];
    }),
  );
}

function edgeControlLifetime(headers: readonly Field[]): number | undefined {
  const directives = edgeControl(headers);
  return parseDuration(directives.get('cache-maxage') ?? directives.get('max-age') ?? '');
}

/** For a property that follows the origin's headers. Most set a lifetime of their own. */
export const akamai: Cdn<'akamai'> = {
  ...common.CDN,
  id: 'akamai',
  label: 'Akamai',
  departures: [
    common.neverGuesses,
    common.storesStatuses([...AS_SUCCESS, ...KEPT_BRIEFLY].sort((a, b) => a - b)),
    {
      id: 'lifetime',
      text: 'keeps a 204, 305, 404, 405 or 501 for 10 seconds, and otherwise takes a lifetime from Edge-Control first',
      rules: {
        lifetime({ status, exchange }) {
          if (KEPT_BRIEFLY.includes(status))
            return {
              seconds: ERROR_LIFETIME,
              source: 'default',
              step: { id: 'default-lifetime', seconds: ERROR_LIFETIME },
            };
          const seconds = edgeControlLifetime(exchange.response.headers);
          return seconds === undefined ? undefined : targetedLifetime('Edge-Control', seconds);
        },
      },
    },
    assumed({
      id: 'edge-control',
      text: 'lets Edge-Control decide whether a response is stored, in place of Cache-Control',
      rules: {
        interpret({ directives, exchange: { response } }) {
          const control = edgeControl(response.headers);
          if (control.has('no-store') || control.has('bypass-cache')) return { ...directives, noStore: true };
          const allows = control.has('!no-store') || edgeControlLifetime(response.headers) !== undefined;
          return allows ? { ...directives, noStore: false, noCache: false, private: false } : directives;
        },
      },
    }),
    {
      id: 'vary',
      text: 'does not cache a response with Vary, unless that names only Accept-Encoding and the body is compressed',
      refusesToStore({ fields, exchange }) {
        const isCompressed = common.says(exchange.response.headers, 'content-encoding', /gzip|br/i);
        return parseVary(fields.vary).members.some(({ name }) => name !== 'accept-encoding' || !isCompressed);
      },
    },
    servesStaleOnError,
    assumed(common.ignoresRequestDirectives),
  ],
  signature: {
    recognises: (headers) =>
      ['akamai-cache-status', 'akamai-grn', 'x-check-cacheable'].some((name) => hasField(headers, name)) ||
      ['x-cache', 'server'].some((name) => common.says(headers, name, /akamai/i)) ||
      common.says(headers, 'server-timing', /\bak_p\b/),
    userSideFirst: true,
    statusFields: {
      'akamai-cache-status': {
        ...HIT_OR_MISS,
        REFRESHHIT: ['revalidated', 'The origin answered 304.'],
        HITSTALE: ['stale', 'An old copy was served.'],
        NOTCACHEABLE: ['bypass', 'The property does not cache it.'],
        CONSTRUCTED: ['generated', 'Made at the edge.'],
        REDIRECT: ['generated', 'A redirect.'],
        ERROR: ['generated', 'An error.'],
      },
      'x-cache': DEBUG_STATUSES,
      'x-cache-remote': DEBUG_STATUSES,
    },
    result(headers) {
      const [, word = ''] = /cdn-cache; *desc="?(\w+)/.exec(fieldValue(headers, 'server-timing') ?? '') ?? [];
      return word === 'HIT' || word === 'MISS' ? HIT_OR_MISS[word] : undefined;
    },
    fields: {
      'x-check-cacheable': 'Whether the Akamai property treats this as cacheable.',
      'x-cache-key': 'Akamai’s cache key, which includes the lifetime.',
      'x-true-cache-key': 'Akamai’s cache key, without the lifetime.',
    },
    hidesLifetime: true,
  },
  // These paths of its bot manager are known from traffic and from other tools, not from its documents.
  ownFiles: /^\/(?:_sec|akam)\//,
  // Its image service adds private itself, so that other caches do not store the format that it chose for one browser.
  isSameForAll: ({ names }) => IMAGE_SERVICE.test(names),
  rewritesContent: (headers) => common.says(headers, 'server', IMAGE_SERVICE),
  ownCookies: /^(?:ak_bmsc|akavpau_|bm_|_abck|AKA_)/,
  edge: {
    lifetimeField: 'edge-control',
    purgeTagFields: ['edge-cache-tag'],
    override: 'the property’s Caching behavior sets a lifetime of its own',
    advice: {
      obeyOrigin:
        'In the property’s Caching behavior, honor the origin’s Cache-Control, with private and no-store.',
      cacheKey: 'Add the header with the Cache ID Modification behavior.',
      query: 'Choose the parameters with the Cache Key Query Parameters behavior.',
      enable: 'Give this path a Caching behavior in the property.',
    },
  },
  sources: [
    'https://techdocs.akamai.com/property-mgr/docs/cache-http-redirects',
    'https://techdocs.akamai.com/property-mgr/docs/cache-http-err-responses',
    'https://techdocs.akamai.com/property-mgr/docs/rm-vary-header',
    'https://techdocs.akamai.com/property-mgr/docs/return-cache-status',
    'https://http.dev/edge-control',
  ],
  example: ['Akamai-Cache-Status: Hit from child'],
};
