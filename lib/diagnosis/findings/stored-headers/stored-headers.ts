import { clip, list } from '../../../http/support/words.ts';
import { remembered } from '../../../http/support/remembered.ts';
import { MINUTE } from '../../../http/durations.ts';
import { fieldValue, hasField } from '../../../http/headers.ts';
import { mediaType } from '../../../http/media.ts';
import { contentLength } from '../../../http/sizes.ts';
import { seemSame } from '../../../traffic/facts/content.ts';
import { requestDirectives } from '../../../traffic/history/bypass.ts';
import { differingHeaders } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import { expectedIf, seenIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { ALLOW_ORIGIN } from '../right-copy/cors.ts';
import { NEVER_STORED } from '../suggestions.ts';
import { bothLines, forTime, headerLabels, shownLine } from '../wording.ts';

// A cache keeps a body and updates the headers around it, until the two no longer fit.

const NONCE = /'nonce-[^']*'/g;

const nonceIn = (policy: string | undefined): string | undefined => policy?.match(NONCE)?.[0];

/** A header of the 304 itself, and not of the stored response that it refreshes. */
const on304 = ({ source, exchange }: Evidence, name: string): string | undefined =>
  source === 'revalidated' ? fieldValue(exchange.response.headers, name) : undefined;

const nonceApartFromPage: Check = (evidence) => {
  const nonce =
    evidence.type === 'document' ? nonceIn(evidence.header('content-security-policy')) : undefined;
  if (nonce === undefined) return undefined;
  const isOther = (before: Reading): boolean => nonceIn(before.header('content-security-policy')) !== nonce;
  if (on304(evidence, 'content-security-policy') && (!evidence.download || isOther(evidence.download))) {
    return {
      id: 'not-modified-new-nonce',
      proof: seenIf(!!evidence.download),
      effect: 'breakage',
      message: `This 304 has ${evidence.download ? 'a new' : 'a'} nonce in Content-Security-Policy. The browser applies it to the stored page, whose tags still have the ${evidence.download ? 'old nonce, so it blocks' : 'nonce of an earlier response. If the two differ, it blocks'} the page’s scripts.`,
      evidence: [evidence.download ? 'The 200 and the 304 have different nonces' : 'The 304 has a nonce'],
      fix: 'Leave Content-Security-Policy out of 304 responses. Or never answer 304 for a page with a nonce: send it with no-store, and without ETag and Last-Modified.',
    };
  }
  if (!evidence.copy?.isShared) return undefined;
  const [before] = evidence.earlierUses;
  const isRenewed = before && isOther(before);
  return {
    id: 'nonce-on-cached-page',
    proof: expectedIf(!!before),
    effect: 'breakage',
    message: isRenewed
      ? `The page came from the same copy in ${evidence.copy.cache} as before, but its header has a new nonce. Unless the edge also rewrites the page, its tags have the old nonce, and the browser blocks its scripts.`
      : `The page came from ${evidence.copy.cache}, so every visitor gets the same nonce. A nonce protects only while nobody can know it in advance.`,
    evidence: [`A hit in ${evidence.copy.cache}, with a nonce in Content-Security-Policy`],
    fix: 'Use hashes instead of a nonce on cached pages, or keep these pages out of shared caches, or let the edge write the nonce into both the header and the body.',
  };
};

const NO_TYPE_ON_304 =
  'Send no Content-Type, Content-Encoding or Content-Length on a 304. Then purge the URL.';

const typeOn304: Check = (evidence) => {
  const { download } = evidence;
  if (!download) return undefined;
  const [type, coding] = [mediaType(evidence.exchange.response.headers), on304(evidence, 'content-encoding')];
  const isOtherType = type && download.mediaType && type !== download.mediaType;
  if (!isOtherType && (!coding || coding === download.header('content-encoding'))) return undefined;
  const label = isOtherType ? `Content-Type: ${clip(type)}` : `Content-Encoding: ${clip(coding ?? '')}`;
  return {
    id: 'not-modified-changes-type',
    // Browsers keep the type that they have stored.
    proof: 'possible',
    effect: 'breakage',
    message: `This 304 has ${label}, which the content did not have. A CDN or proxy that copies the header onto its stored response then sends the content with the wrong label.`,
    evidence: [`On the 304: ${label}`, ...download.lines('content-type', 'content-encoding')],
    fix: NO_TYPE_ON_304,
  };
};

