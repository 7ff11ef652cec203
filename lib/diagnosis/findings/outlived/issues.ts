import { rfc } from '../../../http/specs.ts';
import type { IssueTable } from '../issue-table.ts';

const SERVICE_WORKERS = { label: 'Service Workers', url: 'https://www.w3.org/TR/service-workers/' };

export const OUTLIVED_ISSUES = {
  'heuristic-html': [
    'HTML with a guessed lifetime',
    rfc(9111, '4.2.2'),
    'The page states no lifetime, so browsers guess one from Last-Modified. After a deploy, returning visitors can see the old page for days.',
  ],
  'heuristic-lifetime': [
    'Guessed lifetime',
    rfc(9111, '4.2.2'),
    'The response states no lifetime and its URL has no version. Browsers decide how long to reuse it, so visitors can miss a change.',
  ],
  'long-lived-html': [
    'HTML is cached for a long time',
    rfc(9111, '4.2'),
    'Returning visitors reuse the page without asking the server. Neither a deploy nor a CDN purge reaches them until their copy expires.',
  ],
  'long-stale-window': [
    'Browsers may show a very old copy',
    rfc(5861, '3'),
    'A long stale-while-revalidate also applies in browsers. Returning visitors first get their old copy, which after a deploy can name files that are gone.',
  ],
  'long-lifetime-unversioned': [
    'Long lifetime on a URL without a version',
    rfc(9111, '4.2'),
    'The URL stays the same when the content changes, so returning visitors keep the old content until their copy expires.',
  ],
  'entry-file-cached': [
    'The file that names the release is cached',
    rfc(9111, '4.2'),
    'By its name, this file tells the page which version or settings are current. Browsers reuse it without asking, so visitors notice updates late.',
  ],
  'header-rule-misses-route': [
    'The same page is always checked at one path, but cached at another',
    rfc(9111, '4.2'),
    'The rule for this page’s headers seems to miss one of its routes. Visitors who arrive there keep the old page after a deploy.',
  ],
  'missing-chunk': [
    'A file that the page needs is missing',
    rfc(9111, '4.2'),
    'A page asks for a versioned file that the server does not have, usually because a deploy removed it. Part of the page fails to load.',
  ],
  'open-tab-loses-code': [
    'A deploy removes code that open tabs still need',
    rfc(9111, '4.2'),
    'The old release loads this file on demand, and the deploy removed it. In a tab that stayed open, the link or button that needs it fails.',
  ],
  'script-fails-after-deploy': [
    'A script fails only for returning visitors',
    rfc(9111, '4.2'),
    'After a rehearsed deploy, the page threw an error in a browser that knew the old release, and not in an empty one.',
  ],
  'mixed-releases': [
    'The page runs with files from two releases',
    rfc(9111, '4.2'),
    'Files without a version in their URL expire at different times. After a deploy, visitors can run old and new code together, which can break the page.',
  ],
  'versioned-file-changed': [
    'The content changed, but the version in the URL did not',
    rfc(8246, '2'),
    'The server sends new bytes under a URL that should never change. Returning visitors keep the old file, which may not fit the new page.',
  ],
  'changed-while-fresh': [
    'The content changed while a copy was still fresh',
    rfc(9111, '4.2'),
    'The server has new content, but browsers may still reuse the old without asking. Returning visitors see the change only when their copy expires.',
  ],
  'worker-import-cached': [
    'A service worker’s import stays in the HTTP cache',
    SERVICE_WORKERS,
    'By default, browsers take a worker’s imported scripts from their cache when they update it. Even a new worker can then run old code.',
  ],
  'reused-after-change': [
    'A copy from before a change is reused',
    rfc(9111, '4.4'),
    'A write probably changed this content, but a cache answered with a copy from before it. Users do not see their own change.',
  ],
  'polled-response-cached': [
    'Polling gets the same cached answer',
    rfc(9111, '4.2'),
    'The page asks for updates far more often than the cached copy expires. Visitors see no new data, or a live stream stops.',
  ],
  'stale-copy-used-unchecked': [
    'A script got a stale copy without a check',
    rfc(9111, '4.2.4'),
    'The browser gave a script an expired copy without asking the server, as fetch does with force-cache. The page can show old data.',
  ],
  'cached-error': [
    'An error is cached',
    rfc(9111, '3'),
    'Caches may reuse this error response, so visitors keep getting the error after you have fixed its cause.',
  ],
  'html-for-asset': [
    'HTML in place of a file',
    rfc(9110, '8.3'),
    'A request for a script, stylesheet or other file got a page, probably the fallback for missing files. The file fails, and caches may keep the mistake.',
  ],
  'cached-redirect': [
    'Redirect that cannot be taken back',
    rfc(9110, '15.4.2'),
    'Browsers or shared caches remember this redirect. Visitors keep going to the old target after you change it, and a purge does not reach browsers.',
  ],
  'cached-redirect-loop': [
    'A cached redirect makes a loop',
    rfc(9110, '15.4'),
    'A stored redirect leads back to where it started, so the page never loads. It was probably stored for another request, or before a change.',
  ],
  'cached-sign-in-redirect': [
    'A redirect to the sign-in page is cached',
    rfc(9111, '3'),
    'A cache keeps a redirect that was right only for the moment. Visitors are still sent away after they sign in, or after maintenance ends.',
  ],
  'redirect-outlives-target': [
    'A redirect is cached for longer than its target is valid',
    rfc(9111, '4.2'),
    'A cache keeps the redirect after its target, often a signed URL, has stopped working. Visitors are sent to an address that refuses them.',
  ],
  'cached-redirect-to-internal-host': [
    'A cached redirect points to an internal address',
    rfc(9111, '7.1'),
    'A cache stored a redirect to a host or port that seems to be private. Visitors who get that copy are sent where they cannot connect.',
  ],
  'cached-beyond-signature': [
    'A signed URL stays in shared caches after it expires',
    rfc(9111, '7.3'),
    'The cached response outlasts the link’s signature. Unless the cache checks the signature itself, anyone with the expired link can still get the content.',
  ],
  'expired-signed-url': [
    'A cached response holds a signed URL that has expired',
    rfc(9111, '4.2'),
    'The page used a link whose signature had run out, probably taken from a cached page or API response. The file fails to load.',
  ],
  'edge-keeps-too-long': [
    'A CDN keeps a response for longer than its headers allow',
    rfc(9111, '4.2'),
    'The copy is much older than its headers permit, probably because a CDN setting overrides them. Visitors see no change until it expires or is purged.',
  ],
  'edge-keeps-error': [
    'A CDN keeps serving an error',
    rfc(9111, '3'),
    'The CDN has kept an error for longer than its headers ask. Visitors keep getting it after the origin has recovered.',
  ],
  'worker-script-at-edge': [
    'A CDN holds the service worker’s script',
    rfc(9111, '4.2'),
    'Browsers that look for a new service worker get the old script from the CDN. A deploy does not reach them until that copy expires.',
  ],
  'edge-default-lifetime': [
    'The CDN uses its default lifetime',
    rfc(9111, '4.2.2'),
    'The CDN finds no lifetime that it accepts, so it probably applies its own. Changes at the origin do not reach visitors in that time.',
  ],
  'edge-rewrote-lifetime': [
    'The CDN probably raised the lifetime for browsers',
    rfc(9111, '5.2'),
    'The max-age matches a default of the CDN, which may have replaced yours. Browsers then keep old content longer, and a purge cannot reach them.',
  ],
  'edge-holds-old-version': [
    'The shared cache holds an old version',
    rfc(9111, '4.2'),
    'Another request has already got newer content. Visitors who get this copy see the old version until it expires or is purged.',
  ],
  'edge-never-refreshes': [
    'The shared cache does not refresh its stale copy',
    rfc(5861, '3'),
    'The cache should replace an expired copy in the background, but keeps serving it. The refresh probably fails, so visitors go on getting old content.',
  ],
  'old-copy-at-edge': [
    'An old copy comes from a shared cache',
    rfc(9111, '4.2'),
    'A shared cache keeps this URL for a long time. If the content changes, visitors see that only after the copy expires or is purged.',
  ],
  'stale-copy-was-outdated': [
    'The page got outdated content through stale-while-revalidate',
    rfc(5861, '3'),
    'The browser used its expired copy first, and the refresh then brought new content. Visitors see the change only on their next request.',
  ],
  'worker-script-gone': [
    'The service worker’s script is gone, so the old worker stays',
    SERVICE_WORKERS,
    'The worker’s URL no longer returns a script, so browsers cannot update it. Visitors who have it installed keep it, with everything that it stored.',
  ],
  'worker-holds-old-version': [
    'The service worker holds an old version',
    SERVICE_WORKERS,
    'The worker answers from its own cache, where Cache-Control does not apply. Visitors can keep seeing old content, even after a reload.',
  ],
} satisfies IssueTable;
