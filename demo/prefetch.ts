import { demoPage, script } from './page.ts';
import type { Resource, Routes } from './route.ts';

const PAGE = `<h2>Prefetch, preload and prerender</h2>
<p>This page preloads two scripts and uses one. It prefetches two more, of which <a href="/prefetch/next">the next page</a> uses one.
<p>Chrome also prerenders <a href="/prefetch/prerendered">this page</a>.
<link rel="preload" as="script" href="/prefetch/needed.js">
<link rel="preload" as="script" href="/prefetch/needless.js">
<link rel="prefetch" href="/prefetch/next.js">
<link rel="prefetch" href="/prefetch/never.js">
<script type="speculationrules">{ "prerender": [{ "urls": ["/prefetch/prerendered"] }] }</script>
<script src="/prefetch/needed.js"></script>`;

const file = (name: string): [string, Resource] => [
  `/prefetch/${name}.js`,
  script('void 0;', { 'Cache-Control': 'max-age=60', ETag: `"${name}-1"` }),
];

export const PREFETCH_ROUTES: Routes = {
  '/prefetch': demoPage(PAGE, 'prefetch-1'),
  '/prefetch/next': demoPage(
    '<p>This page used a prefetched script.<script src="next.js"></script>',
    'next-1',
  ),
  '/prefetch/prerendered': demoPage('<p>Chrome had this page ready before the click.', 'prerendered-1'),
  ...Object.fromEntries(['needed', 'needless', 'next', 'never'].map(file)),
};
