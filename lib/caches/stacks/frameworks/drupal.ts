import { hasField } from '../../../http/headers.ts';
import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

/** Drupal sends this Expires with every page, for the sake of HTTP/1.0 proxies. */
const hasItsExpires = ({ header }: Clues): boolean => header('expires') === 'Sun, 19 Nov 1978 05:00:00 GMT';
const quietOnPages = (clues: Clues): 'quiet' | false => hasItsExpires(clues) && 'quiet';

export const drupal: Stack<'drupal'> = {
  id: 'drupal',
  label: 'Drupal',
  kind: 'framework',
  example: ['X-Drupal-Cache: HIT'],
  sources: ['https://www.drupal.org/node/2958442'],
  serves: (clues) =>
    /drupal/i.test(clues.header('x-generator')) ||
    hasItsExpires(clues) ||
    clues.path.includes('/sites/default/files/'),
  signature: {
    recognises: (headers) =>
      hasField(headers, 'x-drupal-cache') || hasField(headers, 'x-drupal-dynamic-cache'),
    statusFields: {
      'x-drupal-cache': {
        HIT: [
          'hit',
          'Drupal’s page cache for anonymous visitors had it. It keeps a page until its content changes, whatever max-age says.',
        ],
        MISS: ['miss', 'Drupal’s page cache did not have it.'],
        UNCACHEABLE: [
          'bypass',
          'Drupal’s page cache does not keep this page, for example because the visitor has a session.',
        ],
      },
    },
    // This cache holds only parts of a page, so a hit in it is not a stored response.
    fields: {
      'x-drupal-dynamic-cache': 'Whether Drupal had the parts of the page that are the same for many users.',
      'x-generator': 'The software that made the page.',
    },
  },
  defaults: {
    'expires-overruled': quietOnPages,
    // Vary: Cookie keeps pages for anonymous visitors from those who have signed in.
    'vary-cookie': quietOnPages,
  },
  advice: {
    'long-lived-html': 'In Drupal, lower “Browser and proxy cache maximum age” on the Performance page.',
  },
  recipe: () => ({
    where:
      'Drupal takes a page’s max-age from “Browser and proxy cache maximum age” on the Performance page. Files get their headers from the web server.',
  }),
};
