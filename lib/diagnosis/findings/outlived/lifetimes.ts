import { list } from '../../../http/support/words.ts';
import { DAY, HOUR, MINUTE, WEEK, formatDuration, roughDuration } from '../../../http/durations.ts';
import { BROWSERS } from '../../../caches/freshness/types.ts';
import { assess, cacheModel } from '../../../caches/prediction/predict.ts';
import { keepsClause } from '../../../caches/edge/describe-edge.ts';
import { isHit, layerName, rewritesLifetime } from '../../../caches/edge/layers.ts';
import type { EdgeLifetime } from '../../../caches/edge/lifetimes.ts';
import { inAMonth } from '../../../traffic/facts/ageing.ts';
import { requestedAs } from '../../../traffic/facts/role.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { checkedEveryTime, keptFor, keptFromSharedCaches, withSeconds } from '../suggestions.ts';
import { forTime, likelyOverride, obeyOrigin, pathOf } from '../wording.ts';

// No change was seen, but some layer would keep a URL without a version long after one.

/** Names of files whose job is to tell the page which release, files or settings are current. */
const ENTRY_FILE =
  /(?:^|[/._-])(?:version|release|build-?info|meta|import-?map|\w*entry|\w+-manifest|boot|env|\w*config|latest|updates?|jwks)\.(?:m?js|json|txt|ya?ml|xml)$/i;
/** For code that is loaded one file after another, where a check of each would add up. */
const BRIEFLY = 10 * MINUTE;

/** A deploy or an edit replaces these, and visitors notice. */
const isPartOfSite = (evidence: Evidence): boolean =>
  evidence.isContent || evidence.role === 'code' || evidence.role === 'worker';

const ruleMissesRoute: Check = (evidence) => {
  const other = evidence.role === 'page' ? evidence.read(evidence.site.sameContent) : undefined;
  if (
    other?.url.origin !== evidence.url.origin ||
    (evidence.browser.lifetime === 0) === (other.browser.lifetime === 0)
  )
    return undefined;
  const [checked, cached] = evidence.browser.lifetime === 0 ? [evidence, other] : [other, evidence];
  return {
    id: 'header-rule-misses-route',
    proof: 'expected',
    effect: 'wrong-content',
    lasts: cached.browser.lifetime,
    message: `${pathOf(checked)} and ${pathOf(cached)} probably give the same page. Browsers ask for the first every time, but reuse the second ${forTime(cached.browser.lifetime)}. So the rule that was meant for this page misses that route, and visitors there keep the old version after a deploy.`,
    evidence: evidence.lines('etag', 'cache-control'),
    fix: 'A rule for headers usually matches the path of the request, not the file that it is rewritten to. Make the rule cover every route that gives this page.',
    header: cached === evidence ? checkedEveryTime(evidence) : undefined,
  };
};

