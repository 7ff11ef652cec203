import { isNamedLikeWorker } from '../../lib/traffic/facts/role.ts';

// Finds the code that a release loads on demand, without a click. These are only candidates until the server has them.

const QUOTED_FILE = /["'`]((?:https?:)?[\w@~./:%-]{1,300}\.(?:m?js|css)(?:\?[\w=&.-]{1,100})?)\\?["'`]/g;
const INLINE_SCRIPT = /<script\b[^>]{0,500}>([^<]*(?:<(?!\/script)[^<]*)*)/gi;
/** Astro names an island's code in `component-url`, and lazy loaders use `data-src`. */
const LAZY_ATTRIBUTE = /-(?:url|src)=["'][^"'<>]{1,400}["']/g;

/** A bundler writes a path from the root of its output, as in `assets/News.js`, and the script lies below that root. */
function resolved(path: string, base: URL): URL | undefined {
  const [folder = ''] = /^[\w@-]+\//.exec(path) ?? [];
  const root = folder ? base.pathname.lastIndexOf(`/${folder}`) : -1;
  const address = root < 0 ? path : `${base.pathname.slice(0, root)}/${path}`;
  return URL.canParse(address, base) ? new URL(address, base) : undefined;
}

/** The scripts and stylesheets that this script names, or this page's inline scripts and attributes do. */
export function filesNamedIn(text: string, url: string, isPage: boolean): string[] {
  const code = isPage
    ? [
        ...[...text.matchAll(INLINE_SCRIPT)].map(([, script]) => script),
        ...(text.match(LAZY_ATTRIBUTE) ?? []),
      ].join('\n')
    : text;
  return [...code.matchAll(QUOTED_FILE)]
    .flatMap(([, path = '']) => (/[/\d]/.test(path) ? (resolved(path, new URL(url))?.href ?? []) : []))
    .filter((file) => !isNamedLikeWorker(file));
}

/** What only a page that is open can tell of its release. */
export interface ReleaseLook {
  hasWorker: boolean;
  /** webpack makes its chunks' URLs from a table, so they are in no script's text. */
  chunks: string[];
}

interface WebpackRuntime {
  p?: string;
  u?(id: string | number): string;
  miniCssF?(id: string | number): string;
}

/** Runs in the page. */
export async function lookAtRelease(): Promise<ReleaseLook> {
  const chunks: string[] = [];
  function collect({ p: root = '', u: script, miniCssF: style }: WebpackRuntime): void {
    for (const nameOf of [script, style])
      for (const [, id = ''] of String(nameOf).matchAll(/[{,(?:]\s*"?([\w./-]+)"?\s*(?=:|===)/g))
        for (const name of [nameOf?.(id), nameOf?.(Number(id))])
          if (name && !/undefined|NaN/.test(name)) chunks.push(new URL(root + name, document.baseURI).href);
  }
  for (const [name, queue] of Object.entries(Object.getOwnPropertyDescriptors(window)))
    if (name.startsWith('webpackChunk') && Array.isArray(queue.value))
      queue.value.push([[Symbol()], {}, collect]);
  const registration = await navigator.serviceWorker?.getRegistration().catch(() => undefined);
  return { hasWorker: registration !== undefined, chunks };
}
