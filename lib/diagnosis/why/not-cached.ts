import { list } from '../../http/support/words.ts';
import { BYPASSES, describeComparison, isGuess } from '../../traffic/history/describe-history.ts';
import { describeLayer } from '../../caches/edge/describe-edge.ts';
import { isHit } from '../../caches/edge/layers.ts';
import { compareContent, seemSame } from '../../traffic/facts/content.ts';
import { cookiesSet } from '../../traffic/facts/cookies.ts';
import { differingParameters } from '../../traffic/evidence/differences.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { seenIf } from '../findings/fault.ts';
import { deservesYear, keptForYear, storedAndChecked } from '../findings/suggestions.ts';
import { parameterNames } from '../findings/wording.ts';
import { send, sentences } from './answer.ts';
import type { Diagnosis } from './answer.ts';
import { browserReason, whoAnswered, whoMayKeep } from './trace.ts';

const STORED_STATUS =
  'The shared cache was not asked: its status and Age are stored headers, from the first download.';

function lifetimeToGive(evidence: Evidence): string {
  if (deservesYear(evidence)) return send(keptForYear(evidence), evidence);
  if (!evidence.browser.storable)
    return `If it may be stored, remove no-store. ${send(storedAndChecked(evidence), evidence)}`;
  return 'If visitors may see it a little late, send Cache-Control with a max-age of that many seconds, and without no-cache. A file that gets a new name whenever it changes can have a year.';
}

function refusedByBrowser(evidence: Evidence): Diagnosis | false {
  return (
    (evidence.isComplete || evidence.cacheControl.lines.length > 0) &&
    evidence.browser.lifetime === 0 && {
      proof: 'seen',
      isGeneral: true,
      message: sentences(
        evidence.copy?.isShared && whoAnswered(evidence),
        evidence.browser.storable
          ? 'The browser asks the server before each use.'
          : 'The browser does not store it.',
        browserReason(evidence),
      ),
      fix: lifetimeToGive(evidence),
    }
  );
}

/** The shared cache has since answered a request like this one, so it does keep the response. */
function wasHitLater(evidence: Evidence, traffic: readonly Observation[]): boolean {
  const { request, responseTime } = evidence.exchange;
  return traffic
    .filter(({ exchange }) => exchange.request.url === request.url && exchange.requestTime >= responseTime)
    .map((each) => evidence.read(each))
    .some(
      (later) => later.copy?.layer === 'edge' && later.credentials.length === evidence.credentials.length,
    );
}

function missedAtEdge(evidence: Evidence, traffic: readonly Observation[]): Diagnosis | false {
  const cache = evidence.caches.findLast(({ result }) => result);
  if (!cache || evidence.source === 'cache' || evidence.caches.some(isHit) || wasHitLater(evidence, traffic))
    return false;
  const ownReason = cache.stack?.edge?.neverStores?.(evidence.stored.response.headers);
  const misses = evidence.earlier.filter(({ edge }) => edge?.result === 'miss').length + 1;
  // A host that hides s-maxage leaves its lifetime unknown, but an explicit max-age=0 with a miss each time is its default.
  const isRefused =
    cache.seconds === 0 || (cache.seconds === undefined && misses > 1 && evidence.seconds('max-age') === 0);
  const proof = isRefused || misses > 2 ? 'seen' : 'possible';
  if (ownReason && evidence.isShareable)
    return {
      proof,
      message: `The headers allow caching, but ${cache.label} did not answer from its cache. ${ownReason.cause}`,
      fix: ownReason.fix,
    };
  const cookies = cookiesSet(evidence.stored).map(({ name }) => name);
  // The first request at each location is always a miss.
  if (!isRefused && misses === 1 && cookies.length + evidence.credentials.length === 0) return false;
  const isByHeaders = isRefused && !evidence.isShareable;
  return {
    proof,
    message: sentences(
      isRefused && cache.seconds === undefined
        ? `${cache.label} went to the origin ${misses} times in a row.`
        : describeLayer(cache, true),
      isByHeaders &&
        `The headers give shared caches no lifetime${evidence.seconds('max-age') === 0 ? ': max-age is 0, and there is no s-maxage' : ''}.`,
      cookies.length > 0 && `The response sets a cookie (${list(cookies)}), which stops most shared caches.`,
      !isRefused &&
        evidence.credentials.length > 0 &&
        'The request has credentials, for which many shared caches step aside.',
      !isRefused &&
        misses > 1 &&
        `It missed ${misses} times, so it does not keep the response, or its cache key differs each time.`,
    ),
    fix: sentences(
      cookies.length > 0 && 'Do not set cookies on a response that is the same for everyone.',
      isByHeaders &&
        'If the content is the same for everyone, give shared caches a lifetime with s-maxage, without private, no-cache or no-store.',
      (cache.result === 'bypass' || ((misses > 1 || (isRefused && cookies.length === 0)) && !isByHeaders)) &&
        (cache.stack?.edge?.advice.enable ?? 'Check the cache’s rules and its cache key for this path.'),
    ),
    isOfThisRequest: proof === 'possible',
    settle: proof === 'possible' ? 'Request it three times in a row, and ask again.' : undefined,
  };
}

