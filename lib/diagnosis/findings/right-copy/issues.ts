import { rfc } from '../../../http/specs.ts';
import type { IssueTable } from '../issue-table.ts';

export const RIGHT_COPY_ISSUES = {
  'reused-after-sign-in': [
    'A copy from before the sign-in or sign-out is reused',
    rfc(9111, '5.2.2.7'),
    'A cache answers with what it stored for another session. Users seem to be signed out, or see the previous user’s content.',
  ],
  'user-data-stays-fresh': [
    'The current user’s data stays in the browser’s cache',
    rfc(9111, '5.2.2.7'),
    'The response seems to describe the signed-in user, and the browser reuses it without asking. It can appear after sign-out, or for the next user.',
  ],
  'protected-data-shown-from-cache': [
    'Protected data is shown from the browser’s cache without credentials',
    rfc(9111, '7.2'),
    'The browser stored an API response that needed Authorization, and later showed it without any. Anyone who uses that browser can read it.',
  ],
  'one-time-response-reused': [
    'A response that must be new each time is reused',
    rfc(9111, '3'),
    'A cache answered for what looks like a token, a captcha, a sign-out or a live stream. Visitors get an old value, or nothing happens.',
  ],
  'write-answered-from-cache': [
    'A shared cache answered a POST',
    rfc(9111, '4'),
    'The request never reached your server, so any change that it asked for was not made. The visitor got the answer to an earlier request.',
  ],
  'signed-in-copy-shared': [
    'A signed-in user’s page was given to someone else',
    rfc(9111, '7.3'),
    'A shared cache stored the response for one session and gave it to another. If it holds personal content, that content has leaked.',
  ],
  'form-from-cached-page': [
    'A form on a cached page is refused',
    rfc(9111, '7.3'),
    'The server rejected a POST from a cached page. The page’s CSRF token or nonce has probably expired, or belongs to another visitor.',
  ],
  'protected-file-shared': [
    'A shared cache gives out a protected file',
    rfc(9111, '3.5'),
    'The server refuses this URL without credentials, but a shared cache stored it for a signed-in user and now serves it to anyone.',
  ],
  'empty-response-cached': [
    'An empty response is cached',
    rfc(9111, '3'),
    'A successful response has no body, perhaps because the server failed halfway. Visitors get a blank page or file until the copy expires.',
  ],
  'cut-off-response-cached': [
    'A cached response is shorter than the file',
    rfc(9111, '3.3'),
    'Fewer bytes arrived than Content-Length announced. The cache may have stored an interrupted download, and then gives visitors the same broken file each time.',
  ],
  'part-in-place-of-file': [
    'A request for the whole file gets only a part',
    rfc(9111, '3.3'),
    'The visitor asked for no range, but received one, so the file is incomplete. Usually a cache has stored someone else’s partial download.',
  ],
  'encoding-without-vary': [
    'Compressed without Vary',
    rfc(9110, '12.5.5'),
    'Vary does not say that the compression depends on the request. A cache may give this copy to a client that cannot decompress it.',
  ],
  'client-hint-without-vary': [
    'Critical client hint without Vary',
    rfc(8942, '2.2'),
    'Critical-CH says that the content depends on a client hint, but Vary omits it. Visitors may get a version meant for other devices or settings.',
  ],
  'missing-vary': [
    'Different responses without a matching Vary',
    rfc(9111, '4.1'),
    'One URL gave different answers to requests with different headers. Caches cannot tell them apart, so visitors can get the wrong language, format or redirect.',
  ],
  'negotiated-without-vary': [
    'The response seems to depend on the request, but has no Vary',
    rfc(9111, '4.1'),
    'The server seems to choose the image format, language or allowed origin for each request. A shared cache may give the first choice to everyone.',
  ],
  'reused-for-other-request': [
    'The browser reused the answer to a different request',
    rfc(9111, '4.1'),
    'Neither Vary nor the validator tells two requests apart. Visitors can get the wrong form, such as JSON in place of a page.',
  ],
  'cached-copy-fails-cors': [
    'A cached copy fails the CORS check',
    rfc(9111, '4.1'),
    'The copy was stored for another origin, or for a request without CORS. It lacks the right Access-Control-Allow-Origin, so the browser blocks it.',
  ],
  'edge-shares-signed-in-response': [
    'A signed-in response came from a shared cache',
    rfc(9111, '3.5'),
    'A shared cache answered a request with credentials. Unless it keeps a copy for each user, one user can see another’s content.',
  ],
  'edge-serves-private': [
    'A shared cache served a response that it may not store',
    rfc(9111, '5.2.2.7'),
    'The response says private or no-store, yet it came from a shared cache. If it is personal, visitors can see each other’s content.',
  ],
  'edge-ignores-vary': [
    'The CDN ignores Vary',
    rfc(9111, '4.1'),
    'By default, this CDN does not keep separate copies for a header that Vary names. Every visitor can get the variant that was stored first.',
  ],
  'edge-gave-other-variant': [
    'The shared cache gave the answer to a different request',
    rfc(9111, '4.1'),
    'The cache does not tell requests apart by a header that matters. Visitors can get a language, format or compression that was meant for another client.',
  ],
  'cache-key-ignores-query': [
    'The shared cache ignores the query',
    rfc(9111, '2'),
    'URLs that differ in their parameters get the same stored copy. Visitors can see another query’s results, or an old file despite a new version.',
  ],
  'cache-key-ignores-address': [
    'The shared cache gives one copy for different addresses',
    rfc(9111, '2'),
    'The cache seems to leave the host or part of the path out of its key, so visitors can get another address’s content.',
  ],
  'set-cookie-in-shared-cache': [
    'Set-Cookie on a shared response',
    rfc(9111, '7.3'),
    'Shared caches may store the response together with its cookie and send both to other visitors. With a session cookie, they then share one session.',
  ],
  'credentialed-response-shared': [
    'Signed-in response may be shared',
    rfc(9111, '3.5'),
    'The request carried credentials, yet a shared cache may store the answer for everyone. If it is personal, the next visitor can see it.',
  ],
} satisfies IssueTable;
