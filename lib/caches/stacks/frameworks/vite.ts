import type { Exchange } from '../../../http/exchange.ts';
import { fieldValue, hasField } from '../../../http/headers.ts';
import { SIZE_AND_TIME } from '../../validation/etag-format.ts';
import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

const DEV_PATH = /\/(?:@vite|@id|@fs|node_modules\/\.vite)\/|\/@react-refresh$/;

/** Its dev and preview servers send no name, but always these two headers. */
function hasItsHeaders({ response: { headers } }: Exchange): boolean {
  return (
    !hasField(headers, 'server') &&
    !hasField(headers, 'x-powered-by') &&
    fieldValue(headers, 'cache-control') === 'no-cache' &&
    /^Origin\b/.test(fieldValue(headers, 'vary') ?? '')
  );
}

const isLocal = ({ host }: Clues): boolean =>
  /^(?:(?:.*\.)?localhost|\[::1\]|(?:127|10|192\.168)\.[\d.]+)$/.test(host);
const quiet = (): 'quiet' => 'quiet';

export const vite: Stack<'vite'> = {
  id: 'vite',
  label: 'Vite',
  kind: 'framework',
  example: ['/@vite/client', 'Cache-Control: no-cache'],
  sources: ['Vite 8, run with vite dev and vite preview'],
  serves: (clues) => DEV_PATH.test(clues.path) || (isLocal(clues) && hasItsHeaders(clues.exchange)),
  etags: [
    {
      id: 'sirv',
      label: 'Vite, for a file',
      ...SIZE_AND_TIME,
      fits: hasItsHeaders,
      alwaysWeak: true,
    },
  ],
  // These servers check every file on purpose, and are not meant for production.
  defaults: {
    'not-modified-drops-headers': quiet,
    'hashed-asset-short-lifetime': quiet,
    'checked-on-every-view': quiet,
    'vary-needless': quiet,
  },
  advice: {
    'missing-chunk': 'In a Vite app, also listen for the vite:preloadError event, and reload the page.',
  },
  recipe: () => ({
    where:
      'Vite’s dev and preview servers are not what your visitors use. Set it on the server or host that sends the built files.',
  }),
};
