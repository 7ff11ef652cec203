import { createServer } from 'node:http';
import type { IncomingHttpHeaders } from 'node:http';
import { listenOnLoopback } from '../scripts/machine/processes.ts';
import { RESOURCES } from './resources.ts';
import type { Resource } from './resources.ts';

export interface LoggedRequest {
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
export async function startDemo(extra: Record<string, Resource> = {}): Promise<Demo> {
  const log: LoggedRequest[] = [];
  const server = createServer((request, response) => {
    const path = request.url?.split('?', 1)[0] ?? '/';
    const resource = extra[path] ?? RESOURCES[path] ?? NOT_FOUND;
    const status = resource.status ?? (isUnchanged(resource, request.headers) ? 304 : 200);
    if (log.push({ path, status, headers: request.headers }) > 10_000) log.splice(0, 1000);
    const content =
      status === 304
        ? {}
        : { 'Content-Type': resource.type, 'Content-Length': Buffer.byteLength(resource.body) };
    response
      .writeHead(status, { ...resource.headers, ...content })
      .end(status === 304 ? undefined : resource.body);
  });
  const port = await listenOnLoopback(server);
  return { url: `http://127.0.0.1:${port}`, log, close: () => server.close().closeAllConnections() };
}
