import { formatHttpDate, parseHttpDate } from '../../../http/dates.ts';
import { DAY, WEEK } from '../../../http/durations.ts';
import { fieldValue } from '../../../http/headers.ts';
import { NO_DIRECTIVES, listMembers } from '../../freshness/directives.ts';
import type { FoundDirective } from '../../freshness/directives.ts';
import { expiresLifetime } from '../../freshness/lifetime.ts';
import { allowsSharing } from '../../freshness/rfc.ts';
import type { Lifetime, StoredResponse } from '../../freshness/model.ts';
import { HIT_OR_MISS } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import type { CachingStack } from '../stack.ts';

const ALWAYS_STORED = [200, 203, 300, 301, 308, 410];

/** As C's atoi does, it reads the leading digits into 64 bits and keeps the lower 32. */
function readSeconds(text: string = ''): number | undefined {
  const digits = /^\s*\+?(\d+)/.exec(text)?.[1];
  if (digits === undefined || Number(digits) >= 2 ** 63) return undefined;
  const seconds = Number(BigInt.asIntN(32, BigInt(digits)));
  return seconds >= 0 ? seconds : undefined;
}

function scanKeepingCase(value: string, found: FoundDirective): void {
  for (const text of listMembers(value)) {
    const [, name = '', argument] = /^([^=]*)(?:=(.*))?/.exec(text) ?? [];
    found(name, argument);
  }
}

function surrogateControl({ exchange }: StoredResponse): string {
  return fieldValue(exchange.response.headers, 'surrogate-control') ?? '';
}

function hasSurrogateLifetime(response: StoredResponse): boolean {
  return /(?:^|,)\s*max-age=\d+\s*(?:,|$)/.test(surrogateControl(response));
}

function variesOnAnything({ fields }: StoredResponse): boolean {
  return fields.vary?.split(',').some((member) => member.trim() === '*') ?? false;
}

const TIME = '\\d\\d:\\d\\d(?::\\d\\d)?';
const DAY_FIRST = `\\d\\d?[ -]+[A-Za-z]+[ -]+\\d+ +${TIME}`;
const MONTH_FIRST = `[A-Za-z]+ +\\d\\d? +(?:${TIME} +\\d+|\\d+ +${TIME})`;
/** It takes the first word for the weekday, whatever that word is. */
const DATE = new RegExp(`^[^\\d ,][^ ,]*[ ,]+(?:${DAY_FIRST}|${MONTH_FIRST})(?: +GMT)?$`);

const readDate = common.dateReader((text) =>
  DATE.test(text.slice(0, 63)) ? parseHttpDate(text).time : undefined,
);

/** Expires then marks a moment on Squid's own clock. The age is added here, since it is taken off later. */
function lifetimeWithoutDate({ date, fields, exchange }: StoredResponse): Lifetime | undefined {
  const expires = date === undefined ? readDate(fields.expires ?? '') : undefined;
  if (expires === undefined) return undefined;
  return expiresLifetime(expires, exchange.responseTime - (readSeconds(fields.age) ?? 0) * 1000, false);
}

/** The time of arrival minus the age, on Squid's own clock. */
function madeAt({ fields, exchange: { responseTime }, date = responseTime }: StoredResponse): number {
  const sinceDate = responseTime - date > DAY * 1000 ? 0 : responseTime - date;
  return responseTime - Math.max(sinceDate, (readSeconds(fields.age) ?? 0) * 1000);
}

function isStoredStatus(response: StoredResponse): boolean {
  const { status, directives, fields, date } = response;
  if (status !== 302 && status !== 307) return ALWAYS_STORED.includes(status);
  if (date === undefined) return false;
  const seconds = directives.sMaxAge ?? directives.maxAge;
  return seconds === undefined ? (readDate(fields.expires ?? '') ?? 0) > date : seconds > 0;
}

