import { clip } from '../../../http/support/words.ts';
import { fieldLines } from '../../../http/headers.ts';
import { cacheRules } from '../../../caches/prediction/predict.ts';
import { requestedAs } from '../../../traffic/facts/role.ts';
import type { EdgeLayer } from '../../../caches/edge/layers.ts';
import {
  differingHeaders,
  differsByPreference,
  isSetByApplication,
} from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf, seenIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { varyHeader } from '../suggestions.ts';
import { edgeLines, headerLabel, headerLabels } from '../wording.ts';

// A copy that was chosen by one request's headers goes to a request with other ones.

export const NAME_IN_VARY =
  'Name that request header in Vary on every response for the URL, also when the request does not have it. Check that the server or CDN in front keeps it.';

/** The names in Vary that this cache does not compare by default, in lower case. */
export function ignoredVary(it: Reading, { cache }: EdgeLayer): string[] {
  const compared = cacheRules(cache)
    .varyMembers(it.header('vary') ?? '')
    .map((member) => member.trim().toLowerCase());
  return it.vary.names.filter((name) => !compared.includes(name));
}

/** How a copy does not fit the request that got it. */
interface Misfit extends Pick<Fault, 'proof' | 'effect'> {
  /** The request headers that should have kept the two apart. */
  names: string[];
  sentence: string;
}

const accepts = (it: Reading, type: string): boolean =>
  it.sent('accept')?.toLowerCase().includes(type) ?? false;
const isMobile = (it: Reading): boolean => /mobi/i.test(it.sent('user-agent') ?? '');
const isPrefetchHeader = (name: string): boolean => /purpose|prefetch|^x-moz/.test(name);

/** What the response itself shows, without the request that it was stored for. */
function misfitOfResponse(it: Evidence): Misfit | undefined {
  const { mediaType: type = '', vary } = it;
  const [coding, codings] = [
    it.header('content-encoding')?.toLowerCase(),
    it.sent('accept-encoding')?.toLowerCase(),
  ];
  const isRefused = (one: string): boolean =>
    /^(?:gzip|br|zstd|deflate)$/.test(one) && !codings?.includes(one);
  if (codings && !codings.includes('*') && coding?.split(/, */).some(isRefused)) {
    const sentence = `It is compressed with ${clip(coding)}, which this client did not accept.`;
    return {
      names: ['accept-encoding'],
      sentence,
      proof: seenIf(codings !== 'identity'),
      effect: 'breakage',
    };
  }
  if (it.isNavigation && (/x-component|turbo-stream/.test(type) || type.endsWith('json'))) {
    const names = vary.names.filter((name) => isSetByApplication(name) || name === 'accept');
    // People also open the address of an API on purpose.
    const isApi =
      type.endsWith('json') &&
      /\.\w+$|\bapi\b/.test(`${it.url.host.replaceAll('.', '/')}${it.url.path.slice(-200)}`);
    const sentence = `The browser asked for a page and got ${clip(type)}, which was stored for a script’s request.`;
    if (!isApi)
      return {
        names: names.length > 0 ? names : ['accept'],
        sentence,
        proof: seenIf(names.length > 0),
        effect: 'breakage',
      };
  }
  if (
    it.type === 'document' &&
    it.isSuccess &&
    /^application\/json(?!.*(?:html|\*))/.test(it.sent('accept') ?? '')
  )
    return {
      names: ['accept'],
      sentence: 'It is HTML, but the request asked for JSON.',
      proof: 'expected',
      effect: 'breakage',
    };
  if (
    /^image\/(?:webp|avif|jxl)$/.test(type) &&
    accepts(it, 'image/') &&
    !accepts(it, type) &&
    !it.exchange.request.url.includes(type.slice(6))
  )
    return {
      names: ['accept'],
      sentence: `It is ${type}, which this client does not list.`,
      proof: 'expected',
      effect: 'breakage',
    };
  const language =
    vary.names.includes('accept-language') && /^[a-z]{2}\b/i.exec(it.header('content-language') ?? '')?.[0];
  if (
    !language ||
    it.earlier.length === 0 ||
    (it.sent('accept-language')?.toLowerCase().includes(language.toLowerCase()) ?? true)
  )
    return undefined;
  const sentence = `Its language is “${language}”, which the request does not list.`;
  return { names: ['accept-language'], sentence, proof: 'expected', effect: 'wrong-content' };
}

/** The headers in which the two requests differ, and that a server is likely to answer differently. */
function decisiveHeaders(before: Reading, it: Evidence): string[] {
  const isDecisive: Record<string, () => boolean> = {
    accept: () =>
      accepts(before, it.mediaType ?? '?') && !accepts(it, it.mediaType ?? '') && it.sent('accept') !== '*/*',
    'accept-language': () =>
      !it.copy?.isShared ||
      !it.isSuccess ||
      !!it.header('content-language') ||
      it.vary.names.includes('accept-language'),
    'user-agent': () => isMobile(before) !== isMobile(it),
  };
  const names = differingHeaders(before, it).filter(
    (name) => isDecisive[name]?.() ?? (isSetByApplication(name) && (!isPrefetchHeader(name) || it.isTiny)),
  );
  // A hit shows no Accept, but that of a navigation is known to ask for HTML.
  if (names.length === 0 && it.isNavigation && it.type !== 'document' && accepts(before, it.mediaType ?? '?'))
    names.push('accept');
  return differsByPreference(before, it) ? [...names, 'cookie'] : names;
}

