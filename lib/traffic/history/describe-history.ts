import { fieldValue } from '../../http/headers.ts';
import { list } from '../../http/support/words.ts';
import type { Delivery, Exchange } from '../../http/exchange.ts';
import { isTopDocument } from './bypass.ts';
import type { Outcome } from '../../caches/freshness/types.ts';
import type { Bypass, Comparison, DifferenceCause, Observation } from './observation.ts';

const DELIVERIES: Record<Delivery, string> = {
  'back-forward-cache': 'back/forward cache',
  preload: 'preload',
  prefetch: 'prefetch',
  prerender: 'prerender',
};

/** For the column "Came from". */
export function sourceLabel({
  source,
  exchange,
  deliveredFrom,
}: Pick<Observation, 'source' | 'exchange' | 'deliveredFrom'>): string {
  if (exchange.readFromCache && source === 'cache') return 'stored copy';
  if (deliveredFrom && !exchange.speculation) return DELIVERIES[deliveredFrom];
  if (source === 'cache') return exchange.cacheLayer ? `${exchange.cacheLayer} cache` : 'cache';
  return source.replace('-', ' ');
}

/** For a request made ahead of need: whether a load has used it. Undefined while that is not known. */
export function wasUsed({ speculationUsed, exchange }: Observation): boolean | undefined {
  return speculationUsed ?? exchange.speculationUsed;
}

/** A word beside the name of a row that is no ordinary GET of the page. */
export function tagOf(observation: Observation): string | undefined {
  const { probe, tester, inferred, readFromCache, speculation, request } = observation.exchange;
  if (probe) return 'test';
  if (tester) return tester.replace(/-(?!by)/, ' ');
  if (readFromCache) return undefined;
  if (observation.deliveredFrom === 'back-forward-cache') return 'restored';
  if (observation.byWorker) return 'worker';
  if (observation.background) return 'refresh';
  if (speculation) {
    const used = wasUsed(observation);
    return used === undefined ? speculation : `${speculation}, ${used ? 'used' : 'unused'}`;
  }
  if (observation.preflight) return 'preflight';
  if (inferred && !observation.deliveredFrom) return 'inferred';
  return request.method === 'GET' ? undefined : request.method;
}

export const OUTCOMES: Record<Outcome, string> = {
  hit: 'reused from cache',
  'stale-hit': 'reused, refreshed in the background',
  revalidate: 'checked with the server',
  fetch: 'downloaded in full',
};

export const BYPASSES: Record<Bypass, string> = {
  reload: 'This was a reload, which checks the document with the server even while it is fresh.',
  'hard-reload':
    'This load skipped the cache: it was a hard reload, or “Disable cache” is on in the Network panel.',
  'cache-disabled':
    'The cache is disabled. Untick “Disable cache” in the Network panel to see what visitors get.',
  'no-cache-request': 'The request skipped the cache: the page asked for that, or “Disable cache” is on.',
};

const CAUSES: Record<DifferenceCause, string> = {
  ...BYPASSES,
  'other-variant': 'It asked for another variant: a request header that Vary names was different.',
  'other-partition':
    'The earlier copy was stored for another site’s page or frame. The browser keeps a separate cache for each.',
  'other-range':
    'It asked for a range of bytes, and the browser holds only the parts that it has downloaded.',
  invalidated: 'A POST, PUT, PATCH or DELETE to this URL had invalidated the stored copy.',
  cleared: 'Clear-Site-Data had emptied the cache for this origin.',
  missing: '“Read the cache” had shown that the browser did not hold the earlier copy.',
  'content-changed': 'The content had changed, so the server sent it again.',
  'file-time-changed':
    'The file has the same size but another modification time, as after a rebuild. Its validator is made from that time, so the server sent it again.',
  'validator-changed':
    'The validator had changed, so the server sent the content again. Its size does not show whether the content had changed too.',
  'condition-ignored': 'The validators were unchanged, but the server still sent the whole content.',
  'in-flight': 'It started before the earlier response had arrived.',
  'reused-in-page':
    'Perhaps the page was still using it, or this was a step back or forward. In both cases the browser does not check freshness.',
  'history-navigation': 'Perhaps this was a step back or forward, which reuses stale responses.',
  'page-icon':
    'Perhaps this is the page’s icon, which Firefox never checks, or the page was still using the image.',
  'went-back': 'This was a step back or forward, which reuses stale responses.',
  'forced-validation': 'The request’s own Cache-Control asked for this.',
  evicted:
    'Perhaps the browser had removed its copy, or could not store it. “Read the cache” shows whether it holds one now.',
  unexplained: 'The headers do not explain it. Another tab may have replaced the stored copy.',
};

