import { hasField } from '../../../http/headers.ts';
import { parseCacheControl } from '../../../http/fields/cache-control.ts';
import { DIRECTIVES } from '../../../http/fields/directives.ts';
import * as common from '../../freshness/departures.ts';
import { assumed, isSafeByPath } from '../cdn.ts';
import type { Cdn } from '../cdn.ts';

/** For functions and proxied responses. Static files stay at the edge until the next deploy, whatever they say. */
export const netlify: Cdn<'netlify'> = {
  ...common.CDN,
  id: 'netlify',
  label: 'Netlify',
  departures: [
    common.obeysTargets('Netlify-CDN-Cache-Control', 'CDN-Cache-Control'),
    common.neverGuesses,
    assumed(common.staleDespiteSMaxAge),
    assumed(common.ignoresRequestDirectives),
    common.storesOnlyGet,
  ],
  signature: {
    recognises: (headers) =>
      common.says(headers, 'cache-status', /netlify/i) || hasField(headers, 'x-nf-request-id'),
    fields: {
      'netlify-vary':
        'The query parameters, headers, cookies, language or country that Netlify keeps a copy for.',
      'netlify-cache-id': 'Keeps this response at the edge across deploys.',
    },
    hidesLifetime: true,
  },
  edge: {
    lifetimeField: 'netlify-cdn-cache-control',
    purgeTagFields: ['netlify-cache-tag', 'cache-tag'],
    survivesDeploy: (headers) => hasField(headers, 'netlify-cache-id'),
    override: 'the function sends Netlify-CDN-Cache-Control, which Netlify removes',
    advice: {
      obeyOrigin: 'Do not send Netlify-CDN-Cache-Control or CDN-Cache-Control on this response.',
      cacheKey:
        'Name the header in Vary, which Netlify obeys. For one cookie or language, use Netlify-Vary with “cookie=…” or “language=…”.',
      query:
        'Name the parameters that matter in Netlify-Vary, as in “query=…”, or send “Netlify-Vary: query” for all.',
      enable: 'Send Netlify-CDN-Cache-Control with a lifetime from the function.',
    },
  },
  purgesOnDeploy: true,
  serves: ({ names }) => /netlify/i.test(names),
  defaults: {
    'cache-control-unknown-directive': ({ header }) =>
      parseCacheControl(header('cache-control')).directives.every(
        ({ name }) => name === 'durable' || Object.hasOwn(DIRECTIVES, name),
      ) && 'quiet',
  },
  recipe: (change) =>
    isSafeByPath(change)
      ? {
          where: 'Add this to the file _headers in the folder that you publish.',
          code: `${change.paths[0]}\n  ${change.name}: ${change.to}`,
          assumes: 'The path is a static file. A function or a proxied server must send the header itself.',
        }
      : {
          where:
            'Set it in the file _headers, or send it from the function that answers. A rule in _headers also applies to the page that is sent for a missing file, so list only files that exist, and not a whole folder.',
        },
  sources: ['https://docs.netlify.com/build/caching/caching-overview'],
  example: ['Cache-Status: "Netlify Edge"; hit', 'X-Nf-Request-Id: 1'],
};
