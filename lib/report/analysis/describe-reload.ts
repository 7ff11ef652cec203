import { requestDirectives } from '../../traffic/history/bypass.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { cacheModel, predict } from '../../caches/prediction/predict.ts';

function ofRequest({ exchange, bypass }: Observation): string | undefined {
  const directives = requestDirectives(exchange);
  if (bypass === 'reload' || directives === 'max-age=0')
    return `This request was a reload${directives === 'max-age=0' ? ' (Cache-Control: max-age=0)' : ''}, which goes to the server even while the copy is fresh. It does not show what a normal visit does.`;
  return directives.includes('no-cache')
    ? 'This request skipped the cache (no-cache), as a hard reload or “Disable cache” does. It does not show what a normal visit does.'
    : undefined;
}

/** Whether the request was a reload, and what a reload of this URL does. */
export function describeReload(observation: Observation, browser: BrowserId): string[] {
  const { stored, basis } = observation;
  // The URL is reloaded by itself, as from the address bar.
  const page = { ...stored, resourceType: 'document' } as const;
  const { outcome } = predict(page, { at: stored.responseTime, action: 'reload' }, browser);
  const action = {
    hit: 'uses its copy without asking',
    'stale-hit': 'uses its copy, and refreshes it in the background',
    revalidate: 'asks the server whether it has changed, and can get a 304',
    fetch: 'downloads it again, and no 304 is possible without a stored ETag or Last-Modified',
  }[outcome];
  const ofReload =
    basis === 'only-304' ? undefined : `When this URL is reloaded, ${cacheModel(browser).label} ${action}.`;
  return [ofRequest(observation), ofReload].filter((line) => line !== undefined);
}
