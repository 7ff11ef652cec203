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
function missingCaches(evidence: Evidence): EdgeLifetime[] {
  const wasAsked = evidence.source !== 'cache' && evidence.isSuccess;
  if (
    !wasAsked ||
    evidence.copy?.layer === 'edge' ||
    evidence.owner !== 'site' ||
    evidence.caches.some(isHit)
  )
    return [];
  return evidence.caches.filter(({ result }) => result && result !== 'generated').toReversed();
}

/** Its headers speak to shared caches. */
const asksToBeShared = (evidence: Evidence): boolean =>
  (evidence.seconds('s-maxage') ?? 0) > 0 ||
  /max-?age=[1-9]/.test(evidence.header('cdn-cache-control') ?? '');

function looksCacheable(evidence: Evidence): boolean {
  if (evidence.has('private')) return false;
  if (asksToBeShared(evidence)) return true;
  if (evidence.has('no-store') || evidence.has('no-cache')) return false;
  // Vercel removes s-maxage, and leaves a bare "public".
  if (!evidence.isShareable)
    return (
      !evidence.has('max-age') &&
      evidence.header('expires') === undefined &&
      (evidence.isAsset || evidence.has('public'))
    );
  return evidence.shared.lifetime >= MINUTE && (!evidence.isContent || evidence.has('public'));
}

const departureOf = ({ refusal }: EdgeLifetime): string | undefined =>
  refusal?.id === 'departure' ? refusal.departure : undefined;

/** The response allows caching, and the cache's own rules refuse it. */
const refusedByCache: Check = (evidence) => {
  const caches = missingCaches(evidence);
  if (caches.length === 0 || !looksCacheable(evidence)) return undefined;
  const byVary = caches.find((cache) => departureOf(cache) === 'vary');
  if (byVary) {
    const others = evidence.vary.names.filter((name) => name !== 'accept-encoding');
    return {
      id: 'edge-skips-vary',
      proof: 'expected',
      effect: 'origin',
      message: `${whyNotKept(byVary)} This one names ${headerLabels(others.length > 0 ? others : evidence.vary.names)}, so every request goes to the origin.`,
      fix: 'If the content does not depend on these headers, take them out of Vary. Otherwise remove Vary at the CDN and put them in its cache key.',
      // A file can depend on Origin or Accept.
      header:
        others.length > 0 && others.every((name) => name === 'user-agent' || name === 'cookie')
          ? varyWithout(evidence, others)
          : undefined,
    };
  }
  // Another cache that keeps it spares the origin.
  if (caches.some(({ seconds }) => seconds) && caches.length > 1) return undefined;
  const cookies = [...new Set(cookiesSet(evidence.stored).map(({ name }) => name))];
  const byCookie = caches.find(
    (cache) => departureOf(cache) === 'set-cookie' || (cache.result === 'bypass' && !cache.refusal),
  );
  if (byCookie && cookies.length > 0) {
    return {
      id: 'edge-skips-set-cookie',
      proof: 'expected',
      effect: 'origin',
      evidence: edgeLines(evidence, 'cache-control', 'set-cookie'),
      message: `This response sets the cookie ${clip(list(cookies))}, so ${layerName(byCookie)} does not cache it although its Cache-Control allows that. Every request goes to the origin.`,
      fix: 'Do not set or renew cookies on responses that are the same for everyone. Leave these paths out of the session or CSRF middleware.',
      header: { name: 'Set-Cookie' },
    };
  }
  const cache = caches.find(({ kind }) => kind === 'cdn');
  const [size, limit] = [downloadSize(evidence.stored) ?? 0, cache?.stack?.edge?.largestResponse ?? Infinity];
  const why =
    cache &&
    (size > limit
      ? `It is ${formatBytes(size)}, and ${cache.label} stores at most ${formatBytes(limit)}.`
      : whyNotKept(cache));
  if (!cache || (!why && (cache.result !== 'bypass' || evidence.credentials.length > 0))) return undefined;
  const facts = cache.stack?.edge;
  let fix =
    facts?.neverStores?.(evidence.stored.response.headers)?.fix ??
    facts?.advice.enable ??
    'Turn on caching for this path at the CDN.';
  if (size > limit) fix = 'Split the file, or serve it from storage that is made for large files.';
  else if (cache.refusal?.id === 'authorization')
    fix = 'Do not send Authorization with requests for public content.';
  // A framework writes such a lifetime for a CDN that each deploy empties.
  const wouldOutlast = evidence.isContent && evidence.versioning === 'none' && evidence.shared.lifetime > DAY;
  if (wouldOutlast)
    fix += ` ${cache.label} would then keep it ${forTime(evidence.shared.lifetime)}, also after a deploy. So purge it on every deploy, or give that rule a lifetime of a few minutes.`;
  return {
    id: 'edge-passes-cacheable',
    proof: expectedIf(
      !!why && !wouldOutlast && (asksToBeShared(evidence) || (!evidence.isContent && evidence.isShareable)),
    ),
    effect: 'origin',
    message: `The headers allow caching, but ${cache.label} sends every request for it to the origin. ${why ?? `${cache.meaning ?? ''} Nothing in the response explains that, so it comes from a setting.`.trim()}`,
    fix,
  };
};

