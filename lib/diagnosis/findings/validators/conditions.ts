import { clip, list } from '../../../http/support/words.ts';
import { firstValue, isConditional } from '../../../http/headers.ts';
import { bodyTravelled, contentLength } from '../../../http/sizes.ts';
import { codingSuffix, formatEntityTag, parseEntityTag } from '../../../http/fields/etag.ts';
import { evaluatePreconditions, listsEntityTag } from '../../../caches/freshness/preconditions.ts';
import { forecastReason } from '../../../caches/prediction/describe-forecast.ts';
import { originModel, predictStatus } from '../../../caches/prediction/origins.ts';
import type { Refusal } from '../../../caches/prediction/origins.ts';
import { decodedSize, etagCore, timeIn } from '../../../traffic/facts/content.ts';
import { TAG_FAULTS } from '../../../caches/decoding/entity-tags.ts';
import { credentialOnlyIn } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { changingWrite } from '../outlived/unseen-changes.ts';
import { pathOf, wholeSize } from '../wording.ts';

// The server's answer to a condition does not fit its validators.

const FIXES: Record<Refusal, string> = {
  'coding-suffix':
    'Remove the suffix from If-None-Match before the server compares it, or serve files that are already compressed.',
  'date-not-exact': 'Have the client send Last-Modified back unchanged.',
  'both-must-match': 'Have the client send Last-Modified back unchanged, or send If-None-Match alone.',
  'request-no-cache':
    'Do not set If-None-Match yourself, because fetch then adds Cache-Control: no-cache. Use the cache mode “no-cache” instead.',
  'exact-tag': 'Use weak comparison for If-None-Match in the application: disregard W/ on both sides.',
};

export const fixForRefusal = (refusal: Refusal, origin: string): string =>
  originModel(origin).fixes?.[refusal] ?? FIXES[refusal];

/** The request's conditions matched, and the server still sent the content. */
function missed304({ isDownload, exchange }: Evidence): boolean {
  const { request, response } = exchange;
  return (
    isDownload &&
    isConditional(request.headers) &&
    bodyTravelled(exchange) &&
    evaluatePreconditions(response, 'GET', request.headers) === 304
  );
}

const malformedEtag: Check = (evidence) => {
  const text = firstValue(evidence.stored.response.headers, 'etag');
  const tag = text === undefined ? undefined : parseEntityTag(text);
  if (!tag?.problem) return undefined;
  const opaque = tag.opaque.replace(/[^\x21\x23-\x7e]/g, '');
  const isSeen = missed304(evidence);
  return {
    id: 'invalid-etag',
    proof: isSeen ? 'seen' : 'possible',
    effect: 'download',
    message: `The ETag ${clip(tag.text)} ${tag.problem === 'unquoted' ? 'is unquoted' : TAG_FAULTS[tag.problem]}, which makes it invalid. Browsers send it back unchanged, but many CDNs and servers remove it or do not match it. ${isSeen ? `Here a 304 was due, and the server sent ${wholeSize(evidence.stored)}` : 'Visitors then download the content again instead of getting a 304'}.`,
    fix: 'Put the ETag in double quotes. If it is weak, put W/ before the quotes.',
    header: opaque
      ? { name: 'ETag', value: formatEntityTag({ weak: tag.weak, opaque }), perResponse: true }
      : undefined,
  };
};

/** Where no server's model explains it, the validator itself may. */
function causeOfFullAnswer(evidence: Evidence): [cause: string | undefined, fix: string] {
  const { origin, refusal } = predictStatus(evidence.stored, evidence.stored.request.headers);
  if (refusal && refusal !== 'coding-suffix')
    return [forecastReason({ reason: refusal, origin }), fixForRefusal(refusal, origin)];
  const since = evidence.sent('if-none-match') === undefined ? evidence.sent('if-modified-since') : undefined;
  if (since !== undefined && Date.parse(since) > timeIn(evidence.stored, 'last-modified'))
    return [
      'it ignores the condition, or only accepts the exact date',
      'Answer 304 when Last-Modified is the same as If-Modified-Since or earlier.',
    ];
  if (since !== undefined)
    return [
      undefined,
      'Have the server answer 304 to If-Modified-Since. If it already compares the dates, round the file’s time down to whole seconds first, because an HTTP date has no milliseconds.',
    ];
  const tag = parseEntityTag(evidence.header('etag') ?? '');
  const suffix = codingSuffix(tag.opaque);
  const maker = refusal ? origin : 'rfc';
  if (suffix)
    return [
      `${originModel(maker).label} adds ${suffix} to the ETag when it compresses, but compares If-None-Match with the ETag without ${suffix}`,
      fixForRefusal('coding-suffix', maker),
    ];
  return tag.weak && evidence.header('content-encoding')
    ? [
        'a proxy probably made the ETag weak (W/) when it compressed, and the application compares the strings exactly',
        FIXES['exact-tag'],
      ]
    : [
        undefined,
        'Have the server compare If-None-Match and If-Modified-Since with the response’s validators, and answer 304.',
      ];
}

const conditionIgnored: Check = (evidence) => {
  if (evidence.exchange.request.method !== 'GET' || !missed304(evidence)) return undefined;
  const [cause, fix] = causeOfFullAnswer(evidence);
  const sent = evidence.exchange.request.headers.filter(({ name }) => /^if-/i.test(name));
  return {
    id: 'condition-ignored',
    proof: 'seen',
    effect: 'download',
    message: `The request’s ${list(sent.slice(0, 2).map(({ name }) => name))} matched, so a 304 was due. The server answered 200 and sent ${wholeSize(evidence.exchange)}${cause ? `, because ${cause}` : ''}.`,
    evidence: [
      ...sent.map(({ name, value }) => `Request ${name}: ${value}`),
      ...evidence.lines('etag', 'last-modified', 'server'),
    ],
    fix,
  };
};