/** Each name for a lifetime in browsers that fits this response, the most exact first. */
function* namesOfLifetime(evidence: Evidence): Generator<Omit<Fault, 'effect'>> {
  const { lifetime, lifetimeSource } = evidence.browser;
  const time = forTime(lifetime - evidence.clockLag);
  const later = assess(inAMonth(evidence.stored), 'chrome').lifetime;
  const isGuessed = lifetimeSource === 'heuristic';
  // A lifetime that was meant, but that browsers cannot read, is the fault of its syntax.
  const cause = isGuessed && evidence.cacheControl.problems.length > 0 ? 'syntax' : undefined;
  if (evidence.role === 'page' && isGuessed) {
    yield {
      id: 'heuristic-html',
      // A page that is made anew for a shared cache never gets old enough for a long guess.
      proof: expectedIf(lifetime > 10 * MINUTE || !(evidence.has('s-maxage') || evidence.layers.some(isHit))),
      cause,
      lasts: Math.max(later, DAY),
      message: `This page states no lifetime, so browsers guess one: a tenth of the time since Last-Modified (a heuristic). ${later > lifetime ? `That time grows as the file gets older. Once it is a month old, they can show it ${forTime(later)} after a deploy.` : `After a deploy they can show the old page ${time}. That time grows as the file gets older.`}`,
      fix: 'Send no-cache on HTML. Browsers then keep the page, but check it before each use.',
    };
  } else if (evidence.type === 'document' && !isGuessed && lifetime > 10 * MINUTE) {
    yield {
      id: 'long-lived-html',
      proof: expectedIf(evidence.role === 'page'),
      tolerated: DAY - 1,
      message: `Returning visitors reuse this page ${time} without asking the server. A deploy or a purge does not reach them in that time.`,
      fix: 'Make browsers check the page before each use, or give it a lifetime of a few minutes. For a CDN that you can purge, use s-maxage.',
    };
  }
  if (evidence.role === 'page' || evidence.role === 'worker') return;
  if (evidence.exchange.workerScript === 'import' && lifetime > MINUTE) {
    yield {
      id: 'worker-import-cached',
      // A download does not show how the worker was registered, but a hit does.
      proof: expectedIf(evidence.source === 'cache'),
      message: `When the browser updates a service worker, it asks the server for the worker’s own script only. It takes this imported script from the HTTP cache, unless the worker was registered with updateViaCache: "none". So even a new worker can run the old code ${time}.`,
      fix: 'Send no-cache for this script, or put a hash in its name. Or register the worker with { updateViaCache: "none" }.',
    };
  }
  if (lifetime >= HOUR && ENTRY_FILE.test(evidence.url.path.slice(-60))) {
    yield {
      id: 'entry-file-cached',
      proof: 'expected',
      tolerated: 4 * HOUR,
      message: `By its name, ${pathOf(evidence)} says which release, settings or keys are current. Its URL has no version, and browsers reuse it ${time}, so they do not notice a change in that time.`,
      fix: 'Send no-cache on this file. Keep long lifetimes for the files that have a hash in their name.',
    };
  }
  const matters = evidence.role === 'code' || (evidence.role === 'data' && evidence.type !== 'manifest');
  if (
    evidence.role === 'media'
      ? !evidence.has('immutable') || evidence.type !== 'image'
      : !isGuessed && lifetime <= HOUR
  )
    return;
  const isInChain =
    evidence.role === 'code' &&
    evidence.audience.is !== 'one-user' &&
    (requestedAs(evidence.exchange) === 'fetch' || evidence.read(evidence.site.referrer)?.role === 'code');
  const otherwise = isInChain
    ? '. A script loads this file, so with no-cache the page would wait for one check after another'
    : ' or make browsers check before each use';
  yield {
    id: isGuessed ? 'heuristic-lifetime' : 'long-lifetime-unversioned',
    // A long guess means a file that seldom changes, so it takes a visitor who was seen to rely on it.
    proof: expectedIf(matters && (!isGuessed || evidence.source === 'cache')),
    cause,
    tolerated: WEEK - 1,
    ...(isInChain && { header: keptFor(evidence, BRIEFLY) }),
    message: isGuessed
      ? `The URL has no version of its own and the response states no lifetime, so browsers guess one from Last-Modified. They can miss a change ${time}.`
      : `The URL has no version or hash of its own. After a change, returning visitors keep the old content for up to ${formatDuration(lifetime)}.`,
    fix: `${evidence.role === 'data' ? 'Put a version in the URL' : 'Put a hash of the content in the file name'}. Until then, ${isGuessed ? 'state a short' : 'shorten the'} lifetime${otherwise}.`,
  };
}

const keptByBrowsers: Check = (evidence) => {
  const { lifetime, initialAge } = evidence.browser;
  if (lifetime <= initialAge && (evidence.role !== 'page' || inAMonth(evidence.stored) === evidence.stored))
    return undefined;
  return [...namesOfLifetime(evidence)].map((name) => ({
    effect: 'wrong-content',
    lasts: lifetime,
    header: evidence.audience.is === 'one-user' ? keptFromSharedCaches(evidence) : checkedEveryTime(evidence),
    ...name,
  }));
};

