import { parseHttpDate } from '../../http/dates.ts';
import type { Exchange, Field } from '../../http/exchange.ts';
import { firstValue, hasField, withoutFields } from '../../http/headers.ts';
import { ageValue } from '../../http/fields/age.ts';
import { listsEntityTag } from '../../caches/freshness/preconditions.ts';
import { compareDigests } from '../facts/content.ts';
import { requestDirectives } from './bypass.ts';
import type { HistoryEntry } from './history-entry.ts';

export type Copy = Pick<HistoryEntry, 'stored' | 'basis' | 'download'>;

/** RFC 9111 §3.2 lets a cache keep these, and browsers do. */
const NOT_UPDATED = [
  'content-length',
  'content-type',
  'content-encoding',
  'content-range',
  'transfer-encoding',
  'connection',
  'keep-alive',
  'etag',
];

const header = (exchange: Exchange, name: string): string | undefined =>
  firstValue(exchange.response.headers, name);

/** RFC 9111 §4.3.4: whether a 304 is about this stored response. */
export function isRefreshedBy(stored: Exchange, notModified: Exchange): boolean {
  if (compareDigests(stored, notModified) === 'different') return false;
  const asked = firstValue(notModified.request.headers, 'if-none-match') ?? header(notModified, 'etag');
  if (asked !== undefined && header(stored, 'etag') !== undefined)
    return listsEntityTag(stored.response, asked) === true;
  const modified = header(notModified, 'last-modified');
  return modified === undefined || modified === (header(stored, 'last-modified') ?? modified);
}

/** The stored response with the 304's headers and times. */
export function freshen(stored: Exchange, notModified: Exchange): Exchange {
  const updates = withoutFields(notModified.response.headers, NOT_UPDATED);
  // A cookie is set once; it does not come again with the stored copy.
  const replaced = new Set(['set-cookie', ...updates.map((field) => field.name.toLowerCase())]);
  const kept = (field: Field): boolean => !replaced.has(field.name.toLowerCase());
  return {
    ...stored,
    request: { ...notModified.request, method: stored.request.method },
    response: { ...stored.response, headers: [...stored.response.headers.filter(kept), ...updates] },
    digest: stored.digest ?? notModified.digest,
    dateOfExpires: replaced.has('expires') ? undefined : (stored.dateOfExpires ?? header(stored, 'date')),
    requestTime: notModified.requestTime,
    responseTime: notModified.responseTime,
  };
}

/** Whether a 304 lacks the ETag that it confirms. A server that drops it is likely to drop Cache-Control too. */
export function isBare304({ request, response }: Exchange): boolean {
  const lacks = (name: string): boolean => !hasField(response.headers, name);
  return (
    hasField(request.headers, 'if-none-match') && lacks('etag') && lacks('cache-control') && lacks('expires')
  );
}

/**
 * The stored response, as far as a 304 alone shows it. A server must repeat Cache-Control, ETag, Expires and Vary
 * (RFC 9110 §15.4.5), and the browser's conditions are the validators of its copy.
 */
export function storedBehind304(notModified: Exchange): Exchange {
  const { request, response } = notModified;
  // A 304 that was reported as a 200 has the length of the stored body. A real one may give 0.
  const headers = withoutFields(response.headers, response.status === 304 ? ['content-length'] : []);
  const repeat = (condition: string, name: string): void => {
    const value = firstValue(request.headers, condition);
    if (value !== undefined && !hasField(headers, name.toLowerCase())) headers.push({ name, value });
  };
  // A script that sets its own conditions also sends no-cache, and those need not be the validators of any copy.
  if (!requestDirectives(notModified).includes('no-cache')) {
    // Of a list, nothing shows which tag matched.
    if (!/"\s*,|^\*$/.test(firstValue(request.headers, 'if-none-match') ?? ''))
      repeat('if-none-match', 'ETag');
    // Without the date, no lifetime is guessed for a copy whose Cache-Control was probably just left out.
    if (!isBare304(notModified)) repeat('if-modified-since', 'Last-Modified');
  }
  const status = response.status === 304 ? 200 : response.status;
  return { ...notModified, response: { ...response, status, headers } };
}

/** Whether two responses have the same content, as far as their validators and lengths show. */
export function isSameVersion(a: Exchange, b: Exchange): boolean {
  const decisive = ['etag', 'last-modified', 'content-length'].find(
    (name) => header(a, name) !== undefined && header(b, name) !== undefined,
  );
  return decisive === undefined || header(a, decisive) === header(b, decisive);
}

export function isSameResponse(stored: Exchange, hit: Exchange): boolean {
  return (
    compareDigests(stored, hit) !== 'different' &&
    ['date', 'etag', 'last-modified'].every((name) => header(stored, name) === header(hit, name))
  );
}

/** Date plus Age is when the response arrived, if the clocks agree. */
function estimatedArrival(hit: Exchange): number {
  const date = parseHttpDate(header(hit, 'date') ?? '').time ?? Infinity;
  return Math.min(hit.requestTime, date + (ageValue(hit.response.headers) ?? 0) * 1000);
}

/** Some exporters give a hit no headers, or the status 304. */
function isBlank({ response }: Exchange): boolean {
  return response.headersWithheld === true || response.status === 304;
}

/** Whether a hit can have come from this copy. Its Date may be newer, after a 304 that was not reported. */
export function canBeBehindHit({ stored, basis }: Copy, hit: Exchange): boolean {
  if (compareDigests(stored, hit) === 'different') return false;
  if (isBlank(hit) || basis === 'none') return true;
  if (basis === 'only-304') return isSameVersion(stored, hit);
  const hasValidator = header(hit, 'etag') !== undefined || header(hit, 'last-modified') !== undefined;
  return (
    isSameResponse(stored, hit) ||
    (hasValidator && ['etag', 'last-modified'].every((name) => header(stored, name) === header(hit, name)))
  );
}

/** A hit has the age of the copy that it came from, not that of the moment when it was used. */
export function copyBehindHit(hit: Exchange, held: Copy | undefined): Copy {
  // Each can show the content where the other does not. Recheck's read gives it in the form of its own downloads.
  const digest = hit.readFromCache
    ? (hit.digest ?? held?.stored.digest)
    : (held?.stored.digest ?? hit.digest);
  const known =
    held && (held.stored.digest === digest ? held : { ...held, stored: { ...held.stored, digest } });
  if (isBlank(hit)) return known ?? { stored: hit, basis: 'none', download: hit };
  if (known && known.basis !== 'none' && header(known.stored, 'date') === header(hit, 'date')) {
    if (known.basis !== 'only-304') return known;
    // The 304 gave the times and the whole request, and the hit gives the rest of the headers.
    const stored = { ...known.stored, response: hit.response, contentSize: hit.contentSize };
    stored.contentSize ??= known.stored.contentSize;
    return { stored, basis: 'hit-only', download: hit };
  }
  const time = estimatedArrival(hit);
  return { stored: { ...hit, requestTime: time, responseTime: time }, basis: 'hit-only', download: hit };
}
