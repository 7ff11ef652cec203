import { parseHttpDate } from '../../../http/dates.ts';
import { YEAR } from '../../../http/durations.ts';
import { resourceTypeOf } from '../../../http/media.ts';
import type { CacheModel, StoredResponse } from '../model.ts';
import { isReloadTarget } from '../reuse.ts';
import * as common from '../departures.ts';
import { isPagePart, scanToSeparators, webkitDepartures } from './webkit.ts';

const ALWAYS_STORED = [200, 203, 204, 206, 300, 301, 404, 405, 410, 414, 501];
const STORED_WITH_LIFETIME = [201, 202, 205, 302, 303, 307, 403, 406, 415];

/** It reads a two-digit year as 1950 to 2049. */
const CENTRE_OF_YEARS = Date.UTC(1999, 0);

/** Nothing but a zone and a comment may follow the time. */
const readDate = common.dateReader((text) => {
  if (common.readLooseDate(text) === undefined || /:.*[,"]/.test(text)) return undefined;
  return parseHttpDate(text, CENTRE_OF_YEARS).time;
});

function isUnlikelyToBeReused(response: StoredResponse): boolean {
  const { directives, fields, exchange, status, date = exchange.responseTime } = response;
  if (fields.etag || fields.lastModified || resourceTypeOf(exchange) === 'document') return false;
  if (directives.noCache || common.hasPragmaNoCache(response)) return true;
  if (directives.staleWhileRevalidate) return false;
  if (directives.maxAge !== undefined) return directives.maxAge === 0;
  const expires = readDate(fields.expires ?? '');
  return expires === undefined ? status !== 301 && status !== 410 : expires <= date;
}

/** An Expires before Date is a negative lifetime here, which uses up part of the window. */
function staleWindow({ directives, fields, exchange, date = exchange.responseTime }: StoredResponse): number {
  if (!directives.staleWhileRevalidate) return 0;
  const expires = directives.maxAge === undefined ? readDate(fields.expires ?? '') : undefined;
  const overdue = Math.max(0, date - (expires ?? date)) / 1000;
  return Math.max(0, directives.staleWhileRevalidate - overdue);
}

function isStoredStatus({ status, directives, fields }: StoredResponse): boolean {
  if (!STORED_WITH_LIFETIME.includes(status)) return ALWAYS_STORED.includes(status);
  return directives.maxAge !== undefined || readDate(fields.expires ?? '') !== undefined;
}

/** Measured on WebKitGTK, and compared with WebKit's source and the cache-tests project's results for Safari. */
export const safari: CacheModel<'safari'> = {
  id: 'safari',
  label: 'Safari',
  kind: 'browser',
  shared: false,
  derivedFrom: 'measured',
  measuredOn: 'WebKitGTK',
  departures: [
    {
      id: 'drops-spaces',
      text: 'removes all spaces from Cache-Control, and ignores the rest of a directive after a semicolon',
      rules: { scan: (value, found) => scanToSeparators(value.replace(/\s/g, ''), found) },
    },
    ...webkitDepartures,
    {
      id: 'joins-lines',
      text: 'joins the lines of a repeated header, so it cannot read a date that is sent twice',
      rules: { combineLines: (_name, held, line) => `${held}, ${line}` },
    },
    {
      id: 'lenient-dates',
      text: 'reads dates in many formats that HTTP does not allow',
      rules: { readDate },
    },
    {
      id: 'invalid-expires',
      text: 'ignores an Expires that it cannot read, even 0 or -1',
      rules: { invalidExpires: () => 'ignored' },
    },
    common.ignoresMustUnderstand,
    common.obeysPragma,
    {
      id: 'statuses',
      text: 'stores only the statuses 200, 203, 204, 206, 300, 301, 404, 405, 410, 414 and 501, and with a stated lifetime also 201, 202, 205, 302, 303, 307, 403, 406 and 415',
      rules: { storesStatus: () => true, guessesLifetime: () => true },
      refusesToStore: (response) => !isStoredStatus(response),
    },
    {
      id: 'media',
      text: 'does not keep what a video or audio element loads in its HTTP cache',
      refusesToStore: ({ exchange }) => resourceTypeOf(exchange) === 'media',
    },
    {
      id: 'permanent-statuses',
      text: 'reuses a 301 or 410 for a year if it states no lifetime',
      rules: { defaultLifetime: ({ status }) => (status === 301 || status === 410 ? YEAR : undefined) },
    },
    {
      id: 'expired-redirects',
      text: 'never makes a conditional request for a stored redirect',
      rules: { sendsConditions: ({ status }) => status <= 300 || status >= 400 },
    },
    common.sendsAnyLastModified,
    common.comparesVariantsExactly,
    {
      id: 'vary-accept-encoding',
      text: 'does not compare Accept-Encoding',
      rules: { varyMembers: common.membersThat((name) => name !== 'accept-encoding') },
    },
    common.storesOnlyGet,
    common.headApartFromGet,
    {
      id: 'exact-ranges',
      text: 'reuses a response only for a request with exactly the same Range',
      rules: { ranges: 'exact' },
    },
    {
      id: 'request-directives',
      text: 'ignores min-fresh in a request, and any max-age other than 0',
      rules: {
        requestDirectives: ['no-cache', 'no-store', 'max-age', 'max-stale'],
        interpretRequest: common.onlyZeroMaxAge,
      },
    },
    {
      id: 'unlikely-to-reuse',
      text: 'does not store a response that has neither a lifetime nor a validator, unless it is a page',
      refusesToStore: isUnlikelyToBeReused,
    },
    {
      id: 'stale-window',
      text: 'counts stale-while-revalidate from Expires, even when that is before Date',
      rules: { staleWhileRevalidate: staleWindow },
    },
    common.reloadsDocumentOnly,
    {
      id: 'reload-downloads',
      text: 'downloads the page itself in full on a reload, without conditions',
      bypasses: ({ exchange }, { action }) => action === 'reload' && isReloadTarget(exchange),
    },
    {
      id: 'history-from-memory',
      text: 'shows scripts, styles and images from memory when the user goes back, even with no-store',
      reuses: ({ exchange }, { action }) => action === 'back-forward' && isPagePart(exchange),
    },
    common.ignoresStaleIfError,
  ],
};