const longStaleWindow: Check = (evidence) => {
  if (!evidence.has('stale-while-revalidate') || !isPartOfSite(evidence)) return undefined;
  const { staleWhileRevalidate, freshUntil } = assess(evidence.stored, 'private');
  const browsers =
    staleWhileRevalidate > HOUR
      ? BROWSERS.filter((browser) => assess(evidence.stored, browser).staleWhileRevalidate > 0)
      : [];
  if (browsers.length === 0) return undefined;
  const staleFor = evidence.source === 'cache' ? (evidence.exchange.requestTime - freshUntil) / 1000 : 0;
  const isSeen = staleFor > 10 * MINUTE;
  return {
    id: 'long-stale-window',
    proof: expectedIf(isSeen),
    effect: 'wrong-content',
    lasts: staleWhileRevalidate,
    message: `stale-while-revalidate also applies in browsers (here in ${list(browsers.map((browser) => cacheModel(browser).label))}). For ${roughDuration(staleWhileRevalidate)} they use their old copy first and refresh it afterwards. After a deploy, that copy can name files that are gone.${isSeen ? ` This copy had been stale for ${roughDuration(staleFor)}.` : ''}`,
    fix: 'Shorten stale-while-revalidate to minutes, or remove it. If the long window is meant for your CDN, send it in CDN-Cache-Control, which browsers ignore.',
    header: withSeconds(evidence, 'stale-while-revalidate', MINUTE),
  };
};

function defaultLifetime(evidence: Evidence, cache: EdgeLifetime): Omit<Fault, 'effect'> {
  const headers = [{ name: 'Cache-Control', value: 'no-cache' }];
  const obeysNoCache =
    assess({ ...evidence.stored, response: { ...evidence.stored.response, headers } }, cache.cache)
      .lifetime === 0;
  const why = evidence.has('no-cache')
    ? 'ignores no-cache and finds no lifetime'
    : 'finds no lifetime that it can read';
  return {
    id: 'edge-default-lifetime',
    proof: expectedIf(!rewritesLifetime(cache)),
    message: `This response ${cameFrom(evidence)}. ${cache.label} ${why}, so it probably uses its default of ${formatDuration(cache.seconds ?? 0)}. A change at the origin does not reach visitors in that time.`,
    header: obeysNoCache ? checkedEveryTime(evidence) : keptFromSharedCaches(evidence),
    fix: obeysNoCache
      ? 'Send a valid Cache-Control: no-cache for content that changes, or s-maxage for the time that the CDN may keep it.'
      : `no-cache alone does not stop ${layerName(cache)}. Add private for content that it must not keep, or s-maxage for the time that it may.`,
  };
}

/** Each name for a lifetime in a shared cache that fits this response, the most exact first. */
function* namesOfEdgeLifetime(evidence: Evidence, cache: EdgeLifetime): Generator<Omit<Fault, 'effect'>> {
  const { seconds = 0, age = 0, basis, freshness } = cache;
  if (
    (evidence.role === 'worker' || evidence.exchange.workerScript) &&
    seconds + cache.staleSeconds > 5 * MINUTE
  ) {
    yield {
      id: 'worker-script-at-edge',
      proof: 'expected',
      message: `This is ${evidence.role === 'worker' ? 'the service worker’s script' : 'a script that the service worker imports'}, and ${layerName(cache)} ${keepsClause(cache)}. A browser that looks for an update gets the old script from there, so a deploy does not reach visitors in that time.`,
      fix: 'Send no-cache on this script, check that no rule at the CDN overrides it, and purge the URL. Give imported scripts a hash in their name.',
    };
  }
  // The cache's own model can refuse a response whose headers do give it a lifetime.
  const allowed = Math.max(freshness.lifetime, evidence.isShareable ? evidence.shared.lifetime : 0);
  if (basis === 'age' && age >= allowed * 2 + MINUTE) {
    yield {
      id: 'edge-keeps-too-long',
      proof: expectedIf(isPartOfSite(evidence) && !rewritesLifetime(cache)),
      message: `This response ${cameFrom(evidence)}, although its headers allow reuse ${allowed > 0 ? forTime(allowed) : 'only after a check with the origin'}. A change at the origin does not reach visitors until that copy expires or is purged. ${likelyOverride(cache)}`,
      fix: `If you do not purge it with every change: ${obeyOrigin(cache)}`,
    };
  }
  if (!isPartOfSite(evidence)) return;
  const isCopy = evidence.copy?.isShared;
  if (isCopy && cache.kind === 'cdn' && basis === 'default' && seconds > 10 * MINUTE)
    yield defaultLifetime(evidence, cache);
  const outer = evidence.caches.at(-1);
  const isHidden = outer?.result === 'miss' && outer.stack !== cache.stack && age > 10 * MINUTE;
  if (isHidden || Math.max(age, seconds) > (isCopy ? HOUR : DAY)) {
    yield {
      id: 'old-copy-at-edge',
      proof: 'possible',
      message: `${isCopy ? `This response ${cameFrom(evidence)}, so visitors see no change that the origin has made since.` : 'Visitors see no change at the origin while a shared cache has a copy.'} ${cache.label} ${keepsClause(cache)}.${isHidden ? ` ${outer.label} missed and took that old copy, so a purge of ${outer.label} alone does not help.` : ''}`,
      fix: 'Purge on every deploy and every edit, in each cache on the path and the one nearest the origin first. Or shorten s-maxage.',
    };
  }
}

