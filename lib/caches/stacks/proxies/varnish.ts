import { parseHttpDate } from '../../../http/dates.ts';
import { fieldLines, fieldValue, hasField } from '../../../http/headers.ts';
import type { FoundDirective } from '../../freshness/directives.ts';
import type { StoredResponse } from '../../freshness/model.ts';
import * as common from '../../freshness/departures.ts';
import type { Recipe } from '../recipe.ts';
import type { CachingStack } from '../stack.ts';

const DEFAULT_TTL = 120;
const DEFAULT_GRACE = 10;
const DEFAULT_CLOCK_SKEW = 10;

function readSeconds(text: string): number {
  return Math.min(Number(/^\s*\+?(\d+)\s*(?:[,.]|$)/.exec(text)?.[1] ?? 0), 2 ** 32 - 1);
}

function scanAtEveryComma(value: string, found: FoundDirective): void {
  for (const member of value.split(',')) {
    const [, name = '', argument] = /^\s*([\w-]*)\s*(?:=(.*))?/.exec(member) ?? [];
    found(name.toLowerCase(), argument);
  }
}

function readDate(text: string): number | undefined {
  const { valid, problems, time } = parseHttpDate(text);
  const accepted = valid ? problems.length === 0 : /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d$/.test(text);
  return accepted && time !== 0 ? time : undefined;
}

function forbidsStoring({ exchange, fields }: StoredResponse): boolean {
  const surrogate = fieldValue(exchange.response.headers, 'surrogate-control');
  return surrogate === undefined
    ? /no-cache|no-store|private/i.test(fields.cacheControl ?? '')
    : /no-store/i.test(surrogate);
}

/** When Date differs from its own clock, it subtracts Date from Expires in 32 bits. */
function expiresOverflows({ directives, fields, date, exchange }: StoredResponse): boolean {
  if (
    date === undefined ||
    fields.expires === undefined ||
    (directives.sMaxAge ?? directives.maxAge) !== undefined
  )
    return false;
  const isSkewed = Math.abs(date - exchange.responseTime) >= DEFAULT_CLOCK_SKEW * 1000;
  return isSkewed && ((readDate(fields.expires) ?? 0) - date) / 1000 >= 2 ** 31;
}

/** The built-in VCL does both, so a leak means that the site's own returns before it gets there. */
function stopLeak(cookies: readonly string[]): Recipe {
  const names = cookies.map((name) => name.replaceAll('.', '[.]')).join('|');
  const hasSession = names ? `req.http.Cookie ~ "(^|; *)(${names})="` : 'req.http.Cookie';
  return {
    where:
      'Add each “if” to your own sub of that name. In vcl_recv, put it after the lines that choose a backend or refuse a request, and before any that removes a cookie or returns hash. In vcl_backend_response, put it first. Then empty the cache, by a ban or a restart. “cachelens why wrong-content” shows whether it worked.',
    code: `sub vcl_recv {
    if (req.http.Authorization || ${hasSession}) { return (pass); }
}
sub vcl_backend_response {
    if (beresp.http.Set-Cookie || beresp.http.Cache-Control ~ "(?i)private|no-store") { set beresp.uncacheable = true; }
}`,
    assumes: names
      ? 'No other cookie or header says who is signed in.'
      : 'Any cookie can say who is signed in, because no session cookie was seen. Name yours there to keep caching for guests.',
  };
}

/** Varnish 7.1 with its built-in VCL. */
export const varnish: CachingStack<'varnish'> = {
  id: 'varnish',
  label: 'Varnish',
  kind: 'proxy',
  shared: true,
  derivedFrom: 'measured',
  example: ['Via: 1.1 varnish (Varnish/7.1)', 'X-Varnish: 32770 3'],
  sources: ['Measured on Varnish 7.1.1 by npm run conformance'],
  departures: [
    {
      id: 'credentials',
      text: 'sends every request with Cookie or Authorization to the origin, and does not store the answer',
      refusesToStore: ({ requestFields }) => requestFields.cookie || requestFields.authorization,
      bypasses: (_response, { fields }) => fields.cookie || fields.authorization,
    },
    common.refusesSetCookie,
    {
      id: 'restrictions',
      text: 'does not store a response whose Cache-Control contains no-cache, no-store or private; if there is a Surrogate-Control, only a no-store there counts',
      rules: {
        interpret: ({ directives }) => ({ ...directives, noStore: false, noCache: false, private: false }),
      },
      refusesToStore: forbidsStoring,
    },
    common.storesStatuses([200, 203, 204, 300, 301, 302, 307, 404, 410, 414]),
    {
      id: 'numbers',
      text: 'splits Cache-Control at every comma, even inside quotes, rounds a fraction down, and reads any other malformed number as 0',
      rules: {
        scan: scanAtEveryComma,
        seconds: (argument) => (argument === undefined ? undefined : readSeconds(argument)),
        readAge: readSeconds,
      },
    },
    {
      id: 'strict-dates',
      text: 'ignores a date that is not exactly in one of the formats that HTTP defines',
      rules: { readDate, invalidExpires: () => 'ignored' },
    },
    {
      id: 'default-ttl',
      text: 'reuses a response for 2 minutes if it states no lifetime, unless it is a 302 or 307',
      rules: { defaultLifetime: ({ status }) => (status === 302 || status === 307 ? 0 : DEFAULT_TTL) },
    },
    {
      id: 'distant-expires',
      text: 'treats an Expires more than 68 years ahead as past when Date differs from its own clock',
      staleAtOnce: expiresOverflows,
    },
    common.ignoresDateForAge,
    {
      id: 'stale-on-arrival',
      text: 'does not store a response that is stale on arrival',
      rules: { storesStale: false },
    },
    {
      id: 'grace',
      text: 'serves a stale response for 10 seconds while it refreshes it, even with must-revalidate',
      rules: {
        forbidsStale: () => false,
        staleWhileRevalidate: ({ directives }) => directives.staleWhileRevalidate ?? DEFAULT_GRACE,
      },
    },
    common.ignoresStaleIfError,
    {
      id: 'no-keep',
      text: 'deletes a response when its grace period ends, so it downloads the response again in full',
      rules: { sendsConditions: () => false },
    },
    common.comparesVariantsExactly,
    common.starOnlyAlone,
    {
      id: 'malformed-vary',
      text: 'does not store a response whose Vary has names that are not separated by commas',
      refusesToStore: ({ fields }) => fields.vary !== undefined && /[^\s,] +[^\s,]/.test(fields.vary),
    },
    common.fetchesWhole,
    common.ignoresRequestDirectives,
  ],
  signature: {
    // Fastly is built on Varnish, and says so in Via.
    recognises: (headers) => hasField(headers, 'x-varnish') || common.says(headers, 'via', /\(Varnish\//),
    result(headers) {
      const ids = fieldLines(headers, 'x-varnish').at(-1)?.split(',').at(-1)?.trim();
      if (!ids) return undefined;
      return ids.includes(' ')
        ? ['hit', 'X-Varnish has two ids: this request’s, and that of the one that stored it.']
        : ['miss', 'X-Varnish has one id, so it was fetched.'];
    },
    fields: {
      'x-varnish': 'Varnish’s id for this request; on a hit, also the id of the request that stored it.',
    },
  },
  stopLeak,
};
