import { clip } from '../../../http/support/words.ts';
import { isSignatureParameter } from '../../../http/signed-urls.ts';
import { contentLength } from '../../../http/sizes.ts';
import { splitUrl, withoutWww } from '../../../http/urls.ts';
import { parseContentRange } from '../../../http/fields/range.ts';
import { isVersionParameter } from '../../../traffic/facts/names.ts';
import { soundsLike } from '../../../traffic/facts/sessions.ts';
import { cameFrom, isSameCopy } from '../../../traffic/evidence/copy.ts';
import { differingParameters, isCacheBuster, isTracking } from '../../../traffic/evidence/differences.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { expectedIf, seenIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { NEVER_STORED } from '../suggestions.ts';
import { edgeLines, forTime, parameterNames, pathOf } from '../wording.ts';

// A copy goes to a request with another query, host, path, method or range, or to one that needs an answer of its own.

/** These never choose the content. Frameworks start their own with an underscore. */
const isPointless = (name: string): boolean =>
  isTracking(name) || isSignatureParameter(name) || /^x-\w+-|^_[a-z]/i.test(name);

const keyIgnoresQuery: Check = (evidence) => {
  if (evidence.otherQueries.length === 0 || !evidence.copy?.isShared || evidence.status >= 400)
    return undefined;
  if (evidence.owner !== 'site' || evidence.versioning === 'hash') return undefined;
  // A redirect that passes the query on depends on all of it.
  const keepsQuery = evidence.header('location')?.includes('?');
  for (const before of evidence.otherQueries) {
    const names = differingParameters(before, evidence).filter((name) => keepsQuery || !isPointless(name));
    if (names.length === 0 || before.source === 'cache' || !isSameCopy(before, evidence)) continue;
    const busts = names.every((name) => isVersionParameter(name) || isCacheBuster(name));
    // A file or a static page is rightly the same for every query, unless that is meant to get a new version.
    const isStatic =
      evidence.role !== 'data' &&
      (evidence.role !== 'page' || evidence.header('last-modified') !== undefined);
    return {
      id: 'cache-key-ignores-query',
      proof: expectedIf(
        busts ? evidence.role !== 'page' || !isStatic : !isStatic || evidence.type === 'image',
      ),
      effect: 'wrong-content',
      message: `This URL differs from an earlier one in ${parameterNames(names)}, but ${evidence.copy.cache} answered with the same copy. Its key leaves out the query, so ${busts ? 'a new version in the query does not get the new content' : 'every query gets the answer that was stored first'}.`,
      evidence: edgeLines(evidence, 'etag'),
      fix: `${evidence.edge?.stack?.edge?.advice.query ?? 'Add the parameters on which the content depends to the cache key.'}${busts ? ' Or put the version in the file’s name.' : ''} Then purge the path.`,
    };
  }
  return undefined;
};

const keyIgnoresAddress: Check = (evidence) => {
  const before =
    evidence.copy?.isShared && evidence.isContent && !evidence.isTiny
      ? evidence.read(evidence.site.sameContent)
      : undefined;
  // Two addresses can also have a copy each, of the same content.
  if (!before || !isSameCopy(before, evidence) || evidence.storingRequest) return undefined;
  const isOtherHost = withoutWww(before.url.host) !== withoutWww(evidence.url.host);
  // On one host, a single-page app rightly has the same page at every path.
  return (
    (isOtherHost || evidence.type !== 'document') && {
      id: 'cache-key-ignores-address',
      proof: 'expected',
      effect: 'wrong-content',
      message: `This is the copy that ${evidence.copy?.cache} stored for ${isOtherHost ? clip(before.url.host) : ''}${pathOf(before)}. If the two addresses should have different content, the cache key leaves out the ${isOtherHost ? 'host' : 'part of the path in which they differ'}.`,
      evidence: edgeLines(evidence, 'etag'),
      fix: 'Put the host and the whole path in the cache key, and pass the host on to the origin. Then purge the cache.',
    }
  );
};

