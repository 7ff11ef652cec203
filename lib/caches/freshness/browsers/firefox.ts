import { WEEK } from '../../../http/durations.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import type { CacheModel, CachingFields, RepeatableField } from '../model.ts';
import * as common from '../departures.ts';
import { combineLines } from '../rfc.ts';
import { scanUntilFault } from './firefox-syntax.ts';

const REUSED_STATUSES = [200, 203, 204, 206, 301, 302, 303, 307, 308, 410];

/** It cannot represent a time before 1970. */
const readDate = (text: string): number | undefined => {
  const time = common.readLooseDate(text);
  return time !== undefined && time >= 0 ? time : undefined;
};

function isSkipped(name: RepeatableField, line: string): boolean {
  if (line === '') return true;
  // Firefox joins the lines, and finds no date in text that starts with 0.
  return name === 'expires' && line !== '0' && common.readLooseDate(line) === undefined;
}

const asksForPart = ({ range }: CachingFields): boolean => range !== undefined && range !== 'bytes=0-';

export const firefox: CacheModel<'firefox'> = {
  id: 'firefox',
  label: 'Firefox',
  kind: 'browser',
  shared: false,
  derivedFrom: 'measured',
  departures: [
    {
      id: 'stops-at-fault',
      text: 'stops reading Cache-Control at the first syntax error, but uses the digits that come before it',
      rules: { scan: scanUntilFault },
    },
    {
      id: 'invalid-number',
      text: 'ignores a lifetime that does not start with a digit or is above 2³²',
      rules: { seconds: (argument = '') => parseDeltaSeconds(argument) },
    },
    {
      id: 'last-directive',
      text: 'uses the last max-age when there are several',
      rules: { repeated: 'last' },
    },
    {
      id: 'qualified-no-cache',
      text: 'treats no-cache="…" as plain no-cache',
      rules: { flagWithArgument: () => true },
    },
    common.ignoresMustUnderstand,
    {
      id: 'pragma',
      text: 'treats Pragma: no-cache in a response as no-cache, unless the response is immutable',
      alwaysValidates: (response) => common.hasPragmaNoCache(response) && !response.directives.immutable,
    },
    {
      id: 'lenient-dates',
      text: 'reads dates in many formats that HTTP does not allow',
      rules: { readDate },
    },
    {
      id: 'age-digits',
      text: 'reads only the digits at the start of Age, and treats a negative Age as very large',
      // It keeps the number in 32 bits without a sign, as >>> does.
      rules: { readAge: (text) => parseInt(text, 10) >>> 0 },
    },
    {
      id: 'skips-lines',
      text: 'uses the second line of a repeated header when the first is empty, or is an Expires that is not a date',
      rules: {
        combineLines: (name, held, line) => (isSkipped(name, held) ? line : combineLines(name, held, line)),
      },
    },
    common.ignoresResponseDelay,
    {
      id: 'statuses',
      text: 'never reuses an error (except 410), a 201, a 202 or a 300 without asking the server',
      rules: { storesStatus: () => true },
      alwaysValidates: ({ status }) => !REUSED_STATUSES.includes(status),
    },
    {
      id: 'gone',
      text: 'reuses a 410 forever if it states no lifetime',
      rules: { defaultLifetime: ({ status }) => (status === 410 ? Infinity : undefined) },
    },
    { id: 'heuristic-cap', text: 'guesses a lifetime of a week at most', rules: { longestGuess: WEEK } },
    {
      id: 'conditional-statuses',
      text: 'never makes a conditional request for a stored redirect or error',
      rules: { sendsConditions: ({ status }) => status < 300 },
    },
    common.sendsAnyLastModified,
    common.comparesVariantsExactly,
    common.validatesOtherVariant,
    common.headApartFromGet,
    {
      id: 'new-authorization',
      text: 'checks with the server when a request has Authorization and the earlier request did not',
      validates: ({ requestFields }, { fields }) => fields.authorization && !requestFields.authorization,
    },
    {
      id: 'request-directives',
      text: 'reuses a stale response, even one with must-revalidate, when the request’s max-age or max-stale allows its age',
      rules: { requestOutranksResponse: true },
    },
    { id: 'request-pragma', text: 'ignores Pragma in a request', rules: { pragmaInRequest: false } },
    {
      id: 'request-no-store',
      text: 'does not look in its cache for a request with no-store',
      bypasses: (_response, { directives }) => directives.noStore,
    },
    {
      id: 'ranges',
      text: 'does not use its cache for a request with a Range other than bytes=0-, and does not store the answer',
      refusesToStore: ({ requestFields }) => asksForPart(requestFields),
      bypasses: (_response, { fields }) => asksForPart(fields),
    },
    {
      id: 'stale-since-arrival',
      text: 'counts stale-while-revalidate from the time of arrival when a response arrives already stale',
      rules: { staleSinceArrival: true },
    },
    {
      id: 'expires-in-past',
      text: 'always checks a response whose Expires is before its Date',
      alwaysValidates: ({ directives, fields, date = -Infinity }) =>
        directives.maxAge === undefined &&
        fields.expires !== undefined &&
        (readDate(fields.expires) ?? 0) < date,
    },
    common.reloadsDocumentOnly,
    { id: 'silent-reload', text: 'does not send max-age=0 with a reload', rules: { announcesReload: false } },
    {
      id: 'immutable-https',
      text: 'obeys immutable only over HTTPS',
      rules: { honoursImmutable: common.isSecure },
    },
    {
      id: 'immutable-not-refreshed',
      text: 'does not refresh a stale immutable response in the background over HTTPS',
      rules: { refreshes: (response) => !response.directives.immutable || !common.isSecure(response) },
    },
    common.ignoresStaleIfError,
  ],
};
