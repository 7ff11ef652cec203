import type { Field } from '../../../http/exchange.ts';
import { hasField } from '../../../http/headers.ts';
import type { Clues } from '../clues.ts';
import type { Stack } from '../stack.ts';

const replacedHeaders = ({ header }: Clues): string | false =>
  header('content-type').startsWith('text/html') &&
  header('cache-control').includes('no-cache') &&
  'The PageSpeed module probably set this: by default it replaces the caching headers of every page that it rewrites. To keep your own, set “ModPagespeedModifyCachingHeaders off” in Apache, or “pagespeed ModifyCachingHeaders off;” in nginx.';

const hasItsHeader = (headers: readonly Field[]): boolean =>
  hasField(headers, 'x-mod-pagespeed') || hasField(headers, 'x-page-speed');

/** A module for Apache and nginx. */
export const pageSpeed: Stack<'pagespeed'> = {
  id: 'pagespeed',
  label: 'PageSpeed',
  kind: 'server',
  example: ['X-Mod-Pagespeed: 1.13.35.2-0'],
  sources: ['https://github.com/pagespeed/mod_pagespeed/issues/756'],
  serves: ({ exchange }) => hasItsHeader(exchange.response.headers),
  rewritesContent: hasItsHeader,
  advice: { 'headers-keep-edge-out': replacedHeaders, 'no-validator': replacedHeaders },
};