const partInPlaceOfFile: Check = (evidence) => {
  if (evidence.source !== 'network' || !evidence.isSuccess || evidence.sent('range') !== undefined)
    return undefined;
  const given = parseContentRange(evidence.header('content-range'));
  const knowsRequest =
    !evidence.exchange.request.headersWithheld && evidence.sent('accept-encoding') !== undefined;
  if (given && knowsRequest && given.last - given.first + 1 < given.length) {
    return {
      id: 'part-in-place-of-file',
      proof: 'seen',
      effect: 'breakage',
      message: `The request had no Range, but got only bytes ${given.first} to ${given.last}. ${evidence.copy ? `The response ${cameFrom(evidence)}, so that cache stored a part as if it were the whole file.` : 'The file arrives cut off.'}`,
      evidence: edgeLines(evidence, 'content-range'),
      fix: 'Do not let a cache store a 206 under the key of the whole file. Put Range in the key, or let the cache fetch whole files. Then purge the URL.',
    };
  }
  const [length = 0, size] = [contentLength(evidence.exchange), evidence.exchange.contentSize];
  // A player stops reading when it has enough.
  if (
    !size ||
    size >= length * 0.95 ||
    !evidence.copy ||
    !evidence.isAsset ||
    evidence.type === 'media' ||
    evidence.header('content-encoding')
  )
    return undefined;
  return {
    id: 'cut-off-response-cached',
    proof: expectedIf(!evidence.exchange.error),
    effect: 'breakage',
    message: `Content-Length is ${length} bytes, but only ${size} arrived. The response ${cameFrom(evidence)}, so that cache may have stored an incomplete file.`,
    evidence: edgeLines(evidence, 'content-length'),
    fix: 'Purge the URL. Make the server end the connection with an error when it cannot send the whole file, and publish files only when they are complete.',
  };
};

function isEmpty(evidence: Evidence): boolean {
  const { stored, status } = evidence;
  if (stored.contentSize) return false;
  // The answer to a preflight, stored in place of the real one.
  if (status === 204)
    return !!evidence.copy?.isShared && evidence.header('access-control-allow-methods') !== undefined;
  // Exporters write a size of 0 also for content that they did not see, so the transfer must be small too.
  const nothingCame =
    evidence.source === 'network' &&
    stored.resourceType !== undefined &&
    stored.contentSize === 0 &&
    (stored.transferSize || Infinity) < 1000;
  return status === 200 && (contentLength(stored) ?? (nothingCame ? 0 : 1)) === 0;
}

const emptyResponse: Check = (evidence) => {
  if (!isEmpty(evidence) || evidence.url.path === '/favicon.ico' || evidence.owner !== 'site')
    return undefined;
  const lifetime = Math.max(evidence.browser.lifetime, evidence.shared.lifetime);
  const needsContent =
    evidence.role === 'page' ||
    evidence.role === 'media' ||
    (evidence.role === 'data' && evidence.copy?.isShared);
  if ((!needsContent && evidence.role !== 'code') || (lifetime <= 60 && !evidence.copy)) return undefined;
  return {
    id: 'empty-response-cached',
    // A script or a stylesheet can be empty on purpose, and without Content-Length the exporter may have lost the size.
    proof:
      needsContent && (evidence.status === 204 || contentLength(evidence.stored) === 0)
        ? seenIf(evidence.role === 'page' && !!evidence.copy)
        : 'possible',
    effect: 'breakage',
    message: `This ${clip(evidence.mediaType ?? 'response')} has status ${evidence.status} but an empty body. Either the server failed after it had sent the headers, or a cache stored the answer to a HEAD or OPTIONS request for GET. ${evidence.copy ? `The empty response ${cameFrom(evidence)}` : `Caches keep the empty response ${forTime(lifetime)}`}.`,
    evidence: evidence.lines('content-length', 'content-type', 'cache-control'),
    fix: 'When the content cannot be read, answer with an error status and no-store. Set the caching headers only after the read has succeeded, and keep the method in the cache key. Then purge the URL.',
  };
};

