import { createHash, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { IncomingMessage, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type { Resource, Site } from './sites.ts';

/** What a body says of itself. Two bodies of one resource differ only if this does, or by a nonce or a time. */
export interface Stamp {
  version: number;
  /** The user or the language, where the content depends on one. */
  madeFor: string;
}

/** A request that reached the origin. */
export interface Answer extends Stamp {
  path: string;
  status: number;
  /** All in the request by which content can be chosen. */
  asker: string;
  step: number;
}

const TYPES = {
  script: 'text/javascript',
  style: 'text/css',
  image: 'image/svg+xml',
  data: 'application/json',
};
const STARTED = Date.now() - 30 * 86_400_000;
const sha = (text: string): string => createHash('sha1').update(text).digest('hex');
export const sessionOf = (user: string): string => sha(user).slice(0, 32);

function bodyOf({ type, kind, key, bytes, sameSize }: Resource, stamp: Stamp, index: number): string {
  const more = sameSize ? 0 : stamp.version * 40 + (/bob|fr/.test(stamp.madeFor) ? 25 : 0);
  const filling = sha(key)
    .repeat(800)
    .slice(0, bytes + more);
  const nonce = type === 'data' && index % 2 ? new Date().toUTCString() : randomBytes(8).toString('hex');
  const text = kind === 'nonce' ? nonce + filling : filling;
  if (type === 'data') return JSON.stringify({ ...stamp, text });
  if (type === 'script') return `got[${index}] = ${JSON.stringify(stamp)}; // ${text}`;
  if (type === 'style') return `:root { --version-${index}: ${stamp.version} } /* ${text} */`;
  return `<svg xmlns="http://www.w3.org/2000/svg" width="${stamp.version}" height="1"><!-- ${text} --></svg>`;
}

const WORKER = (paths: string[]): string => `
  oninstall = () => skipWaiting();
  onactivate = (event) => event.waitUntil(clients.claim());
  onfetch = (event) => {
    if (!${JSON.stringify(paths)}.includes(new URL(event.request.url).pathname)) return;
    event.respondWith(caches.open('files').then(async (cache) => {
      const copy = await cache.match(event.request, { ignoreVary: true });
      if (copy) return copy;
      const response = await fetch(event.request);
      if (response.ok) await cache.put(event.request, response.clone());
      return response;
    }));
  };`;

/** A site's application. It knows what each request should get. */
export class Origin {
  release = 1;
  writes = 1;
  hasLaterHeaders = false;
  isFailing = false;
  step = 0;
  readonly answers: Answer[] = [];
  /** The site itself, and the other origin that some of its files come from. */
  urls: string[] = [];
  readonly #site: Site;
  readonly #headers: Record<string, Record<string, string>>;
  readonly #kept = new Map<string, [Stamp, string]>();
  readonly #servers = [0, 1].map(() => createServer((request, response) => this.#answer(request, response)));

  /** `headers` replace a resource's own, by its path. */
  constructor(site: Site, headers: Record<string, Record<string, string>> = {}) {
    this.#site = site;
    this.#headers = headers;
  }

  async start(): Promise<this> {
    await Promise.all(this.#servers.map((server) => once(server.listen(0, '127.0.0.1'), 'listening')));
    this.urls = this.#servers.map((server) => `http://127.0.0.1:${(server.address() as AddressInfo).port}`);
    return this;
  }

  close(): void {
    for (const server of this.#servers) server.close().closeAllConnections();
  }

  due({ kind }: Resource, user: string, language: string): Stamp {
    const version = kind === 'written' ? this.writes : kind === 'deployed' ? this.release : 1;
    return { version, madeFor: kind === 'personal' ? user : kind === 'translated' ? language : '' };
  }

  #page(): string {
    const tags = this.#site.resources.map(({ type, path, isOnOtherOrigin }, index) => {
      const url = (isOnOtherOrigin ? this.urls[1] : '') + path;
      if (type === 'script') return `<script src="${url}"></script>`;
      if (type === 'style') return `<link rel=stylesheet href="${url}">`;
      if (type === 'image') return `<img id=image-${index} src="${url}">`;
      return `<script>read(${index}, '${url}')</script>`;
    });
    return `<!doctype html><link rel=icon href=data:,><script>
      got = {}; reads = [];
      read = (index, url) => reads.push(
        fetch(url, { headers: { 'X-Language': sessionStorage.language ?? 'en' } })
          .then((response) => response.json()).then((body) => (got[index] = body), () => {}));
    </script>${tags.join('\n')}`;
  }

  #answer(request: IncomingMessage, response: ServerResponse): void {
    const { pathname, searchParams } = new URL(request.url ?? '', 'http://localhost');
    const index = this.#site.resources.findIndex(({ path }) => path === pathname);
    const resource = this.#site.resources[index];
    if (resource && request.method === 'GET') return this.#serve(resource, index, request, response);
    const send = (type: string, body: string, headers = {}): void =>
      void response
        .writeHead(200, { 'Content-Type': type, 'Cache-Control': 'private, no-cache', ...headers })
        .end(body);
    if (pathname === '/login')
      return send('text/plain', 'Signed in', {
        'Set-Cookie': `sessionid=${sessionOf(searchParams.get('user') ?? '')}; Path=/; HttpOnly`,
      });
    if (pathname === '/worker.js')
      return send(
        TYPES.script,
        WORKER(this.#site.resources.filter(({ keptBy }) => keptBy === 'worker').map(({ path }) => path)),
      );
    if (request.method === 'PUT') this.writes++;
    send(
      'text/html',
      pathname.startsWith('/page/') ? this.#page() : '<!doctype html><link rel=icon href=data:,>',
    );
  }

  #serve(resource: Resource, index: number, request: IncomingMessage, response: ServerResponse): void {
    const { path, validator, keptBy, failure } = resource;
    const user = request.headers.cookie?.includes(sessionOf('bob')) ? 'bob' : 'ann';
    const language = String(request.headers['x-language']);
    const [due, asker] = [this.due(resource, user, language), `${user} ${language}`];
    const [stamp, body] = this.#kept.get(path) ?? [due, bodyOf(resource, due, index)];
    if (keptBy === 'application') this.#kept.set(path, [stamp, body]);
    if (failure && this.isFailing) {
      this.answers.push({ path, status: failure, asker, step: this.step, ...stamp });
      return void response.writeHead(failure, { 'Cache-Control': 'no-store', Location: '/blank' }).end();
    }
    const etags: Partial<Record<Resource['validator'], string>> = {
      content: `"${sha(body)}"`,
      weak: `W/"${sha(body).slice(0, 12)}"`,
      frozen: `"${sha(path).slice(0, 10)}"`,
      random: `"${randomBytes(6).toString('hex')}"`,
    };
    const modified = new Date(STARTED + stamp.version * 86_400_000).toUTCString();
    const headers = {
      'Content-Type': TYPES[resource.type],
      'Timing-Allow-Origin': '*',
      'Cache-Control': (this.hasLaterHeaders && resource.laterCacheControl) || resource.cacheControl,
      Vary: resource.vary,
      ETag: etags[validator],
      'Last-Modified': validator === 'date' ? modified : undefined,
      ...this.#headers[path],
    };
    const matches = headers.ETag
      ? request.headers['if-none-match'] === headers.ETag
      : validator === 'date' && request.headers['if-modified-since'] === modified;
    this.answers.push({ path, status: matches ? 304 : 200, asker, step: this.step, ...stamp });
    for (const [name, value] of Object.entries(headers)) if (value) response.setHeader(name, value);
    response.statusCode = matches ? 304 : 200;
    response.end(matches ? undefined : body);
  }
}
