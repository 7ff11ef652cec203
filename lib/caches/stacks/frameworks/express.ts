import { fieldValue } from '../../../http/headers.ts';
import { hex } from '../../validation/etag-format.ts';
import { bothMustMatch } from '../../validation/origin-model.ts';
import type { Quirk } from '../../validation/origin-model.ts';
import type { HeaderChange, Recipe } from '../recipe.ts';
import type { Stack } from '../stack.ts';

const NAMES = /express/i;

const noCacheRequest: Quirk = (_response, request) =>
  /(?:^|[\s,])no-cache(?:$|[\s,])/.test(fieldValue(request, 'cache-control') ?? '') && 'request-no-cache';

function setting({ covers, paths, to }: HeaderChange): Recipe {
  const quoted = paths.map((path) => `'${path}'`).join(', ');
  const test = {
    pages: `path.endsWith('.html') && !res.get('Cache-Control')`,
    files: `[${quoted}].includes(res.req.baseUrl + res.req.path)`,
    folder: `(res.req.baseUrl + res.req.path).startsWith(${quoted})`,
  }[covers ?? 'files'];
  const fallback = ` Give a res.sendFile that sends a page the option { headers: { 'Cache-Control': '${to}' } }.`;
  return {
    where: `Put the lines below in the function setHeaders(res, path), in the options of the express.static that already serves them.${covers === 'pages' ? fallback : ''}`,
    code: `if (${test})\n  res.set('Cache-Control', '${to}');`,
    assumes: 'No proxy in front of Express changes the header or the path.',
  };
}

function recipe({ name, to, kind }: HeaderChange): Recipe {
  const call = name === 'Vary' ? `res.vary('${to}')` : `res.set('${name}', '${to}')`;
  const forFiles = kind === 'data' ? '' : ' For a file, call it in the setHeaders option of express.static.';
  return { where: `Call ${call} in the handler, once it knows that the request will succeed.${forFiles}` };
}

export const express: Stack<'express'> = {
  id: 'express',
  label: 'Express',
  kind: 'framework',
  example: ['X-Powered-By: Express'],
  sources: ['jshttp/etag, jshttp/fresh, and expressjs/express 4.21 and 5.2'],
  serves: ({ names }) => NAMES.test(names),
  etags: [
    {
      id: 'express-file',
      label: 'Express, for a file',
      madeFrom: 'file',
      shape: /^([0-9a-f]{1,10})-([0-9a-f]{10,11})$/,
      server: /express|next\.js/i,
      distinctive: true,
      alwaysWeak: true,
      origin: 'express-5',
      read: (size, time) => ({ size: hex(size), modified: hex(time) }),
    },
    // 27 characters are a SHA-1. Versions before 4.15 used the 22 of an MD5.
    {
      id: 'express-body',
      label: 'Express, for a generated body',
      madeFrom: 'content',
      shape: /^([0-9a-f]{1,10})-[A-Za-z0-9+/]{22}(?:[A-Za-z0-9+/]{5})?$/,
      server: NAMES,
      distinctive: true,
      origin: 'express-5',
      read: (size) => ({ size: hex(size) }),
    },
  ],
  // Nothing in a response tells 4 from 5.
  origins: [
    { id: 'express-5', label: 'Express', measured: true, server: NAMES, quirks: [noCacheRequest] },
    { id: 'express-4', label: 'Express', measured: true, quirks: [noCacheRequest, bothMustMatch] },
  ],
  recipe,
  setting,
};
