import { parseHttpDate } from '../../http/dates.ts';
import type { Exchange, Field } from '../../http/exchange.ts';
import { fieldValue, firstValue } from '../../http/headers.ts';
import { parseEntityTag, parseEntityTagList, strongMatch, weakMatch } from '../../http/fields/etag.ts';
import type { EntityTag } from '../../http/fields/etag.ts';

type Response = Exchange['response'];

/** Whether a list of tags names the response's; undefined when the request has no such header. */
export function listsEntityTag(
  response: Response,
  list: string | undefined,
  match: (a: EntityTag, b: EntityTag) => boolean = weakMatch,
): boolean | undefined {
  if (list === undefined) return undefined;
  const { any, tags } = parseEntityTagList(list);
  const text = firstValue(response.headers, 'etag');
  const current = text === undefined ? undefined : parseEntityTag(text);
  return any || (current !== undefined && tags.some((tag) => match(tag, current)));
}

/** Last-Modified minus the date in a condition, in ms; undefined unless both are valid dates. */
export function modifiedAfter(response: Response, condition: string | undefined): number | undefined {
  if (condition === undefined) return undefined;
  const since = parseHttpDate(condition);
  const modified = parseHttpDate(firstValue(response.headers, 'last-modified') ?? '');
  if (!since.valid || since.time === undefined || modified.time === undefined) return undefined;
  return modified.time - since.time;
}

/** The status that RFC 9110 §13.2.2 requires for a request, if the resource is still as in `response`. */
export function evaluatePreconditions(response: Response, method: string, headers: readonly Field[]): number {
  // §13.2.1: conditions are ignored where the answer would not be a success.
  if (response.status < 200 || response.status > 299) return response.status;
  const matches = listsEntityTag(response, fieldValue(headers, 'if-match'), strongMatch);
  const changed = (modifiedAfter(response, firstValue(headers, 'if-unmodified-since')) ?? 0) > 0;
  if (matches === undefined ? changed : !matches) return 412;
  const reads = method === 'GET' || method === 'HEAD';
  const listed = listsEntityTag(response, fieldValue(headers, 'if-none-match'));
  if (listed) return reads ? 304 : 412;
  if (listed === false) return response.status;
  const newerBy = modifiedAfter(response, firstValue(headers, 'if-modified-since'));
  return reads && newerBy !== undefined && newerBy <= 0 ? 304 : response.status;
}
