import { clip, list } from '../../../http/support/words.ts';
import { MINUTE } from '../../../http/durations.ts';
import { queryParameters } from '../../../http/query.ts';
import { seemSame } from '../../../traffic/facts/content.ts';
import { cookiesSent } from '../../../traffic/facts/cookies.ts';
import { requestDirectives } from '../../../traffic/history/bypass.ts';
import { layerName } from '../../../caches/edge/layers.ts';
import {
  differingCookies,
  differingHeaders,
  differingParameters,
  isTracking,
} from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { edgeLines, forTime, headerLabels, parameterNames } from '../wording.ts';

// A shared cache has the content, and still does not find it for this request.

/** The headers tell shared caches to keep it for long enough to be found again. */
function outlastsGap(evidence: Evidence, since: Reading): boolean {
  const gap = (evidence.exchange.requestTime - since.exchange.responseTime) / 1000;
  return (
    evidence.isShareable && evidence.header('set-cookie') === undefined && evidence.shared.lifetime > gap + 5
  );
}

/** What sets a request that went to the origin apart from one that hit, with the same content. */
function keyDifference(
  passed: Reading,
  hit: Reading,
  evidence: Evidence,
): Pick<Fault, 'id' | 'message' | 'fix'> | undefined {
  const cache = hit.copy?.cache;
  const isBypass = passed.edge?.result === 'bypass';
  const parameters = differingParameters(passed, hit);
  if (parameters.length > 0 && parameters.every(isTracking) && passed.url.query) {
    return {
      id: 'tracking-parameters-split-cache',
      message: `This page is a hit in ${cache}, but not with ${parameterNames(parameters)}. Each new value gets its own copy, so visitors from a campaign wait for the origin.`,
      fix: DROP_TRACKING,
    };
  }
  if (parameters.length > 0) {
    return isBypass && hit.url.query === '' && passed.credentials.length === 0
      ? {
          id: 'query-bypasses-edge',
          message: `Without a query, this path is a hit in ${cache}. With one, the cache does not even look for a copy, although the content is the same.`,
          fix: 'Let the cache store URLs with a query, with the query in its key. Or put the version in the file’s name.',
        }
      : undefined;
  }
  // An earlier miss is simply how the copy got there.
  if (!isBypass && !(passed === evidence && outlastsGap(evidence, hit))) return undefined;
  const cookies = differingCookies(passed, hit);
  const extra = cookies.filter((name) => !cookiesSent(hit.exchange).has(name));
  const hasAuthorization =
    passed.sent('authorization') !== undefined && hit.sent('authorization') === undefined;
  if (hasAuthorization || extra.length > 0) {
    return {
      id: 'cookie-bypasses-edge',
      message: `With ${hasAuthorization ? 'an Authorization header' : `the cookie ${clip(list(extra))}`}, ${cache} sent the request to the origin. Without that, it answered from its copy, and the content was the same. So those visitors wait for the origin although they need nothing of their own.`,
      fix: 'Let the cache skip only for a cookie that really means “signed in”, and remove other cookies before it. Do not start a session for anonymous visitors, and delete the session cookie at sign-out.',
    };
  }
  // Another coding or another allowed origin is another response.
  const isPerOrigin = (evidence.header('access-control-allow-origin') ?? '*') !== '*';
  const names = [...differingHeaders(passed, hit), ...(cookies.length > 0 ? ['cookie'] : [])].filter(
    (name) => name !== 'accept-encoding' && !(name === 'origin' && isPerOrigin),
  );
  const varied = names.filter((name) => evidence.vary.names.includes(name));
  if (isBypass || names.length === 0) return undefined;
  return {
    id: 'header-splits-cache-key',
    message: `This URL was a hit in ${cache} and is now a miss, with the same content. The two requests differ in ${headerLabels(varied.length > 0 ? varied : names)}, which ${varied.length > 0 ? 'Vary names' : 'is probably part of the cache key'}. Each new value starts with an empty cache.`,
    fix: 'If the content does not depend on that header, take it out of the cache key and out of Vary. Otherwise reduce it to a few values before the cache.',
  };
}

