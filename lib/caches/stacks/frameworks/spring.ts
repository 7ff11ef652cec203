import type { Stack } from '../stack.ts';

export const spring: Stack<'spring'> = {
  id: 'spring',
  label: 'Spring',
  kind: 'framework',
  example: ['ETag: "0a1a1a1a1a1a1a1a1a1a1a1a1a1a1a1a1"'],
  sources: ['spring-projects/spring-framework: ShallowEtagHeaderFilter.java'],
  serves: ({ header }) =>
    /^(?:W\/)?"0[0-9a-f]{32}"$/.test(header('etag')) || header('x-application-context') !== '',
  etags: [
    {
      id: 'spring',
      label: 'Spring’s ShallowEtagHeaderFilter',
      madeFrom: 'content',
      shape: /^0[0-9a-f]{32}$/,
      distinctive: true,
      origin: 'spring',
    },
  ],
  // The filter of 2014 compared tags as plain strings. Later versions disregard W/, as RFC 9110 requires.
  origins: [{ id: 'spring', label: 'Spring', measured: false, quirks: [] }],
  recipe: () => ({
    where:
      'In Spring, set it on the successful ResponseEntity of that handler, or with setCacheControl on its resource handler. A filter would also set it on errors.',
  }),
};
