import type { Exchange } from '../../http/exchange.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { predict } from '../../caches/prediction/predict.ts';
import { requestDirectives } from './bypass.ts';
import type { Observation } from './observation.ts';
import type { Resource } from './resource.ts';

/** Chromium refreshes a stale hit when it is idle, which can be many seconds later. */
const REFRESH_WINDOW = 60_000;

/** Whether the browser uses this copy stale at that time, and then refreshes it. */
export function isUsedStale(stored: Exchange, at: number, browser: BrowserId): boolean {
  return predict(stored, { at }, browser).outcome === 'stale-hit';
}

/** Whether the browser made this request to refresh a copy that it had used under stale-while-revalidate. */
export function isBackgroundRefresh(
  { exchange }: Observation,
  resource: Resource,
  browser: BrowserId,
): boolean {
  const { foreground, probe, readFromCache, requestTime, request } = exchange;
  if (foreground || probe || readFromCache) return false;
  const followsStaleHit = requestTime - resource.staleHitAt < REFRESH_WINDOW;
  const directives = requestDirectives(exchange);
  if (browser !== 'firefox' || request.headersWithheld) return followsStaleHit && directives === '';
  // Firefox's refresh sends max-age=0, and is often reported before the hit, or without it.
  if (directives !== 'max-age=0') return false;
  const held = resource.newest('')?.latest.stored;
  return followsStaleHit || (!!held && isUsedStale(held, requestTime, browser));
}
