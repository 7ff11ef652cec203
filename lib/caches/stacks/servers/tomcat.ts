import { SIZE_AND_TIME } from '../../validation/etag-format.ts';
import type { Stack } from '../stack.ts';

const NAMES = /tomcat|coyote/i;

export const tomcat: Stack<'tomcat'> = {
  id: 'tomcat',
  label: 'Tomcat',
  kind: 'server',
  example: ['Server: Apache-Coyote/1.1'],
  sources: ['apache/tomcat: AbstractResource.java and DefaultServlet.java'],
  serves: ({ names }) => NAMES.test(names),
  etags: [
    {
      id: 'tomcat',
      label: 'Tomcat',
      ...SIZE_AND_TIME,
      server: NAMES,
      distinctive: true,
    },
  ],
};
