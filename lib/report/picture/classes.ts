import { mediaType, typeOfExtension, typeOfMedia } from '../../http/media.ts';
import type { Reading } from '../../traffic/evidence/reading.ts';

/** The classes of a site's responses, by the name that the filter `class:` takes. */
export const CLASSES = {
  pages: 'Pages',
  'hashed-code': 'Hashed code',
  'other-code': 'Other code',
  images: 'Images',
  fonts: 'Fonts',
  data: 'Data',
} as const;

export type ResponseClass = keyof typeof CLASSES;

/** Undefined for a third party's or a vendor's response, and for any request but a GET whose answer is used. */
export function classOf(reading: Reading): ResponseClass | undefined {
  const { role, owner, exchange, stored } = reading;
  if (owner !== 'site' || exchange.request.method !== 'GET' || role === 'beacon') return undefined;
  if (role === 'page' || role === 'frame') return 'pages';
  if (role === 'code' || role === 'worker')
    return reading.versioning === 'hash' ? 'hashed-code' : 'other-code';
  if (role !== 'media') return 'data';
  const type = typeOfMedia(mediaType(stored.response.headers)) ?? typeOfExtension(exchange.request.url);
  return type === 'font' || exchange.resourceType === 'font' ? 'fonts' : 'images';
}