/** The browser could have reused a copy, and this request did not let it. */
function skippedByRequest(evidence: Evidence): Diagnosis | false {
  const { bypass, comparison } = evidence.observation;
  const cause = bypass ? BYPASSES[bypass] : comparison && describeComparison(comparison).cause;
  if (!cause || evidence.source === 'cache' || evidence.browser.lifetime === 0) return false;
  return {
    proof: bypass || !isGuess(comparison?.cause) ? 'seen' : 'possible',
    isOfThisRequest: !!bypass,
    message: sentences(
      cause,
      bypass === 'reload' &&
        evidence.isComplete &&
        !evidence.hasValidator &&
        'It has no ETag or Last-Modified, so a reload downloads all of it.',
      evidence.caches.length === 0 && whoMayKeep(evidence),
    ),
    settle: bypass && 'Open the page by a link, with “Disable cache” off, to see what visitors get.',
  };
}

function askedUnderOtherUrl(evidence: Evidence): Diagnosis | false {
  const other = evidence.otherQueries.find(({ stored }) => seemSame(stored, evidence.stored));
  if (!other || evidence.copy || evidence.earlier.length > 0) return false;
  return {
    proof: seenIf(compareContent(other.stored, evidence.stored) === 'same'),
    message: `The same content was loaded before under another query (${parameterNames(differingParameters(other, evidence))}), and caches keep a separate copy for each URL.`,
    fix: 'Use the same URL for as long as the content stays the same.',
  };
}

/** Only a 304 was seen, so the stored headers are not known. */
function checkedWithServer(evidence: Evidence): Diagnosis | false {
  // Traffic that no browser recorded can come from a proxy's own log.
  const mayHaveProxy = evidence.layers.length > 0 || evidence.exchange.resourceType === undefined;
  return (
    evidence.source === 'revalidated' &&
    !evidence.isComplete && {
      proof: 'possible',
      message: sentences(
        'The client has a copy, but asked the server about it and got a 304.',
        mayHaveProxy &&
          'A proxy that passes such a request on also gets only the 304, and so has nothing to store.',
      ),
      fix: `Give the response a lifetime${mayHaveProxy ? ', and let a proxy ask for the whole response when it has no copy' : ''}.`,
      settle: 'Record a hard reload, which shows all the headers.',
    }
  );
}

function hasExpired(evidence: Evidence): Diagnosis | false {
  const { comparison } = evidence.observation;
  if (!comparison || comparison.cause || evidence.copy || evidence.browser.lifetime === 0) return false;
  return {
    proof: 'seen',
    message: `It was cached, but the browser’s copy had expired. ${browserReason(evidence)}`,
    fix: lifetimeToGive(evidence),
  };
}

export function whyNotCached(evidence: Evidence, traffic: readonly Observation[]): Diagnosis[] {
  // The edge and the browser can each have a reason of their own.
  const causes = [
    missedAtEdge,
    refusedByBrowser,
    askedUnderOtherUrl,
    skippedByRequest,
    hasExpired,
    checkedWithServer,
  ]
    .map((find) => find(evidence, traffic))
    .filter((cause) => cause !== false);
  // That Recheck's own request reached the server says nothing about caching.
  if (causes.length > 0 || (evidence.exchange.probe && evidence.earlier.length > 0)) return causes;
  const message = evidence.copy
    ? sentences(
        'It is cached.',
        whoAnswered(evidence),
        evidence.source === 'cache' && evidence.layers.length > 0 && STORED_STATUS,
      )
    : sentences(
        'Nothing here stops caching. A first request always goes to the server.',
        whoMayKeep(evidence),
      );
  const settle = evidence.copy ? undefined : 'Open the page a second time, by a link, and ask again.';
  return [{ proof: 'possible', rulesOut: true, message, settle }];
}
