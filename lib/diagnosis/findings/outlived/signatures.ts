import { formatDuration } from '../../../http/durations.ts';
import { redirectTarget } from '../../../http/redirects.ts';
import { signatureExpiry } from '../../../http/signed-urls.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import { expectedIf, seenIf } from '../fault.ts';
import type { Check } from '../fault.ts';
import { keptAtMost } from '../suggestions.ts';
import { forTime, nameOf, pathOf } from '../wording.ts';

// A copy lasts longer than a signed URL: one that it holds, or its own.

const SHORTER_REDIRECT =
  'Keep the redirect’s lifetime shorter than the time for which its target is valid. If a CDN raises max-age, make it respect the origin’s header.';

const expiryLine = (expiry: number): string => `The signed URL expires at ${new Date(expiry).toUTCString()}`;

const linkRefused: Check = (evidence) => {
  const { status, site, exchange } = evidence;
  if (status < 400 || status >= 500) return undefined;
  const expiry = signatureExpiry(exchange.request.url) ?? Infinity;
  const hasExpired = expiry <= exchange.responseTime;
  const redirect = evidence.read(site.redirect);
  if (redirect?.copy) {
    return {
      id: 'redirect-outlives-target',
      proof: hasExpired ? 'seen' : expectedIf(redirect.copy.layer === 'browser'),
      effect: 'breakage',
      message: `The redirect from ${pathOf(redirect)} ${cameFrom(redirect)}. It still leads here, but ${hasExpired ? 'this signed URL has expired and' : 'this URL'} now answers ${status}.`,
      evidence: [`Redirected from ${pathOf(redirect)}`, `Status: ${status}`],
      fix: SHORTER_REDIRECT,
    };
  }
  if (!hasExpired) return undefined;
  const holder = [site.page?.document ?? [], site.reusedFiles]
    .flat()
    .map((entry) => evidence.read(entry))
    .find(({ copy }) => (copy?.storedAt ?? Infinity) < expiry);
  return {
    id: 'expired-signed-url',
    proof: seenIf(!!holder),
    effect: 'breakage',
    byPage: true,
    message: `This signed URL had expired ${formatDuration((exchange.responseTime - expiry) / 1000, 1)} before it was requested, and got ${status}. ${holder ? `It is probably in ${nameOf(holder)}, which ${cameFrom(holder)}.` : 'The page or API response that holds it was probably cached, or confirmed by a 304, after the link had run out.'}`,
    evidence: [expiryLine(expiry)],
    fix: 'Cache the page or API response that holds the link for less time than the link is valid, or sign the link for longer.',
  };
};

const redirectOutlivesLink: Check = (evidence) => {
  const target = redirectTarget(evidence.stored);
  const expiry = target && signatureExpiry(target);
  if (!expiry) return undefined;
  const outliving = [evidence.browser, ...(evidence.has('s-maxage') ? [evidence.shared] : [])].find(
    ({ lifetime, freshUntil, staleWhileRevalidate }) =>
      lifetime > 0 && freshUntil + staleWhileRevalidate * 1000 > expiry + 5000,
  );
  if (!outliving) return undefined;
  const valid = (expiry - evidence.stored.responseTime) / 1000 + outliving.initialAge;
  return {
    id: 'redirect-outlives-target',
    proof: seenIf(!!evidence.copy && expiry < evidence.exchange.requestTime),
    effect: 'breakage',
    cause: 'outlived',
    lasts: outliving.lifetime,
    message: `Caches reuse this redirect ${forTime(outliving.lifetime + outliving.staleWhileRevalidate)}, but the signed URL that it points to ${valid > 0 ? `is valid for only ${formatDuration(Math.round(valid))}` : 'has already expired'}. After that, visitors are sent to a URL that refuses them.`,
    evidence: [...evidence.lines('cache-control', 'expires'), expiryLine(expiry)],
    fix: SHORTER_REDIRECT,
    header: keptAtMost(evidence, Math.max(0, Math.round(valid / 2))),
  };
};

const copyOutlivesLink: Check = (evidence) => {
  const expiry =
    evidence.isSuccess && evidence.source !== 'cache'
      ? signatureExpiry(evidence.exchange.request.url)
      : undefined;
  if (expiry === undefined) return undefined;
  const left = (expiry - evidence.stored.responseTime) / 1000;
  const isSeen = left < -60 && !!evidence.copy;
  const isAllowed =
    left > 0 &&
    (evidence.has('public') || evidence.has('s-maxage')) &&
    evidence.shared.freshUntil > expiry + 60_000;
  if (!isSeen && !isAllowed) return undefined;
  return {
    id: 'cached-beyond-signature',
    // Many CDNs check a signature before they look into their cache.
    proof: isSeen ? seenIf(evidence.owner === 'site') : 'possible',
    effect: 'leak',
    message: isSeen
      ? `This signed URL expired ${formatDuration(left, 1)} ago, but it still works. The response ${cameFrom(evidence)}, so the origin never checked the signature.`
      : `This signed URL expires in ${formatDuration(Math.round(left))}, but shared caches may reuse the response ${forTime(evidence.shared.lifetime)}. Unless they check the signature, the link keeps working after it has expired.`,
    evidence: [...evidence.lines('cache-control', 'age'), expiryLine(expiry)],
    fix: 'Limit the lifetime to the time that the link has left, or mark the response private, or let the CDN check the signature itself.',
  };
};

export const SIGNATURES = [linkRefused, redirectOutlivesLink, copyOutlivesLink];
