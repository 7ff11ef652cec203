import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import type { AddressInfo } from 'node:net';
import { pipeline } from 'node:stream';
import type { Browser } from '../../../scripts/browsers/browser.ts';
import { follow, navigate } from '../../../scripts/browsers/navigation.ts';
import { startNginx, startVarnish } from '../../support/servers.ts';
import { Origin } from './origin.ts';
import type { Stamp } from './origin.ts';
import type { Site, StepName } from './sites.ts';

/** What the page got for one resource, and what it should have got. */
export interface Load {
  path: string;
  step: number;
  got: Stamp;
  due: Stamp;
  layer: 'worker' | 'browser' | 'edge' | 'origin';
}

/** Many sites take cookies off a request so that Varnish caches it. */
const IGNORE_COOKIES = 'sub vcl_recv { if (req.method == "GET") { return (hash); } }';

function startProxy({ proxy }: Site, origin: string): Promise<{ url: string; close(): unknown }> {
  if (proxy === 'none') return Promise.resolve({ url: origin, close: () => {} });
  if (proxy === 'varnish') return startVarnish(origin, IGNORE_COOKIES);
  const status = proxy === 'nginx' ? 'add_header X-Cache-Status $upstream_cache_status;' : '';
  return startNginx(`location / { proxy_pass ${origin}; proxy_cache store; ${status} }`);
}

/**
 * Passes bytes on unchanged, and notes the path of each GET. The page's own timings cannot tell whether a request was
 * sent, because a copy in Chromium's memory repeats those of its download.
 */
async function startTap(target: string, paths: string[]): Promise<{ url: string; close(): unknown }> {
  const server = createServer((browser) => {
    const proxy = connect(Number(new URL(target).port), '127.0.0.1');
    browser.on('data', (data) => paths.push(...(/^GET ([^ ?]+)/.exec(String(data))?.slice(1) ?? [])));
    pipeline(browser, proxy, browser, () => {});
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return { url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`, close: () => server.close() };
}

/** Runs in the page. The stamp of each resource. */
async function readPage(resources: Site['resources']): Promise<(Stamp | null)[]> {
  const { got, reads } = window as unknown as { got: Record<number, Stamp>; reads: Promise<unknown>[] };
  await Promise.all(reads);
  return resources.map(({ type }, index) => {
    const version =
      type === 'image'
        ? document.querySelector<HTMLImageElement>(`#image-${index}`)?.naturalWidth
        : Number(getComputedStyle(document.documentElement).getPropertyValue(`--version-${index}`));
    const stamp = got[index] ?? (version ? { version, madeFor: '' } : undefined);
    return stamp ? { version: stamp.version, madeFor: stamp.madeFor } : null;
  });
}

/** Plays the steps that need no DevTools, and notes what the page gets. */
export class Visitor {
  readonly loads: Load[] = [];
  readonly origin: Origin;
  url = '';
  user = 'ann';
  language = 'en';
  readonly #browser: Browser;
  readonly #site: Site;
  /** What the browser has requested from the site's own origin. */
  readonly #requested: string[] = [];
  #servers: { close(): unknown }[] = [];

  constructor(browser: Browser, site: Site, headers?: Record<string, Record<string, string>>) {
    this.#browser = browser;
    this.#site = site;
    this.origin = new Origin(site, headers);
  }

  async start(): Promise<this> {
    const proxy = await startProxy(this.#site, (await this.origin.start()).urls[0] ?? '');
    const tap = await startTap(proxy.url, this.#requested);
    [this.url, this.#servers] = [tap.url, [tap, proxy]];
    await this.#browser.goto(`${this.url}/blank`);
    await this.#signIn();
    if (this.#site.resources.some(({ keptBy }) => keptBy === 'worker'))
      await this.#browser.evaluate(async () => {
        await navigator.serviceWorker.register('/worker.js');
        await navigator.serviceWorker.ready;
      });
    return this;
  }

  async close(): Promise<void> {
    await Promise.all(this.#servers.map((server) => server.close()));
    this.origin.close();
  }

  #send(method: string, path: string): Promise<string> {
    return this.#browser.evaluate(async ([verb, url]) => (await fetch(url, { method: verb })).text(), [
      method,
      path,
    ] as const);
  }

  #signIn(): Promise<string> {
    return this.#send(this.#site.signIn === 'form' ? 'POST' : 'GET', `/login?user=${this.user}`);
  }

  /** Waits for the page that `start` loads. */
  async load(start: () => Promise<unknown>): Promise<void> {
    const { resources } = this.#site;
    const { step, answers } = this.origin;
    const [answered, requested] = [answers.length, this.#requested.length];
    await navigate(this.#browser, start);
    const results = await this.#browser.evaluate(readPage, resources);
    const hasWorker = await this.#browser.evaluate(() => !!navigator.serviceWorker.controller);
    for (const [index, resource] of resources.entries()) {
      const got = results[index];
      const { path, keptBy } = resource;
      let layer: Load['layer'] = this.#requested.includes(path, requested) ? 'edge' : 'browser';
      if (keptBy === 'worker' && hasWorker) layer = 'worker';
      if (answers.slice(answered).some((answer) => answer.path === path)) layer = 'origin';
      if (got)
        this.loads.push({ path, step, got, due: this.origin.due(resource, this.user, this.language), layer });
    }
  }

  async play(name: StepName): Promise<unknown> {
    const [browser, { origin }] = [this.#browser, this];
    const go = (path: string) => () =>
      browser.evaluate((url) => void setTimeout(() => location.assign(url)), this.url + path);
    switch (name) {
      case 'link':
        return this.load(go(`/page/${origin.step}`));
      case 'reload':
        return this.load(() => browser.reload());
      case 'hard-reload':
        return this.load(() => browser.hardReload());
      case 'back':
        await follow(browser, `${this.url}/blank?${origin.step}`);
        return this.load(() => browser.evaluate(() => void setTimeout(() => history.back())));
      case 'deploy':
        return origin.release++;
      case 'write':
        return this.#send('PUT', '/api/notes/1');
      case 'other-user':
        this.user = this.user === 'ann' ? 'bob' : 'ann';
        return this.#signIn();
      case 'other-language':
        this.language = this.language === 'en' ? 'fr' : 'en';
        return browser.evaluate((language) => sessionStorage.setItem('language', language), this.language);
      case 'change-headers':
        return (origin.hasLaterHeaders = true);
      case 'fail':
      case 'recover':
        return (origin.isFailing = name === 'fail');
      default:
        return undefined;
    }
  }
}
