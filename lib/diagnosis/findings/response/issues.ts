import { rfc } from '../../../http/specs.ts';
import type { IssueTable } from '../issue-table.ts';

const CLEAR_SITE_DATA = {
  label: 'Clear Site Data',
  url: 'https://w3c.github.io/webappsec-clear-site-data/#header',
};

export const RESPONSE_ISSUES = {
  'cache-control-separator': [
    'Directives not separated by commas',
    rfc(9111, '5.2'),
    'A space or a semicolon stands between two directives. A cache may miss one or both, and keep the response longer or shorter than you meant.',
  ],
  'cache-control-invalid-number': [
    'Lifetime is not a number of seconds',
    rfc(9111, '1.2.2'),
    'The value is missing, negative, fractional or not a number. Caches read such values differently, so visitors may not get the lifetime you meant.',
  ],
  'cache-control-quoted-number': [
    'Quoted lifetime',
    rfc(9111, '5.2.2.1'),
    'Some caches do not read a number in quotes, as in max-age="60", so the lifetime can depend on the visitor’s browser.',
  ],
  'cache-control-misspelled': [
    'Misspelled directive',
    rfc(9111, '5.2'),
    'Caches skip a directive that they do not know, so the rule you meant has no effect on what visitors get.',
  ],
  'cache-control-malformed': [
    'Malformed Cache-Control',
    rfc(9111, '5.2'),
    'Stray quotes, spaces or other characters break a directive. Caches may ignore it, and keep the response longer or shorter than you meant.',
  ],
  'cache-control-repeated': [
    'Repeated directive',
    rfc(9111, '4.2.1'),
    'A directive appears twice, usually because two places set the header. If the values differ, a cache may follow either one, or neither.',
  ],
  'request-directive-in-response': [
    'Request directive in a response',
    rfc(9111, '5.2.1'),
    'A directive such as max-stale works only in a request. Caches ignore it in a response, so it changes nothing for visitors.',
  ],
  'response-directive-in-request': [
    'Response directive in a request',
    rfc(9111, '5.2'),
    'The request carries a directive such as public, which only a server can give. Caches ignore it, so it does not change what is stored.',
  ],
  'cache-control-unknown-directive': [
    'Directive that browsers ignore',
    rfc(9111, '5.2.3'),
    'No current browser reads this directive, so it does nothing for visitors unless a cache of your own understands it.',
  ],
  'cache-control-conflict': [
    'Directives contradict each other',
    rfc(9111, '4.2.1'),
    'One directive cancels another, as no-store cancels max-age. The stricter one wins, so visitors may wait for requests that you meant a cache to answer.',
  ],
  'lifetime-in-milliseconds': [
    'Lifetime given in milliseconds',
    rfc(9111, '1.2.2'),
    'Caches count in seconds, so a value that looks like milliseconds lets visitors keep old content a thousand times longer than you meant.',
  ],
  'lifetime-too-large': [
    'Lifetime is too large',
    rfc(9111, '1.2.2'),
    'The number is larger than caches have to support. Some may treat the response as already stale, while others keep it for decades.',
  ],
  'expires-overruled': [
    'Cache-Control overrules Expires',
    rfc(9111, '5.3'),
    'The two headers disagree, and caches follow only Cache-Control. Visitors keep the response for a different time than Expires suggests.',
  ],
  'lifetime-is-timestamp': [
    'Lifetime is a point in time',
    rfc(9111, '5.2.2.1'),
    'The value looks like a Unix time, but caches read it as a duration. Visitors may keep the old content for decades.',
  ],
  'directive-as-header': [
    'Directive sent as a header',
    rfc(9111, '5.2'),
    'A directive such as max-age is a header of its own instead of part of Cache-Control. No cache reads it, so it has no effect.',
  ],
  'cache-control-header-name': [
    'Cache-Control has the wrong name',
    rfc(9110, '5.1'),
    'The header’s name is misspelled or has a directive in it. No cache reads it, so your caching rules do not apply to visitors.',
  ],
  'invalid-date': [
    'Invalid date',
    rfc(9110, '5.6.7'),
    'Expires, Last-Modified or Date is not a valid HTTP date. Caches may reject or misread it, and give the response the wrong lifetime.',
  ],
  'obsolete-date': [
    'Obsolete date form',
    rfc(9110, '5.6.7'),
    'The date is in an old format that servers must no longer send. Most caches still read it, but some may get the lifetime wrong.',
  ],
  'invalid-age': [
    'Invalid Age',
    rfc(9111, '5.1'),
    'Age is not a usable number of seconds, so caches can misjudge how old the response is, and reuse it too long or not at all.',
  ],
  'repeated-header': [
    'Header sent twice',
    rfc(9110, '5.3'),
    'A header that allows one value, such as ETag or Expires, has several. Caches may pick different ones, and so treat the same response differently.',
  ],
  'lifetime-on-post': [
    'A POST response states a lifetime',
    rfc(9110, '9.3.3'),
    'Browsers and CDNs do not reuse the answer to a POST, whatever its max-age says. Visitors wait for the server every time.',
  ],
  'range-answered-in-full': [
    'A request for a part gets the whole file',
    rfc(9110, '14.2'),
    'The server ignores Range, so a player cannot seek without downloading the file again, and Safari may not play it at all.',
  ],
  'wrong-content-range': [
    'Content-Range is wrong',
    rfc(9110, '14.4'),
    'A partial response misstates which bytes it holds or how large the file is. Caches cannot join the parts, and players may refuse the file.',
  ],
  'length-is-of-compressed-form': [
    'HEAD gives another length than the ranges have',
    rfc(9110, '8.6'),
    'HEAD describes the compressed file, but ranges count in the uncompressed one. A client that takes the size from HEAD reads the wrong parts.',
  ],
  'clear-site-data-cache': [
    'Clear-Site-Data empties the browser’s cache',
    CLEAR_SITE_DATA,
    'The browser deletes all that it has cached for this origin. The response can be delayed by seconds, and every file is then downloaded again.',
  ],
  'missing-date': [
    'Expires without Date',
    rfc(9110, '6.6.1'),
    'Without a Date header, a lifetime from Expires or Last-Modified depends on each visitor’s clock. A wrong clock makes it too long or too short.',
  ],
  'internal-header-exposed': [
    'Internal cache header reaches the client',
    rfc(9213, '2'),
    'Your CDN or proxy would normally act on this header and remove it. It reached the browser, so perhaps no cache followed it.',
  ],
  'server-version-exposed': [
    'Exact server version',
    rfc(9110, '10.2.4'),
    'The Server header tells anyone which release you run, which helps attackers look up its known flaws. It has no effect on caching.',
    'only-if-asked',
  ],
  'inert-vendor-header': [
    'Header with no documented effect',
    rfc(9213, '2'),
    'The header looks like an instruction to a CDN, but no CDN documents it. The response is probably not cached as you meant.',
  ],
  'malformed-field': [
    'Malformed CDN or browser instruction',
    rfc(9651, '4.2'),
    'A header such as CDN-Cache-Control or Clear-Site-Data has a syntax error. Recipients ignore what they cannot parse, so the instruction is lost.',
  ],
  'invalidation-on-safe-method': [
    'Invalidation that caches ignore',
    rfc(9875, '3'),
    'Cache-Group-Invalidation has no effect in answer to a GET, so visitors keep getting the old responses of that group.',
  ],
} satisfies IssueTable;
