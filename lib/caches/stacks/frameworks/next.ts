import { hasField } from '../../../http/headers.ts';
import type { Clues } from '../clues.ts';
import type { HeaderChange } from '../recipe.ts';
import type { Stack } from '../stack.ts';

const isImage = ({ path }: Clues): boolean => /\/_next\/image\/?$/.test(path);
const isBuilt = ({ path }: Clues): boolean => path.includes('/_next/static/');
const isRsc = ({ header }: Clues): boolean => header('content-type').startsWith('text/x-component');
const isPrerendered = ({ header }: Clues): boolean =>
  header('x-nextjs-cache') !== '' || header('x-nextjs-prerender') !== '';
const isDynamic = ({ header }: Clues): boolean =>
  header('cache-control') === 'private, no-cache, no-store, max-age=0, must-revalidate';

function placeOf({ name, from, kind }: HeaderChange): string {
  if (kind === 'data') return 'A route handler sets its own header.';
  if (name === 'Cache-Control' && kind === 'page' && from?.startsWith('s-maxage='))
    return 'Next.js makes a page’s Cache-Control from its revalidate setting and from expireTime (experimental.swrDelta before version 15), or from its cacheLife, so change those.';
  const inConfig =
    from === undefined || from === 'public, max-age=0' || name === 'Vary'
      ? 'Use headers() in next.config, with this exact path as the source, since that also applies to a 404.'
      : 'Change it where it is set, which is usually headers() in next.config. If that entry also covers other paths, give this one an entry of its own after it.';
  return `${inConfig} A static export ignores headers(), so there the host must set it.`;
}

export const next: Stack<'next'> = {
  id: 'next',
  label: 'Next.js',
  kind: 'framework',
  example: ['X-Nextjs-Cache: HIT', 'Cache-Control: s-maxage=31536000'],
  sources: [
    'Next.js 16, run with next start',
    'https://nextjs.org/docs/app/guides/cdn-caching',
    'https://nextjs.org/docs/pages/guides/static-exports',
  ],
  serves: ({ names, path, header }) =>
    /next\.js/i.test(names) || path.includes('/_next/') || /\bnext-router-state-tree\b/i.test(header('vary')),
  signature: {
    recognises: (headers) => hasField(headers, 'x-nextjs-cache'),
    statusFields: {
      'x-nextjs-cache': {
        HIT: ['hit', 'Next.js sent a page, response or image that it had made before.'],
        STALE: [
          'stale',
          'The revalidate time had passed. Next.js sent the old version, and makes a new one in the background.',
        ],
        MISS: ['miss', 'Next.js made it for this request, and keeps it.'],
        REVALIDATED: ['miss', 'Next.js made it again, because the application asked for that.'],
      },
    },
    fields: {
      'x-nextjs-prerender': 'The page was rendered ahead of the request.',
      'x-nextjs-postponed': 'This is only the part of the page that was rendered ahead of the request.',
      'x-nextjs-stale-time': 'How many seconds the router in the browser reuses this page.',
    },
  },
  hashedFolder: /\/_next\/static\//,
  purgesOnDeploy: true,
  // Optimised images stay until they expire, in .next/cache and at Vercel.
  survivesDeploy: isImage,
  origins: [
    {
      id: 'next',
      label: 'Next.js',
      measured: true,
      quirks: [],
      matchesMalformedTags: true,
      claims: ({ request }) => request.url.includes('/_next/image?'),
    },
  ],
  defaults: {
    // The image optimiser leaves its ETag unquoted, and matches it when it comes back.
    'invalid-etag': (clues) => isImage(clues) && 'quiet',
    'lifetime-too-large': (clues) => isImage(clues) && 'quiet',
    'lifetime-in-milliseconds': (clues) => isImage(clues) && 'quiet',
    'no-validator': (clues) => (isRsc(clues) || (isPrerendered(clues) && !isImage(clues))) && 'quiet',
    'cache-control-conflict': (clues) => isDynamic(clues) && 'quiet',
    // The router puts a hash of its own request headers in _rsc.
    'changing-url': (clues) => isRsc(clues) && 'quiet',
  },
  advice: {
    'long-stale-window': (clues) =>
      isPrerendered(clues) &&
      'In Next.js, lower expireTime in next.config, which sets stale-while-revalidate for ISR pages. For a page that uses cacheLife, lower expire there.',
    'cache-control-invalid-number': (clues) =>
      isPrerendered(clues) &&
      'Next.js before version 15 sends stale-while-revalidate without a number. Set experimental.swrDelta in next.config.',
    'no-store-page': (clues) =>
      isDynamic(clues) &&
      'Next.js sends this for every page that it renders per request, such as one that reads cookies() or headers().',
    'missing-chunk':
      'With Next.js, keep the previous build’s /_next/static files online after a deploy, and set deploymentId so that an open page reloads.',
    'long-lifetime-unversioned': (clues) =>
      isImage(clues) &&
      'In Next.js, images.minimumCacheTTL sets this lifetime. An image that you import gets a hash in its name.',
    'hashed-asset-short-lifetime': (clues) =>
      isBuilt(clues) &&
      'Next.js’s own server sends these files with a year and immutable. So either something in front of it replaces that header, or another server sends them, as after a static export. That server must then set it for /_next/static/.',
  },
  recipe: (change) => ({ where: placeOf(change) }),
};
