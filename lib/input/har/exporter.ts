import type { BrowserId } from '../../caches/freshness/types.ts';
import { asObject, asText } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';

/** Each marks cache hits in its own way, or not at all. */
export type Exporter = 'chromium' | 'firefox' | 'safari' | 'internet-explorer' | 'other';

const nameOf = (part: unknown): string => asText(asObject(part).name) ?? '';

/** Takes a HAR's `log`. */
export function exporterOf(log: JsonObject): Exporter {
  const creator = nameOf(log.creator);
  if (/webkit|safari/i.test(creator)) return 'safari';
  if (/webinspector|chrom|playwright/i.test(creator)) return 'chromium';
  if (/firefox/i.test(creator)) return 'firefox';
  return /internet explorer|f12/i.test(creator) ? 'internet-explorer' : 'other';
}

/** Reads a product's name or a User-Agent. */
export function browserNamed(name: string): BrowserId | undefined {
  if (/fire(?:fox|bug)/i.test(name)) return 'firefox';
  if (/chrom|edge?\b|webinspector/i.test(name)) return 'chrome';
  return /safari|webkit/i.test(name) ? 'safari' : undefined;
}

export function browserOf(log: JsonObject): BrowserId | undefined {
  return browserNamed(nameOf(log.browser)) ?? browserNamed(nameOf(log.creator));
}