const corsMissingOn304: Check = (evidence) => {
  const origin = evidence.sent('origin');
  const download =
    origin && origin !== evidence.url.origin && evidence.earlier.find(({ source }) => source === 'network');
  const allowed = download && download.header(ALLOW_ORIGIN);
  if (!download || !allowed || on304(evidence, ALLOW_ORIGIN) !== undefined) return undefined;
  const fails = allowed !== '*' && allowed !== origin;
  // A script can set a condition itself only if it may read the validator.
  const isByScript =
    requestDirectives(evidence.exchange).includes('no-cache') ||
    /etag/i.test(download.header('access-control-expose-headers') ?? '');
  return {
    id: 'not-modified-lacks-cors',
    proof: fails ? 'seen' : expectedIf(isByScript),
    effect: 'breakage',
    message: fails
      ? `This 304 has no Access-Control-Allow-Origin, so the browser keeps the stored one, which allows only ${clip(allowed)}. The request from ${clip(origin)} fails the CORS check.`
      : 'The 200 had Access-Control-Allow-Origin, but this 304 does not. When a script sets If-None-Match or If-Modified-Since itself, it gets the bare 304, and the request fails the CORS check.',
    evidence: [`Only on the 200: Access-Control-Allow-Origin: ${allowed}`],
    fix: 'Send the same Access-Control-Allow-Origin and Vary: Origin on a 304 as on the 200. If the server removes them from a 304, update it or add them in a proxy.',
  };
};

const lifetimeOn304: Check = (evidence) => {
  const is = on304(evidence, 'cache-control');
  const download = is === undefined ? undefined : evidence.download;
  const was = download?.header('cache-control');
  if (!download || is === undefined || was === undefined || was === is) return undefined;
  // A later 200 has the new value too, so the rule itself has changed.
  if (evidence.earlier.find(({ isDownload }) => isDownload)?.header('cache-control') === is) return undefined;
  const [before, now] = [download.browser, evidence.browser];
  const isLost =
    (before.lifetime > 0 && now.lifetime === 0 && /no-|private/.test(is)) ||
    (before.storable && !now.storable);
  const isGained =
    (before.lifetime === 0 || before.lifetimeSource === 'heuristic') &&
    now.lifetime > before.lifetime + MINUTE;
  if (!isLost && !isGained) return undefined;
  return {
    id: 'not-modified-changes-lifetime',
    proof: 'seen',
    effect: isLost ? 'request' : 'wrong-content',
    cause: isLost ? undefined : 'outlived',
    lasts: isLost ? undefined : now.lifetime,
    message: `The 200 had “${clip(was)}”, but this 304 has “${clip(is)}”. The 304 replaces the stored header, so the browser now ${isGained ? `reuses its copy ${forTime(now.lifetime)}` : now.storable ? 'checks its copy before every use' : 'deletes its copy'}.`,
    evidence: [`On the 200: Cache-Control: ${was}`, `On the 304: Cache-Control: ${is}`],
    fix: 'Send the same Cache-Control on a 304 as on the 200. Often the header is set only after the check for a 304, or a rule goes by a Content-Type that the 304 does not have. If you have just changed the header for both, nothing is wrong.',
  };
};

const REQUIRED_IN_304 = ['cache-control', 'etag', 'expires', 'content-location', 'vary', 'date'];

const droppedFrom304: Check = (evidence) => {
  const { exchange, download } = evidence;
  if (!download?.isDownload || exchange.response.headersWithheld) return undefined;
  // Some exporters write the stored response's headers in place of the 304's own.
  const size = exchange.contentSize || download.exchange.contentSize;
  if (!hasField(exchange.response.headers, 'date') && !!size && contentLength(exchange) === size)
    return undefined;
  // Development servers answer with a bare 304. Their copies are checked every time, so nothing is lost.
  if (download.header('cache-control') === 'no-cache' && download.header('etag')?.startsWith('W/'))
    return undefined;
  // A server that compresses has no body to compress on a 304, and adds no Vary for it.
  const dropped = REQUIRED_IN_304.filter(
    (name) =>
      (download.header(name) ?? 'accept-encoding').toLowerCase() !== 'accept-encoding' &&
      on304(evidence, name) === undefined,
  );
  return (
    dropped.length > 0 && {
      id: 'not-modified-drops-headers',
      proof: 'seen',
      effect: 'none',
      message: `The 304 lacks the ${headerLabels(dropped).replace('Etag', 'ETag')} that the 200 had. If you change these headers, browsers that have a copy keep the old values.`,
      evidence: download.lines(...dropped).map((line) => `Only on the 200: ${shownLine(line)}`),
      fix: 'Send the same Cache-Control, ETag, Expires and Vary on a 304 as on the 200.',
    }
  );
};

/** A cache that has asked about several copies needs the ETag to know which of them is current. */
const matchNotNamed: Check = (evidence) =>
  evidence.observation.basis === 'only-304' &&
  evidence.header('etag') === undefined &&
  !evidence.stored.response.headersFiltered &&
  /"\s*,/.test(evidence.sent('if-none-match') ?? '') && {
    id: 'not-modified-drops-headers',
    proof: 'seen',
    effect: 'none',
    message:
      'The 304 has no ETag. The list in If-None-Match is valid, but without the ETag the client cannot tell which of its copies is current.',
    fix: 'Repeat the ETag that matched on the 304.',
  };

export const HEADERS_OF_304 = [
  nonceApartFromPage,
  when(
    (evidence) => evidence.source === 'revalidated',
    [corsMissingOn304, lifetimeOn304, typeOn304, droppedFrom304, matchNotNamed],
  ),
];

