import { parseHttpDate } from '../../../http/dates.ts';
import { YEAR } from '../../../http/durations.ts';
import { hasField } from '../../../http/headers.ts';
import {
  NO_LIFETIME,
  directiveLifetime,
  expiresLifetime,
  targetedLifetime,
} from '../../freshness/lifetime.ts';
import type { Lifetime, RepeatableField, StoredResponse } from '../../freshness/model.ts';
import { combineLines } from '../../freshness/rfc.ts';
import { COMMON_STATUSES } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import { hex } from '../../validation/etag-format.ts';
import { bothMustMatch, exactDate } from '../../validation/origin-model.ts';
import type { HeaderChange, Recipe } from '../recipe.ts';
import type { CachingStack } from '../stack.ts';

const NAMES = /nginx|openresty|tengine/i;
const STATUS_FIELDS = ['x-cache-status', 'x-proxy-cache', 'x-nginx-cache', 'x-fastcgi-cache'];

/** Skips the weekday and ignores whatever follows the clock, so the zone does not count. */
const readDate = common.dateReader((text) => {
  const [, date] =
    /^[^, ]*, *(\d\d [A-Z]\w\w \d{4} \d\d:\d\d:\d\d|\d\d-[A-Z]\w\w-\d\d \d\d:\d\d:\d\d)/.exec(text) ??
    /^[^, ]* +([A-Z]\w\w +\d\d? \d\d:\d\d:\d\d \d{4})/.exec(text) ??
    [];
  return parseHttpDate(date ?? '').time;
});

/** NaN when the number has other characters in it. A number that is too large overflows 64 bits. */
function secondsAfter(line: string, prefix: string): number | undefined {
  const at = line.indexOf(prefix);
  if (at < 0) return undefined;
  const text = line.slice(at + prefix.length).split(/[,; ]/, 1)[0] ?? '';
  // Digits before the last 64 do not change the result.
  return /^\d*$/.test(text) ? Number(BigInt.asIntN(64, BigInt(text.slice(-64)))) : NaN;
}

/** Goes through the headers in order. Undefined once one of them has ruled out caching. */
function readLifetime({ exchange }: StoredResponse): Lifetime | undefined {
  let lifetime = NO_LIFETIME;
  for (const { name, value } of exchange.response.headers) {
    const [field, line] = [name.toLowerCase(), value.toLowerCase()];
    if (field === 'x-accel-expires' && /^@?\d+$/.test(line)) {
      const seconds = line.startsWith('@')
        ? Number(line.slice(1)) - exchange.responseTime / 1000
        : Number(line);
      lifetime = targetedLifetime('X-Accel-Expires', seconds);
    } else if (field === 'cache-control' && lifetime.source !== 'targeted') {
      if (/no-cache|no-store|private/.test(line)) return undefined;
      if (
        ['stale-while-revalidate=', 'stale-if-error='].some((window) =>
          Number.isNaN(secondsAfter(line, window)),
        )
      )
        return undefined;
      const source = line.includes('s-maxage=') ? 's-maxage' : 'max-age';
      const seconds = secondsAfter(line, `${source}=`);
      if (seconds === undefined) continue;
      lifetime = directiveLifetime(source, seconds);
    } else if (field === 'expires' && lifetime === NO_LIFETIME) {
      const expires = readDate(value) ?? 0;
      lifetime = expiresLifetime(expires, exchange.responseTime, false);
      // The current second is not yet past.
      if (expires > exchange.responseTime - 1000) continue;
    } else continue;
    if (!(lifetime.seconds > 0)) return undefined;
  }
  return lifetime;
}

function keepLastVary(name: RepeatableField, held: string, line: string): string {
  if (name !== 'vary') return combineLines(name, held, line);
  return held === '*' ? held : line;
}

/** Unlike add_header, expires leaves errors alone, and does not cancel the add_header lines of the outer blocks. */
function setting({ covers, paths: [folder] }: HeaderChange): Recipe {
  if (covers !== 'folder')
    return {
      where:
        'Put the line below in the location block that already serves them, in place of any expires line there. The other files of that block get it too.',
      code: 'expires epoch;',
      assumes:
        'That block passes no request on to an application, whose own Cache-Control this would replace, and holds no page that is for one user.',
    };
  return {
    where: `Add the expires line below to the location block for ${folder}. If there is none, make one as a copy of the block that serves these files now. If that block has a ~ pattern, put the folder before the pattern in the copy, and the copy just above it.`,
    code: `location ${folder} {\n    # Keep the sign-in, add_header and other lines,\n    # but no fallback to index.html.\n    expires 1y;\n}`,
    sends: `max-age=${YEAR}`,
    assumes:
      'In a copy, a path in alias or proxy_pass is changed to fit the folder. A redirect in that block, as to a sign-in, would get the year too, so put “expires off;” beside its return line.',
  };
}

