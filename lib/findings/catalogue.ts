import { rfc } from '../http/specs.ts';
import type { SpecLink } from '../http/specs.ts';
import { FETCH_PREFLIGHT_CACHE } from '../history/preflight-cache.ts';

// An id names one way in which one invariant breaks. Ids are released: never remove one, or give it another meaning.

type Names = Record<string, readonly [title: string, spec: SpecLink]>;

const SERVICE_WORKERS = { label: 'Service Workers', url: 'https://www.w3.org/TR/service-workers/' };
const CLEAR_SITE_DATA = {
  label: 'Clear Site Data',
  url: 'https://w3c.github.io/webappsec-clear-site-data/#header',
};

const RESPONSE = {
  'cache-control-separator': ['Directives not separated by commas', rfc(9111, '5.2')],
  'cache-control-invalid-number': ['Lifetime is not a number of seconds', rfc(9111, '1.2.2')],
  'cache-control-quoted-number': ['Quoted lifetime', rfc(9111, '5.2.2.1')],
  'cache-control-misspelled': ['Misspelled directive', rfc(9111, '5.2')],
  'cache-control-malformed': ['Malformed Cache-Control', rfc(9111, '5.2')],
  'cache-control-repeated': ['Repeated directive', rfc(9111, '4.2.1')],
  'request-directive-in-response': ['Request directive in a response', rfc(9111, '5.2.1')],
  'response-directive-in-request': ['Response directive in a request', rfc(9111, '5.2')],
  'cache-control-unknown-directive': ['Directive that browsers ignore', rfc(9111, '5.2.3')],
  'cache-control-conflict': ['Directives contradict each other', rfc(9111, '4.2.1')],
  'lifetime-in-milliseconds': ['Lifetime given in milliseconds', rfc(9111, '1.2.2')],
  'lifetime-too-large': ['Lifetime is too large', rfc(9111, '1.2.2')],
  'expires-overruled': ['Cache-Control overrules Expires', rfc(9111, '5.3')],
  'lifetime-is-timestamp': ['Lifetime is a point in time', rfc(9111, '5.2.2.1')],
  'directive-as-header': ['Directive sent as a header', rfc(9111, '5.2')],
  'cache-control-header-name': ['Cache-Control has the wrong name', rfc(9110, '5.1')],
  'invalid-date': ['Invalid date', rfc(9110, '5.6.7')],
  'obsolete-date': ['Obsolete date form', rfc(9110, '5.6.7')],
  'invalid-age': ['Invalid Age', rfc(9111, '5.1')],
  'repeated-header': ['Header sent twice', rfc(9110, '5.3')],
  'lifetime-on-post': ['A POST response states a lifetime', rfc(9110, '9.3.3')],
  'range-answered-in-full': ['A request for a part gets the whole file', rfc(9110, '14.2')],
  'wrong-content-range': ['Content-Range is wrong', rfc(9110, '14.4')],
  'length-is-of-compressed-form': ['HEAD gives another length than the ranges have', rfc(9110, '8.6')],
  'clear-site-data-cache': ['Clear-Site-Data empties the browser’s cache', CLEAR_SITE_DATA],
  'missing-date': ['Expires without Date', rfc(9110, '6.6.1')],
  'internal-header-exposed': ['Internal cache header reaches the client', rfc(9213, '2')],
  'server-version-exposed': ['Exact server version', rfc(9110, '10.2.4')],
  'inert-vendor-header': ['Header with no documented effect', rfc(9213, '2')],
  'malformed-field': ['Malformed CDN or browser instruction', rfc(9651, '4.2')],
  'invalidation-on-safe-method': ['Invalidation that caches ignore', rfc(9875, '3')],
} satisfies Names;

