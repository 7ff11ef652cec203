import { createServer } from 'node:http';
import type { IncomingHttpHeaders } from 'node:http';
import { listenOnLoopback } from '../scripts/machine/processes.ts';
import { BACK_FORWARD_ROUTES } from './back-forward.ts';
import { PREFETCH_ROUTES } from './prefetch.ts';
import { PREFLIGHT_ROUTES } from './preflights.ts';
import { RESOURCES } from './resources.ts';
import type { Resource, Routes } from './route.ts';
import { serviceWorkerRoutes } from './service-worker.ts';

export interface LoggedRequest {
  method: string;
  path: string;
  status: number;
  headers: IncomingHttpHeaders;
}

export interface Demo {
  url: string;
  /** Every request that reached the server. */
  log: LoggedRequest[];
  close(): void;
}

const LONGEST_LOG = 10_000;

const NOT_FOUND: Resource = {
  type: 'text/plain',
  body: 'Not found',
  status: 404,
  headers: { 'Cache-Control': 'no-store' },
};

function isUnchanged({ headers, ignoresConditions }: Resource, request: IncomingHttpHeaders): boolean {
  const tag = request['if-none-match'];
  if (ignoresConditions) return false;
  return tag === undefined
    ? !!headers['Last-Modified'] && request['if-modified-since'] === headers['Last-Modified']
    : tag === headers.ETag;
}

/** `extra` adds resources by path. */
export async function startDemo(extra: Routes = {}): Promise<Demo> {
  const log: LoggedRequest[] = [];
  const routes: Routes = {
    ...RESOURCES,
    ...serviceWorkerRoutes(),
    ...PREFLIGHT_ROUTES,
    ...BACK_FORWARD_ROUTES,
    ...PREFETCH_ROUTES,
  };
  const server = createServer((request, response) => {
    const path = request.url?.split('?', 1)[0] ?? '/';
    const route = extra[path] ?? routes[path] ?? NOT_FOUND;
    const resource = typeof route === 'function' ? route(request) : route;
    const status = resource.status ?? (isUnchanged(resource, request.headers) ? 304 : 200);
    log.push({ method: request.method ?? 'GET', path, status, headers: request.headers });
    if (log.length > LONGEST_LOG) log.shift();
    const content =
      status === 304 || status === 204
        ? {}
        : { 'Content-Type': resource.type, 'Content-Length': Buffer.byteLength(resource.body) };
    response
      .writeHead(status, { ...resource.headers, ...content })
      .end(status === 304 ? undefined : resource.body);
  });
  const port = await listenOnLoopback(server);
  return { url: `http://127.0.0.1:${port}`, log, close: () => server.close().closeAllConnections() };
}
