import { codingSuffix, parseEntityTag } from '../../http/fields/etag.ts';
import { parseHttpDate } from '../../http/dates.ts';
import type { Exchange } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { contentLength } from '../../http/sizes.ts';
import { ETAG_FORMATS } from './etag-formats.ts';
import type { EtagFormat, TagContents } from '../validation/etag-format.ts';
import { serverNames } from '../validation/origin-model.ts';

export interface DecodedEtag extends TagContents {
  format: EtagFormat;
  /** Any server can pass on another's tag, so this is never certain. */
  likelihood: 'very likely' | 'likely' | 'possibly';
  /** The headers that bear the reading out, and those that speak against it. */
  agrees: string[];
  disagrees: string[];
}

function crossCheck(
  format: EtagFormat,
  contents: TagContents,
  exchange: Exchange,
): DecodedEtag & { score: number } {
  const { headers, status } = exchange.response;
  const [agrees, disagrees]: [string[], string[]] = [[], []];
  const modified = parseHttpDate(firstValue(headers, 'last-modified') ?? '').time;
  const length =
    status === 200 && !hasField(headers, 'content-encoding') ? contentLength(exchange) : undefined;
  if (contents.modified !== undefined && modified !== undefined) {
    (Math.abs(contents.modified - modified) <= 1000 ? agrees : disagrees).push('Last-Modified');
  }
  if (contents.size !== undefined && length !== undefined)
    (contents.size === length ? agrees : disagrees).push('Content-Length');
  if (format.server?.test(serverNames(exchange))) agrees.push('Server');
  else if (format.fits?.(exchange)) agrees.push('the other headers');
  const future =
    (contents.modified ?? 0) > exchange.responseTime + 86_400_000 && !agrees.includes('Last-Modified');
  const support = Number(format.distinctive ?? false) + agrees.length - disagrees.length - Number(future);
  const likelihood = support >= 2 ? 'very likely' : support === 1 ? 'likely' : 'possibly';
  // Among equals, a format that also explains the W/ is the better reading.
  const score = support + (format.alwaysWeak ? 0.5 : 0);
  return { ...contents, format, likelihood, agrees, disagrees, score: future && support < 1 ? -1 : score };
}

/** The best reading of a response's ETag by its shape, checked against its other headers. */
export function decodeEtag(exchange: Exchange): DecodedEtag | undefined {
  const text = firstValue(exchange.response.headers, 'etag');
  if (text === undefined) return undefined;
  const { opaque, weak } = parseEntityTag(text);
  const bare = opaque.slice(0, opaque.length - (codingSuffix(opaque)?.length ?? 0));
  let best: (DecodedEtag & { score: number }) | undefined;
  for (const format of ETAG_FORMATS) {
    const isPossible = (weak || !format.alwaysWeak) && (format.requires?.(exchange) ?? true);
    const match = isPossible ? format.shape.exec(bare) : null;
    const reading = match && crossCheck(format, format.read?.(...match.slice(1)) ?? {}, exchange);
    const credible = reading && reading.score >= 0 && (format.distinctive || reading.score > 0);
    if (credible && (!best || reading.score > best.score)) best = reading;
  }
  return best;
}
