import { isTopDocument } from '../../traffic/history/bypass.ts';
import { hasField } from '../../http/headers.ts';
import type { CaptureEvent, Emit } from './events.ts';
import { CLOCK_SLACK } from './page-script.ts';

/** The longest that a page's requests wait for its document, which may be a stream or may never be reported. */
const DOCUMENT_WAIT = 1500;

function requestTimeOf(event: CaptureEvent): number | undefined {
  if (event.type === 'exchange') return event.exchange.requestTime;
  if (event.type === 'unreported') return event.load.requestTime;
  return event.type === 'worker-answer' ? event.requestTime : undefined;
}

function isDocument(event: CaptureEvent): boolean {
  if (event.type === 'unreported') return event.load.initiator === 'navigation';
  if (event.type !== 'exchange') return false;
  return isTopDocument(event.exchange) && !hasField(event.exchange.response.headers, 'location');
}

/**
 * DevTools reports a request when it ends, so a page's files can come before its document. They would then count as
 * the previous page's, and be judged with it. This holds them back until the document has come.
 */
export class DocumentFirst {
  /** Called when the wait is over. It is the last chance to add the document. */
  onOverdue: () => Promise<void> = async () => {};
  #emit: Emit;
  #pageStart = -Infinity;
  #documentAt = -Infinity;
  #isWaiting = false;
  #held: CaptureEvent[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;

  constructor(emit: Emit) {
    this.#emit = emit;
  }

  add(event: CaptureEvent): void {
    if (event.type === 'navigated') {
      this.#release();
      this.#pageStart = event.since - CLOCK_SLACK;
      this.#isWaiting = this.#documentAt < this.#pageStart;
    }
    const time = requestTimeOf(event);
    if (time === undefined || time < this.#pageStart) return this.#emit(event);
    if (isDocument(event)) {
      this.#documentAt = time;
      this.#emit(event);
      this.#release();
    } else if (this.#isWaiting) this.#hold(event);
    else this.#emit(event);
  }

  #hold(event: CaptureEvent): void {
    this.#held.push(event);
    if (this.#timer) return;
    const timer = (this.#timer = setTimeout(async () => {
      await this.onOverdue().catch(console.error);
      if (timer === this.#timer) this.#release();
    }, DOCUMENT_WAIT));
  }

  #release(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#isWaiting = false;
    for (const event of this.#held.splice(0)) this.#emit(event);
  }
}
