import { imfFixdateTime, parseHttpDate } from '../../http/dates.ts';
import type { Exchange } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import { contentLength } from '../../http/sizes.ts';
import { decodeEtag } from '../../caches/prediction/etag-decoding.ts';

/** Only a digest, or a redirect's target, shows `same`. Equal validators make it `likely`, and an equal size shows nothing. */
export type Sameness = 'same' | 'likely' | 'different' | 'unknown';

const header = ({ response }: Exchange, name: string): string | undefined =>
  firstValue(response.headers, name);

function compare<Value>(a: Value | undefined, b: Value | undefined): Sameness {
  if (a === undefined || b === undefined) return 'unknown';
  return a === b ? 'same' : 'different';
}

/** The bytes of the content before any compression. A compressed size proves nothing: it changes with the compressor. */
export function decodedSize(exchange: Exchange): number | undefined {
  const length = contentLength(exchange);
  const size = exchange.contentSize || undefined;
  if ((header(exchange, 'content-encoding') ?? 'identity') === 'identity') return size ?? length;
  // Some exporters give the compressed size in place of the other.
  return size === length ? undefined : size;
}

export function compareSizes(a: Exchange, b: Exchange): Sameness {
  const sizes = compare(decodedSize(a), decodedSize(b));
  // Many servers write a file's size into its ETag.
  return sizes === 'unknown' ? compare(decodeEtag(a)?.size, decodeEtag(b)?.size) : sizes;
}

/** Compression on the way makes an ETag weak, or adds to it. */
export function etagCore(etag: string): string {
  return etag.replace(/^W\/|[-:;+_.]{1,2}(?:gzip|br|zstd|deflate|df)(?="?$)/g, '');
}

function compareEtags(a: Exchange, b: Exchange): Sameness {
  const [first, second] = [header(a, 'etag'), header(b, 'etag')];
  return first === second
    ? compare(first, second)
    : compare(first && etagCore(first), second && etagCore(second));
}

/** By ETag, and failing that by Last-Modified. */
export function compareValidators(a: Exchange, b: Exchange): Sameness {
  const etags = compareEtags(a, b);
  return etags === 'unknown' ? compare(header(a, 'last-modified'), header(b, 'last-modified')) : etags;
}

export function compareDigests({ digest: a }: Exchange, { digest: b }: Exchange): Sameness {
  if (a === undefined || b === undefined) return 'unknown';
  if (a === b) return 'same';
  return b.startsWith(a.slice(0, a.indexOf(':') + 1)) ? 'different' : 'unknown';
}

/**
 * The one comparison of content. `different` is not yet a change: content with a nonce differs every time, which only a
 * control can tell. A new validator alone leaves it unknown, since a rebuild or a second server gives one too.
 */
export function compareContent(a: Exchange, b: Exchange): Sameness {
  if (a.response.status !== b.response.status) return 'different';
  const location = compare(header(a, 'location'), header(b, 'location'));
  const seen = location === 'unknown' ? compareDigests(a, b) : location;
  if (seen !== 'unknown') return seen;
  const sizes = compareSizes(a, b);
  if (sizes === 'different') return sizes;
  const [validators, etags] = [compareValidators(a, b), compareEtags(a, b)];
  if (validators === 'same') return etags === 'same' || sizes === 'same' ? 'likely' : 'unknown';
  // One server can have two kinds of ETag for the same file, and only two hashes of one kind can be compared.
  const format = etags === 'different' ? decodeEtag(b)?.format : undefined;
  return format?.madeFrom === 'content' && format === decodeEtag(a)?.format ? 'different' : 'unknown';
}

export function seemSame(a: Exchange, b: Exchange): boolean {
  const content = compareContent(a, b);
  return content === 'same' || content === 'likely';
}

/** A token or a time in generated content keeps its size, and no file's date speaks for an edit. */
export function mayHaveNonce(a: Exchange, b: Exchange): boolean {
  return header(b, 'last-modified') === undefined && compareSizes(a, b) === 'same';
}

/** The time in a date header. NaN where there is none, so that every comparison with it fails. */
export function timeIn(exchange: Exchange, name: 'date' | 'expires' | 'last-modified'): number {
  const text = header(exchange, name);
  return text === undefined ? NaN : (imfFixdateTime(text) ?? parseHttpDate(text).time ?? NaN);
}
