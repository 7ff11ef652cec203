import { imfFixdateTime } from '../../../http/dates.ts';
import { DAY, HOUR, MINUTE, WEEK, YEAR } from '../../../http/durations.ts';
import { fieldValue } from '../../../http/headers.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import { listMembers } from '../../freshness/directives.ts';
import type { FoundDirective } from '../../freshness/directives.ts';
import type { StoredResponse } from '../../freshness/model.ts';
import { combineLines } from '../../freshness/rfc.ts';
import { HIT_OR_MISS } from '../signature.ts';
import * as common from '../../freshness/departures.ts';
import type { CachingStack } from '../stack.ts';

/** A name ends at the first character that a token cannot have, and the first digits after it are the number. */
function scanForDigits(value: string, found: FoundDirective): void {
  const numbered = new Set<string>();
  for (const text of listMembers(value)) {
    const [, name = '', rest = ''] = /^"?([\w!#$%&'*+.^`|~-]*)(.*)/.exec(text) ?? [];
    const [directive, number] = [name.toLowerCase(), /-\d*|\d+/.exec(rest)?.[0]];
    // A repeat without a number leaves the earlier number in place.
    if (number !== undefined || !numbered.has(directive)) found(directive, number);
    if (number !== undefined) numbered.add(directive);
  }
}

const DAY_FIRST = /^\D*\d\d?[ -][a-z]+[ -]\d+ \d+:\d+:\d+/i;
/** After the day it takes three numbers for the time and the fourth for the year, whatever stands between them. */
const MONTH_FIRST = /^\w+ ([a-z]+) +(\d+)\D+(\d+)\D+(\d+)\D+(\d+)\D+(\d+)/i;

const readDate = common.dateReader((whole) => {
  const text = whole.slice(0, 60);
  // Text that looks like the preferred form is read by position, so it must be exact up to the zone.
  if (text.length >= 29 && text[3] === ',')
    return imfFixdateTime(`${text.slice(0, 25).replaceAll('-', ' ')} GMT`);
  const [, month, day, hour, minute, second, year] = MONTH_FIRST.exec(text) ?? [];
  if (month === undefined) return common.readLooseDate(DAY_FIRST.exec(text)?.[0] ?? '');
  const midnight = common.readLooseDate(`${day} ${month} ${year}`);
  const seconds = Number(hour) * HOUR + Number(minute) * MINUTE + Number(second);
  return midnight === undefined ? undefined : midnight + seconds * 1000;
});

function isStoredStatus({ status, directives, fields }: StoredResponse): boolean {
  const statesLifetime =
    directives.maxAge !== undefined || directives.sMaxAge !== undefined || fields.expires !== undefined;
  if (status === 206 || status === 416) return false;
  if (status === 200 || statesLifetime) return statesLifetime;
  return (
    directives.public ||
    directives.mustRevalidate ||
    directives.proxyRevalidate ||
    [203, 300, 301, 410].includes(status)
  );
}

/** An hour, unless a tenth of the time since Last-Modified is more. */
function shortestGuess({
  fields,
  exchange,
  date = exchange.responseTime,
}: StoredResponse): number | undefined {
  const unchangedFor = (date - (readDate(fields.lastModified ?? '') ?? date)) / 1000;
  return unchangedFor / 10 < HOUR ? HOUR : undefined;
}

