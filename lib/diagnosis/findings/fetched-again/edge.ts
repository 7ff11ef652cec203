import { clip, formatBytes, list } from '../../../http/support/words.ts';
import { DAY, MINUTE } from '../../../http/durations.ts';
import { redirectTarget } from '../../../http/redirects.ts';
import { downloadSize } from '../../../http/sizes.ts';
import { splitUrl, withoutWww } from '../../../http/urls.ts';
import { cookieKind, cookiesSet } from '../../../traffic/facts/cookies.ts';
import { soundsLike } from '../../../traffic/facts/sessions.ts';
import { whyNotKept } from '../../../caches/edge/describe-edge.ts';
import { isHit, layerName } from '../../../caches/edge/layers.ts';
import type { EdgeLifetime } from '../../../caches/edge/lifetimes.ts';
import { knowsCookies } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { edgeLines, forTime, headerLabels } from '../wording.ts';
import { keepsMissing, keySplits } from './edge-keys.ts';
import { varyWithout } from './variants.ts';

// A shared cache goes to the origin for content that it could have kept.

/** Pages that need a session even for a new visitor. */
const NEEDS_SESSION = /sign[_-]?up|register|account|admin|cart|basket|checkout/i;

/** The caches that went to the origin for this request, the user's side first. None, if one of them answered. */
function missingCaches(it: Evidence): EdgeLifetime[] {
  const wasAsked = it.source !== 'cache' && it.isSuccess;
  if (!wasAsked || it.copy?.layer === 'edge' || it.owner !== 'site' || it.caches.some(isHit)) return [];
  return it.caches.filter(({ result }) => result && result !== 'generated').toReversed();
}

/** Its headers speak to shared caches. */
const asksToBeShared = (it: Evidence): boolean =>
  (it.seconds('s-maxage') ?? 0) > 0 || /max-?age=[1-9]/.test(it.header('cdn-cache-control') ?? '');

function looksCacheable(it: Evidence): boolean {
  if (it.has('private')) return false;
  if (asksToBeShared(it)) return true;
  if (it.has('no-store') || it.has('no-cache')) return false;
  // Vercel removes s-maxage, and leaves a bare "public".
  if (!it.isShareable)
    return !it.has('max-age') && it.header('expires') === undefined && (it.isAsset || it.has('public'));
  return it.shared.lifetime >= MINUTE && (!it.isContent || it.has('public'));
}

const departureOf = ({ refusal }: EdgeLifetime): string | undefined =>
  refusal?.id === 'departure' ? refusal.departure : undefined;

/** The response allows caching, and the cache's own rules refuse it. */
const refusedByCache: Check = (it) => {
  const caches = missingCaches(it);
  if (caches.length === 0 || !looksCacheable(it)) return undefined;
  const byVary = caches.find((cache) => departureOf(cache) === 'vary');
  if (byVary) {
    const others = it.vary.names.filter((name) => name !== 'accept-encoding');
    return {
      id: 'edge-skips-vary',
      proof: 'expected',
      effect: 'origin',
      message: `${whyNotKept(byVary)} This one names ${headerLabels(others.length > 0 ? others : it.vary.names)}, so every request goes to the origin.`,
      fix: 'If the content does not depend on these headers, take them out of Vary. Otherwise remove Vary at the CDN and put them in its cache key.',
      // A file can depend on Origin or Accept.
      header:
        others.length > 0 && others.every((name) => name === 'user-agent' || name === 'cookie')
          ? varyWithout(it, others)
          : undefined,
    };
  }
  // Another cache that keeps it spares the origin.
  if (caches.some(({ seconds }) => seconds) && caches.length > 1) return undefined;
  const cookies = [...new Set(cookiesSet(it.stored).map(({ name }) => name))];
  const byCookie = caches.find(
    (cache) => departureOf(cache) === 'set-cookie' || (cache.result === 'bypass' && !cache.refusal),
  );
  if (byCookie && cookies.length > 0) {
    return {
      id: 'edge-skips-set-cookie',
      proof: 'expected',
      effect: 'origin',
      evidence: edgeLines(it, 'cache-control', 'set-cookie'),
      message: `This response sets the cookie ${clip(list(cookies))}, so ${layerName(byCookie)} does not cache it although its Cache-Control allows that. Every request goes to the origin.`,
      fix: 'Do not set or renew cookies on responses that are the same for everyone. Leave these paths out of the session or CSRF middleware.',
      header: { name: 'Set-Cookie' },
    };
  }
  const cache = caches.find(({ kind }) => kind === 'cdn');
  const [size, limit] = [downloadSize(it.stored) ?? 0, cache?.stack?.edge?.largestResponse ?? Infinity];
  const why =
    cache &&
    (size > limit
      ? `It is ${formatBytes(size)}, and ${cache.label} stores at most ${formatBytes(limit)}.`
      : whyNotKept(cache));
  if (!cache || (!why && (cache.result !== 'bypass' || it.credentials.length > 0))) return undefined;
  const facts = cache.stack?.edge;
  let fix =
    facts?.neverStores?.(it.stored.response.headers)?.fix ??
    facts?.advice.enable ??
    'Turn on caching for this path at the CDN.';
  if (size > limit) fix = 'Split the file, or serve it from storage that is made for large files.';
  else if (cache.refusal?.id === 'authorization')
    fix = 'Do not send Authorization with requests for public content.';
  // A framework writes such a lifetime for a CDN that each deploy empties.
  const wouldOutlast = it.isContent && it.versioning === 'none' && it.shared.lifetime > DAY;
  if (wouldOutlast)
    fix += ` ${cache.label} would then keep it ${forTime(it.shared.lifetime)}, also after a deploy. So purge it on every deploy, or give that rule a lifetime of a few minutes.`;
  return {
    id: 'edge-passes-cacheable',
    proof: expectedIf(!!why && !wouldOutlast && (asksToBeShared(it) || (!it.isContent && it.isShareable))),
    effect: 'origin',
    message: `The headers allow caching, but ${cache.label} sends every request for it to the origin. ${why ?? `${cache.meaning ?? ''} Nothing in the response explains that, so it comes from a setting.`.trim()}`,
    fix,
  };
};

