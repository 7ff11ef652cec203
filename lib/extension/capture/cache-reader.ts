import type { BrowserId } from '../../caches/freshness/types.ts';
import type { Exchange } from '../../http/exchange.ts';
import { withoutFragment } from '../../http/urls.ts';
import { maskField } from '../../input/secrets/mask.ts';
import { awaitInPage } from './page-script.ts';
import type { Evaluate } from './page-script.ts';
import { READ_MARK } from './read-mark.ts';
import { headersToRepeat } from './request-headers.ts';

const READS_PER_CALL = 200;
const TIME_LIMIT = 20_000;

/** Why the cache cannot be read on this page at all. */
export type Refusal = 'service-worker' | 'blocked' | 'no-page';

/** Why one URL gave no copy. A script cannot see the headers of a `redirect`. */
export type NoCopy = 'missing' | 'other-origin' | 'redirect';

type Query = { url: string; headers: [string, string][] };
type ReadResult = { status: number; headers: [string, string][] } | NoCopy;

/**
 * A PageScript. It fetches from an empty frame, for three reasons: the page may have replaced its own `fetch`, the
 * page's Resource Timing stays as it is, and in Chromium no service worker controls such a frame.
 */
async function readInPage(
  { queries, mark }: { queries: Query[]; mark: string },
  notes: Record<string, unknown>,
): Promise<ReadResult[] | Refusal> {
  // Each blocked fetch can send a report to the site, so one is enough.
  if (notes.readingIsBlocked) return 'blocked';
  const frame = document.createElement('iframe');
  frame.style.display = 'none';
  await new Promise((resolve) => {
    frame.addEventListener('load', resolve);
    setTimeout(resolve, 500);
    document.documentElement.append(frame);
  });
  try {
    const view = frame.contentWindow as Window;
    view.addEventListener('securitypolicyviolation', () => (notes.readingIsBlocked = true));

    const read = async ({ url, headers }: Query, credentials: RequestCredentials): Promise<ReadResult> => {
      if (new URL(url).origin !== location.origin) return 'other-origin';
      const response = await view
        .fetch(url, {
          cache: 'only-if-cached',
          mode: 'same-origin',
          redirect: 'manual',
          referrer: location.origin + mark,
          referrerPolicy: 'same-origin',
          credentials,
          headers,
        })
        .catch(() => undefined);
      if (!response) {
        // A blocked fetch looks like a miss until its event comes. After any copy, the policy is known to allow it.
        if (!notes.readingIsAllowed) await new Promise((resolve) => setTimeout(resolve, 20));
        // Firefox keeps what was fetched without credentials apart.
        return credentials === 'omit' || notes.readingIsBlocked ? 'missing' : read({ url, headers }, 'omit');
      }
      notes.readingIsAllowed = true;
      void response.body?.cancel().catch(() => {});
      if (response.type === 'opaqueredirect') return 'redirect';
      return { status: response.status, headers: [...response.headers] };
    };

    const answers: ReadResult[] = [];
    for (const query of queries) {
      // A worker would get the request, and could send it on to the server.
      if (view.navigator.serviceWorker?.controller) return 'service-worker';
      const answer = await read(query, 'same-origin');
      if (notes.readingIsBlocked) return 'blocked';
      answers.push(answer);
    }
    return answers;
  } finally {
    frame.remove();
  }
}

/** The exchange that stands for the stored copy of what `asked` asked for. */
function copyFor(asked: Exchange, { status, headers }: Exclude<ReadResult, NoCopy>): Exchange {
  const now = Date.now();
  const { url, headers: sent } = asked.request;
  // Its conditions and cache directives belonged to that request alone.
  const lasting = sent.filter(({ name }) => !/^(?:if-|cache-control$|pragma$)/i.test(name));
  return {
    request: { method: 'GET', url, headers: lasting, headersWithheld: asked.request.headersWithheld },
    response: { status, headers: headers.map(([name, value]) => maskField({ name, value })) },
    requestTime: now,
    responseTime: now,
    source: 'cache',
    readFromCache: true,
    resourceType: asked.resourceType,
    transferSize: 0,
    pageUrl: asked.pageUrl,
  };
}

/** Reads the browser's stored copy for each exchange, without any request to a server. */
export async function readStoredCopies(
  evaluate: Evaluate,
  exchanges: readonly Exchange[],
  browser: BrowserId,
): Promise<(Exchange | NoCopy)[] | Refusal> {
  const copies: (Exchange | NoCopy)[] = [];
  for (let start = 0; start < exchanges.length; start += READS_PER_CALL) {
    const batch = exchanges.slice(start, start + READS_PER_CALL);
    const queries = batch.map((exchange): Query => ({
      url: withoutFragment(exchange.request.url),
      headers: headersToRepeat(exchange, browser).map(({ name, value }) => [name, value]),
    }));
    const answers = await awaitInPage(evaluate, readInPage, { queries, mark: READ_MARK }, TIME_LIMIT);
    if (!Array.isArray(answers)) return answers ?? 'no-page';
    for (const [index, exchange] of batch.entries()) {
      const answer = answers[index] ?? 'missing';
      copies.push(typeof answer === 'string' ? answer : copyFor(exchange, answer));
    }
  }
  return copies;
}