const DROP_TRACKING =
  'Leave these parameters out of the cache key, or remove them before the cache looks for a copy. Scripts in the page can still read them.';

export const keySplits: Check = (evidence) => {
  if (!evidence.isDownload || evidence.earlier.length + evidence.otherQueries.length === 0) return undefined;
  for (const other of [...evidence.earlier, ...evidence.otherQueries]) {
    if (!other.isDownload || !!other.copy === !!evidence.copy) continue;
    const [passed, hit] = evidence.copy ? [other, evidence] : [evidence, other];
    // A page that is made anew for a campaign's link differs in that link.
    const isAlike =
      seemSame(passed.stored, hit.stored) ||
      (evidence.role === 'page' &&
        other.url.query !== evidence.url.query &&
        differingParameters(other, evidence).every(isTracking));
    const difference = isAlike && passed.edge && keyDifference(passed, hit, evidence);
    if (difference)
      return {
        ...difference,
        proof: 'seen',
        effect: 'origin',
        evidence: [...edgeLines(hit), ...edgeLines(passed, 'vary', 'cache-control')],
      };
  }
  return undefined;
};

export const keepsMissing: Check = (evidence) => {
  const cache =
    evidence.isDownload && !evidence.copy && evidence.edge?.result === 'miss'
      ? layerName(evidence.edge)
      : undefined;
  if (!cache || evidence.shared.lifetime === 0) return undefined;
  const tracking = [...queryParameters(evidence.url.query).keys()].filter(isTracking);
  if (tracking.length > 0 && evidence.owner === 'site') {
    return {
      id: 'tracking-parameters-split-cache',
      proof: expectedIf(
        evidence.otherQueries.some((other) => differingParameters(other, evidence).every(isTracking)),
      ),
      effect: 'origin',
      message: `This request missed ${cache}. Its key probably includes ${parameterNames(tracking)}, so each new value gets its own copy, and visitors from a campaign wait for the origin.`,
      fix: DROP_TRACKING,
    };
  }
  const misses = evidence.earlier.slice(0, 2);
  const [last, first = last] = misses;
  if (!last || !first || misses.some((old) => old.copy || !seemSame(old.stored, evidence.stored)))
    return undefined;
  if (
    !outlastsGap(evidence, first) ||
    evidence.shared.lifetime < MINUTE ||
    evidence.exchange.requestTime - first.exchange.responseTime < 1000
  )
    return undefined;
  const differing = [
    ...differingHeaders(last, evidence),
    ...(differingCookies(last, evidence).length > 0 ? ['cookie'] : []),
  ];
  // Then each request is a variant of its own.
  if (differing.some((name) => evidence.vary.names.includes(name))) return undefined;
  const ownReason = evidence.edge?.stack?.edge?.neverStores?.(evidence.stored.response.headers);
  let clue =
    evidence.sent('cookie') === undefined
      ? ''
      : ' The requests carry cookies, and many caches pass such requests on.';
  if (differing.length > 0)
    clue = ` The requests differ in ${headerLabels(differing)}, which may be part of its key.`;
  else if (/no-cache|no-store|max-age=0/.test(requestDirectives(evidence.exchange)))
    clue = ' The request’s own Cache-Control asks caches not to answer, and some obey that.';
  return {
    id: 'edge-keeps-missing',
    // Two requests can simply reach two nodes.
    proof: misses.length > 1 ? 'seen' : 'possible',
    effect: 'origin',
    message: `The headers let shared caches keep this response ${forTime(evidence.shared.lifetime)}, but ${cache} has fetched the same content from the origin ${misses.length > 1 ? 'three times' : 'twice'} in a row.${ownReason ? ` ${ownReason.cause}` : clue}`,
    fix:
      ownReason?.fix ??
      'Check the cache’s own rules: its lifetime for this path, its limit on size, and which cookies and headers are in its key. If each request reaches another node, put a shield or a tiered cache behind them.',
  };
};
