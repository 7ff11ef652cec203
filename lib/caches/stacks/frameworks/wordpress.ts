import { hasField } from '../../../http/headers.ts';
import type { Clues } from '../clues.ts';
import { COMMON_STATUSES } from '../signature.ts';
import type { Stack } from '../stack.ts';

/** The page caches of plugins and managed hosts. */
const STATUS_FIELDS = ['x-kinsta-cache', 'x-wp-cache', 'x-flying-press-cache', 'x-nitro-cache'];

/** What nocache_headers() sends. */
const NO_CACHE_DATE = 'Wed, 11 Jan 1984 05:00:00 GMT';

const OWN_VERSION =
  'In WordPress, pass the file’s own version, such as its filemtime(), to wp_enqueue_script or wp_enqueue_style. Without one, ?ver= holds the version of WordPress itself. Also turn off any plugin setting that removes query strings.';

const forOwnFiles = ({ path }: Clues): string | false => /\.(?:css|js)$/.test(path) && OWN_VERSION;

export const wordpress: Stack<'wordpress'> = {
  id: 'wordpress',
  label: 'WordPress',
  kind: 'framework',
  example: ['Link: <https://example.com/wp-json/>; rel="https://api.w.org/"', 'X-Kinsta-Cache: HIT'],
  sources: [
    'WordPress/wordpress-develop: class-wp.php, rest-api.php and class-wp-rest-server.php',
    'https://docs.wp-rocket.me/article/971-caching-query-strings',
  ],
  serves: ({ path, header }) =>
    /\/wp-(?:content|includes|admin|json)\//.test(path) ||
    header('link').includes('api.w.org') ||
    header('expires') === NO_CACHE_DATE,
  coreFiles: /\/wp-(?:includes|admin)\//,
  skipsQueries: { cache: 'WP Rocket', mark: /Performance optimized by WP Rocket/ },
  signature: {
    recognises: (headers) => STATUS_FIELDS.some((name) => hasField(headers, name)),
    statusFields: Object.fromEntries(STATUS_FIELDS.map((name) => [name, COMMON_STATUSES])),
  },
  defaults: {
    // A new upload gets a new name.
    'long-lifetime-unversioned': ({ path }) =>
      path.includes('/wp-content/uploads/') && !/\.(?:css|js)$/.test(path) && 'quiet',
    'cache-control-conflict': ({ header }) => header('expires') === NO_CACHE_DATE && 'quiet',
  },
  advice: {
    'long-lifetime-unversioned': forOwnFiles,
    'heuristic-lifetime': forOwnFiles,
    'long-lived-html':
      'In WordPress, look for a browser cache setting for HTML in your caching plugin, or for ExpiresDefault in .htaccess.',
    'set-cookie-in-shared-cache':
      'In WordPress, a plugin that starts a session on every page is the usual cause.',
  },
  recipe: (change) => ({
    where: `${change.paths.some((path) => path.includes('/wp-json/')) ? 'For the REST API, set it on the response in the rest_post_dispatch filter. The wp_headers filter does not run there.' : 'WordPress sets the headers of pages through the wp_headers filter or a caching plugin. Files under /wp-content/ get theirs from the web server.'} Purge the plugin’s page cache afterwards.`,
  }),
};
