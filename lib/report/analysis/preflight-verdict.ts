import { formatDuration } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { cacheModel } from '../../caches/prediction/predict.ts';
import { notAllowedBy } from '../../caches/prediction/preflight-cache.ts';
import type { PreflightLifetime } from '../../caches/prediction/preflight-cache.ts';
import { clip } from '../../http/support/words.ts';
import type { CopyStatus } from './copy-status.ts';

function whyRefused(preflight: Exchange): string {
  const { status } = preflight.response;
  if (status < 200 || status >= 300) return `its status is ${status}, not a success`;
  const refused = notAllowedBy(preflight, preflight);
  return refused === undefined ? 'it does not allow the page’s origin' : `it does not allow ${clip(refused)}`;
}

function whyThisLong({ seconds, source }: PreflightLifetime, browser: string): string {
  const time = formatDuration(seconds);
  if (source === 'default') return `Without Access-Control-Max-Age, it is kept for ${time}.`;
  if (source === 'capped')
    return `Access-Control-Max-Age asks for more, but ${browser} allows ${time} at most.`;
  if (source === 'wildcard')
    return `Only a * allows its method or headers, and ${browser} reuses a preflight only for those that it names.`;
  if (source === 'ip-address')
    return `${browser} reuses preflights for a host name, but not for an IP address.`;
  if (source === 'invalid') return 'Its Access-Control-Max-Age is not a whole number of seconds.';
  return `Access-Control-Max-Age gives it a lifetime of ${time}.`;
}

export function preflightVerdict(
  exchange: Exchange,
  { state, remaining }: CopyStatus,
  lifetime: PreflightLifetime,
  id: BrowserId,
): string {
  const browser = cacheModel(id).label;
  if (lifetime.source === 'refused')
    return `This preflight failed, because ${whyRefused(exchange)}. ${browser} does not send the real request, and asks again each time.`;
  const why = whyThisLong(lifetime, browser);
  if (state === 'fresh')
    return `${browser} reuses this preflight for ${formatDuration(remaining)} more, for the same URL and page origin. ${why}`;
  if (state === 'stale') return `This preflight has expired, so the next request waits for a new one. ${why}`;
  return `${browser} does not keep this preflight, so every request waits for a new one. ${why}`;
}
