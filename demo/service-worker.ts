import { demoPage, json, script } from './page.ts';
import type { Routes } from './route.ts';

const PAGE = `<h2>Service worker</h2>
<p>The worker keeps <code>app.js</code> in its cache, answers <code>news</code> from its cache and then refreshes it, and
fetches <code>stock</code> from the network. Reload once, so that the worker controls the page.
<p>This is version <b id="version"></b>. <button id="deploy">Deploy a new version</button>
After that, reload: the old version stays, and the panel says why.
<script src="app.js"></script>
<script>
  navigator.serviceWorker.register('sw.js');
  for (const url of ['news', 'stock']) fetch(url).then((response) => response.text());
  deploy.onclick = async () => {
    await fetch('deploy', { method: 'POST' });
    await (await navigator.serviceWorker.ready).update();
  };
</script>`;

const STRATEGIES = `const cacheFirst = async (name, request) => (await (await caches.open(name)).match(request)) ?? fetch(request);
async function staleWhileRevalidate(name, event) {
  const cache = await caches.open(name);
  const stored = await cache.match(event.request);
  const fetched = fetch(event.request).then((response) => cache.put(event.request, response.clone()).then(() => response));
  event.waitUntil(fetched);
  return stored ?? fetched;
}`;

const worker = (version: number): string => `importScripts('strategies.js');
const APP = 'app-v${version}';
oninstall = (event) => event.waitUntil(Promise.all([
  caches.open(APP).then((cache) => cache.add('app.js')),
  caches.open('data').then((cache) => cache.add('news')),
]));
onfetch = (event) => {
  const name = event.request.url.split('/').at(-1);
  if (name === 'app.js') event.respondWith(cacheFirst(APP, event.request));
  if (name === 'news') event.respondWith(staleWhileRevalidate('data', event));
  if (name === 'stock') event.respondWith(fetch(event.request));
};`;

/** An app whose worker keeps the old version on screen after a deploy. */
export function serviceWorkerRoutes(): Routes {
  let version = 1;
  let edition = 0;
  const checked = (tag: number): Record<string, string> => ({
    'Cache-Control': 'no-cache',
    ETag: `"${tag}"`,
  });
  return {
    '/worker/': demoPage(PAGE, 'worker-1'),
    '/worker/sw.js': () => script(worker(version), checked(version)),
    '/worker/strategies.js': script(STRATEGIES, { 'Cache-Control': 'max-age=3600', ETag: '"strategies-1"' }),
    '/worker/app.js': () => script(`version.textContent = ${version};`, checked(version)),
    '/worker/news': () => json({ edition: ++edition }, checked(edition)),
    '/worker/stock': json({ left: 3 }, { 'Cache-Control': 'no-store' }),
    '/worker/deploy': ({ method }) => {
      if (method === 'POST') version++;
      return json({ version }, { 'Cache-Control': 'no-store' });
    },
  };
}