const RIGHT_COPY = {
  'reused-after-sign-in': ['A copy from before the sign-in or sign-out is reused', rfc(9111, '5.2.2.7')],
  'user-data-stays-fresh': ['The current user’s data stays in the browser’s cache', rfc(9111, '5.2.2.7')],
  'protected-data-shown-from-cache': [
    'Protected data is shown from the browser’s cache without credentials',
    rfc(9111, '7.2'),
  ],
  'one-time-response-reused': ['A response that must be new each time is reused', rfc(9111, '3')],
  'write-answered-from-cache': ['A shared cache answered a POST', rfc(9111, '4')],
  'signed-in-copy-shared': ['A signed-in user’s page was given to someone else', rfc(9111, '7.3')],
  'form-from-cached-page': ['A form on a cached page is refused', rfc(9111, '7.3')],
  'protected-file-shared': ['A shared cache gives out a protected file', rfc(9111, '3.5')],
  'empty-response-cached': ['An empty response is cached', rfc(9111, '3')],
  'cut-off-response-cached': ['A cached response is shorter than the file', rfc(9111, '3.3')],
  'part-in-place-of-file': ['A request for the whole file gets only a part', rfc(9111, '3.3')],
  'encoding-without-vary': ['Compressed without Vary', rfc(9110, '12.5.5')],
  'client-hint-without-vary': ['Critical client hint without Vary', rfc(8942, '2.2')],
  'missing-vary': ['Different responses without a matching Vary', rfc(9111, '4.1')],
  'negotiated-without-vary': [
    'The response seems to depend on the request, but has no Vary',
    rfc(9111, '4.1'),
  ],
  'reused-for-other-request': ['The browser reused the answer to a different request', rfc(9111, '4.1')],
  'cached-copy-fails-cors': ['A cached copy fails the CORS check', rfc(9111, '4.1')],
  'edge-shares-signed-in-response': ['A signed-in response came from a shared cache', rfc(9111, '3.5')],
  'edge-serves-private': ['A shared cache served a response that it may not store', rfc(9111, '5.2.2.7')],
  'edge-ignores-vary': ['The CDN ignores Vary', rfc(9111, '4.1')],
  'edge-gave-other-variant': ['The shared cache gave the answer to a different request', rfc(9111, '4.1')],
  'cache-key-ignores-query': ['The shared cache ignores the query', rfc(9111, '2')],
  'cache-key-ignores-address': ['The shared cache gives one copy for different addresses', rfc(9111, '2')],
  'set-cookie-in-shared-cache': ['Set-Cookie on a shared response', rfc(9111, '7.3')],
  'credentialed-response-shared': ['Signed-in response may be shared', rfc(9111, '3.5')],
} satisfies Names;

const VALIDATORS = {
  'invalid-etag': ['Malformed ETag', rfc(9110, '8.8.3')],
  'pinned-last-modified': ['Last-Modified is a fixed date', rfc(9110, '8.8.2')],
  'not-modified-after-change': ['304 although the data has just been changed', rfc(9110, '8.8.1')],
  'parts-of-two-versions': ['The parts of a file come from two versions', rfc(9110, '15.3.7.3')],
  'last-modified-in-future': ['Last-Modified is in the future', rfc(9110, '8.8.2.1')],
  'condition-ignored': ['200 where a 304 was due', rfc(9110, '13.2.2')],
  'etag-coding-suffix': ['ETag that the server may not match', rfc(9110, '8.8.3.3')],
  'etag-has-inode': ['ETag holds an inode', rfc(9110, '8.8.3.1')],
  'not-modified-unasked': ['304 to an unconditional request', rfc(9110, '15.4.5')],
  'not-modified-wrongly': ['304 although the content may differ', rfc(9110, '13.2.2')],
  'etag-differs-between-servers': ['ETag differs between servers', rfc(9110, '8.8.3.1')],
  'etag-changes-on-rebuild': ['A rebuild changes the ETag of unchanged files', rfc(9110, '8.8.3.1')],
  'etag-always-new': ['ETag changes while the content does not', rfc(9110, '8.8.3.1')],
  'last-modified-always-now': ['Last-Modified is always now', rfc(9110, '8.8.2.1')],
  'last-modified-backwards': ['Last-Modified moves backwards', rfc(9110, '8.8.2')],
  'strong-etag-reused': ['One strong ETag for different content', rfc(9110, '8.8.1')],
  'server-changed': ['Server changes between answers', rfc(9110, '10.2.4')],
  'validator-misses-change': ['The content changed, but its validator did not', rfc(9110, '8.8')],
  'etag-lost-on-the-way': ['The ETag is removed on the way', rfc(9110, '8.8')],
  'generated-etag-never-matches': ['The ETag of a generated response never matches', rfc(9110, '8.8')],
  'if-match-with-changed-etag': [
    'If-Match fails because the ETag is weak or was changed',
    rfc(9110, '13.1.1'),
  ],
} satisfies Names;

