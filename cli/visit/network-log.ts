import type { CDPSession, Protocol } from 'puppeteer-core24';
import { isHttpUrl } from '../../lib/http/urls.ts';
import type { Content } from '../../lib/diagnosis/why/likeness.ts';
import { ContentReader } from '../content.ts';

/** One request and its response. A redirect ends one hop and starts the next. */
export interface Hop {
  sent: Protocol.Network.RequestWillBeSentEvent;
  response?: Protocol.Network.Response;
  /** When the response arrived, in seconds on the browser's own clock. */
  answeredAt?: number;
  /** The browser reports the headers that really crossed the network in events of their own. */
  usedNetwork?: boolean;
  wireRequest?: Protocol.Network.RequestWillBeSentExtraInfoEvent;
  wireResponse?: Protocol.Network.ResponseReceivedExtraInfoEvent;
  fromMemory?: boolean;
  contentSize: number;
  transferSize?: number;
  error?: string;
  /** Its text is empty, unless the log was told to keep that. */
  content?: Content;
}

/** All that shares a request id. The events of the wire come in order, but before or after the others. */
interface Chain {
  hops: Hop[];
  wireRequests: Protocol.Network.RequestWillBeSentExtraInfoEvent[];
  wireResponses: Protocol.Network.ResponseReceivedExtraInfoEvent[];
}

/** Requests that may rightly stay open for as long as the page does. */
const STREAMS: (Protocol.Network.ResourceType | undefined)[] = ['EventSource', 'Media', 'Ping'];

/** Only what can be another on each request, or for each user, is worth reading. */
const COMPARED: (Protocol.Network.ResourceType | undefined)[] = ['Document', 'Script', 'Fetch', 'XHR'];
const BUFFER = { maxTotalBufferSize: 100_000_000, maxResourceBufferSize: 8_000_000 };

export interface Watching {
  /** Lets service workers answer. They hide what the server and the HTTP cache do. */
  withWorkers?: boolean;
  /** Says for which URLs the whole content is needed, wherever it came from. */
  keepsContent?(url: string): boolean;
}

/** Records the requests of one tab, with those of its frames and workers. */
export class NetworkLog {
  /** When the page last asked for something new or received it. Polling one address is not new. */
  lastActivity: number = Date.now();
  #chains = new Map<string, Chain>();
  #addresses = new Set<string>();
  #awaited = new Set<string>();

  readonly #watching: Watching;

  constructor(watching: Watching) {
    this.#watching = watching;
  }

  get isWaiting(): boolean {
    return this.#awaited.size > 0;
  }

  #chain(requestId: string): Chain {
    const chain = this.#chains.get(requestId) ?? { hops: [], wireRequests: [], wireResponses: [] };
    this.#chains.set(requestId, chain);
    return chain;
  }

  #update(requestId: string, changes: Partial<Hop>): void {
    Object.assign(this.#chain(requestId).hops.at(-1) ?? {}, changes);
  }

  #start(sent: Protocol.Network.RequestWillBeSentEvent): void {
    const { requestId, request, redirectResponse } = sent;
    if (redirectResponse)
      this.#update(requestId, {
        response: redirectResponse,
        answeredAt: sent.timestamp,
        usedNetwork: sent.redirectHasExtraInfo,
        transferSize: redirectResponse.encodedDataLength,
      });
    if (!isHttpUrl(request.url)) return;
    this.#chain(requestId).hops.push({ sent, contentSize: 0 });
    const address = request.url.replace(/\?.*/, '');
    if (this.#addresses.has(address)) return;
    this.#addresses.add(address);
    this.lastActivity = Date.now();
    if (!STREAMS.includes(sent.type)) this.#awaited.add(requestId);
  }

  #stopWaiting(requestId: string): void {
    if (this.#awaited.delete(requestId)) this.lastActivity = Date.now();
  }

  /** The browser drops a body that is too large, and those of a page that has been left. */
  async #readBody(session: CDPSession, requestId: string): Promise<void> {
    const hop = this.#chain(requestId).hops.at(-1);
    if (hop?.sent.request.method !== 'GET') return;
    const isKept = this.#watching.keepsContent?.(hop.sent.request.url);
    if (!(isKept ?? (hop.usedNetwork && COMPARED.includes(hop.sent.type)))) return;
    const answer = await session.send('Network.getResponseBody', { requestId }).catch(() => undefined);
    if (!answer?.body) return;
    const bytes = Buffer.from(answer.body, answer.base64Encoded ? 'base64' : 'utf8');
    const { digest, text } = new ContentReader().add(bytes).end();
    hop.content = { digest, text: isKept ? text : '' };
  }

  async listen(session: CDPSession): Promise<void> {
    session.on('Network.requestWillBeSent', (event) => this.#start(event));
    session.on('Network.requestWillBeSentExtraInfo', (event) => {
      this.#chain(event.requestId).wireRequests.push(event);
    });
    session.on('Network.responseReceivedExtraInfo', (event) => {
      this.#chain(event.requestId).wireResponses.push(event);
    });
    session.on('Network.requestServedFromCache', ({ requestId }) =>
      this.#update(requestId, { fromMemory: true }),
    );
    session.on('Network.responseReceived', ({ requestId, response, timestamp, hasExtraInfo, type }) => {
      this.#update(requestId, { response, answeredAt: timestamp, usedNetwork: hasExtraInfo });
      // A fetch whose body the page never reads does not finish.
      if (type === 'Fetch') this.#stopWaiting(requestId);
    });
    session.on('Network.dataReceived', ({ requestId, dataLength }) => {
      const hop = this.#chain(requestId).hops.at(-1);
      if (hop) hop.contentSize += dataLength;
    });
    session.on('Network.loadingFinished', ({ requestId, encodedDataLength }) => {
      this.#update(requestId, { transferSize: encodedDataLength });
      void this.#readBody(session, requestId).then(() => this.#stopWaiting(requestId));
    });
    session.on('Network.loadingFailed', ({ requestId, errorText, blockedReason }) => {
      this.#update(requestId, { error: errorText || `blocked: ${blockedReason}` });
      this.#stopWaiting(requestId);
    });
    session.on('Target.attachedToTarget', ({ sessionId }) => {
      const child = session.connection()?.session(sessionId);
      // A frame or worker may be gone before it answers.
      if (child) this.listen(child).catch(() => undefined);
    });
    await Promise.all([
      session.send('Network.enable', BUFFER),
      session.send('Network.setBypassServiceWorker', { bypass: !this.#watching.withWorkers }),
      session.send('Target.setAutoAttach', {
        autoAttach: true,
        waitForDebuggerOnStart: true,
        flatten: true,
        filter: [{ type: 'iframe' }, { type: 'worker' }],
      }),
      session.send('Runtime.runIfWaitingForDebugger'),
    ]);
  }

  /** In the order in which they started. */
  hops(): Hop[] {
    const hops = [...this.#chains.values()].flatMap(({ hops: chain, wireRequests, wireResponses }) => {
      let next = 0;
      return chain.map((hop) => {
        // A response that the browser kept from the page, as after a CORS error, shows only on the wire.
        if (hop.fromMemory || hop.usedNetwork === false) return hop;
        const at = next++;
        return { ...hop, wireRequest: wireRequests[at], wireResponse: wireResponses[at] };
      });
    });
    return hops.sort((a, b) => a.sent.timestamp - b.sent.timestamp);
  }
}
