import { fieldValue, firstValue } from '../../../http/headers.ts';
import type { Quirk } from '../../validation/origin-model.ts';
import { cluesOf } from '../clues.ts';
import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

const MANIFEST_STORAGE =
  'With Django’s manifest storage, such as whitenoise.storage.CompressedManifestStaticFilesStorage, the names get a hash and WhiteNoise gives them a long lifetime.';

/** Its ETag has the shape of nginx's, so that says nothing. It puts quotes around the charset, which few others do. */
function isWhiteNoise({ header, path, names }: Clues): boolean {
  const value = header('cache-control');
  if (!/^max-age=\d+, public(?:, immutable)?$/.test(value)) return false;
  const isDefault = value === 'max-age=60, public' && path.includes('/static/');
  const isFile = /^(?:W\/)?"[0-9a-f]{8}-[0-9a-f]+"$/.test(header('etag'));
  return isDefault || (isFile && (/gunicorn/i.test(names) || header('content-type').includes('charset="')));
}

/** It compares If-None-Match with its own strong tag as plain text. */
const strongTagAlone: Quirk = (response, request) => {
  const sent = fieldValue(request, 'if-none-match');
  return (
    sent !== undefined && sent !== firstValue(response.headers, 'etag')?.replace(/^W\//, '') && 'exact-tag'
  );
};

export const whiteNoise: Stack<'whitenoise'> = {
  id: 'whitenoise',
  label: 'WhiteNoise',
  kind: 'framework',
  example: ['/static/app.js', 'Cache-Control: max-age=60, public'],
  sources: [
    'evansd/whitenoise: responders.py, base.py and middleware.py',
    'WhiteNoise 6.0, run with gunicorn',
  ],
  serves: isWhiteNoise,
  origins: [
    {
      id: 'whitenoise',
      label: 'WhiteNoise',
      measured: true,
      quirks: [strongTagAlone],
      claims: (stored) => isWhiteNoise(cluesOf(stored)),
      fixes: {
        'exact-tag':
          'WhiteNoise does not match the weak ETag that a proxy makes when it compresses. Let it serve files that are already compressed, with whitenoise.storage.CompressedManifestStaticFilesStorage.',
      },
    },
  ],
  advice: {
    'short-lifetime-unversioned': `This looks like WhiteNoise. ${MANIFEST_STORAGE}`,
    'long-lifetime-unversioned': `This looks like WhiteNoise, where WHITENOISE_MAX_AGE sets the lifetime of files without a hash. Remove that setting. ${MANIFEST_STORAGE}`,
    'hashed-asset-short-lifetime':
      'This looks like WhiteNoise, which gives a long lifetime only to the hashes that Django itself adds. Set WHITENOISE_IMMUTABLE_FILE_TEST so that it also matches your bundler’s names.',
  },
  recipe: () => ({
    where:
      'WhiteNoise takes the lifetime of files without a hash from WHITENOISE_MAX_AGE. For any other header, use WHITENOISE_ADD_HEADERS_FUNCTION.',
  }),
};