function misfitOfPair(before: Reading, it: Evidence): Misfit | undefined {
  const compresses = (reading: Reading): boolean => /gzip|br/.test(reading.sent('accept-encoding') ?? '');
  const isPlainText = (it.isContent || it.role === 'code') && !it.isTiny && !it.header('content-encoding');
  if (isPlainText && compresses(it) && !compresses(before) && before.sent('accept-encoding') !== undefined) {
    const sentence =
      'It is not compressed, because it was stored for a client that accepted no compression. Now every visitor gets the large form.';
    return { names: ['accept-encoding'], sentence, proof: 'seen', effect: 'download' };
  }
  const names =
    (it.isAsset && !it.isNavigation) || it.proof.isSameFor(before, it) ? [] : decisiveHeaders(before, it);
  if (names.length === 0 || (!it.copy?.isShared && names.some((name) => it.vary.names.includes(name))))
    return undefined;
  if (it.isNavigation && requestedAs(before.exchange) === 'fetch') {
    const what = it.type === 'document' ? 'what is probably a part of a page' : clip(it.mediaType ?? 'data');
    const sentence = `The browser showed ${what} as the whole page. That was stored for a script’s request with ${headerLabels(names)}.`;
    return { names, sentence, proof: seenIf(it.type !== 'document'), effect: 'breakage' };
  }
  const isStub = names.some(isPrefetchHeader);
  return {
    names,
    sentence: `It was stored for a request with another ${headerLabels(names)}. ${isStub ? 'That was the almost empty answer to a prefetch, so the real request gets no data.' : 'If the server answers those requests differently, this is the wrong content.'}`,
    // Most pages are the same on every device.
    proof: expectedIf(names.some((name) => name !== 'user-agent' || it.vary.names.includes(name))),
    effect: 'wrong-content',
  };
}

/** The content itself shows that this request got another one's. */
function provedMismatch(it: Evidence): Misfit | undefined {
  const { mixUp } = it;
  if (!mixUp || mixUp.isOfTwoUsers || (it.isDownload && !it.copy)) return undefined;
  const differing = differingHeaders(mixUp.madeFor, mixUp.own);
  const names = differing.length > 0 ? differing : ['cookie'];
  const sentence = `It is what the origin sends for another ${headerLabels(names)}, and not for this one.`;
  return { names, sentence, proof: 'seen', effect: 'wrong-content' };
}

export function addToKey(cache: EdgeLayer | undefined, labels: string): string {
  const advice = cache?.stack?.edge?.advice.cacheKey ?? `Add ${labels} to the cache key.`;
  return `${advice} Or give each variant its own URL. Then purge the URL.`;
}

export const copyOfOtherVariant: Check = (it) => {
  // After a 304, the server itself has said that the copy fits. Only its type can show that it does not.
  const isConfirmedData = it.source === 'revalidated' && it.isNavigation && it.type !== 'document';
  const proved = provedMismatch(it);
  if (it.status >= 400 || (!it.copy && !isConfirmedData && !proved)) return undefined;
  const { download } = it;
  const sharers = it.copy?.isShared && !it.hasOtherAskers ? [] : it.sharers;
  const others = !it.copy && download ? [download] : sharers;
  const misfit =
    proved ??
    (it.copy?.isShared ? misfitOfResponse(it) : undefined) ??
    others.map((before) => misfitOfPair(before, it)).find(Boolean);
  if (!misfit) return undefined;
  const { names, sentence, proof, effect } = misfit;
  const labels = headerLabels(names);
  const cache = it.copy?.cache ?? 'the browser’s cache';
  const start = `This copy in ${cache} is the answer to another request. ${sentence}`;
  const common = {
    proof,
    effect,
    evidence: edgeLines(it, 'content-type', 'content-encoding', 'content-language', 'vary'),
  };
  if (!it.copy?.isShared) {
    const message = `${start} Vary does not name ${labels}, so the browser reused it.${it.isNavigation ? ' Going back or restoring a tab does that even with no-cache.' : ''}`;
    return {
      id: 'reused-for-other-request',
      ...common,
      message,
      fix: NAME_IN_VARY,
      header: varyHeader(it, [], names.slice(0, 3).map(headerLabel)),
    };
  }
  let [why, fix] = [
    `Vary does not name ${labels}.`,
    `Name ${labels} in Vary on every response for this URL. ${addToKey(it.edge, labels)}`,
  ];
  if (names.some((name) => it.vary.names.includes(name))) {
    [why, fix] = [`Vary names ${labels}, but ${cache} does not follow that.`, addToKey(it.edge, labels)];
    if (it.edge && ignoredVary(it, it.edge).some((name) => names.includes(name)))
      return {
        id: 'edge-ignores-vary',
        ...common,
        message: `${start} Vary names ${labels}, but ${cache} ignores that by default.`,
        fix,
      };
    if (fieldLines(it.stored.response.headers, 'vary').length > 1) {
      why = `Vary names ${labels}, but it is sent as several lines, and some caches read only one of them.`;
      fix = 'Send one Vary line with all the names, or update the cache. Then purge the URL.';
    }
  }
  return { id: 'edge-gave-other-variant', ...common, message: `${start} ${why}`, fix };
};
