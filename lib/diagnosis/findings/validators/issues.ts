import { rfc } from '../../../http/specs.ts';
import type { IssueTable } from '../issue-table.ts';

export const VALIDATOR_ISSUES = {
  'invalid-etag': [
    'Malformed ETag',
    rfc(9110, '8.8.3'),
    'The ETag is not a proper quoted string, so many servers and CDNs drop it or never match it. Visitors then download unchanged content again.',
  ],
  'pinned-last-modified': [
    'Last-Modified is a fixed date',
    rfc(9110, '8.8.2'),
    'The date is decades old, probably set by the build. Visitors can miss a deploy through a wrong 304 or a very long guessed lifetime.',
  ],
  'not-modified-after-change': [
    '304 although the data has just been changed',
    rfc(9110, '8.8.1'),
    'A write probably changed this content, yet the server says that it is unchanged. If so, users do not see their own edit.',
  ],
  'parts-of-two-versions': [
    'The parts of a file come from two versions',
    rfc(9110, '15.3.7.3'),
    'Two ranges of one file have different validators. If the file changed between them, the visitor’s download or video is put together wrongly.',
  ],
  'last-modified-in-future': [
    'Last-Modified is in the future',
    rfc(9110, '8.8.2.1'),
    'If the content changes before that date, the server can still answer 304, and returning visitors keep the old version.',
  ],
  'condition-ignored': [
    '200 where a 304 was due',
    rfc(9110, '13.2.2'),
    'The browser’s copy was still current, but the server did not say so. Visitors download it again, or lose it if the 200 is empty.',
  ],
  'etag-coding-suffix': [
    'ETag that the server may not match',
    rfc(9110, '8.8.3.3'),
    'The server adds a suffix to the ETag when it compresses, and by default does not recognise the result. Visitors then download unchanged files again.',
  ],
  'etag-has-inode': [
    'ETag holds an inode',
    rfc(9110, '8.8.3.1'),
    'The ETag includes the file’s number on disk, which differs between servers. With several servers, visitors download unchanged files again.',
  ],
  'not-modified-unasked': [
    '304 to an unconditional request',
    rfc(9110, '15.4.5'),
    'The server says “not modified” to a browser that did not ask about a stored copy. The page gets an empty response.',
  ],
  'not-modified-wrongly': [
    '304 although the content may differ',
    rfc(9110, '13.2.2'),
    'The server confirms a copy although the content, the ETag or the user has changed. Visitors can keep old or someone else’s content.',
  ],
  'etag-differs-between-servers': [
    'ETag differs between servers',
    rfc(9110, '8.8.3.1'),
    'The ETag is made from the file’s time or inode, which each server sets separately. Visitors download the file again whenever another server answers.',
  ],
  'etag-changes-on-rebuild': [
    'A rebuild changes the ETag of unchanged files',
    rfc(9110, '8.8.3.1'),
    'The ETag is made from the file’s modification time, which each build renews. After a deploy, visitors download even the files that stayed the same.',
  ],
  'etag-always-new': [
    'ETag changes while the content does not',
    rfc(9110, '8.8.3.1'),
    'The server sends a new ETag for what seems to be the same content. No check ends in a 304, so visitors download it again.',
  ],
  'last-modified-always-now': [
    'Last-Modified is always now',
    rfc(9110, '8.8.2.1'),
    'The server gives the time of the request instead of the last change. A check by date never gets a 304, so unchanged content is downloaded again.',
  ],
  'last-modified-backwards': [
    'Last-Modified moves backwards',
    rfc(9110, '8.8.2'),
    'A later response has an earlier date, after a rollback or because servers disagree. Visitors can get a 304 and keep the wrong version.',
  ],
  'strong-etag-reused': [
    'One strong ETag for different content',
    rfc(9110, '8.8.1'),
    'The same ETag stands for different bytes. Visitors get a 304 and keep an old copy, or a resumed download joins parts that do not fit.',
  ],
  'server-changed': [
    'Server changes between answers',
    rfc(9110, '10.2.4'),
    'The Server header shows that different versions or machines answer this URL. Visitors may get different content or validators from one request to the next.',
  ],
  'validator-misses-change': [
    'The content changed, but its validator did not',
    rfc(9110, '8.8'),
    'The size changed while the ETag or Last-Modified stayed the same. Returning visitors get a 304 and keep the old content.',
  ],
  'etag-lost-on-the-way': [
    'The ETag is removed on the way',
    rfc(9110, '8.8'),
    'Only some answers for this URL have an ETag, often because compression drops it. Without one, visitors may download unchanged content again.',
  ],
  'generated-etag-never-matches': [
    'The ETag of a generated response never matches',
    rfc(9110, '8.8'),
    'The body probably holds a value that is new each time, such as a CSRF token. So the ETag changes too, and visitors never get a 304.',
  ],
  'if-match-with-changed-etag': [
    'If-Match fails because the ETag is weak or was changed',
    rfc(9110, '13.1.1'),
    'If-Match needs the exact strong ETag, but this one is weak or has a compression suffix. Updates or resumed downloads are refused with 412.',
  ],
} satisfies IssueTable;
