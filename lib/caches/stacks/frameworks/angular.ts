import type { Stack } from '../stack.ts';

export const angular: Stack<'angular'> = {
  id: 'angular',
  label: 'Angular',
  kind: 'framework',
  example: ['/ngsw.json?ngsw-cache-bust=0.5'],
  sources: ['angular/angular: packages/service-worker/worker/src/driver.ts'],
  serves: ({ path }) => path.endsWith('/ngsw.json'),
  // Its service worker asks for this file under a new URL on purpose, to learn of a deploy.
  defaults: { 'changing-url': () => 'quiet' },
};
