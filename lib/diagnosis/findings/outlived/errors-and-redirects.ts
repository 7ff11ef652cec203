import { clip } from '../../../http/support/words.ts';
import { DAY, HOUR, MINUTE } from '../../../http/durations.ts';
import { redirectTarget } from '../../../http/redirects.ts';
import { splitUrl, withoutFragment } from '../../../http/urls.ts';
import { redactText } from '../../../input/secrets/redact.ts';
import { siteOf } from '../../../traffic/facts/owner.ts';
import { soundsLike } from '../../../traffic/facts/sessions.ts';
import { isHit } from '../../../caches/edge/layers.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, seenIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { keptAtMost, NOT_STORED } from '../suggestions.ts';
import { browserTreatments, forTime, likelyOverride, pathOf } from '../wording.ts';

// An error or a redirect was true for a moment, and a cache keeps it.

const keptError: Check = (evidence) => {
  const { status, copy } = evidence;
  if (status < 400) return undefined;
  const passes = status === 401 || status === 403 || status === 429 || status >= 500;
  // A missing picture or icon is usually missing for good. A missing script is there after the deploy.
  const matters = passes
    ? evidence.role !== 'media' || status >= 429
    : evidence.role === 'code' || evidence.isContent || evidence.versioning === 'hash';
  const own = evidence.browser.lifetime;
  const lifetime = Math.max(own, evidence.has('s-maxage') ? evidence.shared.lifetime : 0);
  const cache =
    copy?.isShared && lifetime <= MINUTE && status !== 410 ? evidence.caches.findLast(isHit) : undefined;
  const refusal = ['no-store', 'private', 'no-cache'].find((name) => evidence.has(name));
  if (cache && !cache.emptiedByDeploy && (cache.age ?? 0) > (passes || refusal ? MINUTE : HOUR)) {
    return {
      id: 'edge-keeps-error',
      proof: expectedIf(matters),
      effect: 'breakage',
      lasts: cache.age,
      message: `This ${status} error ${cameFrom(evidence)}. Visitors keep getting it after the cause has been fixed. ${refusal ? `Cache-Control says ${refusal}` : 'The headers do not ask for that'}. ${likelyOverride(cache)}`,
      fix: 'Send no-store on errors, and make any rule or header that sets a lifetime for the CDN apply to successful responses only. Then purge the URL.',
    };
  }
  const isReused = !!copy && (copy.isShared ? lifetime : own) > 0;
  const isLong = lifetime > (status < 500 ? 10 * MINUTE : MINUTE);
  // A 410 is meant to last, so it counts only when the browser keeps it without having been told to.
  if (status === 410 ? !(isReused && own === Infinity) : !isLong && !isReused) return undefined;
  const who = evidence.has('private')
    ? 'Browsers'
    : lifetime > own
      ? 'Shared caches'
      : 'Browsers and shared caches';
  return {
    id: 'cached-error',
    proof:
      matters && status !== 410 && (isLong || passes)
        ? seenIf(
            evidence.versioning === 'hash' &&
              own > DAY &&
              evidence.role === 'code' &&
              evidence.owner === 'site',
          )
        : 'possible',
    effect: 'breakage',
    lasts: lifetime,
    message: `${who} may reuse this ${status} error ${forTime(lifetime)}. Visitors keep getting it after the cause has been fixed.${copy ? ` This one ${cameFrom(evidence)}.` : ''}`,
    evidence: [`Status: ${status}`, ...evidence.lines('cache-control', 'expires')],
    fix: 'Send no-store on errors. A rule that sets headers by path also applies to errors, unless you exclude them.',
    header: NOT_STORED,
  };
};

/** Without its query, which can hold secrets. */
function targetName(target: string, { url }: Evidence): string {
  const { origin, path } = splitUrl(redactText(target));
  return clip(origin === url.origin ? path : origin + path);
}

/** What made a cache confuse the redirecting URL with its target. */
function lostDifference(from: string, to: string): string | undefined {
  const [a, b] = [splitUrl(from), splitUrl(to)];
  if (a.scheme !== b.scheme) return 'the scheme (http or https)';
  if (a.host !== b.host) return 'the host';
  if (a.path === b.path) return a.query === b.query ? undefined : 'the query';
  if (a.path.replaceAll('/', '') === b.path.replaceAll('/', '')) return 'doubled or trailing slashes';
  return a.path.toLowerCase() === b.path.toLowerCase() ? 'upper and lower case' : undefined;
}