const recipe = (): Recipe => ({
  where:
    'Use add_header in the location block that already serves only these. A block with an add_header line inherits none from outside, so repeat those in it.',
});

/** Its cache is modelled for nginx 1.22 with only proxy_pass and proxy_cache set. */
export const nginx: CachingStack<'nginx'> = {
  id: 'nginx',
  label: 'nginx',
  kind: 'server',
  shared: true,
  derivedFrom: 'measured',
  sources: ['Measured on nginx 1.22.1 by npm run conformance'],
  example: ['Server: nginx', 'ETag: "6ae70da0-22bd"'],
  serves: ({ names }) => NAMES.test(names),
  departures: [
    common.refusesSetCookie,
    {
      id: 'header-order',
      text: 'does not store a response once it reads a header line that contains no-cache, no-store or private, or a lifetime that is 0, in the past or malformed',
      rules: {
        interpret: ({ directives }) => ({ ...directives, noStore: false, noCache: false, private: false }),
      },
      refusesToStore: (response) => !readLifetime(response),
    },
    {
      id: 'lifetime',
      text: 'takes the lifetime from X-Accel-Expires, otherwise from the last Cache-Control line with s-maxage or max-age, otherwise from Expires and its own clock',
      rules: { lifetime: (response) => readLifetime(response) ?? NO_LIFETIME, storesStatus: () => true },
    },
    {
      id: 'needs-lifetime',
      text: 'stores a response only if it states a lifetime',
      refusesToStore: (response) => readLifetime(response) === NO_LIFETIME,
    },
    { id: 'no-age', text: 'ignores Age', rules: { readAge: () => undefined } },
    common.ignoresDateForAge,
    common.sharesAuthorized,
    {
      id: 'no-background-refresh',
      text: 'makes the first request for a stale response wait even with stale-while-revalidate, unless proxy_cache_background_update is on',
      rules: { staleWhileRevalidate: () => 0 },
    },
    {
      id: 'no-conditions',
      text: 'downloads a stale response again in full, unless proxy_cache_revalidate is on',
      rules: { sendsConditions: () => false },
    },
    {
      id: 'vary-exact',
      text: 'compares the request headers named in Vary exactly, except for spaces in Accept-Charset, Accept-Encoding and Accept-Language',
      rules: {
        normalise: (name, value) =>
          /^accept-(?:charset|encoding|language)$/.test(name) ? value.split(/[ ,]+/).join(',') : value,
      },
    },
    common.starOnlyAlone,
    {
      id: 'last-vary',
      text: 'reads only the last Vary line, unless an earlier one is *',
      rules: { combineLines: keepLastVary },
    },
    {
      id: 'stale-if-error',
      text: 'applies stale-if-error only when it cannot reach the origin, and not to a 5xx answer (see proxy_cache_use_stale)',
      rules: { staleIfError: () => 0 },
    },
    common.fetchesWhole,
    common.ignoresRequestDirectives,
  ],
  // nginx says nothing by itself; these are the names under which operators expose its status.
  signature: {
    recognises: (headers) =>
      common.says(headers, 'server', /nginx|openresty/i) &&
      STATUS_FIELDS.some((name) => hasField(headers, name)),
    statusFields: Object.fromEntries(STATUS_FIELDS.map((name) => [name, COMMON_STATUSES])),
  },
  etags: [
    {
      id: 'nginx',
      label: 'nginx',
      madeFrom: 'file',
      shape: /^([0-9a-f]{8}|[01])-([0-9a-f]{1,10})$/,
      server: NAMES,
      distinctive: true,
      origin: 'nginx',
      read: (time, size) => ({ size: hex(size), modified: hex(time) * 1000 }),
    },
  ],
  origins: [
    {
      id: 'nginx',
      label: 'nginx',
      measured: true,
      server: NAMES,
      quirks: [exactDate, bothMustMatch],
      fixes: {
        'date-not-exact':
          'Have the client send Last-Modified back unchanged, or set “if_modified_since before;” in nginx.',
      },
    },
  ],
  advice: {
    'server-version-exposed': 'In nginx, set “server_tokens off;”.',
    'cached-redirect-loop': 'If nginx caches it, put $scheme in proxy_cache_key or fastcgi_cache_key.',
  },
  recipe,
  setting,
};
