import type { Stack } from '../stack.ts';

const NAMES = /jetty/i;

export const jetty: Stack<'jetty'> = {
  id: 'jetty',
  label: 'Jetty',
  kind: 'server',
  example: ['Server: Jetty(12)'],
  sources: ['jetty/jetty.project: EtagUtils.java'],
  serves: ({ names }) => NAMES.test(names),
  etags: [
    {
      id: 'jetty',
      label: 'Jetty',
      madeFrom: 'file',
      shape: /^[A-Za-z0-9+/]{22}$/,
      server: NAMES,
      alwaysWeak: true,
    },
  ],
};
