import type { Stack } from '../stack.ts';

export const firebase: Stack<'firebase'> = {
  id: 'firebase',
  label: 'Firebase Hosting',
  kind: 'host',
  example: ['Cache-Control: max-age=3600', 'Vary: x-fh-requested-host, accept-encoding'],
  sources: ['https://firebase.google.com/docs/hosting/manage-cache'],
  serves: ({ host, header }) =>
    /\.(?:web\.app|firebaseapp\.com)$/.test(host) || header('vary').includes('x-fh-requested-host'),
  purgesOnDeploy: true,
  advice: {
    'long-lived-html':
      'Firebase Hosting gives every file an hour unless firebase.json says otherwise. A header rule there matches the requested path, so one for /index.html misses the routes that are rewritten to it. A deploy clears its CDN, but not browsers.',
    'html-for-asset':
      'In firebase.json, narrow the rewrite to index.html so that it leaves out your assets’ folder.',
  },
  recipe: () => ({
    where:
      'Set it under hosting.headers in firebase.json. A source there matches the requested path, before any rewrite, so it also applies to the page that is sent for a missing file. Do not give a long lifetime to a path that a rewrite can answer.',
  }),
};
