import { fieldValue, firstValue } from '../../../http/headers.ts';
import type { Quirk } from '../../validation/origin-model.ts';
import type { Stack } from '../stack.ts';

const NAMES = /puma|passenger|\bunicorn|\bthin\b|webrick|\brack\b/i;

const HASHES_BODY =
  'Rack hashes the whole body, so a new CSRF token or nonce in each page changes the ETag. In Rails, fresh_when makes one from your records.';

const identicalTag: Quirk = (response, request) => {
  const tag = firstValue(response.headers, 'etag');
  return (fieldValue(request, 'if-none-match') ?? tag) !== tag && 'exact-tag';
};

export const rack: Stack<'rack'> = {
  id: 'rack',
  label: 'Rack or Rails',
  kind: 'framework',
  example: ['X-Runtime: 0.012345'],
  sources: ['rack/rack: lib/rack/etag.rb and conditional_get.rb'],
  serves: ({ names, header }) => NAMES.test(names) || header('x-runtime') !== '',
  etags: [
    {
      id: 'rack',
      label: 'Rack',
      madeFrom: 'content',
      shape: /^[0-9a-f]{32}$/,
      server: NAMES,
      distinctive: true,
      alwaysWeak: true,
      origin: 'rack',
    },
  ],
  origins: [{ id: 'rack', label: 'Rack', measured: false, quirks: [identicalTag] }],
  advice: {
    'etag-always-new': HASHES_BODY,
    'generated-etag-never-matches': HASHES_BODY,
  },
  recipe: () => ({
    where: 'In Rails, set it in that controller action, for example with expires_in.',
  }),
};
