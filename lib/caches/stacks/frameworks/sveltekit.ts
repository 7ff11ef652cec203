import { SIZE_AND_TIME } from '../../validation/etag-format.ts';
import type { Stack } from '../stack.ts';

export const sveltekit: Stack<'sveltekit'> = {
  id: 'sveltekit',
  label: 'SvelteKit',
  kind: 'framework',
  example: ['X-Sveltekit-Page: true'],
  sources: [
    'sveltejs/kit 2.70: runtime/server/env_module.js, and adapter-node’s handler.js',
    'SvelteKit 3.5, run by npm run conformance',
  ],
  serves: ({ path, header }) =>
    /\/_app\/(?:immutable\/|version\.json$|env\.js$)|\/__data\.json$/.test(path) ||
    header('x-sveltekit-page') !== '',
  hashedFolder: /\/_app\/immutable\//,
  etags: [
    {
      id: 'sirv-sveltekit',
      label: 'SvelteKit’s adapter-node, for a file',
      ...SIZE_AND_TIME,
      fits: ({ request }) => request.url.includes('/_app/immutable/'),
      alwaysWeak: true,
    },
  ],
  defaults: {
    // It leaves this ETag unquoted, and matches it when it comes back.
    'invalid-etag': ({ path }) => path.endsWith('/_app/env.js') && 'quiet',
    // The app skips the cache for it on purpose, to learn of a deploy.
    'request-skips-cache': ({ path }) => path.endsWith('/_app/version.json') && 'quiet',
  },
  advice: {
    'long-lifetime-unversioned': ({ path }) =>
      path.endsWith('/_app/version.json') &&
      'SvelteKit reads this file to learn of a deploy. Give the long lifetime only to /_app/immutable/.',
    'hashed-asset-short-lifetime':
      'SvelteKit’s adapter-node sends these with a year and immutable. With adapter-static, your host must do so for /_app/immutable/.',
    'missing-chunk':
      'With SvelteKit, keep the previous build’s /_app/immutable files online after a deploy, and set its option version.pollInterval so that an open page notices it.',
  },
  recipe: () => ({
    where:
      'In SvelteKit, pass it to setHeaders in the route’s load function or endpoint. A prerendered page or a static file gets its headers from the host.',
  }),
};
