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
import { NEVER_STORED, varyHeader } from '../suggestions.ts';
import { edgeLines, headerLabel, headerLabels } from '../wording.ts';

// A copy that was chosen by one request's headers goes to a request with other ones.

export const NAME_IN_VARY =
  'Name that request header in Vary on every response for the URL, also when the request does not have it. Check that the server or CDN in front keeps it.';

/** The names in Vary that this cache does not compare by default, in lower case. */
export function ignoredVary(reading: Reading, { cache }: EdgeLayer): string[] {
  const compared = cacheRules(cache)
    .varyMembers(reading.header('vary') ?? '')
    .map((member) => member.trim().toLowerCase());
  return reading.vary.names.filter((name) => !compared.includes(name));
}

/** How a copy does not fit the request that got it. */
interface Mismatch extends Pick<Fault, 'proof' | 'effect'> {
  /** The request headers that should have kept the two apart. */
  names: string[];
  sentence: string;
}

const accepts = (reading: Reading, type: string): boolean =>
  reading.sent('accept')?.toLowerCase().includes(type) ?? false;
const isMobile = (reading: Reading): boolean => /mobi/i.test(reading.sent('user-agent') ?? '');
const isPrefetchHeader = (name: string): boolean => /purpose|prefetch|^x-moz/.test(name);