/** The cache would keep it, and the response's own headers refuse that. */
const refusedByHeaders: Check = (evidence) => {
  const cache = missingCaches(evidence).find(
    ({ result, kind, seconds }) =>
      seconds === 0 && (result !== 'bypass' || kind === 'proxy' || evidence.isAsset),
  );
  if (!cache || evidence.shared.lifetime > 0 || evidence.role === 'worker') return undefined;
  const sessions = cookiesSet(evidence.stored).filter(
    ({ name, deletes }) => !deletes && cookieKind(name) === 'session',
  );
  const isAnonymous = evidence.credentials.length === 0 && knowsCookies(evidence);
  if (sessions.length > 0) {
    const needsSession = !!soundsLike(evidence.url.path) || NEEDS_SESSION.test(evidence.url.path);
    return (
      evidence.role === 'page' &&
      isAnonymous &&
      !evidence.shared.storable &&
      !needsSession && {
        id: 'session-for-every-visitor',
        proof: expectedIf(cache.kind === 'proxy'),
        effect: 'origin',
        message: `This page starts a session (${clip(list(sessions.map(({ name }) => name)))}) for a visitor who is not signed in, and says ${evidence.has('no-store') ? 'no-store' : 'private'}. So ${layerName(cache)} cannot cache it, and the visitor’s later requests carry the cookie and usually miss too.`,
        evidence: edgeLines(evidence, 'set-cookie', 'cache-control'),
        fix: 'Start a session only when a visitor needs one. Find the plugin or middleware that starts it on every page.',
      }
    );
  }
  const directive =
    ['private', 'no-cache'].find((name) => evidence.has(name)) ??
    (evidence.seconds('max-age') === 0 && 'max-age=0');
  if (
    !directive ||
    !(evidence.isFile || (evidence.repeatedAnswer && evidence.credentials.length === 0)) ||
    (cache.emptiedByDeploy && directive !== 'private')
  )
    return undefined;
  return {
    id: 'headers-keep-edge-out',
    proof: expectedIf(
      directive === 'private' && evidence.isFile && (evidence.role === 'code' || evidence.type === 'font'),
    ),
    effect: 'origin',
    message: `${evidence.isFile ? 'This is a static file' : 'This response was the same twice, for a visitor who is not signed in'}, but it has ${directive}. So ${layerName(cache)} goes to the origin for every request.`,
    fix: 'If the content is the same for everyone, remove private and give shared caches a lifetime with s-maxage. Frameworks often send these directives by default, or whenever a request touches the session.',
  };
};

/** Many hosts send a static page as "public, max-age=0", and a CDN in front of them passes it on. */
const publicPagePassed: Check = (evidence) => {
  const cache = missingCaches(evidence).find(({ kind, result }) => kind === 'cdn' && result === 'bypass');
  const isPublicPage =
    evidence.role === 'page' &&
    evidence.has('public') &&
    evidence.shared.lifetime === 0 &&
    !evidence.url.query;
  if (!cache || cache.emptiedByDeploy || !isPublicPage) return undefined;
  return (
    evidence.credentials.length + cookiesSet(evidence.stored).length === 0 && {
      id: 'headers-keep-edge-out',
      proof: 'possible',
      effect: 'origin',
      message: `This page says public, but ${cache.label} sends every view of it to the origin.${evidence.hasValidator ? '' : ' It has no ETag or Last-Modified either, so browsers download it each time.'}`,
      fix: `If it is the same for everyone, give it a short s-maxage${evidence.hasValidator ? '' : ' and an ETag'}. ${cache.stack?.edge?.advice.enable ?? 'Turn on caching for this path at the CDN.'}`,
    }
  );
};

const redirectedPastEdge: Check = (evidence) => {
  const target = redirectTarget(evidence.stored);
  const { pageUrl } = evidence.exchange;
  const cdn =
    target && pageUrl && (evidence.role === 'code' || evidence.role === 'media') && evidence.layers.at(-1);
  if (!cdn) return undefined;
  const { host, path } = splitUrl(target);
  const isOtherHost = withoutWww(host) !== withoutWww(evidence.url.host);
  return (
    isOtherHost &&
    path === evidence.url.path &&
    host === splitUrl(pageUrl).host && {
      id: 'cdn-redirects-to-origin',
      proof: 'seen',
      effect: 'origin',
      byPage: true,
      message: `${cdn.label} answers with a redirect instead of the file, to the same path on ${clip(host)}. The origin probably redirects the CDN’s own request, and the CDN stores that. Every visitor makes an extra request and then downloads the file from the origin.`,
      evidence: edgeLines(evidence, 'location'),
      fix: 'Exclude the CDN’s requests, or the paths of static files, from the origin’s redirect to its main host. Or let the CDN ask for that host. Then purge the CDN.',
    }
  );
};

export const EDGE_MISSES = when(
  (evidence) => evidence.layers.length > 0,
  [refusedByCache, keySplits, refusedByHeaders, keepsMissing, publicPagePassed, redirectedPastEdge],
);
