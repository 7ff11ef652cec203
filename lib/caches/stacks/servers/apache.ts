import type { Exchange } from '../../../http/exchange.ts';
import { fieldValue, firstValue } from '../../../http/headers.ts';
import { codingSuffix, parseEntityTag } from '../../../http/fields/etag.ts';
import { listsEntityTag } from '../../freshness/preconditions.ts';
import { hex } from '../../validation/etag-format.ts';
import { serverNames } from '../../validation/origin-model.ts';
import type { OriginModel } from '../../validation/origin-model.ts';
import type { HeaderChange, Recipe } from '../recipe.ts';
import type { Stack } from '../stack.ts';

const NAMES = /apache(?!-coyote)/i;

/** It keeps the tag as it came and adds the one without its suffix, so it is right for mod_deflate and mod_brotli alike. */
export const STRIP_SUFFIX = `RequestHeader edit If-None-Match '^"((.*)-(gzip|br))"$' '"$1", "$2"'`;

function isCompressedTag({ headers }: Exchange['response']): boolean {
  const suffix = codingSuffix(parseEntityTag(firstValue(headers, 'etag') ?? '').opaque);
  return suffix === '-gzip' || suffix === '-br';
}

/** The suffix is added on the way out, and the comparison is made with the tag as it was before. */
const origin: OriginModel = {
  id: 'apache',
  label: 'Apache',
  measured: true,
  server: NAMES,
  claims: (stored) => isCompressedTag(stored.response) && NAMES.test(serverNames(stored)),
  alsoMatches(response, request) {
    const list = fieldValue(request, 'if-none-match');
    return (
      list !== undefined &&
      listsEntityTag(response, list, (sent, own) => sent.opaque + codingSuffix(own.opaque) === own.opaque) ===
        true
    );
  },
  quirks: [
    (response, request) =>
      isCompressedTag(response) &&
      (fieldValue(request, 'if-none-match') ?? '*').trim() !== '*' &&
      'coding-suffix',
  ],
  fixes: {
    'coding-suffix': `Have Apache also try the tag without its suffix, with the line “${STRIP_SUFFIX}”. That needs mod_headers, and also works in .htaccess. Or stop it from adding a suffix, with “DeflateAlterETag NoChange” for gzip (2.4.58 or later) and “BrotliAlterETag NoChange” for Brotli. Those two are refused in .htaccess.`,
  },
};

function sectionFor({ covers, paths }: HeaderChange): [name: string, argument: string] {
  if (covers === 'pages') return ['FilesMatch', String.raw`\.html?$`];
  if (covers === 'folder') return ['If', `%{REQUEST_URI} -strmatch '${paths.join()}*'`];
  return ['If', `%{REQUEST_URI} in {${paths.map((path) => `'${path}'`).join(', ')}}`];
}

function setting(change: HeaderChange): Recipe {
  const where = 'Put the lines below in the <VirtualHost> or the .htaccess file that already serves them.';
  // This also reaches the pages of a script, and leaves alone those that send an Expires of their own.
  if (change.covers === 'pages' && change.isFromExpires)
    return {
      where,
      code: 'ExpiresByType text/html "access plus 0 seconds"',
      sends: 'max-age=0',
      assumes: 'Their lifetime comes from mod_expires.',
    };
  const [section, argument] = sectionFor(change);
  // A page that was not seen can have a stricter header of its own.
  const action = change.covers === 'pages' ? 'setifempty' : 'set';
  return {
    where,
    code: `<${section} "${argument}">\n    Header ${action} Cache-Control "${change.to}"\n</${section}>`,
    assumes: 'mod_headers is on. On Debian and Ubuntu, “a2enmod headers” turns it on.',
  };
}

const recipe = (): Recipe => ({
  where: 'Use “Header set” in a section that covers only these, which needs mod_headers.',
});

export const apache: Stack<'apache'> = {
  id: 'apache',
  label: 'Apache',
  kind: 'server',
  example: ['Server: Apache', 'ETag: "22bd-65f3417a6a800-gzip"'],
  sources: ['apache/httpd 2.4.62: http_etag.c, http_protocol.c, mod_deflate.c and mod_brotli.c'],
  serves: ({ names }) => NAMES.test(names),
  etags: [
    {
      id: 'apache',
      label: 'Apache',
      madeFrom: 'file',
      shape: /^([0-9a-f]{1,10})-([0-9a-f]{13})$/,
      server: NAMES,
      distinctive: true,
      origin: 'apache',
      read: (size, time) => ({ size: hex(size), modified: hex(time) / 1000 }),
    },
    {
      id: 'apache-inode',
      label: 'Apache, with the inode',
      madeFrom: 'file',
      shape: /^([0-9a-f]{1,16})-([0-9a-f]{1,10})-([0-9a-f]{13})$/,
      server: NAMES,
      distinctive: true,
      origin: 'apache',
      read: (inode, size, time) => ({ inode: hex(inode), size: hex(size), modified: hex(time) / 1000 }),
    },
    // The time has only 32 bits here: seconds in Apache 1.3, and the low bits of microseconds in some builds of 2.0.
    {
      id: 'apache-short-time',
      label: 'An old Apache, with the inode',
      madeFrom: 'file',
      shape: /^([0-9a-f]{1,16})-([0-9a-f]{1,10})-[0-9a-f]{6,8}$/,
      server: NAMES,
      origin: 'apache',
      read: (inode, size) => ({ inode: hex(inode), size: hex(size) }),
    },
  ],
  origins: [origin],
  advice: {
    'server-version-exposed':
      'In Apache, set “ServerTokens Prod” in the main configuration. A <VirtualHost> or .htaccess file refuses it.',
    'etag-has-inode': 'In Apache, set “FileETag MTime Size”.',
    'cache-control-repeated':
      'In Apache, the usual causes are mod_expires beside a Header line, and “Header always set” beside a header that a script sends.',
  },
  recipe,
  setting,
};
