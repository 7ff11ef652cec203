import type { Exchange, Field } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { typeOfDestination, typeOfMedia } from '../../http/media.ts';
import { contentLength } from '../../http/sizes.ts';
import { isHttpUrl, splitUrl } from '../../http/urls.ts';
import { detached } from '../../http/support/detached.ts';
import { InputError } from '../../http/support/error.ts';
import { digestOf } from './body.ts';
import type { Body } from './body.ts';
import type { Exporter } from './exporter.ts';
import { FieldInterner } from './interner.ts';
import { readSurroundings } from './surroundings.ts';
import { restoreFields } from './saved-fields.ts';
import { correctSource, sourceOf } from './source.ts';
import { asAmount, asObject, asText, isObject } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';
import { maskField, withoutUserInfo } from '../secrets/mask.ts';

export const LONGEST_HEADER_VALUE = 256 * 1024;
/** A data: URL holds a whole body, so only its start is kept. */
const LONGEST_OTHER_URL = 200;

function readField(name: string, value: string, interner: FieldInterner): Field {
  // A shared field has been through masking already.
  const known = interner.find(name, value);
  if (known) return known;
  const field = { name, value };
  const masked = maskField(field).value;
  // A masked value is made of slices of the secret one, such as the name of a cookie.
  return masked === value ? interner.add(field) : interner.intern({ name, value: detached(masked) });
}

const isWeekday = ({ value }: Field): boolean =>
  value.length === 3 && /^(?:Mon|Tue|Wed|Thu|Fri|Sat|Sun)$/.test(value);

/** Old versions of Playwright split each of Firefox's headers at its commas. A date shows that this has happened. */
function rejoined(fields: readonly Field[]): Field[] {
  const joined: Field[] = [];
  for (const field of fields) {
    const last = joined.at(-1);
    if (last?.name !== field.name || /^set-cookie$/i.test(field.name)) joined.push(field);
    else joined[joined.length - 1] = { name: field.name, value: `${last.value}, ${field.value}` };
  }
  return joined;
}

function readHeaders(list: unknown, part: 'request' | 'response', interner: FieldInterner): Field[] {
  if (list === undefined || list === null) return [];
  if (!Array.isArray(list)) throw new InputError(`${part}.headers is not a list`);
  const fields: Field[] = [];
  const latest = interner.latest[part];
  for (const item of list) {
    const { name, value: raw } = asObject(item);
    const same = latest[fields.length];
    if (same && same.value === raw && same.name === name) {
      fields.push(same);
      continue;
    }
    if (typeof name !== 'string') throw new InputError(`a header in ${part}.headers has no name`);
    const value = typeof raw === 'string' || typeof raw === 'number' ? String(raw) : '';
    if (value.length > LONGEST_HEADER_VALUE) {
      throw new InputError(`the value of ${name.slice(0, 50)} is over the limit of 256 kB`);
    }
    if (name.startsWith(':')) continue;
    // The neighbour's name is the same text, and saves a copy of it.
    if (!value.includes('\n'))
      fields.push(readField(same?.name === name ? same.name : name, value.trim(), interner));
    else for (const line of value.split('\n')) fields.push(readField(name, line.trim(), interner));
  }
  interner.latest[part] = fields;
  // A list that grew by pushing has spare room, and 50,000 of them add up.
  return fields.some(isWeekday) ? rejoined(fields) : fields.slice();
}

function readStart(entry: JsonObject): number {
  const text = asText(entry.startedDateTime) ?? '';
  // Without a zone, Date.parse would use this machine's.
  const time = Date.parse(/T[\d:.]+$/.test(text) ? `${text}Z` : text);
  if (Number.isNaN(time)) throw new InputError('startedDateTime is missing or is not a date');
  return time;
}

function timeToHeaders(entry: JsonObject): number {
  const total = asAmount(entry.time) ?? 0;
  return Math.round(Math.max(0, total - (asAmount(asObject(entry.timings).receive) ?? 0)));
}

function transferSize(response: JsonObject, exchange: Exchange, exporter: Exporter): number | undefined {
  const { source } = exchange;
  if (source === 'cache' || source === 'service-worker') return 0;
  const stated = asAmount(response._transferSize);
  const [head, body] = [asAmount(response.headersSize), asAmount(response.bodySize)];
  if (stated !== undefined) return stated;
  // Firefox counts the cached body of a 304, and the target's body of a redirect.
  const bodiless = source === 'revalidated' || asText(response.redirectURL) !== undefined;
  if (bodiless) return head;
  if (body === undefined) return undefined;
  // Firefox gives the whole transfer as bodySize. Its old versions did not, which Content-Length gives away.
  const holdsHead = exporter === 'firefox' && body >= (head ?? 0) && body !== contentLength(exchange);
  return holdsHead ? body : (head ?? 0) + body;
}

