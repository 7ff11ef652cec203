import type { Exchange } from '../../http/exchange.ts';
import { firstValue } from '../../http/headers.ts';
import { TextHash } from '../../http/support/hash.ts';

/** What is kept of a body while its digest is made. */
export interface Body {
  hash: string;
  /** In characters. */
  length: number;
  isAscii: boolean;
}

export const bodyOf = (hash: TextHash): Body => ({
  hash: String(hash),
  length: hash.length,
  isAscii: hash.isAscii,
});

/** Firefox puts NUL characters in place of what follows this many, once a body is somewhat larger. */
const WHOLE_IN_FIREFOX = 786_432;

/** Only these stand for the URL's whole content. Firefox gives a redirect the body of its target. */
export function hasWholeContent({ request, response }: Exchange): boolean {
  return request.method === 'GET' && [200, 203, 304].includes(response.status);
}

export interface BodySource {
  /** Different for each capture, so that a digest says nothing outside it. */
  salt: string;
  isFirefox: boolean;
  isBase64: boolean;
}

/** Undefined for a body that was withheld, cut short or replaced. See `Exchange.digest` for the form. */
export function digestOf(
  exchange: Exchange,
  body: Body,
  { salt, isFirefox, isBase64 }: BodySource,
): string | undefined {
  const { length, isAscii, hash } = body;
  // A character has at most three bytes, and a byte-order mark is not given.
  const isCut = length * (isAscii ? 1 : 3) + 3 < (exchange.contentSize ?? 0);
  if (length === 0 || isCut || !hasWholeContent(exchange) || (isFirefox && length > WHOLE_IN_FIREFOX))
    return undefined;
  // Text comes decoded. Without a stated charset, a browser decodes a script in another way than a fetch.
  const isGuessed =
    !isAscii && !/charset|json/i.test(firstValue(exchange.response.headers, 'content-type') ?? 'json');
  const form = isBase64 ? 'base64' : isGuessed && exchange.resourceType !== 'fetch' ? 'guessed' : 'text';
  return `${salt}.${form}:${String(new TextHash().add(salt + hash))}`;
}
