import { clip, formatBytes } from '../../../http/support/words.ts';
import { redirectTarget } from '../../../http/redirects.ts';
import { isToken, splitList } from '../../../http/syntax.ts';
import { splitUrl } from '../../../http/urls.ts';
import { redactText } from '../../../input/secrets/redact.ts';
import { compareContent, decodedSize, timeIn } from '../../../traffic/facts/content.ts';
import { cookieKind, cookiesSent } from '../../../traffic/facts/cookies.ts';
import { isHit, layerName } from '../../../caches/edge/layers.ts';
import {
  differingHeaders,
  differsByPreference,
  isSetByApplication,
} from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { varyHeader } from '../suggestions.ts';
import { headerLabel, headerLabels } from '../wording.ts';
import { ALLOW_ORIGIN } from './cors.ts';
import { NAME_IN_VARY, addToKey, ignoredVary } from './other-variant.ts';

// The server chooses by a request header, and Vary or the cache does not follow. No wrong copy was seen yet.

/** A response header that depends on a request header, which Vary must then name. */
const NEGOTIATED = [
  ['origin', ALLOW_ORIGIN],
  ['accept-language', 'content-language'],
  ['accept-encoding', 'content-encoding'],
] as const;

/** How two answers for one URL differ, and the request headers that can have caused it. */
function variationOf(
  before: Reading,
  evidence: Evidence,
): [label: string, was: unknown, is: unknown, names: string[]] | undefined {
  // Another Accept-Encoding changes only the coding, and another Origin only the CORS headers.
  const differing = differingHeaders(before, evidence).filter(
    (name) => name !== 'accept-encoding' && name !== 'origin',
  );
  const own = differing.filter(isSetByApplication);
  const names =
    own.length > 0
      ? own
      : differing.length === 0 && differsByPreference(before, evidence)
        ? ['cookie']
        : differing;
  const isSameStatus = before.status === evidence.status;
  if (
    isSameStatus &&
    evidence.status === 200 &&
    before.mediaType &&
    evidence.mediaType &&
    before.mediaType !== evidence.mediaType &&
    names.length > 0
  )
    return [
      'Content-Type',
      before.mediaType,
      evidence.mediaType,
      names.includes('accept') ? ['accept'] : names,
    ];
  for (const [name, field] of isSameStatus ? NEGOTIATED : []) {
    if (before.header(field) !== evidence.header(field) && before.sent(name) !== evidence.sent(name))
      return [headerLabel(field), before.header(field), evidence.header(field), [name]];
  }
  if (names.length === 0) return undefined;
  const [was, is] = [before, evidence].map(
    (each) => redactText(each.header('location') ?? '').split('?', 1)[0] || undefined,
  );
  if (was !== is) return ['Location', was, is, names];
  // A size can also change with time, so it counts only where a copy would have been reused.
  const isReusable =
    Math.max(before.browser.freshUntil, before.shared.freshUntil) > evidence.exchange.requestTime;
  const isFragment = before.isNavigation !== evidence.isNavigation && own.length > 0;
  const sizes = [before, evidence].map(({ stored }) => formatBytes(decodedSize(stored) ?? 0));
  const differs = evidence.status === 200 && compareContent(before.stored, evidence.stored) === 'different';
  if (
    !(isReusable || isFragment) ||
    !differs ||
    evidence.proof.varies ||
    evidence.proof.isSameFor(before, evidence)
  )
    return undefined;
  // An edit explains the difference without any variants.
  if (timeIn(evidence.stored, 'last-modified') > timeIn(before.stored, 'last-modified') && !isFragment)
    return undefined;
  return ['The size', sizes[0], sizes[1], names];
}

const variesUnannounced: Check = (evidence) => {
  const isComparable = ({ entry, status }: Reading): boolean =>
    entry.basis === 'downloaded' && status < 400 && status !== 206;
  if (evidence.source !== 'network' || !isComparable(evidence) || !evidence.hasOtherAskers) return undefined;
  for (const before of evidence.earlier) {
    const [label, was = 'absent', is = 'absent', names] =
      (isComparable(before) && variationOf(before, evidence)) || [];
    // One name that differs is enough to keep the two apart.
    const separates = ({ vary, browser }: Reading): boolean =>
      vary.any || !browser.storable || vary.names.some((name) => before.sent(name) !== evidence.sent(name));
    if (!names || (separates(before) && separates(evidence))) continue;
    const lacking = separates(before) ? 'this response' : separates(evidence) && 'the earlier response';
    const isEverReused =
      before.browser.lifetime + before.shared.lifetime > 0 || before.isNavigation !== evidence.isNavigation;
    return {
      id: 'missing-vary',
      proof: expectedIf(isEverReused || !!before.copy),
      effect: 'wrong-content',
      message: `${was === is ? 'The content differs' : `${label} was ${clip(String(was))} and is now ${clip(String(is))}`} for the same URL. The requests differ in ${headerLabels(names)}, but ${lacking ? `only one of the two says so in Vary: ${lacking} does not` : 'Vary does not say so'}. ${names[0] === 'origin' ? 'A cache reuses one of them for a CORS request, which then fails.' : 'A cache that has stored one of them can give it in place of the other.'}`,
      evidence:
        was === is ? undefined : [`Earlier: ${String(was)}`, `Now: ${String(is)}`, ...evidence.lines('vary')],
      fix: NAME_IN_VARY,
      header: varyHeader(evidence, [], names.slice(0, 3).map(headerLabel)),
    };
  }
  return undefined;
};

