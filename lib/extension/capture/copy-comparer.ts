import type { Observation } from '../../history/observation.ts';
import { edgeLayers, isHit } from '../../edge/layers.ts';
import type { Sameness } from '../../facts/content.ts';
import { isPreflight } from '../../http/exchange.ts';
import type { Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import { withUnusedQuery, withoutFragment } from '../../http/urls.ts';
import { maskField } from '../../secrets/mask.ts';
import { pause } from '../platform/slices.ts';
import { DEVTOOLS_CLOCK_SLACK, POLL_INTERVAL, REPORT_WAIT, TIME_LIMIT } from './live-test.ts';
import { READ_MARK } from './read-mark.ts';
import { awaitInPage } from './page-script.ts';
import type { Evaluate } from './page-script.ts';
import type { TestRequest } from './test-plan.ts';

/** `varies` is for content that is different on every request, as with a nonce. */
export type Match = Sameness | 'varies';

export interface Comparison {
  /** The browser's copy, against what the server sends now. */
  browser: Match;
  /** What the server sends for the URL, against what it sends under a query that no CDN has stored. */
  edge: Match;
  /** The server's response. */
  current: Exchange | undefined;
  /** The request has no credentials, but only one that allows them finds the browser's copy. */
  isStoredApart: boolean;
}

interface Query extends TestRequest {
  mark: string;
  /** Set where there is a shared cache to see past. */
  unusedUrl: string | undefined;
  timeLimit: number;
}

type PageResult = Pick<Comparison, 'browser' | 'edge' | 'isStoredApart'> & {
  sent: number;
  /** The server's first response, as far as a script sees it. */
  response?: { status: number; headers: [string, string][] };
};

/**
 * A PageScript. The bodies are compared here, so that nothing of them leaves the page. The cache mode no-store leaves
 * the browser's copy as it is. An empty frame keeps these fetches out of the page's Resource Timing.
 */
async function compareInPage(query: Query): Promise<PageResult> {
  const { url, pageOrigin, mark, unusedUrl, timeLimit, headers, mode, credentials, referrer } = query;
  const result: PageResult = { browser: 'unknown', edge: 'unknown', isStoredApart: false, sent: 0 };
  if (location.origin !== pageOrigin) return result;
  const frame = document.createElement('iframe');
  frame.style.display = 'none';
  await new Promise((resolve) => {
    frame.addEventListener('load', resolve);
    setTimeout(resolve, 500);
    document.documentElement.append(frame);
  });
  const view = frame.contentWindow as Window;
  const isOwn = new URL(url).origin === pageOrigin;
  const signal = AbortSignal.timeout(timeLimit);

  async function bytesOf(address: string, options: RequestInit): Promise<Uint8Array | undefined> {
    try {
      const redirect = options.mode === 'no-cors' ? 'follow' : 'manual';
      const response = await view.fetch(address, { credentials, signal, redirect, ...options });
      if (options.cache === 'no-store' && result.sent++ === 0 && response.type === 'basic')
        result.response = { status: response.status, headers: [...response.headers] };
      const bytes = new Uint8Array(await response.arrayBuffer());
      return response.ok ? bytes : undefined;
    } catch {
      return undefined;
    }
  }
  // Left alone, no-store adds Cache-Control: no-cache, which some CDNs obey. Another origin would need a preflight.
  const blank: [string, string][] = isOwn ? ['Cache-Control', 'Pragma'].map((name) => [name, '']) : [];
  const download = (address: string): Promise<Uint8Array | undefined> =>
    bytesOf(address, {
      cache: 'no-store',
      mode: isOwn ? 'same-origin' : mode,
      headers: [...headers, ...blank],
      referrer,
    });
  const isSame = (a: Uint8Array, b: Uint8Array): boolean =>
    a.length === b.length && a.every((byte, at) => byte === b[at]);
  async function match(held: Uint8Array | undefined, address: string, now?: Uint8Array): Promise<Match> {
    const first = held && (now ?? (await download(address)));
    if (!held || !first) return 'unknown';
    if (isSame(held, first)) return 'same';
    // A second query, since a CDN has stored the first by now.
    const second = await download(address === url ? url : `${address}b`);
    if (!second) return 'unknown';
    return isSame(first, second) ? 'different' : 'varies';
  }

  // A worker would get the read, and could send it on to the server.
  const canRead = isOwn && !view.navigator.serviceWorker?.controller;
  const read = {
    cache: 'only-if-cached',
    mode: 'same-origin',
    headers,
    referrer: pageOrigin + mark,
    referrerPolicy: 'same-origin',
  } as const;
  let held = canRead ? await bytesOf(url, read) : undefined;
  if (canRead && !held && credentials === 'omit') {
    held = await bytesOf(url, { ...read, credentials: 'include' });
    result.isStoredApart = held !== undefined;
  }
  const current = await download(url);
  if (current) result.browser = await match(held, url, current);
  if (unusedUrl) result.edge = await match(current, unusedUrl);
  // Firefox does not report the requests of a frame that has just gone.
  setTimeout(() => frame.remove(), 2000);
  return result;
}

/** For a response that DevTools did not report. It lacks only Set-Cookie. */
function asSeenByScript(asked: Exchange, { status, headers }: NonNullable<PageResult['response']>): Exchange {
  const response = { status, headers: headers.map(([name, value]) => maskField({ name, value })) };
  return {
    request: asked.request,
    response,
    requestTime: Date.now(),
    responseTime: Date.now(),
    source: 'network',
  };
}

interface Pending {
  since: number;
  seen: Exchange[];
}

/** Has the inspected page compare the browser's copy with the server's, and finds those requests among the traffic. */
export class CopyComparer {
  readonly #evaluate: Evaluate;
  readonly #pending = new Map<string, Pending>();

  constructor(evaluate: Evaluate) {
    this.#evaluate = evaluate;
  }

  /** Whether a comparison caused this exchange. */
  claim(exchange: Exchange): boolean {
    const { request, requestTime, source } = exchange;
    const pending = this.#pending.get(withoutFragment(request.url));
    if (!pending || requestTime < pending.since - DEVTOOLS_CLOCK_SLACK) return false;
    if (isPreflight(exchange)) return true;
    const isForced = request.headersWithheld || hasField(request.headers, 'pragma');
    if (request.method !== 'GET' || source === 'cache' || source === 'revalidated' || !isForced) return false;
    pending.seen.push(exchange);
    return true;
  }

  async compare(observation: Observation, request: TestRequest): Promise<Comparison> {
    const { url } = request;
    const hasEdge = edgeLayers(observation.stored.response.headers).length > 0;
    const unusedUrl = hasEdge ? withUnusedQuery(url) : undefined;
    const urls = unusedUrl ? [url, unusedUrl, `${unusedUrl}b`] : [url];
    const pending: Pending = { since: Date.now(), seen: [] };
    for (const each of urls) this.#pending.set(each, pending);

    const query = { ...request, mark: READ_MARK, unusedUrl, timeLimit: TIME_LIMIT };
    const result = await awaitInPage(this.#evaluate, compareInPage, query, TIME_LIMIT + REPORT_WAIT.sent);
    const { browser = 'unknown', edge = 'unknown', isStoredApart = false, sent = 0 } = result ?? {};
    // A fetch that has failed may be reported too.
    const deadline = Date.now() + REPORT_WAIT[sent > 0 ? 'sent' : 'failed'];
    while (pending.seen.length < Math.max(1, sent) && Date.now() < deadline) await pause(POLL_INTERVAL);
    for (const each of urls) this.#pending.delete(each);

    const current =
      pending.seen.find((each) => each.request.url === url && each.source === 'network') ??
      (result?.response && asSeenByScript(observation.stored, result.response));
    // A cache that ignores the query has answered that request too.
    const isSpoiled = pending.seen.some(
      (each) => each.request.url !== url && edgeLayers(each.response.headers).some(isHit),
    );
    return { browser, edge: isSpoiled ? 'unknown' : edge, current, isStoredApart };
  }
}

/** A PageScript: replaces the browser's copies with what the server sends now. */
export async function replaceInPage(requests: TestRequest[]): Promise<void> {
  const replace = async ({ url, pageOrigin, ...options }: TestRequest): Promise<unknown> =>
    location.origin === pageOrigin && (await fetch(url, { ...options, cache: 'reload' })).arrayBuffer();
  await Promise.allSettled(requests.map(replace));
}