const redirectLoop: Check = (evidence) => {
  const target = redirectTarget(evidence.stored);
  if (target === undefined) return undefined;
  const url = withoutFragment(evidence.exchange.request.url);
  const [redirect, before] = [evidence.read(evidence.site.redirect), evidence.site.sameUrl];
  const from = redirect && withoutFragment(redirect.exchange.request.url);
  const justSeen =
    before &&
    redirectTarget(before.stored) === target &&
    evidence.exchange.requestTime - before.exchange.requestTime < 2000;
  if (target !== url && target !== from && !(redirect && justSeen)) return undefined;
  const cached = evidence.copy ? evidence : redirect?.copy && redirect;
  const lost =
    target === url && from && evidence.copy?.layer !== 'browser' && (evidence.copy || evidence.isShareable)
      ? lostDifference(from, url)
      : undefined;
  const common = {
    id: 'cached-redirect-loop',
    proof: 'seen',
    effect: 'breakage',
  } as const;
  if (lost) {
    return {
      ...common,
      message: `This URL redirects to itself. It got the redirect that was meant for the URL before it, so the key of ${evidence.copy?.cache ?? 'a shared cache'} probably ignores ${lost}.`,
      fix: `Make the cache key tell the two URLs apart by ${lost}, or redirect before the cache, or do not store this redirect. Then purge the URL.`,
    };
  }
  return (
    cached && {
      ...common,
      message: `${target === url ? 'This URL redirects to itself' : `This redirect to ${targetName(target, evidence)} leads back here`}, so it never loads. The redirect ${cached === evidence ? '' : `from ${pathOf(cached)} `}${cameFrom(cached)}. It was probably stored for another request, or before the redirects were changed.`,
      fix: cached.copy?.isShared
        ? 'Remove the stored redirect by a purge, and send no-store on redirects that depend on more than the URL.'
        : 'Correct the redirect and purge it from shared caches. Browsers keep their copy until it expires, so serve the content at its target, or answer there once with Clear-Site-Data: "cache".',
    }
  );
};

const INTERNAL_ORIGIN = /^https?:\/\/(?:[^.]+|[\d.:]+|.*\.(?:internal|local)(?::\d+)?)$|^http:.*:\d+$/;
const isInternal = (url: string): boolean => INTERNAL_ORIGIN.test(splitUrl(url).origin.slice(0, 300));
/** To HTTPS, to or from www, or to the same path with a slash: redirects that are meant to last. */
const canonical = (url: string): string =>
  url.replace(/^https?:\/\/(?:www\.)?/i, '').replace(/\/(?=\?|$)/, '');

const keptRedirect: Check = (evidence) => {
  const target = redirectTarget(evidence.stored);
  if (target === undefined) return undefined;
  const { url } = evidence.exchange.request;
  const name = targetName(target, evidence);
  if (evidence.copy && isInternal(target) && !isInternal(url)) {
    return {
      id: 'cached-redirect-to-internal-host',
      proof: 'seen',
      effect: 'breakage',
      message: `This redirect points to ${name}, which visitors cannot reach. It ${cameFrom(evidence)}, so everyone gets it. The origin probably built it from the host name of another request.`,
      fix: 'Build redirects from a fixed public address or make them relative, and do not trust Host or X-Forwarded-Host for them. Then purge the URL.',
    };
  }
  const lifetime = Math.max(evidence.browser.lifetime, evidence.seconds('s-maxage') ?? 0);
  const { path } = splitUrl(target);
  const isTemporary =
    (soundsLike(path) === 'sign-in' || path.includes('maintenance')) && !soundsLike(evidence.url.path);
  // The origin gave this URL's content at another time, or the user has signed in since.
  const isOutdated =
    !!evidence.copy &&
    (evidence.earlier[0]?.isSuccess ||
      (evidence.site.signIn?.exchange.requestTime ?? 0) > (evidence.copy.storedAt ?? Infinity));
  if (
    (isTemporary || (isOutdated && evidence.site.signIn && canonical(target) !== canonical(url))) &&
    (evidence.copy || lifetime > 0) &&
    (evidence.copy || !evidence.vary.names.includes('cookie'))
  ) {
    return {
      id: 'cached-sign-in-redirect',
      proof: seenIf(isOutdated),
      effect: 'wrong-content',
      message: `This redirect to ${name} ${evidence.copy ? cameFrom(evidence) : `can be reused ${forTime(lifetime)}`}. Visitors are still sent there when the reason has gone, for example after they have signed in.`,
      fix: 'Use 302 or 307 with no-store for a redirect that depends on the user or on the moment.',
      header: NOT_STORED,
    };
  }
  const isPermanent = evidence.status === 301 || evidence.status === 308;
  const isLong = isPermanent ? evidence.browser.lifetime === Infinity : evidence.browser.lifetime > DAY;
  const mayChange = canonical(target) !== canonical(url);
  const isSitesOwnMove = path === evidence.url.path && siteOf(target) === siteOf(url);
  if (!isLong && !isOutdated && !(mayChange && evidence.copy?.layer === 'browser')) return undefined;
  return {
    id: 'cached-redirect',
    proof: expectedIf(
      isOutdated ||
        (isLong &&
          mayChange &&
          (!!evidence.copy || !isSitesOwnMove) &&
          evidence.role !== 'code' &&
          evidence.role !== 'media' &&
          evidence.role !== 'frame'),
    ),
    effect: 'wrong-content',
    message: `Visitors who have seen this ${evidence.status} redirect keep going to ${name}, even after you change it. ${evidence.copy ? `This one ${cameFrom(evidence)}` : browserTreatments(evidence.stored)}.`,
    fix: isLong
      ? 'Use 302 or 307 while the target can still change, or give the redirect a short max-age.'
      : 'Send no-store on a redirect whose target can change or depends on the visitor.',
    lasts: evidence.browser.lifetime,
    header: isLong ? keptAtMost(evidence, HOUR) : NOT_STORED,
  };
};

export const KEPT_ANSWERS = when(
  (evidence) => evidence.status >= 300,
  [redirectLoop, keptRedirect, keptError],
);
