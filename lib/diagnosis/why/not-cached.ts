import { list } from '../../http/support/words.ts';
import { BYPASSES, describeComparison } from '../../traffic/history/describe-history.ts';
import { describeLayer } from '../../caches/edge/describe-edge.ts';
import { isHit } from '../../caches/edge/layers.ts';
import { compareContent, seemSame } from '../../traffic/facts/content.ts';
import { cookiesSet } from '../../traffic/facts/cookies.ts';
import { differingParameters } from '../../traffic/evidence/differences.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { seenIf } from '../findings/fault.ts';
import { deservesYear, keptForYear, storedAndChecked } from '../findings/suggestions.ts';
import { parameterNames } from '../findings/wording.ts';
import { send, sentences } from './answer.ts';
import type { Diagnosis } from './answer.ts';
import { browserReason, whoAnswered, whoMayKeep } from './trace.ts';

const STORED_STATUS =
  'The shared cache was not asked: its status and Age are stored headers, from the first download.';

function lifetimeToGive(it: Evidence): string {
  if (deservesYear(it)) return send(keptForYear(it), it);
  if (!it.browser.storable) return `If it may be stored, remove no-store. ${send(storedAndChecked(it), it)}`;
  return 'If visitors may see it a little late, send Cache-Control with a max-age of that many seconds, and without no-cache. A file that gets a new name whenever it changes can have a year.';
}

function refusedByBrowser(it: Evidence): Diagnosis | false {
  return (
    (it.isComplete || it.cacheControl.lines.length > 0) &&
    it.browser.lifetime === 0 && {
      proof: 'seen',
      isGeneral: true,
      message: sentences(
        it.copy?.isShared && whoAnswered(it),
        it.browser.storable
          ? 'The browser asks the server before each use.'
          : 'The browser does not store it.',
        browserReason(it),
      ),
      fix: lifetimeToGive(it),
    }
  );
}

function missedAtEdge(it: Evidence): Diagnosis | false {
  const cache = it.caches.findLast(({ result }) => result);
  if (!cache || it.source === 'cache' || it.caches.some(isHit)) return false;
  const ownReason = cache.stack?.edge?.neverStores?.(it.stored.response.headers);
  const misses = it.earlier.filter(({ edge }) => edge?.result === 'miss').length + 1;
  // A host that hides s-maxage leaves its lifetime unknown, but an explicit max-age=0 with a miss each time is its default.
  const isRefused =
    cache.seconds === 0 || (cache.seconds === undefined && misses > 1 && it.seconds('max-age') === 0);
  const proof = isRefused || misses > 2 ? 'seen' : 'possible';
  if (ownReason && it.isShareable)
    return {
      proof,
      message: `The headers allow caching, but ${cache.label} did not answer from its cache. ${ownReason.cause}`,
      fix: ownReason.fix,
    };
  const cookies = cookiesSet(it.stored).map(({ name }) => name);
  // The first request at each location is always a miss.
  if (!isRefused && misses === 1 && cookies.length + it.credentials.length === 0) return false;
  const isByHeaders = isRefused && !it.isShareable;
  return {
    proof,
    message: sentences(
      isRefused && cache.seconds === undefined
        ? `${cache.label} went to the origin ${misses} times in a row.`
        : describeLayer(cache, true),
      isByHeaders &&
        `The headers give shared caches no lifetime${it.seconds('max-age') === 0 ? ': max-age is 0, and there is no s-maxage' : ''}.`,
      cookies.length > 0 && `The response sets a cookie (${list(cookies)}), which stops most shared caches.`,
      it.credentials.length > 0 && 'The request has credentials, for which many shared caches step aside.',
      !isRefused &&
        misses > 1 &&
        `It missed ${misses} times, so it does not keep the response, or its cache key differs each time.`,
    ),
    fix: sentences(
      cookies.length > 0 && 'Do not set cookies on a response that is the same for everyone.',
      isByHeaders &&
        'If the content is the same for everyone, give shared caches a lifetime with s-maxage, without private, no-cache or no-store.',
      (cache.result === 'bypass' || (misses > 1 && !isByHeaders)) &&
        (cache.stack?.edge?.advice.enable ?? 'Check the cache’s rules and its cache key for this path.'),
    ),
    settle: proof === 'possible' ? 'Request it three times in a row, and ask again.' : undefined,
  };
}

/** The browser could have reused a copy, and this request did not let it. */
function skippedByRequest(it: Evidence): Diagnosis | false {
  const { bypass, comparison } = it.observation;
  const cause = bypass ? BYPASSES[bypass] : comparison && describeComparison(comparison).cause;
  if (!cause || it.source === 'cache' || it.browser.lifetime === 0) return false;
  const isUnsure = !bypass && (comparison?.cause === 'evicted' || comparison?.cause === 'unexplained');
  return {
    proof: isUnsure ? 'possible' : 'seen',
    message: sentences(
      cause,
      bypass === 'reload' &&
        it.isComplete &&
        !it.hasValidator &&
        'It has no ETag or Last-Modified, so a reload downloads all of it.',
      it.caches.length === 0 && whoMayKeep(it),
    ),
    settle: bypass && 'Open the page by a link, with “Disable cache” off, to see what visitors get.',
  };
}

function askedUnderOtherUrl(it: Evidence): Diagnosis | false {
  const other = it.otherQueries.find(({ stored }) => seemSame(stored, it.stored));
  if (!other || it.copy || it.earlier.length > 0) return false;
  return {
    proof: seenIf(compareContent(other.stored, it.stored) === 'same'),
    message: `The same content was loaded before under another query (${parameterNames(differingParameters(other, it))}), and caches keep a separate copy for each URL.`,
    fix: 'Use the same URL for as long as the content stays the same.',
  };
}

/** Only a 304 was seen, so the stored headers are not known. */
function checkedWithServer(it: Evidence): Diagnosis | false {
  // Traffic that no browser recorded can come from a proxy's own log.
  const mayHaveProxy = it.layers.length > 0 || it.exchange.resourceType === undefined;
  return (
    it.source === 'revalidated' &&
    !it.isComplete && {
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

function hasExpired(it: Evidence): Diagnosis | false {
  const { comparison } = it.observation;
  if (!comparison || comparison.cause || it.copy || it.browser.lifetime === 0) return false;
  return {
    proof: 'seen',
    message: `It was cached, but the browser’s copy had expired. ${browserReason(it)}`,
    fix: lifetimeToGive(it),
  };
}

export function whyNotCached(it: Evidence): Diagnosis[] {
  // The edge and the browser can each have a reason of their own.
  const causes = [
    missedAtEdge,
    refusedByBrowser,
    askedUnderOtherUrl,
    skippedByRequest,
    hasExpired,
    checkedWithServer,
  ]
    .map((find) => find(it))
    .filter((cause) => cause !== false);
  if (causes.length > 0) return causes;
  const message = it.copy
    ? sentences(
        'It is cached.',
        whoAnswered(it),
        it.source === 'cache' && it.layers.length > 0 && STORED_STATUS,
      )
    : sentences('Nothing here stops caching. A first request always goes to the server.', whoMayKeep(it));
  const settle = it.copy ? undefined : 'Open the page a second time, by a link, and ask again.';
  return [{ proof: 'possible', rulesOut: true, message, settle }];
}