/** What the response itself shows, without the request that it was stored for. */
function mismatchOfResponse(evidence: Evidence): Mismatch | undefined {
  const { mediaType: type = '', vary } = evidence;
  const [coding, codings] = [
    evidence.header('content-encoding')?.toLowerCase(),
    evidence.sent('accept-encoding')?.toLowerCase(),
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
  if (evidence.isNavigation && (/x-component|turbo-stream/.test(type) || type.endsWith('json'))) {
    const names = vary.names.filter((name) => isSetByApplication(name) || name === 'accept');
    // People also open the address of an API on purpose.
    const isApi =
      type.endsWith('json') &&
      /\.\w+$|\bapi\b/.test(`${evidence.url.host.replaceAll('.', '/')}${evidence.url.path.slice(-200)}`);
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
    evidence.type === 'document' &&
    evidence.isSuccess &&
    /^application\/json(?!.*(?:html|\*))/.test(evidence.sent('accept') ?? '')
  )
    return {
      names: ['accept'],
      sentence: 'It is HTML, but the request asked for JSON.',
      proof: 'expected',
      effect: 'breakage',
    };
  if (
    /^image\/(?:webp|avif|jxl)$/.test(type) &&
    accepts(evidence, 'image/') &&
    !accepts(evidence, type) &&
    !evidence.exchange.request.url.includes(type.slice(6))
  )
    return {
      names: ['accept'],
      sentence: `It is ${type}, which this client does not list.`,
      proof: 'expected',
      effect: 'breakage',
    };
  const language =
    vary.names.includes('accept-language') &&
    /^[a-z]{2}\b/i.exec(evidence.header('content-language') ?? '')?.[0];
  if (
    !language ||
    evidence.earlier.length === 0 ||
    (evidence.sent('accept-language')?.toLowerCase().includes(language.toLowerCase()) ?? true)
  )
    return undefined;
  const sentence = `Its language is “${language}”, which the request does not list.`;
  return { names: ['accept-language'], sentence, proof: 'expected', effect: 'wrong-content' };
}

/** The headers in which the two requests differ, and that a server is likely to answer differently. */
function decisiveHeaders(before: Reading, evidence: Evidence): string[] {
  const isDecisive: Record<string, () => boolean> = {
    accept: () =>
      accepts(before, evidence.mediaType ?? '?') &&
      !accepts(evidence, evidence.mediaType ?? '') &&
      evidence.sent('accept') !== '*/*',
    'accept-language': () =>
      !evidence.copy?.isShared ||
      !evidence.isSuccess ||
      !!evidence.header('content-language') ||
      evidence.vary.names.includes('accept-language'),
    'user-agent': () => isMobile(before) !== isMobile(evidence),
  };
  const names = differingHeaders(before, evidence).filter(
    (name) =>
      isDecisive[name]?.() ?? (isSetByApplication(name) && (!isPrefetchHeader(name) || evidence.isTiny)),
  );
  // A hit shows no Accept, but that of a navigation is known to ask for HTML.
  if (
    names.length === 0 &&
    evidence.isNavigation &&
    evidence.type !== 'document' &&
    accepts(before, evidence.mediaType ?? '?')
  )
    names.push('accept');
  return differsByPreference(before, evidence) ? [...names, 'cookie'] : names;
}

function mismatchOfPair(before: Reading, evidence: Evidence): Mismatch | undefined {
  const compresses = (reading: Reading): boolean => /gzip|br/.test(reading.sent('accept-encoding') ?? '');
  const isPlainText =
    (evidence.isContent || evidence.role === 'code') &&
    !evidence.isTiny &&
    !evidence.header('content-encoding');
  if (
    isPlainText &&
    compresses(evidence) &&
    !compresses(before) &&
    before.sent('accept-encoding') !== undefined
  ) {
    const sentence =
      'It is not compressed, because it was stored for a client that accepted no compression. Now every visitor gets the large form.';
    return { names: ['accept-encoding'], sentence, proof: 'seen', effect: 'download' };
  }
  const names =
    (evidence.isAsset && !evidence.isNavigation) || evidence.proof.isSameFor(before, evidence)
      ? []
      : decisiveHeaders(before, evidence);
  if (
    names.length === 0 ||
    (!evidence.copy?.isShared && names.some((name) => evidence.vary.names.includes(name)))
  )
    return undefined;
  if (evidence.isNavigation && requestedAs(before.exchange) === 'fetch') {
    const what =
      evidence.type === 'document' ? 'what is probably a part of a page' : clip(evidence.mediaType ?? 'data');
    const sentence = `The browser showed ${what} as the whole page. That was stored for a script’s request with ${headerLabels(names)}.`;
    return { names, sentence, proof: seenIf(evidence.type !== 'document'), effect: 'breakage' };
  }
  const isStub = names.some(isPrefetchHeader);
  return {
    names,
    sentence: `It was stored for a request with another ${headerLabels(names)}. ${isStub ? 'That was the almost empty answer to a prefetch, so the real request gets no data.' : 'If the server answers those requests differently, this is the wrong content.'}`,
    // Most pages are the same on every device.
    proof: expectedIf(names.some((name) => name !== 'user-agent' || evidence.vary.names.includes(name))),
    effect: 'wrong-content',
  };
}

/** The content itself shows that this request got another one's. */
function provedMismatch(evidence: Evidence): Mismatch | undefined {
  const { mixUp } = evidence;
  if (!mixUp || mixUp.isOfTwoUsers || (evidence.isDownload && !evidence.copy)) return undefined;
  const differing = differingHeaders(mixUp.madeFor, mixUp.own);
  const names = differing.length > 0 ? differing : ['cookie'];
  const sentence = `It is what the origin sends for another ${headerLabels(names)}, and not for this one.`;
  return { names, sentence, proof: 'seen', effect: 'wrong-content' };
}

/** Why the browser took two variants for one, and what keeps them apart. */
function cureInBrowser(
  evidence: Evidence,
  names: string[],
): Pick<Fault, 'message' | 'fix' | 'header'> | false {
  const labels = headerLabels(names);
  const validator = evidence.header('etag') === undefined ? 'Last-Modified' : 'ETag';
  const ownEtag = 'each variant its own ETag, best made from its content. Until then, send no-store.';
  if (evidence.copy?.layer === 'worker')
    return {
      message: `The worker’s cache does not tell requests apart by ${labels}.`,
      fix: `Name ${labels} in Vary, and do not let the worker match with ignoreVary or by the URL alone. Or give each variant its own URL. Then delete the worker’s cache.`,
    };
  // A hit then shows no cause: the copy can have been wrong already when the browser stored it.
  if (names.every((name) => evidence.vary.names.includes(name)))
    return (
      evidence.source === 'revalidated' && {
        message: `Vary names ${labels}, so the browser asked again. But both variants have the same ${validator}, and the server answered 304.`,
        fix: `Give ${ownEtag}`,
        header: NEVER_STORED,
      }
    );
  const message =
    evidence.source === 'revalidated'
      ? `Vary does not name ${labels}, so the browser asked about that copy, and the server answered 304.`
      : `Vary does not name ${labels}, so the browser reused it.${evidence.isNavigation ? ' Going back or restoring a tab does that even with no-cache.' : ''}`;
  return evidence.proof.hasFrozenValidator
    ? {
        message,
        fix: `${NAME_IN_VARY} Also give ${ownEtag}`,
        header: NEVER_STORED,
      }
    : { message, fix: NAME_IN_VARY, header: varyHeader(evidence, [], names.slice(0, 3).map(headerLabel)) };
}

export function addToKey(cache: EdgeLayer | undefined, labels: string): string {
  const advice = cache?.stack?.edge?.advice.cacheKey ?? `Add ${labels} to the cache key.`;
  return `${advice} Or give each variant its own URL. Then purge the URL.`;
}

export const copyOfOtherVariant: Check = (evidence) => {
  // After a 304, the server itself has said that the copy fits. Only its type can show that it does not.
  const isConfirmedData =
    evidence.source === 'revalidated' && evidence.isNavigation && evidence.type !== 'document';
  const proved = provedMismatch(evidence);
  if (evidence.status >= 400 || (!evidence.copy && !isConfirmedData && !proved)) return undefined;
  const { download } = evidence;
  const earlierUses = evidence.copy?.isShared && !evidence.hasOtherAskers ? [] : evidence.earlierUses;
  const others = !evidence.copy && download ? [download] : earlierUses;
  const mismatch =
    proved ??
    (evidence.copy?.isShared ? mismatchOfResponse(evidence) : undefined) ??
    others.map((before) => mismatchOfPair(before, evidence)).find(Boolean);
  if (!mismatch) return undefined;
  const { names, sentence, proof, effect } = mismatch;
  const labels = headerLabels(names);
  const cache = evidence.copy?.cache ?? 'the browser’s cache';
  const start = `This copy in ${cache} is the answer to another request. ${sentence}`;
  const common = {
    proof,
    effect,
    evidence: edgeLines(evidence, 'content-type', 'content-encoding', 'content-language', 'vary'),
  };
  if (!evidence.copy?.isShared) {
    const cure = cureInBrowser(evidence, names);
    return (
      cure && { id: 'reused-for-other-request', ...common, ...cure, message: `${start} ${cure.message}` }
    );
  }
  let [why, fix] = [
    `Vary does not name ${labels}.`,
    `Name ${labels} in Vary on every response for this URL. ${addToKey(evidence.edge, labels)}`,
  ];
  if (names.some((name) => evidence.vary.names.includes(name))) {
    [why, fix] = [
      `Vary names ${labels}, but ${cache} does not follow that.`,
      addToKey(evidence.edge, labels),
    ];
    if (evidence.edge && ignoredVary(evidence, evidence.edge).some((name) => names.includes(name)))
      return {
        id: 'edge-ignores-vary',
        ...common,
        message: `${start} Vary names ${labels}, but ${cache} ignores that by default.`,
        fix,
      };
    if (fieldLines(evidence.stored.response.headers, 'vary').length > 1) {
      why = `Vary names ${labels}, but it is sent as several lines, and some caches read only one of them.`;
      fix = 'Send one Vary line with all the names, or update the cache. Then purge the URL.';
    }
  }
  return { id: 'edge-gave-other-variant', ...common, message: `${start} ${why}`, fix };
};
