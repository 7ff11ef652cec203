import type { Message } from '../../http/exchange.ts';
import { fieldValue, firstValue } from '../../http/headers.ts';
import { splitUrl } from '../../http/urls.ts';
import { hasEffect, parseNoVarySearch, significantQuery } from '../../http/fields/no-vary-search.ts';
import { parseContentRange, parseRange } from '../../http/fields/range.ts';
import type { PresentedRequest, Rules, StoredResponse } from './model.ts';
import type { Step } from './steps.ts';
import { remembered } from '../../http/support/remembered.ts';

// RFC 9111 §4: whether a stored response can answer a request at all.

export function methodMismatch(
  { exchange }: StoredResponse,
  { method }: PresentedRequest,
  rules: Rules,
): Step | undefined {
  const stored = rules.storedMethod(exchange.request.method);
  const matches = method === stored || (method === 'HEAD' && stored === 'GET' && rules.headFromGet);
  return matches ? undefined : { id: 'other-method', method };
}

export function compareUrls(
  { exchange }: StoredResponse,
  url: string,
  rules: Rules,
): 'same' | 'equivalent' | 'other' {
  const [stored, wanted] = [splitUrl(exchange.request.url), splitUrl(url)];
  if (stored.origin !== wanted.origin || stored.path !== wanted.path) return 'other';
  if (stored.query === wanted.query) return 'same';
  const value = fieldValue(exchange.response.headers, 'no-vary-search');
  const field = value === undefined ? undefined : parseNoVarySearch(value);
  if (!field || !hasEffect(field) || !rules.acceptsNoVarySearch(field)) return 'other';
  return significantQuery(stored.query, field) === significantQuery(wanted.query, field)
    ? 'equivalent'
    : 'other';
}

const distinctMembers = remembered((vary) => new Set(vary.split(',')));

/** The first name in Vary on which two requests differ, or `*`. A header that was withheld counts as matching. */
export function varyMismatch(
  vary: string,
  stored: Message,
  presented: Message,
  rules?: Pick<Rules, 'varyMembers' | 'normalise'>,
): string | undefined {
  if (stored.headers === presented.headers && !vary.includes('*')) return undefined;
  let mismatch: string | undefined;
  for (const member of rules ? new Set(rules.varyMembers(vary)) : distinctMembers(vary)) {
    const name = member.trim().toLowerCase();
    if (name === '*') return name;
    const [a, b] = [fieldValue(stored.headers, name), fieldValue(presented.headers, name)];
    if (
      a === b ||
      (a === undefined && stored.headersWithheld) ||
      (b === undefined && presented.headersWithheld)
    )
      continue;
    if (
      !rules ||
      a === undefined ||
      b === undefined ||
      rules.normalise(name, a) !== rules.normalise(name, b)
    ) {
      mismatch ??= member.trim();
    }
  }
  return mismatch;
}

/** Whether the first and the last byte that a request wants are in a partial response. */
function endsHeld({ exchange }: StoredResponse, { fields }: PresentedRequest): boolean[] {
  const held = parseContentRange(firstValue(exchange.response.headers, 'content-range'));
  const wanted = held && parseRange(fields.range ?? 'bytes=0-', held.length);
  return held && wanted
    ? [wanted.first, wanted.last].map((at) => at >= held.first && at <= held.last)
    : [false];
}

export function startsInRange(response: StoredResponse, request: PresentedRequest): boolean {
  return endsHeld(response, request)[0] === true;
}

/** RFC 9111 §3.3: a partial response answers only a request that lies wholly within it. */
export function holdsRange(response: StoredResponse, request: PresentedRequest, rules: Rules): boolean {
  if (rules.ranges === 'exact') return request.fields.range === response.requestFields.range;
  return rules.ranges === 'whole' || response.status !== 206 || endsHeld(response, request).every(Boolean);
}