/** Nothing in the traffic shows this cause: it is what was left. */
export function isGuess(cause: DifferenceCause | undefined): boolean {
  return cause === 'evicted' || cause === 'unexplained';
}

export function describeComparison({
  predicted,
  predictedStatus,
  happened,
  status,
  cause,
}: Comparison): Record<'predicted' | 'happened' | 'cause', string | undefined> {
  return {
    predicted: OUTCOMES[predicted] + (predictedStatus ? `, ${predictedStatus}` : ''),
    happened: OUTCOMES[happened] + (happened === 'revalidate' ? `, ${status}` : ''),
    cause: cause && CAUSES[cause],
  };
}

function wasAsPredicted({ predicted, predictedStatus, happened, status }: Comparison): boolean {
  return predicted === happened && (predictedStatus ?? status) === status;
}

/** The user, the page or a deploy asked for these, or browsers always work so. */
const ORDINARY_CAUSES: readonly (DifferenceCause | undefined)[] = [
  'reload',
  'hard-reload',
  'cache-disabled',
  'no-cache-request',
  'forced-validation',
  'history-navigation',
  'reused-in-page',
  'page-icon',
  'in-flight',
  'other-range',
  'content-changed',
];

/** The prediction did not come true, and nothing ordinary accounts for that. */
export function isSurprise(comparison: Comparison | undefined): boolean {
  return !!comparison && !wasAsPredicted(comparison) && !ORDINARY_CAUSES.includes(comparison.cause);
}

/** Why a request went another way than an ordinary load. Undefined where there is nothing to explain. */
export function describeDifference(observation: Observation): string | undefined {
  const { comparison, bypass, exchange } = observation;
  if (exchange.withoutCache) return describePastedPair(observation);
  if (!comparison) return bypass && BYPASSES[bypass];
  const { predicted, happened, cause } = describeComparison(comparison);
  if (!isSurprise(comparison)) return cause;
  return `Predicted: ${predicted}. Happened: ${happened}. ${cause ?? ''}`.trim();
}

export function whyInferred(exchange: Exchange): string {
  return exchange.source === 'unknown' && isTopDocument(exchange)
    ? 'Firefox did not report this page, as can happen with a 304 or a load from the address bar. A hard reload shows it.'
    : 'Firefox did not report this request, as often happens with a 304. It is inferred from the page’s own timing.';
}

const COMPARED_FIELDS = [
  'Cache-Control',
  'ETag',
  'Last-Modified',
  'Vary',
  'Content-Length',
  'Content-Encoding',
];

/** How a pasted response differs from the one before it for the same URL. */
export function describePastedPair({ exchange, earlier }: Observation): string | undefined {
  const before = earlier.at(-1)?.exchange.response;
  const { response, withoutCache } = exchange;
  if (
    !withoutCache ||
    before?.status !== response.status ||
    before.headersFiltered ||
    response.headersFiltered
  )
    return undefined;
  const changed = COMPARED_FIELDS.filter(
    (name) =>
      fieldValue(before.headers, name.toLowerCase()) !== fieldValue(response.headers, name.toLowerCase()),
  );
  return changed.length === 0
    ? 'It has the same Cache-Control and validators as the response before it.'
    : `It differs from the response before it in ${list(changed)}.`;
}