/** By the last segment of a path: what goes wrong when its response is reused. */
const ONE_TIME: [RegExp, string][] = [
  [/captcha$/, 'The user gets an old challenge, which the server no longer accepts.'],
  [
    /[cx]srf|^(?:\w+[_-])?(?:token|nonce)$|^refresh$/,
    'The page gets an old token, or that of another visitor.',
  ],
  [/^(?:callback|authorize)$/, 'A sign-in step that is reused has an old state or code, and fails.'],
  [
    /^(?:random|uuid|now|time|health[z]?|ping|heartbeat|keep-?alive)$/,
    'It gives the same answer each time, and the server never sees the request.',
  ],
];

function harmOfReuse(evidence: Evidence): string | undefined {
  if (evidence.versioning === 'hash') return undefined;
  if (evidence.mediaType === 'text/event-stream')
    return 'The page gets the same old events again, and no new ones.';
  const name =
    /\/([^/.]{1,40})(?:\.(?:php|aspx?|json|png|jpg|gif))?\/?$/
      .exec(evidence.url.path.slice(-60))?.[1]
      ?.toLowerCase() ?? '';
  if (evidence.isAsset && name !== 'captcha') return undefined;
  if (soundsLike(evidence.url.path) === 'sign-out')
    return 'The request never reached the server, so the user is still signed in.';
  // An ordinary page can be called "time" or "token".
  return evidence.role === 'page' && evidence.status === 200
    ? undefined
    : ONE_TIME.find(([pattern]) => pattern.test(name))?.[1];
}

const oneTimeResponse: Check = (evidence) => {
  const harm = evidence.copy && evidence.status < 400 && evidence.owner === 'site' && harmOfReuse(evidence);
  return (
    !!harm && {
      id: 'one-time-response-reused',
      proof: 'expected',
      effect: 'wrong-content',
      cause: 'outlived',
      message: `By its path or type, this response should be new for each request, but it ${cameFrom(evidence)}. ${harm}`,
      fix: 'Send no-store on this response, and exclude its path from the shared cache’s own rules. Use POST for a request that changes something.',
      header: NEVER_STORED,
    }
  );
};

export const OTHER_ADDRESS = [
  partInPlaceOfFile,
  emptyResponse,
  keyIgnoresQuery,
  keyIgnoresAddress,
  oneTimeResponse,
];

const isWrite = ({ exchange }: Evidence): boolean =>
  /^(?:POST|PUT|PATCH|DELETE)$/.test(exchange.request.method);

const writeAnsweredByCopy: Check = (evidence) => {
  const { method } = evidence.exchange.request;
  return (
    evidence.copy?.layer === 'edge' &&
    evidence.owner === 'site' && {
      id: 'write-answered-from-cache',
      proof: 'expected',
      effect: 'wrong-content',
      message: `This ${method} was a hit in ${evidence.copy.cache}, so it never reached the origin. Unless the body is part of the cache key, every ${method} to this URL gets the answer to the first one.`,
      fix: 'Let the cache store only GET and HEAD. If it must store a POST that only reads, put the request’s body and the user in its key.',
    }
  );
};

const formOfCachedPage: Check = (evidence) => {
  const { status, exchange } = evidence;
  if (exchange.request.method !== 'POST' || ![400, 403, 419, 422].includes(status)) return undefined;
  const page = evidence.read(evidence.site.page?.document);
  if (!page?.copy || splitUrl(page.exchange.request.url).origin !== evidence.url.origin) return undefined;
  const hasToken =
    status === 419 ||
    evidence.isNavigation ||
    /form/.test(evidence.sent('content-type') ?? '') ||
    exchange.request.headers.some(({ name }) => /[cx]srf|nonce/i.test(name));
  return (
    (hasToken || status === 403) && {
      id: 'form-from-cached-page',
      proof: expectedIf(hasToken),
      effect: 'breakage',
      message: `The server refused this POST with ${status}, and the page ${pathOf(page)} ${cameFrom(page)}. If that page holds a CSRF token or a nonce, the token has expired or belongs to another session.`,
      evidence: [`Status: ${status}`, `The page ${cameFrom(page)}`],
      fix: 'Do not cache pages that hold a CSRF token or a nonce, or load the token with a separate request that has no-store.',
    }
  );
};

export const REFUSED_WRITES = when(isWrite, [writeAnsweredByCopy, formOfCachedPage]);
