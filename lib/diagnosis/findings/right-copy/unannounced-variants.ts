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
  it: Evidence,
): [label: string, was: unknown, is: unknown, names: string[]] | undefined {
  // Another Accept-Encoding changes only the coding, and another Origin only the CORS headers.
  const differing = differingHeaders(before, it).filter(
    (name) => name !== 'accept-encoding' && name !== 'origin',
  );
  const own = differing.filter(isSetByApplication);
  const names =
    own.length > 0 ? own : differing.length === 0 && differsByPreference(before, it) ? ['cookie'] : differing;
  const isSameStatus = before.status === it.status;
  if (
    isSameStatus &&
    it.status === 200 &&
    before.mediaType &&
    it.mediaType &&
    before.mediaType !== it.mediaType &&
    names.length > 0
  )
    return ['Content-Type', before.mediaType, it.mediaType, names.includes('accept') ? ['accept'] : names];
  for (const [name, field] of isSameStatus ? NEGOTIATED : []) {
    if (before.header(field) !== it.header(field) && before.sent(name) !== it.sent(name))
      return [headerLabel(field), before.header(field), it.header(field), [name]];
  }
  if (names.length === 0) return undefined;
  const [was, is] = [before, it].map(
    (each) => redactText(each.header('location') ?? '').split('?', 1)[0] || undefined,
  );
  if (was !== is) return ['Location', was, is, names];
  // A size can also change with time, so it counts only where a copy would have been reused.
  const isReusable = Math.max(before.browser.freshUntil, before.shared.freshUntil) > it.exchange.requestTime;
  const isFragment = before.isNavigation !== it.isNavigation && own.length > 0;
  const sizes = [before, it].map(({ stored }) => formatBytes(decodedSize(stored) ?? 0));
  const differs = it.status === 200 && compareContent(before.stored, it.stored) === 'different';
  if (!(isReusable || isFragment) || !differs || it.proof.varies || it.proof.isSameFor(before, it))
    return undefined;
  // An edit explains the difference without any variants.
  if (timeIn(it.stored, 'last-modified') > timeIn(before.stored, 'last-modified') && !isFragment)
    return undefined;
  return ['The size', sizes[0], sizes[1], names];
}

const variesUnannounced: Check = (it) => {
  const isComparable = ({ entry, status }: Reading): boolean =>
    entry.basis === 'downloaded' && status < 400 && status !== 206;
  if (it.source !== 'network' || !isComparable(it) || !it.hasOtherAskers) return undefined;
  for (const before of it.earlier) {
    const [label, was = 'absent', is = 'absent', names] =
      (isComparable(before) && variationOf(before, it)) || [];
    // One name that differs is enough to keep the two apart.
    const separates = ({ vary, browser }: Reading): boolean =>
      vary.any || !browser.storable || vary.names.some((name) => before.sent(name) !== it.sent(name));
    if (!names || (separates(before) && separates(it))) continue;
    const lacking = separates(before) ? 'this response' : separates(it) && 'the earlier response';
    const isEverReused =
      before.browser.lifetime + before.shared.lifetime > 0 || before.isNavigation !== it.isNavigation;
    return {
      id: 'missing-vary',
      proof: expectedIf(isEverReused || !!before.copy),
      effect: 'wrong-content',
      message: `${was === is ? 'The content differs' : `${label} was ${clip(String(was))} and is now ${clip(String(is))}`} for the same URL. The requests differ in ${headerLabels(names)}, but ${lacking ? `only one of the two says so in Vary: ${lacking} does not` : 'Vary does not say so'}. ${names[0] === 'origin' ? 'A cache reuses one of them for a CORS request, which then fails.' : 'A cache that has stored one of them can give it in place of the other.'}`,
      evidence:
        was === is ? undefined : [`Earlier: ${String(was)}`, `Now: ${String(is)}`, ...it.lines('vary')],
      fix: NAME_IN_VARY,
      header: varyHeader(it, [], names.slice(0, 3).map(headerLabel)),
    };
  }
  return undefined;
};

