import { says } from '../../freshness/departures.ts';
import type { Stack } from '../stack.ts';

const NAMES = /amazons3/i;
const NO_DEFAULT = 'S3 sends no Cache-Control unless the object has one, so give it one when you upload it.';

export const s3: Stack<'s3'> = {
  id: 's3',
  label: 'Amazon S3',
  kind: 'host',
  example: ['Server: AmazonS3'],
  sources: ['awsdocs/amazon-s3-userguide: checking-object-integrity.md'],
  serves: ({ names, header }) =>
    NAMES.test(names) || header('x-amz-server-side-encryption') !== '' || header('x-amz-id-2') !== '',
  etags: [
    {
      id: 's3-encrypted',
      label: 'Amazon S3, for an object that is encrypted with KMS',
      madeFrom: 'upload',
      shape: /^[0-9a-f]{32}$/,
      requires: ({ response }) => says(response.headers, 'x-amz-server-side-encryption', /kms/),
      server: NAMES,
      distinctive: true,
    },
    {
      id: 's3',
      label: 'Amazon S3, the MD5 of the content',
      madeFrom: 'content',
      shape: /^[0-9a-f]{32}$/,
      server: NAMES,
      distinctive: true,
    },
    {
      id: 's3-multipart',
      label: 'Amazon S3, a multipart upload',
      madeFrom: 'content',
      shape: /^[0-9a-f]{32}-(\d{1,5})$/,
      server: NAMES,
      distinctive: true,
      read: (parts) => ({ parts: Number(parts) }),
    },
  ],
  advice: {
    'heuristic-html': NO_DEFAULT,
    'heuristic-lifetime': NO_DEFAULT,
    'hashed-asset-short-lifetime':
      'In S3, Cache-Control is part of each object. Upload the hashed files first and with their own value, and the pages last.',
    'cached-copy-fails-cors':
      'S3 sends CORS headers and Vary only when the request has Origin. Load the file with CORS everywhere, or add the headers in the CDN.',
    'missing-chunk':
      'With S3, do not delete the previous build’s files in the same step, as “aws s3 sync --delete” does.',
  },
  recipe: (change) => ({
    where:
      change.name === 'Vary'
        ? 'S3 cannot set Vary on an object. Add it in the CDN in front of the bucket.'
        : 'Upload each file again with that header. With the AWS command, that is the option --cache-control. Do it in your deploy step, since each upload replaces the object’s headers. Then invalidate the path in your CDN.',
  }),
};
