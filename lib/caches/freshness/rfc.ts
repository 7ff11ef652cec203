import { imfFixdateTime, parseHttpDate } from '../../http/dates.ts';
import { parseDeltaSeconds } from '../../http/syntax.ts';
import { parseAge } from '../../http/fields/age.ts';
import { scanList } from './directives.ts';
import type {
  CacheModel,
  Departure,
  RepeatableField,
  RequestTest,
  ResponseTest,
  Rules,
  StoredResponse,
} from './model.ts';
import type { Step } from './steps.ts';

/** RFC 9110 §15.1. */
export const HEURISTIC_STATUSES: readonly number[] = [
  200, 203, 204, 206, 300, 301, 308, 404, 405, 410, 414, 501,
];

/** RFC 9111 §4.2: dates are matched without regard to case, but only in GMT. */
function readDate(text: string): number | undefined {
  const preferred = imfFixdateTime(text);
  if (preferred !== undefined || !/^\s*[a-z]{3,9},? .*(?:GMT|\d{4})\s*$/i.test(text.slice(0, 50)))
    return preferred;
  const date = parseHttpDate(text);
  return date.valid || date.problems[0] === 'wrong-case' ? date.time : undefined;
}

/** RFC 9110 §5.3 joins the lines of a list. RFC 9111 §4.2.1 lets the first line of any other field count. */
export function combineLines(name: RepeatableField, held: string, line: string): string {
  return name === 'cache-control' || name === 'pragma' || name === 'vary' ? `${held}, ${line}` : held;
}

/** RFC 9111 §3.5. */
export function allowsSharing({ directives }: StoredResponse): boolean {
  return directives.public || directives.mustRevalidate || directives.sMaxAge !== undefined;
}

function mayGuess({ status, directives }: StoredResponse, shared: boolean): boolean {
  return HEURISTIC_STATUSES.includes(status) || directives.public || (directives.private && !shared);
}

function rfcRules(shared: boolean): Rules {
  return {
    shared,
    scan: scanList,
    // §5.2 accepts the quoted form, and §4.2.1 counts an invalid lifetime as stale.
    seconds: (argument = '') =>
      parseDeltaSeconds(argument) ?? Number(/^"(\d{1,10})"$/.exec(argument)?.[1] ?? 0),
    repeated: 'first',
    // With field names, these two restrict only the fields named.
    flagWithArgument: (name, argument) => (name !== 'no-cache' && name !== 'private') || !/\w/.test(argument),

    targets: [],
    readDate,
    readAge: (text) => parseDeltaSeconds(text) ?? parseAge(text).seconds,
    combineLines,
    // §5.2.2.3: must-understand lifts no-store for a status that the cache knows.
    interpret: ({ directives, status }) =>
      directives.mustUnderstand ? { ...directives, noStore: !isKnownStatus(status) } : directives,

    storedMethod: (method) => (method === 'GET' || method === 'HEAD' ? method : undefined),
    storesStatus: (response) =>
      response.directives.maxAge !== undefined ||
      response.fields.expires !== undefined ||
      (shared && response.directives.sMaxAge !== undefined) ||
      mayGuess(response, shared),
    storesAuthorized: !shared,
    allowsSharing,
    storesStale: true,

    lifetime: () => undefined,
    invalidExpires: () => 'expired',
    defaultLifetime: () => undefined,
    guessesLifetime: (response) => mayGuess(response, shared),
    madeAt: ({ date, exchange }) => date ?? exchange.responseTime,
    guessDivisor: 10,
    longestGuess: Infinity,
    longestLifetime: Infinity,

    countsApparentAge: true,
    longestApparentAge: Infinity,
    countsResponseDelay: true,

    forbidsStale: ({ directives }) =>
      directives.mustRevalidate ||
      (shared && (directives.proxyRevalidate || directives.sMaxAge !== undefined)),
    staleWhileRevalidate: ({ directives }) => directives.staleWhileRevalidate ?? 0,
    staleForHead: true,
    refreshes: () => true,
    staleIfError: ({ directives }) => directives.staleIfError ?? 0,
    staleSinceArrival: false,

    varyMembers: (vary) => vary.split(','),
    normalise: (_name, value) =>
      value.includes(',')
        ? value
            .split(',')
            .map((member) => member.trim())
            .join(',')
        : value,
    validatesOtherVariant: false,
    acceptsNoVarySearch: () => false,
    headFromGet: true,
    ranges: 'parts',
    completesRanges: false,

    requestDirectives: ['no-cache', 'no-store', 'max-age', 'max-stale', 'min-fresh', 'only-if-cached'],
    pragmaInRequest: true,
    interpretRequest: (directives) => directives,
    requestOutranksResponse: false,
    reloadsSubresources: true,
    announcesReload: true,
    honoursImmutable: () => true,
    immutableOutranksMaxAge: false,
    historyUsesStale: () => !shared,

    sendsConditions: () => true,
    sendsEntityTag: (text) => text !== '',
    modifiedSince: ({ fields: { lastModified } }) =>
      lastModified !== undefined && readDate(lastModified) !== undefined ? lastModified : undefined,
  };
}

/** The final statuses that RFC 9110 §15 defines, as ranges. */
const KNOWN_STATUSES = [
  [200, 206],
  [300, 308],
  [400, 417],
  [421, 422],
  [426, 426],
  [500, 505],
] as const;

function isKnownStatus(status: number): boolean {
  return KNOWN_STATUSES.some(([first, last]) => status >= first && status <= last);
}

export interface Check<Test> {
  test: Test;
  step: Step;
}

/** The rules of the RFC with a model's departures applied. */
export interface Cache extends Rules {
  refusesToStore: Check<ResponseTest>[];
  alwaysValidates: Check<ResponseTest>[];
  staleAtOnce: Check<ResponseTest>[];
  bypasses: Check<RequestTest>[];
  validates: Check<RequestTest>[];
  reuses: Check<RequestTest>[];
  fronts: Check<{ holds: NonNullable<Departure['front']>['holds']; cache: Cache }>[];
}

export function departureStep({ id, text, assumed }: Departure): Step {
  return { id: 'departure', departure: id, text, ...(assumed && { assumed }) };
}

export function compile({ shared, departures }: Pick<CacheModel, 'shared' | 'departures'>): Cache {
  const checks = <Test>(pick: (departure: Departure) => Test | undefined): Check<Test>[] =>
    departures.flatMap((departure) => {
      const test = pick(departure);
      return test ? [{ test, step: departureStep(departure) }] : [];
    });
  const rules = rfcRules(shared);
  for (const departure of departures) Object.assign(rules, departure.rules);
  return {
    ...rules,
    refusesToStore: checks((departure) => departure.refusesToStore),
    alwaysValidates: checks((departure) => departure.alwaysValidates),
    staleAtOnce: checks((departure) => departure.staleAtOnce),
    bypasses: checks((departure) => departure.bypasses),
    validates: checks((departure) => departure.validates),
    reuses: checks((departure) => departure.reuses),
    fronts: checks(
      ({ front }) =>
        front && { holds: front.holds, cache: compile({ shared, departures: front.departures }) },
    ),
  };
}