/** Vary is right, but the CDN that keeps the response leaves those headers out of its key unless it is told otherwise. */
const cacheIgnoresVary: Check = (it) => {
  if (it.vary.names.every((name) => name === 'accept-encoding') || !it.isSuccess || it.owner !== 'site')
    return undefined;
  const cache = it.caches.findLast(isHit);
  const ignored = cache ? ignoredVary(it, cache).filter((name) => name !== 'user-agent') : [];
  const hasPreference = [...cookiesSent((it.download ?? it).exchange).keys()].some(
    (name) => cookieKind(name) === 'preference',
  );
  const chosen = ignored.filter(
    (name) => (name === 'cookie' && hasPreference) || (name === 'accept-language' && it.isContent),
  );
  const isConverted =
    it.type === 'image' &&
    ignored.includes('accept') &&
    !cache?.stack?.edge?.convertsImages?.(it.stored.response.headers);
  if (!cache || ignored.length === 0 || !(it.isContent || isConverted || chosen.length > 0)) return undefined;
  const labels = headerLabels(chosen.length > 0 ? chosen : ignored);
  return {
    id: 'edge-ignores-vary',
    proof: expectedIf(chosen.length > 0 && (it.isContent || it.role === 'code')),
    effect: 'wrong-content',
    message: `Vary says that this response depends on ${labels}, but ${layerName(cache)} ignores that by default. Unless its cache key was changed, every visitor gets the variant that was stored first.`,
    fix: addToKey(cache, labels),
  };
};

const LANGUAGES = new Intl.DisplayNames('en', { type: 'language', fallback: 'none' });

/** What in one response suggests that the server chose it by a request header: its id, that header, and the sign. */
function* signsOfNegotiation(it: Evidence): Generator<[id: Fault['id'], name: string, sign: string]> {
  const coding = it.isSuccess ? it.header('content-encoding') : undefined;
  if (coding === 'dcb' || coding === 'dcz')
    yield [
      'encoding-without-vary',
      'Available-Dictionary',
      `The response is compressed with a dictionary (${coding})`,
    ];
  for (const { text } of splitList(it.header('critical-ch') ?? '').slice(0, 20))
    if (isToken(text))
      yield ['client-hint-without-vary', text, `Critical-CH says that the content depends on ${clip(text)}`];
  if (it.owner !== 'site') return;
  const origin = it.sent('origin');
  if (origin !== undefined && it.header(ALLOW_ORIGIN) === origin)
    yield ['negotiated-without-vary', 'Origin', 'Access-Control-Allow-Origin repeats the request’s Origin'];
  if (
    /^image\/(?:webp|avif)$/.test(it.mediaType ?? '') &&
    /\.(?:jpe?g|png|gif)$/i.test(it.url.path.slice(-5)) &&
    !/webp|avif/.test(it.url.query)
  )
    yield ['negotiated-without-vary', 'Accept', `The server chose ${it.mediaType} for this address`];
  const target = redirectTarget(it.stored);
  const language = target && it.sent('accept-language')?.slice(0, 2).toLowerCase();
  const languageOf = (path: string): string | undefined =>
    /^\/([a-z]{2})(?:[/_-]|$)/i.exec(path)?.[1]?.toLowerCase();
  const chosen = language && !languageOf(it.url.path) && languageOf(splitUrl(target).path);
  if (chosen && chosen === language)
    yield [
      'negotiated-without-vary',
      'Accept-Language',
      `This redirect leads to the visitor’s language (${chosen})`,
    ];
  else if (chosen && it.copy?.isShared && LANGUAGES.of(chosen))
    yield [
      'negotiated-without-vary',
      'Accept-Language',
      `This request asks for ${clip(language)}, and ${it.copy.cache} answered with a stored redirect to another language (${chosen})`,
    ];
  if (coding !== undefined && coding !== 'identity')
    yield ['encoding-without-vary', 'Accept-Encoding', `The response is compressed with ${clip(coding)}`];
}

const seemsToVary: Check = (it) => {
  if (!it.isComplete || it.status >= 400 || it.vary.any) return undefined;
  // A browser asks in the same way each time, apart from its dictionaries and client hints.
  const isKept = (id: string, name: string): boolean =>
    it.shared.lifetime > 0 ||
    (name === 'Accept-Language' && !!it.copy?.isShared) ||
    (it.browser.lifetime > 0 && (id === 'client-hint-without-vary' || name === 'Available-Dictionary'));
  return [...signsOfNegotiation(it)]
    .filter(([id, name]) => !it.vary.names.includes(name.toLowerCase()) && isKept(id, name))
    .map(([id, name, sign]) => ({
      id,
      proof: expectedIf(name === 'Available-Dictionary'),
      effect: 'wrong-content',
      message: `${sign}, but Vary does not name ${clip(name)}. If other requests get another answer, a cache can give them this one instead.`,
      evidence: it.lines('content-type', 'content-encoding', 'critical-ch', 'location', ALLOW_ORIGIN, 'vary'),
      fix: NAME_IN_VARY,
      header: varyHeader(it, [], [name]),
    }));
};

export const UNANNOUNCED_VARIANTS = [variesUnannounced, cacheIgnoresVary, seemsToVary];