const STORED_HEADERS = {
  'nonce-on-cached-page': ['A page with a CSP nonce is in a shared cache', rfc(9111, '3')],
  'edge-drops-headers': ['A hit lacks headers that the miss had', rfc(9111, '3.1')],
  'stored-headers-outdated': ['A header has changed, but stored copies keep the old one', rfc(9111, '3.2')],
  'not-modified-drops-headers': ['304 drops required headers', rfc(9110, '15.4.5')],
  'not-modified-new-nonce': ['A 304 brings a new CSP nonce for the old page', rfc(9111, '3.2')],
  'not-modified-changes-type': ['A 304 has another type or coding than the content', rfc(9111, '3.2')],
  'not-modified-lacks-cors': ['A 304 lacks the CORS headers', rfc(9111, '3.2')],
  'stored-token-replayed': ['The browser hands the page an old token', rfc(9111, '3.2')],
  'not-modified-changes-lifetime': ['A 304 has other caching rules than its 200', rfc(9111, '3.2')],
} satisfies Names;

const OUTLIVED = {
  'heuristic-html': ['HTML with a guessed lifetime', rfc(9111, '4.2.2')],
  'heuristic-lifetime': ['Guessed lifetime', rfc(9111, '4.2.2')],
  'long-lived-html': ['HTML is cached for a long time', rfc(9111, '4.2')],
  'long-stale-window': ['Browsers may show a very old copy', rfc(5861, '3')],
  'long-lifetime-unversioned': ['Long lifetime on a URL without a version', rfc(9111, '4.2')],
  'entry-file-cached': ['The file that names the release is cached', rfc(9111, '4.2')],
  'header-rule-misses-route': [
    'The same page is always checked at one path, but cached at another',
    rfc(9111, '4.2'),
  ],
  'missing-chunk': ['A file of an earlier release is gone', rfc(9111, '4.2')],
  'mixed-releases': ['The page runs with files from two releases', rfc(9111, '4.2')],
  'versioned-file-changed': ['The content changed, but the version in the URL did not', rfc(8246, '2')],
  'changed-while-fresh': ['The content changed while a copy was still fresh', rfc(9111, '4.2')],
  'worker-import-cached': ['A service worker’s import stays in the HTTP cache', SERVICE_WORKERS],
  'reused-after-change': ['A copy from before a change is reused', rfc(9111, '4.4')],
  'polled-response-cached': ['Polling gets the same cached answer', rfc(9111, '4.2')],
  'stale-copy-used-unchecked': ['A script got a stale copy without a check', rfc(9111, '4.2.4')],
  'cached-error': ['An error is cached', rfc(9111, '3')],
  'html-for-asset': ['HTML in place of a file', rfc(9110, '8.3')],
  'cached-redirect': ['Redirect that cannot be taken back', rfc(9110, '15.4.2')],
  'cached-redirect-loop': ['A cached redirect makes a loop', rfc(9110, '15.4')],
  'cached-sign-in-redirect': ['A redirect to the sign-in page is cached', rfc(9111, '3')],
  'redirect-outlives-target': ['A redirect is cached for longer than its target is valid', rfc(9111, '4.2')],
  'cached-redirect-to-internal-host': ['A cached redirect points to an internal address', rfc(9111, '7.1')],
  'cached-beyond-signature': ['A signed URL stays in shared caches after it expires', rfc(9111, '7.3')],
  'expired-signed-url': ['A cached response holds a signed URL that has expired', rfc(9111, '4.2')],
  'edge-keeps-too-long': ['A CDN keeps a response for longer than its headers allow', rfc(9111, '4.2')],
  'edge-keeps-error': ['A CDN keeps serving an error', rfc(9111, '3')],
  'worker-script-at-edge': ['A CDN holds the service worker’s script', rfc(9111, '4.2')],
  'edge-default-lifetime': ['The CDN uses its default lifetime', rfc(9111, '4.2.2')],
  'edge-rewrote-lifetime': ['The CDN probably raised the lifetime for browsers', rfc(9111, '5.2')],
  'edge-holds-old-version': ['The shared cache holds an old version', rfc(9111, '4.2')],
  'edge-never-refreshes': ['The shared cache does not refresh its stale copy', rfc(5861, '3')],
  'old-copy-at-edge': ['An old copy comes from a shared cache', rfc(9111, '4.2')],
  'stale-copy-was-outdated': ['The page got outdated content through stale-while-revalidate', rfc(5861, '3')],
  'worker-script-gone': ['The service worker’s script is gone, so the old worker stays', SERVICE_WORKERS],
  'worker-holds-old-version': ['The service worker holds an old version', SERVICE_WORKERS],
} satisfies Names;

