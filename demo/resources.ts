import { formatHttpDate } from '../lib/http/dates.ts';
import { demoPage } from './page.ts';
import type { Resource } from './route.ts';

const FOR_EVER = 'public, max-age=31536000, immutable';
const MONTH_AGO = formatHttpDate(Date.now() - 30 * 86_400_000);

const filler = (kilobytes: number): string => ' '.repeat(kilobytes * 1000);
const script = (kilobytes: number): Pick<Resource, 'type' | 'body'> => ({
  type: 'text/javascript',
  body: `void 0;${filler(kilobytes)}`,
});
const data = (value: object): Pick<Resource, 'type' | 'body'> => ({
  type: 'application/json',
  body: JSON.stringify(value),
});
const image = (colour: string, kilobytes: number): Pick<Resource, 'type' | 'body'> => ({
  type: 'image/svg+xml',
  body: `<svg xmlns="http://www.w3.org/2000/svg" width="48" height="48"><rect width="48" height="48" rx="10" fill="${colour}"/></svg>${filler(kilobytes)}`,
});

/** Each path has a description for the page, and its resource. */
export const GOOD: Record<string, [string, Resource]> = {
  '/assets/app.3f9a1c7e.js': [
    'Hashed, and cached for a year',
    { ...script(180), headers: { 'Cache-Control': FOR_EVER, ETag: '"3f9a1c7e"' } },
  ],
  '/assets/site.b41d07c2.css': [
    'Hashed, behind a CDN',
    {
      type: 'text/css',
      body: filler(24),
      headers: { 'Cache-Control': FOR_EVER, Age: '86400', 'Cache-Status': 'DemoCDN; hit' },
    },
  ],
  '/banner.svg': [
    'Fresh for ten minutes, then checked',
    { ...image('#1a7f37', 42), headers: { 'Cache-Control': 'max-age=600', ETag: '"banner-1"' } },
  ],
  '/api/stock': [
    'Always checked, and answered with 304',
    { ...data({ left: 3 }), headers: { 'Cache-Control': 'no-cache', ETag: '"stock-3"' } },
  ],
  '/api/news': [
    'Shown stale while it is refreshed',
    {
      ...data({ news: [] }),
      headers: { 'Cache-Control': 'max-age=0, stale-while-revalidate=600', ETag: '"news-1"' },
    },
  ],
  '/api/me': [
    'Personal, and never stored',
    { ...data({ signedIn: false }), headers: { 'Cache-Control': 'private, no-store' } },
  ],
};

export const BAD: Record<string, [string, Resource]> = {
  '/vendor.js': [
    'A 304 that never comes: Apache’s -gzip ETag',
    {
      ...script(212),
      ignoresConditions: true,
      headers: { Server: 'Apache', 'Cache-Control': 'no-cache', ETag: '"33c27-65f3417a6a800-gzip"' },
    },
  ],
  '/legacy.js': [
    'Stays for a year, under a name that never changes',
    { ...script(31), headers: { 'Cache-Control': 'max-age=31536000', Server: 'nginx' } },
  ],
  '/theme.css': [
    'A missing comma',
    {
      type: 'text/css',
      body: filler(9),
      headers: { 'Cache-Control': 'public max-age=600', ETag: '"theme-1"' },
    },
  ],
  '/logo.svg': [
    'No lifetime, so the browser guesses one',
    { ...image('#0b57d0', 6), headers: { 'Last-Modified': MONTH_AGO } },
  ],
  '/hero.svg': [
    'A blanket no-store on a static file',
    { ...image('#c5532d', 340), headers: { 'Cache-Control': 'no-cache, no-store, must-revalidate' } },
  ],
  '/api/prices': [
    'Stale on arrival: the CDN has held it too long',
    {
      ...data({ tea: 4 }),
      headers: {
        'Cache-Control': 'max-age=600, s-maxage=86400',
        Age: '7200',
        'CF-Cache-Status': 'HIT',
        ETag: '"prices-1"',
      },
    },
  ],
  '/api/basket': [
    'A session cookie on a public response',
    {
      ...data({ items: 0 }),
      headers: { 'Cache-Control': 'public, max-age=300', 'Set-Cookie': 'session=demo; Path=/api/basket' },
    },
  ],
  '/api/gone': [
    'A 404 that Chrome keeps and Firefox does not',
    { ...data({}), status: 404, headers: { 'Cache-Control': 'max-age=86400' } },
  ],
};

function tagFor(path: string): string {
  if (path.endsWith('.js')) return `<script src="${path}"></script>`;
  if (path.endsWith('.css')) return `<link rel="stylesheet" href="${path}">`;
  return path.endsWith('.svg')
    ? `<img src="${path}" alt="">`
    : `<script>fetch('${path}').then((response) => response.text())</script>`;
}

function page(name: string, groups: Record<string, typeof GOOD>): Resource {
  const sections = Object.entries(groups).map(([title, group]) => {
    const rows = Object.entries(group).map(([path, [text]]) => `<tr><td><code>${path}</code><td>${text}`);
    return `<h2>${title}</h2><table>${rows.join('')}</table><p>${Object.keys(group).map(tagFor).join('\n')}`;
  });
  const help =
    '<p>Open DevTools and choose the <b>Cache</b> tab. Load the page again, and see each prediction beside what happened.';
  return demoPage([help, ...sections].join('\n'), `${name}-1`);
}

export const RESOURCES: Record<string, Resource> = {
  '/': page('all', { 'Well cached': GOOD, 'Badly cached': BAD }),
  '/good': page('good', { 'Well cached': GOOD }),
  ...Object.fromEntries(Object.entries({ ...GOOD, ...BAD }).map(([path, [, resource]]) => [path, resource])),
};