/** A 304 with the wrong status. The browser replaces its good copy with nothing. */
const emptyInPlaceOf304: Check = (evidence) => {
  const held = contentLength(evidence.exchange) === 0 ? evidence.observation.previous : undefined;
  const { request, response } = evidence.exchange;
  if (!held || !decodedSize(held.stored) || request.method !== 'GET') return undefined;
  return (
    evaluatePreconditions(response, 'GET', request.headers) === 304 && {
      id: 'condition-ignored',
      proof: 'seen',
      effect: 'breakage',
      message:
        'The request’s condition matched, so a 304 was due. The server left out the body but answered 200, so the browser replaces its copy with an empty one.',
      evidence: ['Status: 200', ...evidence.lines('content-length', 'etag', 'last-modified')],
      fix: 'Set the status to 304 wherever the server leaves out the body for a matching condition.',
    }
  );
};

const confirmedWrongly: Check = (evidence) => {
  const { request, response } = evidence.exchange;
  const [asked, etag] = [evidence.sent('if-none-match'), firstValue(response.headers, 'etag')];
  const opaque = (tag: string): string => parseEntityTag(etagCore(tag)).opaque;
  if (
    asked &&
    etag &&
    listsEntityTag(response, asked) === false &&
    !asked.includes(opaque(etag)) &&
    !etag.includes(opaque(asked))
  ) {
    return {
      id: 'not-modified-wrongly',
      proof: 'expected',
      effect: 'wrong-content',
      message: `The browser asked about ${clip(asked)}, and the server answered 304 with the ETag ${clip(etag)}. If the content has changed with it, the browser keeps its old copy. The server probably compared only the date.`,
      evidence: [`Request If-None-Match: ${asked}`, `ETag: ${etag}`],
      fix: 'When a request has If-None-Match, let that alone decide, and ignore If-Modified-Since.',
    };
  }
  const credential =
    asked === undefined &&
    evidence.isContent &&
    evidence.download &&
    credentialOnlyIn(evidence.download, evidence);
  if (credential && !credential.isAnonymous && evidence.audience.is !== 'everyone') {
    return {
      id: 'not-modified-wrongly',
      proof: expectedIf(evidence.audience.is === 'one-user' || evidence.role === 'data'),
      effect: 'leak',
      message: `The copy was stored with another value of ${credential.words}, and the server confirmed it by its date alone. If the content depends on the user, this user sees that of the previous one.`,
      evidence: [`The two requests differ in ${credential.words}`, ...evidence.lines('last-modified')],
      fix: 'Send an ETag that is made from the content, or name the header that carries the credentials in Vary.',
    };
  }
  const knowsRequest = !request.headersWithheld && evidence.sent('accept-encoding') !== undefined;
  return (
    knowsRequest &&
    !isConditional(request.headers) && {
      id: 'not-modified-unasked',
      proof: 'expected',
      effect: 'breakage',
      message:
        'The request had no condition, so the browser has no copy that this 304 could confirm. The page gets an empty response.',
      evidence: ['No If-None-Match or If-Modified-Since in the request'],
      fix: 'Answer 304 only to If-None-Match or If-Modified-Since, and never store a 304 in a proxy.',
    }
  );
};

const confirmedAfterWrite: Check = (evidence) => {
  const stored = evidence.copy ? undefined : evidence.observation.previous?.stored;
  const [write, isSure] = (stored && changingWrite(evidence, stored.responseTime)) ?? [];
  if (!write || evidence.exchange.requestTime - write.exchange.requestTime > 60_000) return undefined;
  const { method } = write.exchange.request;
  const validator = evidence.sent('if-none-match') === undefined ? 'Last-Modified' : 'ETag';
  return {
    id: 'not-modified-after-change',
    // An ETag is usually made from the content, and many a POST changes nothing.
    proof: expectedIf(isSure && (method !== 'POST' || validator !== 'ETag')),
    effect: 'wrong-content',
    message: `The ${clip(method, 10)} to ${pathOf(write)} probably changed this content, but the server answered 304. If it did, ${validator} does not follow the change, and the user keeps seeing the old data.`,
    fix: 'Make the ETag from everything that the response holds. Last-Modified counts only whole seconds, and the newest time in a list does not change when an item is deleted.',
  };
};

const ifMatchCannotHold: Check = (evidence) => {
  const tag = evidence.status === 412 ? evidence.sent('if-match') : undefined;
  if (tag === undefined || etagCore(tag) === tag) return undefined;
  const isRead = evidence.exchange.request.method === 'GET';
  return {
    id: 'if-match-with-changed-etag',
    proof: 'seen',
    effect: 'breakage',
    message: `If-Match needs the exact strong ETag, but ${clip(tag)} ${tag.startsWith('W/') ? 'is weak' : 'has a suffix for compression'}. The application may make it so, or a server or CDN changed it when it compressed the response. ${isRead ? 'So the request is refused with 412, and a download or a player cannot continue.' : 'Every update is refused with 412.'}`,
    evidence: [`Request If-Match: ${tag}`, ...evidence.lines('etag')],
    fix: 'Send a strong ETag, and keep it unchanged: turn compression off for this path in the proxy or CDN, or send no-transform. Or let the server remove W/ and the suffix before it compares.',
  };
};

export const CONDITIONS = [
  malformedEtag,
  when(
    (evidence) => evidence.isDownload && isConditional(evidence.exchange.request.headers),
    [conditionIgnored, emptyInPlaceOf304],
  ),
  when((evidence) => evidence.source === 'revalidated', [confirmedWrongly, confirmedAfterWrite]),
  ifMatchCannotHold,
];
