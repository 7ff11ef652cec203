import { formatBytes } from '../../http/support/words.ts';
import type { DecodedEtag } from './etag-decoding.ts';
import type { ValidationForecast, ForecastReason } from './forecast.ts';
import { originModel } from './origins.ts';

const REASONS: Record<ForecastReason, (server: string, where: string) => string> = {
  'no-validator': () => 'there is no ETag or Last-Modified to ask with',
  'not-a-success': () => 'servers apply conditions only to successful responses',
  'no-match': () => 'the conditions do not match the validators',
  'coding-suffix': (server) =>
    `${server} adds a suffix to the ETag when it compresses, and does not recognise that ETag when it comes back`,
  'date-not-exact': (server) => `${server} wants If-Modified-Since to equal Last-Modified exactly`,
  'both-must-match': (server) => `${server} wants the date to match as well as the ETag`,
  'request-no-cache': (server) => `${server} never answers 304 to a request with no-cache`,
  'exact-tag': (server) =>
    `${server} compares the ETag as a plain string, so it fails once a proxy has added W/`,
  'malformed-tag': () => 'the ETag is malformed, and many servers and CDNs will not match it',
  'seen-304': (_server, where) => `the server has answered 304 ${where}`,
  'seen-ignored': (_server, where) => `the server has ignored a matching condition ${where}`,
  'seen-changing': () => 'the validator was new on each of the last requests',
  'known-origin': (server) => `${server} matches its own validators`,
  standard: () => 'RFC 9110 requires it',
};

/** A clause that can follow "because". */
export function forecastReason({
  reason,
  origin,
  observed,
}: Pick<ValidationForecast, 'reason' | 'origin' | 'observed'>): string {
  return REASONS[reason](
    originModel(origin).label,
    observed === 'origin' ? 'for similar URLs on this site' : 'for this URL',
  );
}

export function describeForecast(forecast: ValidationForecast): string {
  const { verdict, confidence, bytes } = forecast;
  const size = bytes ? formatBytes(bytes) : undefined;
  if (verdict === 'no-validator') return `No validator: full download${size ? ` of ${size}` : ''}.`;
  const stake = size ? `, ${size} ${verdict === 'expected' ? 'saved' : 'at stake'}` : '';
  return `304 ${verdict}, because ${forecastReason(forecast)} (${confidence} confidence${stake}).`;
}

/** What follows from the way in which a tag is made. */
export function etagConsequence({ format, inode, parts }: DecodedEtag): string {
  if (inode !== undefined)
    return 'It holds the file’s inode, so it differs between servers and changes on each deploy.';
  if (format.madeFrom === 'file') {
    return 'It is made from the file’s time, so it changes on each deploy and differs between servers unless that time is kept.';
  }
  if (format.madeFrom === 'upload')
    return 'It is no digest of the content, so it can change with each upload.';
  if (parts !== undefined)
    return 'It changes with the content, and also when the same content is uploaded in other parts.';
  return 'It changes only with the content, and is the same on every server.';
}