const keptByEdge: Check = (evidence) => {
  if (
    evidence.layers.length === 0 ||
    evidence.owner !== 'site' ||
    (evidence.audience.is === 'everyone' && evidence.has('no-store'))
  )
    return undefined;
  const keeping = evidence.caches.filter(({ emptiedByDeploy }) => !emptiedByDeploy);
  const cache =
    keeping.findLast(isHit) ??
    keeping.findLast(({ result, basis }) => result === 'miss' && basis === 'header');
  if (!cache) return undefined;
  return [...namesOfEdgeLifetime(evidence, cache)].map((name) => ({
    effect: 'wrong-content',
    lasts: cache.seconds,
    ...name,
  }));
};

const lifetimeRaisedByEdge: Check = (evidence) => {
  const seconds = evidence.seconds('max-age');
  const layer =
    seconds &&
    evidence.layers.find(
      ({ stack, result }) =>
        stack?.edge?.browserLifetime?.seconds === seconds && result && result !== 'bypass',
    );
  const setting = layer && layer.stack?.edge?.browserLifetime;
  if (!layer || !setting || evidence.owner !== 'site' || evidence.versioning !== 'none') return undefined;
  const host = evidence.caches.find((other) => other.stack !== layer.stack && other.emptiedByDeploy);
  const isLiveData = host && !isHit(host) && isHit(layer);
  // Next.js gives its images exactly this header, with must-revalidate.
  const sign = evidence.has('no-cache')
    ? 'no-cache'
    : evidence.has('must-revalidate') && evidence.type !== 'image'
      ? 'must-revalidate'
      : (evidence.seconds('s-maxage') ?? Infinity) < seconds && 'shorter s-maxage';
  if (!isLiveData && !sign && evidence.isSuccess && !isPartOfSite(evidence)) return undefined;
  const clue = isLiveData
    ? ` ${host.label} behind it did not answer from a cache, so this may be data that is made for each request. ${layer.label} caches it because of its file extension.`
    : sign && ` The ${sign} beside it suggests that the origin asked for less.`;
  return {
    id: 'edge-rewrote-lifetime',
    proof: expectedIf(isLiveData),
    effect: 'wrong-content',
    lasts: seconds,
    message: `max-age=${seconds} probably comes from ${layer.label} and not from your server: its ${setting.effect}.${clue || ''}`,
    fix: isLiveData
      ? `${setting.fix} Send no-store or private on data that must not be cached, or bypass the cache for its path.`
      : setting.fix,
  };
};

export const KEPT_TOO_LONG = [
  ruleMissesRoute,
  lifetimeRaisedByEdge,
  when(
    (evidence) => evidence.isSuccess && evidence.versioning === 'none',
    [keptByEdge, keptByBrowsers, longStaleWindow],
  ),
];
