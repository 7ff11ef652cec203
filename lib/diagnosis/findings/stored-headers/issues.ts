import { rfc } from '../../../http/specs.ts';
import type { IssueTable } from '../issue-table.ts';

export const STORED_HEADER_ISSUES = {
  'nonce-on-cached-page': [
    'A page with a CSP nonce is in a shared cache',
    rfc(9111, '3'),
    'Either all visitors get the same nonce, which then protects nothing, or only the header gets a new one and the page’s scripts are blocked.',
  ],
  'edge-drops-headers': [
    'A hit lacks headers that the miss had',
    rfc(9111, '3.1'),
    'The shared cache leaves out headers that the origin sent, such as a security policy or CORS permission. Only the first visitor gets them.',
  ],
  'stored-headers-outdated': [
    'A header has changed, but stored copies keep the old one',
    rfc(9111, '3.2'),
    'A header such as Content-Security-Policy changed while the content did not. Returning visitors have no reason to download it again, and keep the old value.',
  ],
  'not-modified-drops-headers': [
    '304 drops required headers',
    rfc(9110, '15.4.5'),
    'The 304 leaves out headers such as Cache-Control or ETag. If you change them, visitors who already have a copy keep the old values.',
  ],
  'not-modified-new-nonce': [
    'A 304 brings a new CSP nonce for the old page',
    rfc(9111, '3.2'),
    'The browser applies the new policy to its stored page, whose tags still have the old nonce. It then blocks the page’s scripts.',
  ],
  'not-modified-changes-type': [
    'A 304 has another type or coding than the content',
    rfc(9111, '3.2'),
    'A CDN or proxy can copy the 304’s Content-Type or Content-Encoding onto its stored response. Visitors then get mislabelled content, which browsers may refuse.',
  ],
  'not-modified-lacks-cors': [
    'A 304 lacks the CORS headers',
    rfc(9111, '3.2'),
    'Only the 200 has Access-Control-Allow-Origin. Requests fail if they come from a second origin, or if a script sets the condition itself.',
  ],
  'stored-token-replayed': [
    'The browser hands the page an old token',
    rfc(9111, '3.2'),
    'A token in a response header is stored with the response. On reuse, the page gets it again and may use it instead of a newer one.',
  ],
  'not-modified-changes-lifetime': [
    'A 304 has other caching rules than its 200',
    rfc(9111, '3.2'),
    'The 304’s Cache-Control replaces the stored one. After the first check, visitors keep the copy longer than you meant, or stop reusing it.',
  ],
} satisfies IssueTable;