/** Traffic Server 9.2 with its default settings. */
export const trafficServer: CachingStack<'traffic-server'> = {
  id: 'traffic-server',
  label: 'Traffic Server',
  kind: 'proxy',
  shared: true,
  derivedFrom: 'measured',
  example: ['Server: ATS/9.2.5', 'Age: 12'],
  sources: [
    'Measured on Traffic Server 9.2 by npm run conformance',
    'Traffic Server’s source: proxy/http/HttpTransact.cc and proxy/hdrs/MIME.cc',
  ],
  departures: [
    {
      id: 'numbers',
      text: 'reads the first digits after a directive’s name as its number, and uses the last number when a directive is repeated',
      rules: {
        scan: scanForDigits,
        seconds: (argument = '') => parseDeltaSeconds(argument) ?? 0,
        repeated: 'last',
        readAge: (text) => Number(/^\d*/.exec(text)?.[0]),
        flagWithArgument: () => true,
      },
    },
    common.ignoresMustUnderstand,
    {
      id: 'dates',
      text: 'ignores the time zone of a date, and misreads most formats that HTTP does not define',
      rules: { readDate },
    },
    {
      id: 'statuses',
      text: 'stores a 200 only if it states a lifetime, and never stores a 206; other statuses except 203, 300, 301 and 410 need a lifetime, public or must-revalidate',
      rules: { storesStatus: () => true },
      refusesToStore: (response) => !isStoredStatus(response),
    },
    {
      id: 'heuristic',
      text: 'guesses a lifetime of between an hour and a day for a stored response that states none',
      rules: { guessesLifetime: () => true, longestGuess: DAY, defaultLifetime: shortestGuess },
    },
    {
      id: 'longest-lifetime',
      text: 'keeps a response fresh for a year at most',
      rules: { longestLifetime: YEAR },
    },
    {
      id: 'pragma',
      text: 'does not store a response with Pragma: no-cache',
      refusesToStore: common.hasPragmaNoCache,
    },
    common.storesOnlyGet,
    {
      id: 'authorization',
      text: 'stores the response to a request with Authorization like any other, and reuses it for requests without Authorization',
      rules: { storesAuthorized: true },
    },
    {
      id: 'authorized-request',
      text: 'answers a request with Authorization from its cache only if the response is public, or after a check if it has must-revalidate',
      bypasses: ({ directives }, { fields }) =>
        fields.authorization &&
        !directives.public &&
        !directives.mustRevalidate &&
        !directives.proxyRevalidate,
      validates: ({ directives }, { fields }) =>
        fields.authorization && (directives.mustRevalidate || directives.proxyRevalidate),
    },
    {
      id: 'vary',
      text: 'reads only the first Vary line, and ignores case and spaces when it compares request headers',
      rules: {
        combineLines: (name, held, line) => (name === 'vary' ? held : combineLines(name, held, line)),
        normalise: (_name, value) =>
          value
            .toLowerCase()
            .split(',')
            .map((member) => member.trim())
            .join(','),
      },
    },
    common.ignoresStaleWhileRevalidate,
    {
      id: 'stale-on-error',
      text: 'serves a stale response for up to a week when the origin fails, whatever stale-if-error says, unless the response has s-maxage or must-revalidate',
      rules: { staleIfError: ({ directives }) => (directives.sMaxAge === undefined ? WEEK : 0) },
    },
    {
      id: 'max-stale',
      text: 'obeys a request’s max-stale even when the response has s-maxage',
      rules: { forbidsStale: ({ directives }) => directives.mustRevalidate || directives.proxyRevalidate },
    },
    {
      id: 'validators',
      text: 'makes a conditional request with any ETag, even an empty one, and with any Last-Modified that it can read',
      rules: {
        sendsEntityTag: () => true,
        modifiedSince: ({ fields }) =>
          (readDate(fields.lastModified ?? '') ?? 0) > 0 ? fields.lastModified : undefined,
      },
    },
    {
      id: 'conditional-statuses',
      text: 'makes a conditional request only for a stored 200',
      rules: { sendsConditions: ({ status }) => status === 200 },
    },
    {
      id: 'request-directives',
      text: 'ignores no-cache, no-store and max-age in a request, so even a hard reload gets the stored response',
      rules: { requestDirectives: ['max-stale', 'min-fresh', 'only-if-cached'] },
    },
  ],
  signature: {
    recognises: (headers) =>
      common.says(headers, 'server', /^ATS\b/) || common.says(headers, 'via', /TrafficServer|\bATS\b/),
    statusFields: {
      'x-cache': {
        ...HIT_OR_MISS,
        'HIT-FRESH': ['hit', 'Fresh, from the cache.'],
        'HIT-STALE': ['revalidated', 'In the cache, but stale.'],
        SKIPPED: ['bypass', 'The cache was not looked in.'],
        NONE: ['bypass', 'The cache was not looked in.'],
      },
    },
    // Via has letters such as [cHs f ]: after c the look-up, after s the origin's answer. The last is nearest the user.
    result(headers) {
      const [, lookUp, origin] =
        [...(fieldValue(headers, 'via') ?? '').matchAll(/\[(?:u.)?c(.)s(.)/g)].at(-1) ?? [];
      if (lookUp === undefined) return undefined;
      if (lookUp === 'H' || lookUp === 'R') return ['hit', 'Fresh, from the cache.'];
      if (origin === 'N') return ['revalidated', 'Stale, and confirmed by the origin.'];
      return lookUp === ' '
        ? ['bypass', 'The cache was not looked in.']
        : ['miss', 'Fetched from the origin.'];
    },
  },
};
