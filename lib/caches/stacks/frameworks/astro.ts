import type { Stack } from '../stack.ts';

export const astro: Stack<'astro'> = {
  id: 'astro',
  label: 'Astro',
  kind: 'framework',
  example: ['/_astro/page.BtWODydR.js'],
  sources: ['@astrojs/node 11.1: dist/serve-static.js, which gives all of /_astro/ a year'],
  serves: ({ path }) => path.includes('/_astro/'),
  hashedFolder: /\/_astro\//,
  advice: {
    'hashed-asset-short-lifetime':
      'Astro puts only hashed files in /_astro/, so the server that sends them can give all of them a year and immutable.',
    'missing-chunk': 'With Astro, keep the previous build’s /_astro files online after a deploy.',
  },
  recipe: () => ({
    where:
      'A static Astro site gets its headers from the server or host, so set it there. A page that is rendered on demand can use Astro.response.headers.',
  }),
};