/** Squid 5.7 as a reverse proxy, with the refresh_pattern lines that it comes with. */
export const squid: CachingStack<'squid'> = {
  id: 'squid',
  label: 'Squid',
  kind: 'proxy',
  shared: true,
  derivedFrom: 'measured',
  example: ['Via: 1.1 cache.example.com (squid/5.7)', 'X-Cache: HIT from cache.example.com'],
  sources: [
    'Measured on Squid 5.7 by npm run conformance',
    'Squid’s source: src/http.cc, refresh.cc, store.cc and HttpReply.cc, and lib/rfc1123.c',
  ],
  departures: [
    {
      id: 'numbers',
      text: 'reads only the digits at the start of a number, and ignores a negative number',
      rules: { seconds: readSeconds, readAge: readSeconds },
    },
    {
      id: 'case-sensitive',
      text: 'ignores a directive that is not in lower case (measured on version 5.7)',
      rules: { scan: scanKeepingCase },
    },
    {
      id: 'flag-with-argument',
      text: 'does not store a response with no-cache="…" or private="…"',
      rules: { flagWithArgument: (name, argument) => name !== 'no-cache' || argument.startsWith('"') },
      refusesToStore: ({ fields }) => /(?:^|,)\s*no-cache="[^"]+"/i.test(fields.cacheControl ?? ''),
    },
    common.ignoresMustUnderstand,
    {
      id: 'authorization',
      text: 'also stores the response to a request with Authorization if the response has no-cache',
      rules: { allowsSharing: (response) => allowsSharing(response) || response.directives.noCache },
    },
    {
      id: 'pragma',
      text: 'treats Pragma: no-cache in a response without Cache-Control as no-cache',
      alwaysValidates: (response) =>
        response.fields.cacheControl === undefined && common.hasPragmaNoCache(response),
    },
    {
      id: 'surrogate-no-store',
      text: 'obeys no-store in Surrogate-Control when it is a reverse proxy',
      refusesToStore: (response) => /(?:^|,)\s*no-store\s*(?:,|$)/.test(surrogateControl(response)),
    },
    {
      id: 'surrogate-max-age',
      text: 'ignores Cache-Control and treats the response as stale at once when it is a reverse proxy and Surrogate-Control has a max-age',
      rules: {
        interpret: (response) => (hasSurrogateLifetime(response) ? NO_DIRECTIVES : response.directives),
      },
      staleAtOnce: hasSurrogateLifetime,
    },
    {
      id: 'needs-date',
      text: 'counts max-age and s-maxage from Date, so a response without a valid Date is stale at once',
      staleAtOnce: ({ date, directives }) =>
        date === undefined && (directives.sMaxAge ?? directives.maxAge) !== undefined,
    },
    {
      id: 'expires-without-date',
      text: 'ignores Age when Expires comes without a valid Date',
      rules: { lifetime: lifetimeWithoutDate },
    },
    {
      id: 'dates',
      text: 'reads a date only if it has a weekday and a time, and no time zone other than GMT',
      rules: { readDate },
    },
    {
      id: 'wrong-clock',
      text: 'does not use Date to work out a response’s age when Date is more than a day ago',
      rules: { longestApparentAge: DAY },
    },
    {
      id: 'statuses',
      text: 'stores only the statuses 200, 203, 300, 301, 308 and 410, and a 302 or 307 that states a lifetime',
      rules: { storesStatus: () => true },
      refusesToStore: (response) => !isStoredStatus(response),
    },
    {
      id: 'heuristic',
      text: 'guesses a lifetime of a fifth of the time since Last-Modified, and 3 days at most, but none for a URL with ? or /cgi-bin/',
      rules: {
        madeAt,
        guessDivisor: 5,
        longestGuess: 3 * DAY,
        guessesLifetime: ({ exchange }) => !/\?|\/cgi-bin\//i.test(exchange.request.url),
      },
    },
    {
      id: 'always-conditional',
      text: 'sends the response’s Date in If-Modified-Since when there is no Last-Modified',
      rules: {
        modifiedSince: ({ fields, date, exchange }) =>
          formatHttpDate(readDate(fields.lastModified ?? '') ?? date ?? exchange.responseTime),
      },
    },
    common.ignoresStaleWhileRevalidate,
    {
      id: 'stale-on-error',
      text: 'serves a stale response for up to a week when the origin fails, unless stale-if-error sets another limit',
      rules: { staleIfError: ({ directives }) => directives.staleIfError ?? WEEK },
    },
    common.comparesVariantsExactly,
    {
      id: 'vary-any',
      text: 'stores a response with Vary: *, and checks it every time',
      rules: { varyMembers: (vary) => (vary.includes('*') ? [] : vary.split(',')) },
      alwaysValidates: variesOnAnything,
    },
    {
      id: 'empty-vary',
      text: 'does not store a response whose Vary is empty',
      refusesToStore: ({ fields }) => fields.vary !== undefined && /^[\s,]*$/.test(fields.vary),
    },
    common.downloadsForNoCache,
    {
      id: 'immutable',
      text: 'ignores max-age in a request when the response is immutable',
      rules: { immutableOutranksMaxAge: true },
    },
  ],
  signature: {
    recognises: (headers) => common.says(headers, 'via', /squid/i),
    statusFields: { 'x-cache': HIT_OR_MISS },
    fields: { 'x-cache-lookup': 'Whether Squid had a copy at all, usable or not.' },
  },
};
