import type { Mistake } from './advice.ts';
import { djangoHost, nextStart, nodeHost, wordPressHost } from './servers.ts';
import type { Host } from './servers.ts';

interface Site {
  sources: string;
  start(): Promise<Host>;
  mistakes: Mistake[];
}

const HEADER = /“Cache-Control: ([^”]+)”/;

/** For advice that names a setting, whose value is then to be the suggested header. */
const valueIn =
  (file: string, old: string, setting: RegExp): Mistake['follow'] =>
  ({ says }) => {
    says(setting);
    return { file, old, changed: says(HEADER) };
  };

const nodeSite = (sources: string, build: string[], serve: () => string[], mistakes: Mistake[]): Site => ({
  sources,
  start: () => nodeHost({ sources, build }, serve),
  mistakes,
});

export const SITES = {
  django: {
    sources: 'django',
    start: djangoHost,
    mistakes: [
      {
        name: 'cache_page on a page for one user',
        page: '/account',
        isPersonal: true,
        server: 'django',
        finding: 'credentialed-response-shared',
        follow({ says }) {
          says(/remove cache_page from this view/);
          return { file: 'views.py', old: '@cache_page(3600)', changed: says(/(@cache_control\(.*?\))/) };
        },
      },
      {
        name: 'WHITENOISE_MAX_AGE of a year, without hashes',
        page: '/catalogue',
        server: 'whitenoise',
        finding: 'long-lifetime-unversioned',
        follow({ says }) {
          says(/WHITENOISE_MAX_AGE .* Remove that setting/);
          const changed = `STATICFILES_STORAGE="${says(/(whitenoise\.storage\.\w+)/)}"`;
          return { file: 'shop.py', old: 'WHITENOISE_MAX_AGE=31536000', changed };
        },
      },
    ],
  },
  wordpress: {
    sources: 'wordpress',
    start: wordPressHost,
    mistakes: [
      {
        name: 'ExpiresDefault of a month in .htaccess',
        page: '/',
        server: 'apache',
        finding: 'long-lived-html',
        follow({ says }) {
          const lastLine = 'ExpiresDefault "access plus 1 month"\n';
          return {
            file: '.htaccess',
            old: lastLine,
            changed: lastLine + says(/Otherwise, put the lines below in .*\.htaccess.*\n(ExpiresByType .*)/),
          };
        },
      },
      {
        name: 'a theme’s script without a version of its own',
        page: '/?basket',
        server: 'wordpress',
        finding: 'long-lifetime-unversioned',
        follow({ says }) {
          says(/pass the file’s own version, such as its filemtime\(\), to wp_enqueue_script/);
          const file = 'wp-content/themes/shop/functions.php';
          return { file, old: '[], false', changed: '[], filemtime(get_theme_file_path($file))' };
        },
      },
    ],
  },
  nuxt: nodeSite('nuxt', ['nuxt/bin/nuxt.mjs', 'build'], () => ['.output/server/index.mjs'], [
    {
      name: 'a day for a page in routeRules',
      page: '/catalogue',
      server: 'nuxt',
      finding: 'long-lived-html',
      follow: valueIn(
        'nuxt.config.js',
        'public, max-age=86400',
        /Change .* in a headers entry of routeRules/,
      ),
    },
    {
      name: 'swr in routeRules',
      page: '/news',
      server: 'nuxt',
      finding: 'not-modified-changes-lifetime',
      follow: ({ says }) => ({
        file: 'nuxt.config.js',
        old: 'swr: 3600',
        changed: says(/Replace swr with “(.*?)”/),
      }),
    },
  ]),
  sveltekit: nodeSite('sveltekit', ['vite/bin/vite.js', 'build'], () => ['build/index.js'], [
    {
      name: 'a day for a page in setHeaders',
      page: '/catalogue',
      server: 'sveltekit',
      finding: 'long-lived-html',
      follow: valueIn('src/routes/catalogue/+page.server.js', 'public, max-age=86400', /setHeaders/),
    },
    {
      name: 'public on an endpoint for one user',
      page: '/account',
      isPersonal: true,
      server: 'sveltekit',
      finding: 'credentialed-response-shared',
      follow: valueIn('src/routes/api/me/+server.js', 'public, max-age=600', /setHeaders/),
    },
  ]),
  next: nodeSite('next-mistakes', ['next/dist/bin/next', 'build'], nextStart, [
    {
      name: 'a day for a page in headers()',
      page: '/catalogue',
      server: 'next',
      finding: 'long-lived-html',
      follow: valueIn('next.config.js', 'public, max-age=86400', /headers\(\) in next\.config/),
    },
    {
      name: 'a year for a script in public/',
      page: '/prices',
      server: 'next',
      finding: 'long-lifetime-unversioned',
      follow: valueIn('next.config.js', 'public, max-age=31536000, immutable', /headers\(\) in next\.config/),
    },
  ]),
} satisfies Record<string, Site>;

export type SiteName = keyof typeof SITES;
