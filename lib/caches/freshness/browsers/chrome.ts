import { parseHttpDate } from '../../../http/dates.ts';
import { MINUTE } from '../../../http/durations.ts';
import type { Exchange } from '../../../http/exchange.ts';
import { parseDeltaSeconds } from '../../../http/syntax.ts';
import type { CacheModel, Departure, RepeatableField, StoredResponse } from '../model.ts';
import type { NextRequest } from '../types.ts';
import { combineLines } from '../rfc.ts';
import * as common from '../departures.ts';
import { isPagePart, scanToSeparators, webkitDepartures } from './webkit.ts';

/** RFC 9110 §8.8.2.2: a date is strong when it is at least a minute before Date. */
function hasStrongValidator({ fields, date }: StoredResponse): boolean {
  const modified = parseHttpDate(fields.lastModified ?? '').time ?? Infinity;
  return (fields.etag !== undefined && !/^w\//i.test(fields.etag)) || (date ?? 0) - modified >= 60_000;
}

function closeQuote(value: string): string {
  return value.replace(/"(?:[^"\\]|\\.)*"/g, '').includes('"') ? `${value}"` : value;
}

function combineOnDisk(name: RepeatableField, held: string, line: string): string {
  return combineLines(name, name === 'cache-control' ? closeQuote(held) : held, line);
}

function combineInMemory(name: RepeatableField, held: string, line: string): string {
  return name === 'age' ? `${held}, ${line}` : combineLines(name, held, line);
}

const DATES: Departure[] = [
  {
    id: 'lenient-dates',
    text: 'reads dates in many formats that HTTP does not allow',
    rules: {
      readDate: common.dateReader((text) => {
        const { form, time } = parseHttpDate(text);
        return form === 'unix-time' ? undefined : time;
      }),
    },
  },
  {
    id: 'invalid-expires',
    text: 'ignores an Expires that it cannot read, unless it is 0',
    rules: { invalidExpires: (text) => (text.trim() === '0' ? 'expired' : 'ignored') },
  },
];

/**
 * Chrome holds a script or stylesheet for five minutes, and an image while a page shows it. After that each stays
 * until garbage is collected, which cannot be predicted. `npm run conformance -- memory` measures this.
 */
const MEMORY_WINDOW = 5 * MINUTE * 1000;

function isInMemory(stored: Exchange, { action, at }: NextRequest): boolean {
  const isRecent = at - stored.responseTime < MEMORY_WINDOW;
  return isPagePart(stored) && stored.response.status === 200 && action !== 'hard-reload' && isRecent;
}

const MEMORY_CACHE: Departure[] = [
  {
    id: 'separators',
    text: 'ignores the rest of a directive after a space or semicolon',
    rules: { scan: scanToSeparators },
  },
  ...webkitDepartures,
  {
    id: 'age-lines',
    text: 'ignores Age when there are several Age lines',
    rules: { combineLines: combineInMemory },
  },
  ...DATES,
  common.ignoresMustUnderstand,
  common.reloadsDocumentOnly,
  common.obeysPragma,
  common.ignoresStaleIfError,
  common.sendsAnyLastModified,
  {
    id: 'history-images',
    text: 'shows an image from memory when the user goes back, even with no-store',
    reuses: ({ exchange }, { action }) => action === 'back-forward' && exchange.resourceType === 'image',
  },
];

export const chrome: CacheModel<'chrome'> = {
  id: 'chrome',
  label: 'Chrome',
  kind: 'browser',
  shared: false,
  derivedFrom: 'measured',
  departures: [
    {
      id: 'digits-only',
      text: 'ignores a lifetime that has anything but digits in it',
      rules: { seconds: (argument = '') => parseDeltaSeconds(argument.trimStart()) },
    },
    {
      id: 'flag-with-argument',
      text: 'ignores a directive such as no-cache when it has a value, as in no-cache="Set-Cookie"',
      rules: { flagWithArgument: () => false },
    },
    {
      id: 'quotes-end-with-line',
      text: 'ends an unclosed quote in Cache-Control at the end of its line',
      rules: { combineLines: combineOnDisk },
    },
    common.ignoresMustUnderstand,
    common.obeysPragma,
    ...DATES,
    { id: 'any-status', text: 'stores a response of any status', rules: { storesStatus: () => true } },
    {
      id: 'permanent-statuses',
      text: 'reuses a 300, 301, 308 or 410 forever if it states no lifetime',
      rules: {
        defaultLifetime: ({ status }) => ([300, 301, 308, 410].includes(status) ? Infinity : undefined),
      },
    },
    {
      id: 'heuristic-statuses',
      text: 'guesses a lifetime only for a 200, 203 or 206 without must-revalidate',
      rules: {
        guessesLifetime: ({ status, directives }) =>
          [200, 203, 206].includes(status) && !directives.mustRevalidate,
      },
    },
    {
      id: 'conditional-statuses',
      text: 'makes a conditional request only for a stored 200 or 206',
      rules: { sendsConditions: ({ status }) => status === 200 || status === 206 },
    },
    common.sendsAnyLastModified,
    {
      id: 'http-1.0',
      text: 'does not use an ETag that came over HTTP/1.0',
      rules: {
        sendsEntityTag: (text, { exchange }) =>
          text !== '' && !exchange.response.httpVersion?.endsWith('1.0'),
      },
    },
    common.comparesVariantsExactly,
    common.validatesOtherVariant,
    {
      id: 'no-vary-search',
      text: 'supports No-Vary-Search, but ignores an except that comes without params',
      rules: { acceptsNoVarySearch: (field) => !field.exceptAlone },
    },
    {
      id: 'ranges',
      text: 'stores a partial response only if it has a strong validator, and uses that validator to request the missing bytes',
      rules: { completesRanges: true },
      refusesToStore: (response) => response.status === 206 && !hasStrongValidator(response),
    },
    common.storesOnlyGet,
    {
      id: 'request-directives',
      text: 'obeys only no-cache and max-age=0 in a request',
      rules: {
        requestDirectives: ['no-cache', 'max-age'],
        interpretRequest: common.onlyZeroMaxAge,
      },
    },
    common.downloadsForNoCache,
    common.reloadsDocumentOnly,
    { id: 'no-immutable', text: 'does not support immutable', rules: { honoursImmutable: () => false } },
    common.ignoresStaleIfError,
    {
      id: 'no-stale-documents',
      text: 'does not apply stale-while-revalidate to the page itself, only to the files that the page loads',
      rules: {
        staleWhileRevalidate: ({ directives, exchange }) =>
          exchange.resourceType === 'document' ? 0 : (directives.staleWhileRevalidate ?? 0),
      },
    },
    {
      id: 'no-stale-head',
      text: 'does not apply stale-while-revalidate to a HEAD request',
      rules: { staleForHead: false },
    },
    {
      id: 'memory-cache',
      text: 'keeps recent scripts, styles and images in a memory cache, which reads headers differently from its disk cache',
      front: { holds: isInMemory, departures: MEMORY_CACHE },
    },
  ],
};
