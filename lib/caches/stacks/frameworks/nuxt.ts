import type { Clues } from '../clues.ts';
import type { HeaderChange, Recipe } from '../recipe.ts';
import type { Stack } from '../stack.ts';

const SEES_COOKIES =
  'Under swr the page is rendered without the visitor’s cookies, and without swr it gets them.';

/** Nitro's cache answers 304 with a max-age of its own lifetime, which its 200 does not have. */
function replaceSwr({ header }: Clues): string | false {
  const seconds = /^public, max-age=(\d{1,10}), s-maxage=\1$/.exec(header('cache-control'))?.[1];
  return (
    seconds !== undefined &&
    `In Nuxt, swr or cache in routeRules does this, and has no option against it. Replace swr with “headers: { 'cache-control': 'max-age=0, s-maxage=${seconds}' }”, but only if the page is the same for everyone. ${SEES_COOKIES} A CDN still keeps the page, so it could give one user’s page to others. Nuxt also renders it for each request that reaches it. If the page reads a cookie, or rendering costs too much, shorten swr instead.`
  );
}

function recipe(change: HeaderChange): Recipe {
  const { from, kind } = change;
  if (from?.includes('stale-while-revalidate'))
    return {
      where: `Nuxt makes this Cache-Control from the path’s entry in routeRules, and overwrites what the page sets. Change maxAge and staleMaxAge under that entry’s cache key, or remove swr from it. ${SEES_COOKIES} So if it reads them, do not let a CDN keep it after that.`,
    };
  const inCode = {
    page: 'useResponseHeader in the page',
    data: 'setResponseHeader in the server route',
    file: 'maxAge in nitro.publicAssets',
  }[kind];
  return {
    where:
      from === undefined
        ? `Use ${kind === 'file' ? 'a headers entry for this exact path in routeRules' : inCode}.`
        : `Change it where it is set: in a headers entry of routeRules in nuxt.config, or with ${inCode}.`,
  };
}

export const nuxt: Stack<'nuxt'> = {
  id: 'nuxt',
  label: 'Nuxt',
  kind: 'framework',
  example: ['X-Powered-By: Nuxt'],
  sources: [
    'nitrojs/nitro 2.13: src/runtime/internal/cache.ts and src/types/route-rules.ts',
    'Nuxt 4.7, run by npm run conformance',
  ],
  serves: ({ names, path }) =>
    /nuxt/i.test(names) || path.includes('/_nuxt/') || path.endsWith('/_payload.json'),
  hashedFolder: /\/_nuxt\//,
  defaults: {
    // The app asks for it under a new URL on purpose, to learn of a deploy.
    'changing-url': ({ path }) => path.endsWith('/builds/latest.json') && 'quiet',
  },
  advice: {
    'long-lifetime-unversioned': ({ path }) =>
      path.endsWith('/builds/latest.json') &&
      'Nuxt reads this file to learn of a deploy, so leave it out of the rule for /_nuxt/.',
    'hashed-asset-short-lifetime':
      'Nuxt’s own server sends these with a year and immutable. After nuxt generate, your host must do so for the hashed files in /_nuxt/, but not for builds/latest.json.',
    'missing-chunk':
      'With Nuxt, keep the previous build’s /_nuxt files online after a deploy, and purge pages that swr or isr route rules keep in a CDN.',
    'not-modified-changes-lifetime': replaceSwr,
    'long-stale-window': 'In Nuxt, staleMaxAge in the cache entry of routeRules sets this.',
    'cache-control-invalid-number':
      'In Nuxt, swr in routeRules sends stale-while-revalidate without a number. Replace it with cache: { swr: true, maxAge: …, staleMaxAge: … }.',
  },
  recipe,
};
