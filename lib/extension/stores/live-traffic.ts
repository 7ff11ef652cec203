import type { StoreApi } from 'zustand/vanilla';
import { FieldInterner, withSharedFields } from '../../input/har/interner.ts';
import type { Exchange } from '../../http/exchange.ts';
import type { CaptureEvent } from '../capture/events.ts';
import { inferExchange } from '../capture/firefox/unreported.ts';
import type { Evaluate } from '../capture/page-script.ts';
import { isCacheRead } from '../capture/read-mark.ts';
import { Rechecker } from './rechecker.ts';
import type { TrafficLog } from './traffic-log.ts';
import type { Traffic } from './traffic.ts';

export interface LiveTraffic {
  /** Undefined where there is no inspected page. */
  rechecker: Rechecker | undefined;
  take(event: CaptureEvent): void;
}

/** Turns the events of the devtools page into the rows of the inspected page. */
export function createLiveTraffic(
  log: TrafficLog,
  store: StoreApi<Traffic>,
  evaluate: Evaluate | undefined,
): LiveTraffic {
  const interner = new FieldInterner();
  const rechecker = evaluate && new Rechecker(evaluate, log, () => store.getState().criteria);

  /** `copy` is the stored copy that was read from the cache for it. */
  function record(exchange: Exchange, copy?: Exchange): void {
    const { paused, criteria } = store.getState();
    const isRead = isCacheRead(exchange);
    const claimed = rechecker?.fetcher.claim(exchange);
    if (isRead && !claimed) return;
    // While paused, the history goes on, because the browser's cache does.
    const observation = log.observe(withSharedFields(exchange, interner));
    if (copy) log.observe(copy);
    claimed?.(observation);
    if (!paused && !exchange.probe && !isRead) log.show(observation, criteria);
  }

  function startPage(since: number): void {
    const { paused, preserveLog, notice, stopRecheck } = store.getState();
    if (preserveLog || paused) return;
    log.startPage(since);
    if (notice?.ofPage) store.setState({ notice: undefined });
    if (!stopRecheck) store.setState({ recheckRun: undefined });
  }

  function apply(event: CaptureEvent): void {
    const { criteria } = store.getState();
    switch (event.type) {
      case 'exchange':
        return record(event.exchange);
      case 'unreported':
        return record(inferExchange(event.load, log.history, event.copy, log.bypass), event.copy);
      case 'navigated':
        return startPage(event.since);
      case 'page':
        return log.setPage(event.page, criteria);
      case 'worker-answer':
        return log.setWorkerAnswer(event.url, event.requestTime, event.answer, criteria);
      case 'lost':
        log.lost += event.count;
    }
  }

  /** A fault in one event must not stop the capture. */
  function take(event: CaptureEvent): void {
    try {
      apply(event);
    } catch (error) {
      console.error(error);
      log.lost++;
    }
  }

  return { rechecker, take };
}
