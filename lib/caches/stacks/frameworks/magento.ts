import { hasField } from '../../../http/headers.ts';
import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

/** Its VCL writes this on each page that is not marked private, whether Varnish keeps the page or not. */
const isRewrittenForBrowsers = ({ header }: Clues): boolean =>
  header('cache-control') === 'no-store, no-cache, must-revalidate, max-age=0' && header('expires') === '-1';

function isMagento({ exchange: { request, response }, path }: Clues): boolean {
  const isItsHeader = ({ name, value }: { name: string; value: string }): boolean =>
    /^x-magento-/i.test(name) || (/cookie$/i.test(name) && /\b(?:X-Magento-Vary=|mage-cache-)/.test(value));
  return (
    /\/static\/version\d+\//.test(path) ||
    response.headers.some(isItsHeader) ||
    request.headers.some(isItsHeader)
  );
}

/** Varnish passed the request on, so the page can be one user's, and a hit is another cache's. */
function wasPassedOn({ exchange: { request }, path, header }: Clues): boolean {
  const isForOneToken =
    path.includes('/graphql') &&
    hasField(request.headers, 'authorization') &&
    !hasField(request.headers, 'x-magento-cache-id');
  return (
    isForOneToken ||
    /\/(?:customer|checkout)(?:\/|$)/.test(path) ||
    /miss|uncacheable/i.test(header('x-magento-cache-debug'))
  );
}

export const magento: Stack<'magento'> = {
  id: 'magento',
  label: 'Magento',
  kind: 'framework',
  example: ['X-Magento-Cache-Debug: HIT'],
  sources: ['magento/magento2: app/code/Magento/PageCache/etc/varnish6.vcl'],
  serves: isMagento,
  // Its cache key holds the cookie X-Magento-Vary, and a page that is marked private is not rewritten.
  isSameForAll: (clues) =>
    (isRewrittenForBrowsers(clues) ||
      (/^(?!.*private).*no-store/.test(clues.header('cache-control')) && isMagento(clues))) &&
    !wasPassedOn(clues),
  defaults: { 'no-store-page': (clues) => isRewrittenForBrowsers(clues) && 'quiet' },
};
