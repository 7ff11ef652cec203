import type { Exchange, Field } from '../http/exchange.ts';
import { fieldValue, withoutFields } from '../http/headers.ts';
import { parsePragma } from '../fields/pragma.ts';
import { isUsableTarget } from '../fields/targeted.ts';
import { readDirectives } from './directives.ts';
import type { Directives } from './directives.ts';
import type { CachingFields, PresentedRequest, Rules, StoredResponse } from './model.ts';
import type { NextRequest } from './types.ts';

/** A bit for the length of each name below, so that most other headers are passed over without lower-casing. */
const NAME_LENGTHS = [3, 4, 5, 6, 7, 8, 10, 13, 17, 19].reduce((bits, length) => bits | (1 << length), 0);

function combine(held: string | undefined, value: string): string {
  return held === undefined ? value : `${held}, ${value}`;
}

export function readFields(headers: readonly Field[], rules: Rules): CachingFields {
  const read: CachingFields = {
    cacheControl: undefined,
    pragma: undefined,
    vary: undefined,
    date: undefined,
    expires: undefined,
    age: undefined,
    etag: undefined,
    lastModified: undefined,
    range: undefined,
    setCookie: false,
    cookie: false,
    authorization: false,
    conditional: false,
    guarded: false,
  };
  for (const { name, value } of headers) {
    if (name.length > 19 || !((NAME_LENGTHS >> name.length) & 1)) continue;
    const lower = name.toLowerCase();
    if (lower === 'cache-control') read.cacheControl = combine(read.cacheControl, value);
    else if (lower === 'date') read.date ??= value;
    else if (lower === 'etag') read.etag ??= value;
    else if (lower === 'last-modified') read.lastModified ??= value;
    else if (lower === 'expires') read.expires ??= value;
    else if (lower === 'age') read.age = rules.joinsAge ? combine(read.age, value) : (read.age ?? value);
    else if (lower === 'vary') read.vary = rules.joinsVary ? combine(read.vary, value) : value;
    else if (lower === 'pragma') read.pragma = combine(read.pragma, value);
    else if (lower === 'range') read.range ??= value;
    else if (lower === 'set-cookie') read.setCookie = true;
    else if (lower === 'cookie') read.cookie = true;
    else if (lower === 'authorization') read.authorization = true;
    else if (lower === 'if-none-match' || lower === 'if-modified-since') read.conditional = true;
    else if (lower === 'if-match' || lower === 'if-unmodified-since') read.guarded = true;
  }
  return read;
}

export function readResponse(exchange: Exchange, rules: Rules): StoredResponse {
  const { headers, status } = exchange.response;
  const fields = readFields(headers, rules);
  let target: string | undefined;
  for (const name of rules.targets) {
    const value = fieldValue(headers, name.toLowerCase());
    if (value === undefined || !isUsableTarget(name, value)) continue;
    [target, fields.cacheControl, fields.expires] = [name, value, undefined];
    break;
  }
  const response: StoredResponse = {
    exchange,
    status,
    fields,
    requestFields: readFields(exchange.request.headers, rules),
    directives: readDirectives(fields.cacheControl, rules),
    target,
    date: fields.date === undefined ? undefined : rules.readDate(fields.date),
  };
  response.directives = rules.interpret(response);
  return response;
}

/** The request directives that this cache obeys. Pragma stands in for Cache-Control, as in RFC 7234 §5.4. */
export function readRequestDirectives(
  { cacheControl, pragma }: CachingFields,
  rules: Rules,
): Readonly<Directives> {
  const sent = readDirectives(cacheControl, rules);
  if (cacheControl === undefined && pragma === undefined) return sent;
  const obeys = rules.requestDirectives;
  return rules.interpretRequest({
    ...sent,
    noCache:
      obeys.includes('no-cache') &&
      (sent.noCache || (cacheControl === undefined && rules.pragmaInRequest && parsePragma(pragma).noCache)),
    noStore: obeys.includes('no-store') && sent.noStore,
    onlyIfCached: obeys.includes('only-if-cached') && sent.onlyIfCached,
    maxAge: obeys.includes('max-age') ? sent.maxAge : undefined,
    maxStale: obeys.includes('max-stale') ? sent.maxStale : undefined,
    minFresh: obeys.includes('min-fresh') ? sent.minFresh : undefined,
  });
}

const NOT_REPEATED = [
  'cache-control',
  'pragma',
  'if-none-match',
  'if-modified-since',
  'if-match',
  'if-unmodified-since',
  'if-range',
];

/** A request's headers, less its conditions and cache directives. */
export function plainRequestHeaders(headers: readonly Field[]): Field[] {
  return withoutFields(headers, NOT_REPEATED);
}

export function readRequest(next: NextRequest, stored: Exchange, rules: Rules): PresentedRequest {
  const headers = next.headers ?? plainRequestHeaders(stored.request.headers);
  const fields = readFields(headers, rules);
  const method = next.method ?? stored.request.method;
  return {
    method,
    headers,
    fields,
    directives: readRequestDirectives(fields, rules),
    action: next.action ?? 'load',
  };
}
