import { rfc } from '../../../http/specs.ts';
import { FETCH_PREFLIGHT_CACHE } from '../../../caches/prediction/preflight-cache.ts';
import type { IssueTable } from '../issue-table.ts';

export const FETCHED_AGAIN_ISSUES = {
  'pragma-overrides-lifetime': [
    'Pragma cancels the lifetime',
    rfc(9111, '5.4'),
    'The response has both max-age and Pragma: no-cache. Some browsers obey Pragma, and ask the server again although their copy is fresh.',
  ],
  'immutable-without-lifetime': [
    'immutable without a lifetime',
    rfc(8246, '2'),
    'The immutable directive applies only while a response is fresh. Without max-age, browsers guess a lifetime or ask for the file every time.',
  ],
  'header-rule-misses-type': [
    'One type of file has a shorter lifetime than the others',
    rfc(9111, '4.2'),
    'Other versioned files are cached for months, but this one is not. The server’s rule may miss its type, so visitors request it again needlessly.',
  ],
  'file-behind-uncached-redirect': [
    'A cached file is reached through a redirect that is not cached',
    rfc(9111, '3'),
    'The browser has the file, but must first ask the server where it is. Visitors wait for that redirect on every page view.',
  ],
  'hashed-asset-short-lifetime': [
    'Hashed file with a short lifetime',
    rfc(8246, '2'),
    'A file with a content hash in its name never changes. Yet its copy expires early, so returning visitors wait for needless requests.',
  ],
  'checked-on-every-view': [
    'A static file is checked on every page view',
    rfc(9111, '4.2'),
    'The file has little or no lifetime, so visitors often wait for the server’s 304 before the page can use their stored copy.',
  ],
  'no-validator': [
    'No ETag or Last-Modified',
    rfc(9110, '8.8'),
    'The browser has no way to ask whether its expired copy is still current. Visitors download the whole response again, even when nothing has changed.',
  ],
  'expires-has-passed': [
    'A fixed Expires date has passed',
    rfc(9111, '5.3'),
    'Expires was probably set once, when the file was published. Every copy now arrives stale, so browsers ask for it again on each use.',
  ],
  'validator-with-no-store': [
    'no-store prevents a 304',
    rfc(9111, '5.2.2.5'),
    'The response has an ETag or Last-Modified, but browsers may keep no copy to check. Visitors download it in full every time.',
  ],
  'no-store-on-static': [
    'Static file is never cached',
    rfc(9111, '5.2.2.5'),
    'The file has no-store, which forbids browsers to keep it. Visitors download it again on every page view, although it has not changed.',
  ],
  'changing-url': [
    'The same content under changing URLs',
    rfc(9111, '4'),
    'A timestamp, a signature or another change in the query gives unchanged content a new URL. Caches find no copy, so visitors download it again.',
  ],
  'same-file-under-two-paths': [
    'The same file under two paths',
    rfc(9111, '4'),
    'Caches know a file only by its URL. What seems to be one file has two addresses, so visitors download it once for each.',
  ],
  'downloaded-twice': [
    'A file is downloaded twice by one page',
    rfc(9111, '4'),
    'The second request could not use the first response, often because a preload’s crossorigin attribute does not match. Visitors get the same bytes twice.',
  ],
  'too-large-for-browser-cache': [
    'A file seems too large for the browser’s cache',
    rfc(9111, '4'),
    'Browsers limit the size of each cache entry, and this file is probably above that limit. Visitors download it again despite its headers.',
  ],
  'range-without-strong-validator': [
    'Parts of a file are not stored',
    rfc(9111, '3.4'),
    'Without a strong validator, Chrome cannot join ranges of a file and keeps none. Visitors download the same video or other file on every use.',
  ],
  'preflight-repeats': [
    'Preflight is sent again and again',
    FETCH_PREFLIGHT_CACHE,
    'The browser keeps the CORS permission briefly or not at all, usually because Access-Control-Max-Age is missing. Requests wait for an extra round trip.',
  ],
  'preflight-per-url': [
    'Each new URL needs its own preflight',
    FETCH_PREFLIGHT_CACHE,
    'Browsers keep a CORS permission for one exact URL. When the query keeps changing, each request waits for an extra round trip, whatever Access-Control-Max-Age says.',
  ],
  'preflight-allows-too-little': [
    'Stored preflight did not cover the request',
    FETCH_PREFLIGHT_CACHE,
    'The earlier CORS answer left out a method or header that the server does allow. The request had to wait for another preflight.',
  ],
  'preflight-cache-skipped': [
    'Preflights repeat because the cache was skipped',
    FETCH_PREFLIGHT_CACHE,
    'This load bypassed the cache, as “Disable cache” does, so the browser asked for CORS permission again. A normal visit reuses the stored answer.',
    'only-if-asked',
  ],
  'no-store-page': [
    'no-store can slow down Back and Forward',
    rfc(9111, '6'),
    'Browsers may keep a page with no-store out of their back/forward cache. Visitors who go back then wait for it to load again.',
  ],
  'cache-is-per-site': [
    'A copy from another site cannot be reused',
    rfc(9111, '7.2'),
    'For privacy, browsers keep a separate cache for each site. Visitors download a file again even if another site has loaded the same URL.',
    'only-if-asked',
  ],
  'request-skips-cache': [
    'The request skipped a fresh copy',
    rfc(9111, '5.2.1'),
    'The browser had a usable copy but went to the server, because a script asked it to or “Disable cache” was on in DevTools.',
  ],
  'stale-on-arrival': [
    'Stale on arrival',
    rfc(9111, '4.2.3'),
    'The response has spent its whole lifetime in a shared cache, as Age shows. Browsers get it already expired, and ask again on every use.',
  ],
  'wrong-clock': [
    'Date is wrong',
    rfc(9111, '4.2.3'),
    'The Date header is far from the client’s clock. Caches work out a response’s age from it, so copies can expire early and be requested again.',
  ],
  'vary-prevents-reuse': [
    'Vary prevents reuse of the same content',
    rfc(9111, '4.1'),
    'A request header that Vary names changed, but the content did not. The fresh copy no longer matched, so the visitor waited for the server.',
  ],
  'vary-cookie': [
    'A cacheable response varies on Cookie',
    rfc(9111, '4.1'),
    'Shared caches keep a copy for each set of cookies, and browsers stop using theirs when any cookie changes. Visitors seldom get a hit.',
  ],
  'vary-user-agent': [
    'A cacheable response varies on User-Agent',
    rfc(9111, '4.1'),
    'Shared caches keep a separate copy for each browser version, so most visitors get a miss and wait for the origin.',
  ],
  'vary-star': [
    'Vary: * prevents reuse',
    rfc(9111, '4.1'),
    'No later request can match a response with this Vary value. Visitors ask the server every time, although the response has a lifetime.',
  ],
  'vary-needless': [
    'Vary names more than it should',
    rfc(9111, '4.1'),
    'Vary has a malformed or unhelpful name, or very many. Caches keep more copies than they need, or none, so visitors get fewer hits.',
  ],
  'stored-copy-never-used': [
    'The browser does not keep the response',
    rfc(9111, '3'),
    'The headers allow storing, yet the same content was downloaded three times without a check. An untrusted certificate or a fetch option can cause that.',
  ],
  'edge-skips-set-cookie': [
    'Set-Cookie keeps a response out of the CDN',
    rfc(9111, '7.3'),
    'The headers allow caching, but this cache does not store a response that sets a cookie. Every visitor waits for the origin.',
  ],
  'session-for-every-visitor': [
    'A session for every visitor keeps pages out of the cache',
    rfc(9111, '3'),
    'The page starts a session for visitors who are not signed in, and forbids shared caching. They all wait for the origin to build it.',
  ],
  'edge-skips-vary': [
    'Vary keeps a response out of the CDN',
    rfc(9111, '4.1'),
    'This CDN does not store responses that vary on these headers, although Cache-Control allows it. Every visitor waits for the origin.',
  ],
  'edge-passes-cacheable': [
    'The CDN does not cache a cacheable response',
    rfc(9111, '3'),
    'The headers allow caching, but a default, a limit or a setting of the CDN prevents it. Every visitor waits for the origin.',
  ],
  'headers-keep-edge-out': [
    'The headers stop the shared cache from reusing public content',
    rfc(9111, '3'),
    'The content seems to be the same for everyone, but has private, no-cache or max-age=0. The shared cache asks the origin on every request.',
  ],
  'query-bypasses-edge': [
    'A query makes requests skip the shared cache',
    rfc(9111, '2'),
    'The cache answers the bare path, but passes on the same path with a query. Those visitors wait for the origin to send the same content.',
  ],
  'tracking-parameters-split-cache': [
    'Campaign parameters make the shared cache miss',
    rfc(9111, '2'),
    'Each value of a parameter such as utm_source gets its own copy, so visitors who follow ads or newsletters wait for the origin.',
  ],
  'cookie-bypasses-edge': [
    'A cookie makes requests skip the shared cache',
    rfc(9111, '2'),
    'Requests with a certain cookie or with Authorization go past the cache. Those visitors wait for the origin, although they get the same content.',
  ],
  'header-splits-cache-key': [
    'A request header makes the shared cache miss',
    rfc(9111, '2'),
    'The cache seems to store the same content separately for each value of a header. Visitors with a new value wait for the origin.',
  ],
  'edge-keeps-missing': [
    'The shared cache misses again and again',
    rfc(9111, '2'),
    'The headers allow reuse, yet the cache fetched the same content repeatedly. Its own rules, or separate nodes, leave visitors waiting for the origin.',
  ],
  'cdn-redirects-to-origin': [
    'The CDN redirects files back to the site',
    rfc(9110, '15.4'),
    'The CDN answers with a redirect to your own host instead of the file. Visitors make an extra request, and the origin still sends every byte.',
  ],
  'short-lifetime-unversioned': [
    'A hash in the name would allow a longer lifetime',
    rfc(8246, '2'),
    'A short lifetime is safe for a script or stylesheet without a version in its URL, but returning visitors must keep asking for it.',
  ],
} satisfies IssueTable;
