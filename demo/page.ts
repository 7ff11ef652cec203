import type { Resource } from './route.ts';

const PAGES = {
  '/': 'Good and bad caching',
  '/good': 'Good caching only',
  '/worker/': 'Service worker',
  '/preflights': 'Preflights',
  '/back-forward': 'Back and forward',
  '/prefetch': 'Prefetch',
};

/** A page of the demo, with links to the others. It is checked on every use, as a page should be. */
export function demoPage(content: string, version: string): Resource {
  const links = Object.entries(PAGES).map(([path, title]) => `<a href="${path}">${title}</a>`);
  return {
    type: 'text/html; charset=utf-8',
    body: `<!doctype html><html lang="en"><meta charset="utf-8"><title>Cachelens demo</title><link rel="icon" href="data:,">
<style>:root{color-scheme:light dark}body{font:15px/1.5 system-ui;max-width:46em;margin:2em auto;padding:0 1em}td{padding:0 1.5em 0 0}</style>
<h1>Cachelens demo</h1>
<p>${links.join(' · ')}
${content}`,
    headers: { 'Cache-Control': 'no-cache', ETag: `"${version}"` },
  };
}

export function script(body: string, headers: Resource['headers']): Resource {
  return { type: 'text/javascript', body, headers };
}

export function json(value: object, headers: Resource['headers']): Resource {
  return { type: 'application/json', body: JSON.stringify(value), headers };
}