const FETCHED_AGAIN = {
  'pragma-overrides-lifetime': ['Pragma cancels the lifetime', rfc(9111, '5.4')],
  'immutable-without-lifetime': ['immutable without a lifetime', rfc(8246, '2')],
  'header-rule-misses-type': ['One type of file has a shorter lifetime than the others', rfc(9111, '4.2')],
  'file-behind-uncached-redirect': [
    'A cached file is reached through a redirect that is not cached',
    rfc(9111, '3'),
  ],
  'hashed-asset-short-lifetime': ['Hashed file with a short lifetime', rfc(8246, '2')],
  'checked-on-every-view': ['A static file is checked on every page view', rfc(9111, '4.2')],
  'no-validator': ['No ETag or Last-Modified', rfc(9110, '8.8')],
  'expires-has-passed': ['A fixed Expires date has passed', rfc(9111, '5.3')],
  'validator-with-no-store': ['no-store prevents a 304', rfc(9111, '5.2.2.5')],
  'no-store-on-static': ['Static file is never cached', rfc(9111, '5.2.2.5')],
  'changing-url': ['The same content under changing URLs', rfc(9111, '4')],
  'same-file-under-two-paths': ['The same file under two paths', rfc(9111, '4')],
  'downloaded-twice': ['A file is downloaded twice by one page', rfc(9111, '4')],
  'too-large-for-browser-cache': ['A file seems too large for the browser’s cache', rfc(9111, '4')],
  'range-without-strong-validator': ['Parts of a file are not stored', rfc(9111, '3.4')],
  'preflight-repeats': ['Preflight is sent again and again', FETCH_PREFLIGHT_CACHE],
  'preflight-per-url': ['Each new URL needs its own preflight', FETCH_PREFLIGHT_CACHE],
  'preflight-allows-too-little': ['Stored preflight did not cover the request', FETCH_PREFLIGHT_CACHE],
  'preflight-cache-skipped': ['Preflights repeat because the cache was skipped', FETCH_PREFLIGHT_CACHE],
  'no-store-page': ['no-store can slow down Back and Forward', rfc(9111, '6')],
  'cache-is-per-site': ['A copy from another site cannot be reused', rfc(9111, '7.2')],
  'request-skips-cache': ['The request skipped a fresh copy', rfc(9111, '5.2.1')],
  'stale-on-arrival': ['Stale on arrival', rfc(9111, '4.2.3')],
  'wrong-clock': ['Date is wrong', rfc(9111, '4.2.3')],
  'vary-prevents-reuse': ['Vary prevents reuse of the same content', rfc(9111, '4.1')],
  'vary-cookie': ['A cacheable response varies on Cookie', rfc(9111, '4.1')],
  'vary-user-agent': ['A cacheable response varies on User-Agent', rfc(9111, '4.1')],
  'vary-star': ['Vary: * prevents reuse', rfc(9111, '4.1')],
  'vary-needless': ['Vary names more than it should', rfc(9111, '4.1')],
  'stored-copy-never-used': ['The browser does not keep the response', rfc(9111, '3')],
  'edge-skips-set-cookie': ['Set-Cookie keeps a response out of the CDN', rfc(9111, '7.3')],
  'session-for-every-visitor': ['A session for every visitor keeps pages out of the cache', rfc(9111, '3')],
  'edge-skips-vary': ['Vary keeps a response out of the CDN', rfc(9111, '4.1')],
  'edge-passes-cacheable': ['The CDN does not cache a cacheable response', rfc(9111, '3')],
  'headers-keep-edge-out': ['The headers stop the shared cache from reusing public content', rfc(9111, '3')],
  'query-bypasses-edge': ['A query makes requests skip the shared cache', rfc(9111, '2')],
  'tracking-parameters-split-cache': ['Campaign parameters make the shared cache miss', rfc(9111, '2')],
  'cookie-bypasses-edge': ['A cookie makes requests skip the shared cache', rfc(9111, '2')],
  'header-splits-cache-key': ['A request header makes the shared cache miss', rfc(9111, '2')],
  'edge-keeps-missing': ['The shared cache misses again and again', rfc(9111, '2')],
  'cdn-redirects-to-origin': ['The CDN redirects files back to the site', rfc(9110, '15.4')],
  'short-lifetime-unversioned': ['A hash in the name would allow a longer lifetime', rfc(8246, '2')],
} satisfies Names;

