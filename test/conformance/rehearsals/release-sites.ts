import { createHash, randomBytes } from 'node:crypto';
import type { RequestListener } from 'node:http';
import type { seededRandom } from '../random.ts';
import type { Proxy } from './proxies.ts';

/** A script that the page loads. */
export interface Script {
  /** With `false-hash` it has a hash in its name, which does not change with it. */
  name: 'hashed' | 'plain' | 'false-hash';
  changes: boolean;
  cacheControl?: string;
  isEtagFrozen?: boolean;
  /** The new release's version of it runs this too. */
  newCode?: string;
}

export interface ReleaseSite {
  proxy?: Proxy;
  pageCacheControl?: string;
  hasNonce?: boolean;
  scripts: Script[];
  /** The page loads a hashed chunk on demand. */
  hasChunk?: boolean;
  keepsOldFiles?: boolean;
  /** It answers a request for a missing file with the page. */
  hasFallback?: boolean;
  worker?: 'waits' | 'takes-over' | 'never-changes' | 'network-first';
}

export const FOREVER = 'max-age=31536000, immutable';
const sha = (text: string): string => createHash('sha1').update(text).digest('hex');
const chunkPath = (release: number): string => `/assets/news.${sha(`news ${release}`).slice(0, 10)}.js`;

function pathOf({ name, changes }: Script, index: number, release: number): string {
  const hash = sha(`${index} ${name === 'hashed' && changes ? release : 1}`).slice(0, 10);
  return name === 'plain' ? `/js/part${index}.js` : `/assets/part${index}.${hash}.js`;
}

function workerOf({ worker, scripts }: ReleaseSite, release: number): string {
  const version = worker === 'never-changes' ? 1 : release;
  const files = ['/', ...scripts.map((script, index) => pathOf(script, index, version))];
  if (worker === 'network-first')
    return `onfetch = (event) => event.respondWith(fetch(event.request).catch(() => caches.match(event.request)));`;
  return `const name = 'release-${version}';
    oninstall = (event) => event.waitUntil(caches.open(name)
      .then((cache) => cache.addAll(${JSON.stringify(files)}.map((url) => new Request(url, { cache: 'reload' }))))
      .then(() => ${worker === 'takes-over' ? 'skipWaiting()' : 'undefined'}));
    onfetch = (event) => event.respondWith(caches.open(name)
      .then((cache) => cache.match(event.request)).then((copy) => copy ?? fetch(event.request)));`;
}

function pageOf(site: ReleaseSite, release: number): string {
  return `<!doctype html><link rel=icon href=data:,><!-- ${site.hasNonce ? randomBytes(8).toString('hex') : ''} -->
    <script>
      got = { page: ${release} };
      ${site.hasChunk ? `openNews = () => import('${chunkPath(release)}');` : ''}
      ${site.worker ? `navigator.serviceWorker.register('/sw.js');` : ''}
    </script>
    ${site.scripts.map((script, index) => `<script src="${pathOf(script, index, release)}"></script>`).join('')}`;
}

type File = [type: string, body: string, cacheControl: string | undefined, etag?: string];

function filesOf(site: ReleaseSite, release: number): [string, File][] {
  const scripts = site.scripts.map((script, index): [string, File] => {
    const body = `got[${index}] = ${script.changes ? release : 0}; ${(release > 1 && script.newCode) || ''}`;
    return [
      pathOf(script, index, release),
      ['text/javascript', body, script.cacheControl, script.isEtagFrozen ? '"1"' : undefined],
    ];
  });
  return [
    ...scripts,
    [chunkPath(release), ['text/javascript', `export const release = ${release};`, FOREVER]],
    ['/sw.js', ['text/javascript', workerOf(site, release), 'no-cache']],
    ['/', ['text/html', pageOf(site, release), site.pageCacheControl]],
  ];
}

/** A request for /deploy puts the second release in place of the first. */
export function releaseSite(site: ReleaseSite): RequestListener {
  let release = 1;
  return (request, response) => {
    const { pathname } = new URL(request.url ?? '', 'http://site');
    if (pathname === '/deploy') return void response.end(String((release = 2)));
    const files = new Map([...(site.keepsOldFiles ? filesOf(site, 1) : []), ...filesOf(site, release)]);
    const file = files.get(pathname) ?? (site.hasFallback ? files.get('/') : undefined);
    if (!file) return void response.writeHead(404, { 'Cache-Control': 'no-store' }).end();
    const [type, body, cacheControl, etag = `"${sha(body)}"`] = file;
    const isCurrent = request.headers['if-none-match'] === etag;
    const headers = {
      'Content-Type': type,
      ETag: etag,
      ...(cacheControl && { 'Cache-Control': cacheControl }),
    };
    response.writeHead(isCurrent ? 304 : 200, headers).end(isCurrent ? undefined : body);
  };
}

export const deployCommand = (origin: string): string => `node -e "fetch('${origin}/deploy')"`;

export function generateReleaseSite({ pick, chance }: ReturnType<typeof seededRandom>): ReleaseSite {
  function script(): Script {
    const name = pick(['hashed', 'hashed', 'hashed', 'plain', 'plain', 'false-hash']);
    return {
      name,
      changes: chance(0.6),
      cacheControl:
        name === 'plain'
          ? pick(['no-cache', 'no-cache', 'max-age=3600', 'max-age=0, s-maxage=3600'])
          : FOREVER,
      isEtagFrozen: name === 'plain' && chance(0.15),
    };
  }
  return {
    proxy: pick(['none', 'none', 'varnish', 'nginx', 'silent-nginx']),
    pageCacheControl: pick([
      'no-cache',
      'no-cache',
      'no-cache',
      'no-store',
      'max-age=3600',
      'max-age=0, s-maxage=3600',
    ]),
    hasNonce: chance(0.3),
    scripts: Array.from({ length: pick([1, 2, 3]) }, script),
    hasChunk: chance(0.6),
    keepsOldFiles: chance(0.55),
    hasFallback: chance(0.3),
    worker: chance(0.3) ? pick(['waits', 'takes-over', 'never-changes', 'network-first']) : undefined,
  };
}
