import { createHash, randomBytes, randomInt } from 'node:crypto';
import type { RequestListener } from 'node:http';
import type { seededRandom } from '../random.ts';
import type { Proxy } from './proxies.ts';

/** A page, or data that every page fetches. */
export interface View {
  isPersonal?: boolean;
  /** What else differs from one answer to the next. */
  noise?: 'nonce' | 'clock' | 'address' | 'coin';
  /** What a guest gets in place of the view. */
  refusal?: 302 | 401;
  cacheControl?: string;
  vary?: string;
  validator?: 'content' | 'frozen';
  /** The key of the application's own cache, which shows in no header. */
  cacheKey?: 'url' | 'url-and-user' | 'url-without-query-only' | 'path';
}

export interface UserSite {
  proxy: Proxy;
  /** By path. Those below /api/ are data. */
  views: Record<string, View>;
}

export const COOKIE = 'sessionid=5d1e7c0a9b3f4e62a8d7';
export const USER = 'Annabel';

function noiseOf({ noise }: View, url: string): string {
  if (noise === 'nonce') return randomBytes(12).toString('hex');
  if (noise === 'clock') return new Date().toTimeString().slice(0, 8);
  if (noise === 'coin') return ['tulips', 'roses'][randomInt(2)];
  return noise === 'address' ? encodeURI(url) : '';
}

/** `log` gets each request that reaches the application. */
export function userSite(
  { views }: UserSite,
  log: { url: string; isSignedIn: boolean }[] = [],
): RequestListener {
  const kept = new Map<string, string>();
  const data = Object.keys(views).filter((path) => path.startsWith('/api/'));
  return (request, response) => {
    const url = request.url ?? '';
    const { pathname, search } = new URL(url, 'http://site');
    const isSignedIn = !!request.headers.cookie?.includes(COOKIE);
    log.push({ url, isSignedIn });
    const view = views[pathname];
    if (!view) return void response.writeHead(404, { 'Cache-Control': 'no-store' }).end();
    const keys = {
      url,
      'url-and-user': `${isSignedIn} ${url}`,
      'url-without-query-only': !search && url,
      path: pathname,
    };
    const key = view.cacheKey && keys[view.cacheKey];
    if (view.refusal && !isSignedIn && !(key && kept.has(key)))
      return void response.writeHead(view.refusal, { Location: '/login', 'Cache-Control': 'no-store' }).end();
    const text = `Hello ${view.isPersonal && isSignedIn ? USER : 'visitor'} ${noiseOf(view, url)}`;
    const fetches = data.map((path) => `fetch('${path}').then((answer) => answer.text());`).join('');
    const made = data.includes(pathname)
      ? JSON.stringify({ text })
      : `<!doctype html><link rel=icon href=data:,><p>${text}</p><script>${fetches}</script>`;
    const body = (key && kept.get(key)) || made;
    if (key) kept.set(key, body);
    const etag =
      view.validator &&
      `"${createHash('sha1')
        .update(view.validator === 'content' ? body : pathname)
        .digest('hex')}"`;
    const headers = {
      'Content-Type': data.includes(pathname) ? 'application/json' : 'text/html',
      'Cache-Control': view.cacheControl,
      Vary: view.vary,
      ETag: etag,
    };
    for (const [name, value] of Object.entries(headers)) if (value) response.setHeader(name, value);
    response.statusCode = etag && request.headers['if-none-match'] === etag ? 304 : 200;
    response.end(response.statusCode === 304 ? undefined : body);
  };
}

export function generateUserSite({ pick, chance }: ReturnType<typeof seededRandom>): UserSite {
  function view(isData: boolean): View {
    const isPersonal = chance(0.55);
    return {
      isPersonal,
      noise: pick([undefined, undefined, 'nonce', 'clock', 'address', 'coin']),
      refusal: isPersonal && chance(0.3) ? (isData ? 401 : 302) : undefined,
      cacheControl: pick([
        undefined,
        'no-store',
        'private, no-cache',
        'private, no-cache',
        'private, max-age=600',
        'max-age=600',
        'public, s-maxage=600',
      ]),
      vary: chance(0.2) ? 'Cookie' : undefined,
      validator: pick(['content', 'content', 'content', undefined, 'frozen']),
      cacheKey: chance(0.2)
        ? pick(['url', 'url', 'url-and-user', 'url-without-query-only', 'path'])
        : undefined,
    };
  }
  const paths = [
    pick(['/', '/home']),
    pick(['/orders', '/news']),
    pick(['/basket', '/wiki/Fern']),
    pick(['/api/items', '/api/me']),
  ];
  return {
    proxy: pick(['none', 'none', 'varnish', 'varnish-without-cookies', 'nginx', 'silent-nginx']),
    views: Object.fromEntries(paths.map((path) => [path, view(path.startsWith('/api/'))])),
  };
}
