import { bodyOf, digestOf, hasWholeContent } from '../../input/har/body.ts';
import type { Exchange } from '../../http/exchange.ts';
import { TextHash } from '../../http/support/hash.ts';
import { asObject } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';
import { pause } from '../platform/slices.ts';

/** In bytes. A larger body would be slow to hand over, and is compared by its validators. */
const LARGEST_BODY = 8_000_000;
/** This many characters take about two milliseconds, so that no body holds up the panel. */
const SLICE = 500_000;
const LONGEST_WAIT = 2000;

const salt = String(Math.random()).slice(2);

type GetContent = (callback: (text?: string | null, encoding?: string) => void) => void;

/** DevTools hands over the content without a request. It is hashed at once, and not kept. */
export async function readDigest(
  exchange: Exchange,
  entry: JsonObject,
  isFirefox: boolean,
): Promise<string | undefined> {
  const isWanted =
    hasWholeContent(exchange) &&
    exchange.resourceType !== 'media' &&
    (exchange.contentSize ?? 0) <= LARGEST_BODY;
  if (!isWanted || typeof entry.getContent !== 'function') return undefined;
  const [text, encoding] = await new Promise<Parameters<Parameters<GetContent>[0]>>((resolve) => {
    setTimeout(resolve, LONGEST_WAIT, []);
    (entry.getContent as GetContent)((...given) => resolve(given));
  }).catch(() => []);
  if (typeof text !== 'string' || text.length > LARGEST_BODY * 2) return undefined;
  const hash = new TextHash();
  for (let at = 0; at < text.length; at += SLICE) {
    if (at > 0) await pause(0);
    hash.add(text, at, Math.min(text.length, at + SLICE));
  }
  const isBase64 = (isFirefox ? asObject(asObject(entry.response).content).encoding : encoding) === 'base64';
  return digestOf(exchange, bodyOf(hash), { salt, isFirefox, isBase64 });
}