/** For the reference and the options page. */
export const CATALOGUE: readonly { heading: string; rule: string; names: Names }[] = [
  {
    heading: 'One response',
    rule: 'A header of one response is malformed, or does not say what was meant. It is a note unless some cache then behaves differently.',
    names: RESPONSE,
  },
  {
    heading: 'The right copy',
    rule: 'A copy goes only to requests that should get its content. The request that filled it is compared with the one that got it: their users, headers, queries, addresses and methods.',
    names: RIGHT_COPY,
  },
  {
    heading: 'Validators',
    rule: 'A validator changes when the content does, and only then, and the server answers conditions by it.',
    names: VALIDATORS,
  },
  {
    heading: 'Stored headers',
    rule: 'Headers stay with their body, although a 304 or a shared cache can change one without the other.',
    names: STORED_HEADERS,
  },
  {
    heading: 'Copies and changes',
    rule: 'A copy does not outlive a change: a write, a deploy, newer content at the origin, or the end of a signature. Where no change was seen, a long lifetime on a URL without a version is the risk of one.',
    names: OUTLIVED,
  },
  {
    heading: 'Fetching again',
    rule: 'The same content is not fetched again, by the browser or by a shared cache.',
    names: FETCHED_AGAIN,
  },
];

export const FINDINGS = {
  ...RESPONSE,
  ...RIGHT_COPY,
  ...VALIDATORS,
  ...STORED_HEADERS,
  ...OUTLIVED,
  ...FETCHED_AGAIN,
};

export type FindingId = keyof typeof FINDINGS;

export const FINDING_IDS: readonly string[] = Object.keys(FINDINGS);

/** The rule that a finding breaks. */
export function ruleOf(id: string): 'right-copy' | 'validators' | 'other' {
  if (Object.hasOwn(RIGHT_COPY, id)) return 'right-copy';
  return Object.hasOwn(VALIDATORS, id) ? 'validators' : 'other';
}

const SHARED_LEAKS: readonly string[] = [
  'signed-in-copy-shared',
  'protected-file-shared',
  'edge-shares-signed-in-response',
  'edge-serves-private',
  'set-cookie-in-shared-cache',
  'credentialed-response-shared',
] satisfies FindingId[];

/** Whether a shared cache gives, or may give, one user's response to another. */
export const isSharedLeak = (id: string): boolean => SHARED_LEAKS.includes(id);

/** An id from a later release stands for itself. */
export function findingTitle(id: string): string {
  return Object.hasOwn(FINDINGS, id) ? FINDINGS[id as FindingId][0] : id;
}
