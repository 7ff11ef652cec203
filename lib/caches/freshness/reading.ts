import type { Exchange, Field } from '../../http/exchange.ts';
import { fieldValue, withoutFields } from '../../http/headers.ts';
import { hasWordAt } from '../../http/syntax.ts';
import { parsePragma } from '../../http/fields/pragma.ts';
import { isUsableTarget } from '../../http/fields/targeted.ts';
import { readDirectives } from './directives.ts';
import type { Directives } from './directives.ts';
import type { CachingFields, PresentedRequest, RepeatableField, Rules, StoredResponse } from './model.ts';
import type { NextRequest } from './types.ts';

function add(rules: Rules, name: RepeatableField, held: string | undefined, line: string): string {
  return held === undefined ? line : rules.combineLines(name, held, line);
}

/** Nearly every name is in one of two spellings, and comparing whole strings is far quicker than letter by letter. */
function is(name: string, usual: string, lower: string): boolean {
  return name === usual || name === lower || hasWordAt(name, 0, lower);
}

function noFields(): CachingFields {
  return {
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
}

const NO_FIELDS = noFields();

/** The hottest code of a prediction. It goes by length first, so that most headers cost one comparison. */
function readFields(headers: readonly Field[], rules: Rules): CachingFields {
  const read = noFields();
  for (const { name, value } of headers) {
    switch (name.length) {
      case 3:
        if (is(name, 'Age', 'age')) read.age = add(rules, 'age', read.age, value);
        break;
      case 4:
        if (is(name, 'Date', 'date')) read.date = add(rules, 'date', read.date, value);
        else if (is(name, 'ETag', 'etag')) read.etag = add(rules, 'etag', read.etag, value);
        else if (is(name, 'Vary', 'vary')) read.vary = add(rules, 'vary', read.vary, value);
        break;
      case 5:
        if (is(name, 'Range', 'range')) read.range ??= value;
        break;
      case 6:
        if (is(name, 'Cookie', 'cookie')) read.cookie = true;
        else if (is(name, 'Pragma', 'pragma')) read.pragma = add(rules, 'pragma', read.pragma, value);
        break;
      case 7:
        if (is(name, 'Expires', 'expires')) read.expires = add(rules, 'expires', read.expires, value);
        break;
      case 8:
        read.guarded ||= is(name, 'If-Match', 'if-match') || is(name, 'If-Range', 'if-range');
        break;
      case 10:
        read.setCookie ||= is(name, 'Set-Cookie', 'set-cookie');
        break;
      case 13:
        if (is(name, 'Cache-Control', 'cache-control'))
          read.cacheControl = add(rules, 'cache-control', read.cacheControl, value);
        else if (is(name, 'Last-Modified', 'last-modified'))
          read.lastModified = add(rules, 'last-modified', read.lastModified, value);
        else if (is(name, 'Authorization', 'authorization')) read.authorization = true;
        else read.conditional ||= is(name, 'If-None-Match', 'if-none-match');
        break;
      case 17:
        read.conditional ||= is(name, 'If-Modified-Since', 'if-modified-since');
        break;
      case 19:
        read.guarded ||= is(name, 'If-Unmodified-Since', 'if-unmodified-since');
    }
  }
  return read;
}

function readRequestFields(headers: readonly Field[], rules: Rules): CachingFields {
  return headers.length === 0 ? NO_FIELDS : readFields(headers, rules);
}

export function readResponse(exchange: Exchange, rules: Rules): StoredResponse {
  const { headers, status } = exchange.response;
  const fields = readFields(headers, rules);
  let target: string | undefined;
  for (const name of rules.targets) {
    const value = fieldValue(headers, name.toLowerCase());
    if (value === undefined || !isUsableTarget(name, value)) continue;
    target = name;
    fields.cacheControl = value;
    fields.expires = undefined;
    break;
  }
  const response: StoredResponse = {
    exchange,
    status,
    fields,
    requestFields: readRequestFields(exchange.request.headers, rules),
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

export function readRequest(
  next: NextRequest,
  { exchange: { request }, requestFields: sent }: StoredResponse,
  rules: Rules,
): PresentedRequest {
  const isPlain =
    sent.cacheControl === undefined && sent.pragma === undefined && !sent.conditional && !sent.guarded;
  const headers = next.headers ?? (isPlain ? request.headers : plainRequestHeaders(request.headers));
  const fields = headers === request.headers ? sent : readRequestFields(headers, rules);
  const method = next.method ?? request.method;
  return {
    method,
    headers,
    fields,
    directives: readRequestDirectives(fields, rules),
    action: next.action ?? 'load',
  };
}