/** WebPageTest gives the compressed size as that of the content, and the real one in a member of its own. */
function contentSize(entry: JsonObject, content: JsonObject, headers: Field[]): number | undefined {
  const isWebPageTest = '_objectSize' in entry || '_objectSizeUncompressed' in entry;
  if (!isWebPageTest || !hasField(headers, 'content-encoding')) return asAmount(content.size);
  const size = asAmount(entry._objectSizeUncompressed);
  return size === asAmount(content.size) ? undefined : size;
}

/** Chromium and Firefox give a 304 the media type of their stored copy, or one of these when they have none. */
const NO_MEDIA_TYPE = /unknown|^text\/plain$/;

function storedMediaType(content: JsonObject): string | undefined {
  const type = asText(content.mimeType)?.split(';', 1)[0]?.trim().toLowerCase();
  return type && !NO_MEDIA_TYPE.test(type) ? type : undefined;
}

/**
 * An entry as a browser gives it. Cookie and credential values are masked here, where traffic enters. Throws
 * InputError on a broken entry.
 */
export function readEntry(
  entry: unknown,
  exporter: Exporter,
  interner: FieldInterner = new FieldInterner(),
  restoreSaved?: (exchange: Exchange, saved: JsonObject) => void,
): Exchange {
  if (!isObject(entry)) throw new InputError('it is not an object');
  const { request, response } = entry;
  if (!isObject(request)) throw new InputError('it has no request');
  const url = asText(request.url);
  if (url === undefined) throw new InputError('request.url is missing');
  if (!isObject(response)) throw new InputError('it has no response');
  const status = response.status === -1 ? 0 : asAmount(response.status);
  if (status === undefined) throw new InputError('response.status is missing or is not a number');

  const requestTime = readStart(entry);
  const duration = asAmount(entry.time);
  const content = asObject(response.content);
  const sent = readHeaders(request.headers, 'request', interner);
  const received = readHeaders(response.headers, 'response', interner);
  // Chromium gives a background refresh the type "other", which stands for none.
  const statedType = typeOfDestination(asText(entry._resourceType));
  const exchange: Exchange = {
    request: {
      method: (asText(request.method) ?? 'GET').trim().toUpperCase(),
      url: isHttpUrl(url) ? withoutUserInfo(url) : detached(withoutUserInfo(url).slice(0, LONGEST_OTHER_URL)),
      headers: sent,
      headersWithheld: false,
    },
    response: {
      status,
      headers: received,
      headersWithheld: received.length === 0,
      httpVersion: asText(response.httpVersion),
    },
    requestTime,
    responseTime: requestTime + timeToHeaders(entry),
    duration: duration && Math.round(duration),
    source: undefined,
    cacheLayer: undefined,
    resourceType:
      statedType ??
      typeOfDestination(firstValue(sent, 'sec-fetch-dest')) ??
      (hasField(received, 'content-type') ? undefined : typeOfMedia(asText(content.mimeType))),
    transferSize: undefined,
    contentSize: contentSize(entry, content, received),
    digest: undefined,
    serverAddress: asText(entry.serverIPAddress),
    error: asText(response._error) ?? asText(response._failureText) ?? asText(entry._error),
    pageUrl: undefined,
    foreground: statedType !== undefined,
    probe: false,
  };
  Object.assign(exchange, sourceOf(entry, exchange, exporter));
  exchange.transferSize = transferSize(response, exchange, exporter);
  readSurroundings(entry, exchange, exporter);
  // Without a request on the wire, most browsers list only the few headers that the page had set.
  const provisional =
    exchange.source !== 'network' &&
    exchange.source !== 'revalidated' &&
    !(hasField(sent, 'accept-encoding') && hasField(sent, 'connection'));
  exchange.request.headersWithheld = provisional || (sent.length === 0 && exporter !== 'other');
  if (isObject(entry._cachelens)) restoreSaved?.(exchange, entry._cachelens);
  correctSource(exchange, asAmount(response._transferSize) !== undefined);
  if (exchange.source === 'revalidated' && !hasField(received, 'content-type'))
    exchange.storedMediaType = storedMediaType(content);
  return exchange;
}

const isBody = (text: unknown): text is Body => typeof asObject(text).hash === 'string';

/** An entry of a file, which may be one of this program's own exports. */
export function exchangeFromHarEntry(
  entry: unknown,
  exporter: Exporter = 'other',
  interner?: FieldInterner,
  salt: string = '',
): Exchange {
  const exchange = readEntry(entry, exporter, interner, restoreFields);
  const { text, encoding } = asObject(asObject(asObject(entry).response).content);
  if (exchange.digest !== undefined) exchange.digest = `${salt}.${exchange.digest}`;
  else if (isBody(text))
    exchange.digest = digestOf(exchange, text, {
      salt,
      isFirefox: exporter === 'firefox',
      isBase64: encoding === 'base64',
    });
  // Only `cachelens check URL` records it.
  const frameUrl = asText(asObject(entry)._frameUrl);
  if (frameUrl) exchange.frameUrl ??= splitUrl(frameUrl).origin;
  return exchange;
}