/** A token is the last word of its header's name, and is longer than a count. */
const TOKEN_HEADER =
  /^(?!access-control|.*(?:page|next|continuation|rate-?limit))(?:.*(?:token|jwt|[cx]srf)|authorization|x-.*nonce)$/i;

const isTokenHeader = remembered((name) => TOKEN_HEADER.test(name));

const tokenReplayed: Check = (evidence) => {
  const download =
    evidence.role === 'data' && evidence.source !== 'network' && !evidence.has('no-store')
      ? evidence.download
      : undefined;
  const names = (download?.stored.response.headers ?? [])
    .filter(({ name }) => isTokenHeader(name) && on304(evidence, name.toLowerCase()) === undefined)
    .map(({ name }) => name.toLowerCase());
  return (
    names.length > 0 && {
      id: 'stored-token-replayed',
      proof: 'expected',
      effect: 'wrong-content',
      message: `The browser stored this response with its ${headerLabels(names)} header, and ${evidence.source === 'cache' ? 'has reused it' : 'this 304 does not replace that header'}. So the page gets the old token again, and may use it in place of a newer one.`,
      evidence: [`The stored response has ${headerLabels(names)}`, ...evidence.lines('cache-control')],
      fix: 'Send no-store on responses that carry a token.',
      header: NEVER_STORED,
    }
  );
};

/** Headers that change what a browser does with the content. */
const POLICIES = [
  'Content-Security-Policy',
  'Cross-Origin-Embedder-Policy',
  'Cross-Origin-Opener-Policy',
  'Cross-Origin-Resource-Policy',
  'Permissions-Policy',
  'X-Frame-Options',
  'Access-Control-Allow-Origin',
  'Access-Control-Expose-Headers',
  'Content-Disposition',
  'Content-Type',
];

const KEPT_WITH_BODY = [...POLICIES, 'Cache-Control', 'Vary', 'Strict-Transport-Security'];

/** A nonce is new in every response, and is no change of policy. */
const policyOf = (reading: Reading, name: string): string | undefined =>
  reading.header(name.toLowerCase())?.replace(NONCE, '');

/** The same request got the same content before, but with other headers. */
const headersChanged: Check = (evidence) => {
  const before = evidence.isDownload ? (evidence.storingRequest ?? evidence.earlier[0]) : undefined;
  if (!before?.isSuccess || before.entry.basis === 'only-304') return undefined;
  const differing = KEPT_WITH_BODY.filter((name) => policyOf(before, name) !== policyOf(evidence, name));
  if (differing.length === 0 || differingHeaders(before, evidence).length > 0) return undefined;
  if (!seemSame(before.stored, evidence.stored)) return undefined;
  if (
    before.mediaType !== evidence.mediaType &&
    before.mediaType &&
    evidence.mediaType &&
    evidence.header('etag')
  ) {
    return {
      id: 'not-modified-changes-type',
      proof: seenIf(evidence.type !== before.type),
      effect: evidence.type === before.type ? 'none' : 'breakage',
      message: `The same content was ${clip(before.mediaType)} and now arrives as ${clip(evidence.mediaType)}, which browsers may refuse. A shared cache has probably copied that type from the origin’s 304 onto its stored response.`,
      evidence: bothLines(before, evidence, 'content-type', 'etag'),
      fix: NO_TYPE_ON_304,
    };
  }
  const lost =
    before === evidence.storingRequest && evidence.edge
      ? differing.filter((name) => policyOf(evidence, name) === undefined)
      : [];
  if (lost.length > 0) {
    return {
      id: 'edge-drops-headers',
      proof: 'seen',
      effect: 'wrong-content',
      message: `When the origin answered, the response had ${clip(list(lost), 200)}. The hit in ${evidence.copy?.cache} does not, so only the first visitor gets ${lost.length > 1 ? 'those headers' : 'that header'}.`,
      evidence: lost.map((name) => `Only on the miss: ${name}`),
      fix: 'Make the cache store these headers, or add them in a place that every response passes after the cache.',
    };
  }
  const changed = differing.filter(
    (name) => POLICIES.includes(name) && policyOf(evidence, name) !== undefined,
  );
  const isFresh = before.browser.freshUntil > evidence.exchange.requestTime;
  return (
    changed.length > 0 &&
    evidence.hasValidator &&
    (isFresh || before.source === 'revalidated') && {
      id: 'stored-headers-outdated',
      proof: 'expected',
      effect: 'wrong-content',
      message: `The server now sends another ${clip(list(changed), 200)} with the same content. Returning visitors keep the old value, because ${isFresh ? 'their copy is still fresh' : 'the validator has not changed and the 304 does not carry the header'}.`,
      evidence: changed.map((name) => `${name} differs from that of the stored copy`),
      fix: 'When you change such a header, also change the file’s URL or its ETag, or send the header on 304 responses too.',
    }
  );
};

export const STORED_HEADERS = [headersChanged, tokenReplayed];
