import type { RequestListener } from 'node:http';
import { serve } from '../../support/http.ts';
import { startNginx, startVarnish } from '../../support/servers.ts';

export type Proxy = 'none' | 'nginx' | 'silent-nginx' | 'varnish' | 'varnish-without-cookies';

/** Looks a request up in the cache although it has cookies, and still passes them on. */
export const IGNORE_COOKIES = 'sub vcl_recv { if (req.method == "GET") { return (hash); } }';

function startProxy(proxy: Exclude<Proxy, 'none'>, origin: string) {
  if (proxy.startsWith('varnish')) return startVarnish(origin, proxy === 'varnish' ? '' : IGNORE_COOKIES);
  const status = proxy === 'nginx' ? 'add_header X-Cache-Status $upstream_cache_status always;' : '';
  return startNginx(`location / { proxy_pass ${origin}; proxy_cache store; ${status} }`);
}

/** Serves the application behind a real proxy during `work`. */
export async function behind<Result>(
  proxy: Proxy,
  application: RequestListener,
  work: (url: string, origin: string) => Promise<Result>,
): Promise<Result> {
  const origin = await serve(application);
  const front = proxy === 'none' ? undefined : await startProxy(proxy, origin.url);
  try {
    return await work(front?.url ?? origin.url, origin.url);
  } finally {
    await front?.close();
    origin.close();
  }
}