/** Vary is right, but the CDN that keeps the response leaves those headers out of its key unless it is told otherwise. */
const cacheIgnoresVary: Check = (evidence) => {
  if (
    evidence.vary.names.every((name) => name === 'accept-encoding') ||
    !evidence.isSuccess ||
    evidence.owner !== 'site'
  )
    return undefined;
  const cache = evidence.caches.findLast(isHit);
  const ignored = cache ? ignoredVary(evidence, cache).filter((name) => name !== 'user-agent') : [];
  const hasPreference = [...cookiesSent((evidence.download ?? evidence).exchange).keys()].some(
    (name) => cookieKind(name) === 'preference',
  );
  const chosen = ignored.filter(
    (name) => (name === 'cookie' && hasPreference) || (name === 'accept-language' && evidence.isContent),
  );
  const isConverted =
    evidence.type === 'image' &&
    ignored.includes('accept') &&
    !cache?.stack?.edge?.convertsImages?.(evidence.stored.response.headers);
  if (!cache || ignored.length === 0 || !(evidence.isContent || isConverted || chosen.length > 0))
    return undefined;
  const labels = headerLabels(chosen.length > 0 ? chosen : ignored);
  return {
    id: 'edge-ignores-vary',
    proof: expectedIf(chosen.length > 0 && (evidence.isContent || evidence.role === 'code')),
    effect: 'wrong-content',
    message: `Vary says that this response depends on ${labels}, but ${layerName(cache)} ignores that by default. Unless its cache key was changed, every visitor gets the variant that was stored first.`,
    fix: addToKey(cache, labels),
  };
};

const LANGUAGES = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });

/** What in one response suggests that the server chose it by a request header: its id, that header, and the sign. */
function* signsOfNegotiation(evidence: Evidence): Generator<[id: Fault['id'], name: string, sign: string]> {
  const coding = evidence.isSuccess ? evidence.header('content-encoding') : undefined;
  if (coding === 'dcb' || coding === 'dcz')
    yield [
      'encoding-without-vary',
      'Available-Dictionary',
      `The response is compressed with a dictionary (${coding})`,
    ];
  for (const { text } of splitList(evidence.header('critical-ch') ?? '').slice(0, 20))
    if (isToken(text))
      yield ['client-hint-without-vary', text, `Critical-CH says that the content depends on ${clip(text)}`];
  if (evidence.owner !== 'site') return;
  const origin = evidence.sent('origin');
  if (origin !== undefined && evidence.header(ALLOW_ORIGIN) === origin)
    yield ['negotiated-without-vary', 'Origin', 'Access-Control-Allow-Origin repeats the request’s Origin'];
  if (
    /^image\/(?:webp|avif)$/.test(evidence.mediaType ?? '') &&
    /\.(?:jpe?g|png|gif)$/i.test(evidence.url.path.slice(-5)) &&
    !/webp|avif/.test(evidence.url.query)
  )
    yield ['negotiated-without-vary', 'Accept', `The server chose ${evidence.mediaType} for this address`];
  const target = redirectTarget(evidence.stored);
  const language = target && evidence.sent('accept-language')?.slice(0, 2).toLowerCase();
  const languageOf = (path: string): string | undefined =>
    /^\/([a-z]{2})(?:[/_-]|$)/i.exec(path)?.[1]?.toLowerCase();
  const chosen = language && !languageOf(evidence.url.path) && languageOf(splitUrl(target).path);
  if (chosen && chosen === language)
    yield [
      'negotiated-without-vary',
      'Accept-Language',
      `This redirect leads to the visitor’s language (${chosen})`,
    ];
  else if (chosen && evidence.copy?.isShared && LANGUAGES.of(chosen))
    yield [
      'negotiated-without-vary',
      'Accept-Language',
      `This request asks for ${clip(language)}, and ${evidence.copy.cache} answered with a stored redirect to another language (${chosen})`,
    ];
  if (coding !== undefined && coding !== 'identity')
    yield ['encoding-without-vary', 'Accept-Encoding', `The response is compressed with ${clip(coding)}`];
}

const seemsToVary: Check = (evidence) => {
  if (!evidence.isComplete || evidence.status >= 400 || evidence.vary.any) return undefined;
  // A browser asks in the same way each time, apart from its dictionaries and client hints.
  const isKept = (id: string, name: string): boolean =>
    evidence.shared.lifetime > 0 ||
    (name === 'Accept-Language' && !!evidence.copy?.isShared) ||
    (evidence.browser.lifetime > 0 && (id === 'client-hint-without-vary' || name === 'Available-Dictionary'));
  return [...signsOfNegotiation(evidence)]
    .filter(([id, name]) => !evidence.vary.names.includes(name.toLowerCase()) && isKept(id, name))
    .map(([id, name, sign]) => ({
      id,
      proof: expectedIf(name === 'Available-Dictionary'),
      effect: 'wrong-content',
      message: `${sign}, but Vary does not name ${clip(name)}. If other requests get another answer, a cache can give them this one instead.`,
      evidence: evidence.lines(
        'content-type',
        'content-encoding',
        'critical-ch',
        'location',
        ALLOW_ORIGIN,
        'vary',
      ),
      fix: NAME_IN_VARY,
      header: varyHeader(evidence, [], [name]),
    }));
};

export const UNANNOUNCED_VARIANTS = [variesUnannounced, cacheIgnoresVary, seemsToVary];
