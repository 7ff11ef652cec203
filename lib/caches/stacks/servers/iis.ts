import { hex } from '../../validation/etag-format.ts';
import type { TagContents } from '../../validation/etag-format.ts';
import type { Stack } from '../stack.ts';

const NAMES = /iis|asp\.net/i;
/** From 1601, when Windows starts to count, to 1970. */
const WINDOWS_EPOCH = 11_644_473_600_000;

/** The bytes of a Windows FILETIME, lowest first. IIS drops each byte's leading zero, so only the full length can be read. */
function fileTime(digits: string): TagContents {
  if (digits.length !== 15) return {};
  const bytes = digits.slice(0, 14).match(/../g) ?? [];
  return { modified: hex(digits.slice(14) + bytes.toReversed().join('')) / 10_000 - WINDOWS_EPOCH };
}

export const iis: Stack<'iis'> = {
  id: 'iis',
  label: 'IIS',
  kind: 'server',
  example: ['Server: Microsoft-IIS/10.0'],
  sources: ['https://www.iis.net/configreference/system.webserver/staticcontent/clientcache'],
  serves: ({ names }) => NAMES.test(names),
  etags: [
    {
      id: 'iis',
      label: 'IIS',
      madeFrom: 'file',
      shape: /^([0-9a-f]{8,16}):[0-9a-f]{1,8}$/,
      server: NAMES,
      distinctive: true,
      read: fileTime,
    },
  ],
  recipe: (change) => ({
    where:
      change.name === 'Cache-Control'
        ? 'For a static file, use clientCache in a <location> for that file in web.config. Do not use customHeaders, which also applies to errors. ASP.NET Core serves its static files itself: set the header in OnPrepareResponse there.'
        : 'Set it where the response is made, or with customHeaders in web.config.',
  }),
};