/** The cache would keep it, and the response's own headers refuse that. */
const refusedByHeaders: Check = (it) => {
  const cache = missingCaches(it).find(
    ({ result, kind, seconds }) => seconds === 0 && (result !== 'bypass' || kind === 'proxy' || it.isAsset),
  );
  if (!cache || it.shared.lifetime > 0 || it.role === 'worker') return undefined;
  const sessions = cookiesSet(it.stored).filter(
    ({ name, deletes }) => !deletes && cookieKind(name) === 'session',
  );
  const isAnonymous = it.credentials.length === 0 && knowsCookies(it);
  if (sessions.length > 0) {
    const needsSession = !!soundsLike(it.url.path) || NEEDS_SESSION.test(it.url.path);
    return (
      it.role === 'page' &&
      isAnonymous &&
      !it.shared.storable &&
      !needsSession && {
        id: 'session-for-every-visitor',
        proof: expectedIf(cache.kind === 'proxy'),
        effect: 'origin',
        message: `This page starts a session (${clip(list(sessions.map(({ name }) => name)))}) for a visitor who is not signed in, and says ${it.has('no-store') ? 'no-store' : 'private'}. So ${layerName(cache)} cannot cache it, and the visitor’s later requests carry the cookie and usually miss too.`,
        evidence: edgeLines(it, 'set-cookie', 'cache-control'),
        fix: 'Start a session only when a visitor needs one. Find the plugin or middleware that starts it on every page.',
      }
    );
  }
  const directive =
    ['private', 'no-cache'].find((name) => it.has(name)) ?? (it.seconds('max-age') === 0 && 'max-age=0');
  if (
    !directive ||
    !(it.isFile || (it.twin && it.credentials.length === 0)) ||
    (cache.emptiedByDeploy && directive !== 'private')
  )
    return undefined;
  return {
    id: 'headers-keep-edge-out',
    proof: expectedIf(directive === 'private' && it.isFile && (it.role === 'code' || it.type === 'font')),
    effect: 'origin',
    message: `${it.isFile ? 'This is a static file' : 'This response was the same twice, for a visitor who is not signed in'}, but it has ${directive}. So ${layerName(cache)} goes to the origin for every request.`,
    fix: 'If the content is the same for everyone, remove private and give shared caches a lifetime with s-maxage. Frameworks often send these directives by default, or whenever a request touches the session.',
  };
};

const redirectedPastEdge: Check = (it) => {
  const target = redirectTarget(it.stored);
  const { pageUrl } = it.exchange;
  const cdn = target && pageUrl && (it.role === 'code' || it.role === 'media') && it.layers.at(-1);
  if (!cdn) return undefined;
  const { host, path } = splitUrl(target);
  const isOtherHost = withoutWww(host) !== withoutWww(it.url.host);
  return (
    isOtherHost &&
    path === it.url.path &&
    host === splitUrl(pageUrl).host && {
      id: 'cdn-redirects-to-origin',
      proof: 'seen',
      effect: 'origin',
      byPage: true,
      message: `${cdn.label} answers with a redirect instead of the file, to the same path on ${clip(host)}. The origin probably redirects the CDN’s own request, and the CDN stores that. Every visitor makes an extra request and then downloads the file from the origin.`,
      evidence: edgeLines(it, 'location'),
      fix: 'Exclude the CDN’s requests, or the paths of static files, from the origin’s redirect to its main host. Or let the CDN ask for that host. Then purge the CDN.',
    }
  );
};

export const EDGE_MISSES = when(
  (it) => it.layers.length > 0,
  [refusedByCache, keySplits, refusedByHeaders, keepsMissing, redirectedPastEdge],
);
