import type { Exchange } from '../../../http/exchange.ts';
import type { JsonObject } from '../../../http/support/json.ts';
import { asObject } from '../../../http/support/json.ts';
import { pause } from '../../platform/slices.ts';
import type { Emit } from '../events.ts';
import { blankExchange } from '../page-loads.ts';
import { unlessSlow } from '../page-script.ts';
import type { PageWatcher } from '../page-watcher.ts';
import type { Corrector, Workarounds } from '../workarounds.ts';
import { GapFinder } from './gap-finder.ts';
import { MissingHeaders } from './missing-headers.ts';
import { evaluate, reload } from './page-link.ts';
import { WorkerAnswers, isWorkerAnswer } from './worker-answers.ts';

/** The longest that other requests wait for one whose headers are being read from the cache. */
const READING_WAIT = 3000;
const CHECK_WAIT = 100;

/** It left the page, but met no server: so the HTTP cache or a service worker answered. */
function wasAnsweredLocally({ response, serverIPAddress, _securityState: leftThePage }: JsonObject): boolean {
  return !!leftThePage && !serverIPAddress && !asObject(response).headersSize;
}

function createCorrector(emit: Emit, pages: PageWatcher): Corrector {
  const missingHeaders = new MissingHeaders();
  const workerAnswers = new WorkerAnswers(emit);
  const gaps = new GapFinder(evaluate, async (load, isStillMissing) => {
    const copy = await missingHeaders.copyFor(blankExchange(load));
    if (isStillMissing()) emit({ type: 'unreported', load, copy });
  });
  pages.onChange((page) => {
    gaps.prepare();
    if (page?.worker) workerAnswers.look(0);
  });

  // Firefox announces a navigation late, so the page is asked. Reports that come together share the question.
  let nextCheck: Promise<void> | undefined;
  function checkPage(): Promise<void> {
    nextCheck ??= pause(CHECK_WAIT).then(() => {
      nextCheck = undefined;
      return unlessSlow(pages.check());
    });
    return nextCheck;
  }

  async function review(exchange: Exchange, entry: JsonObject): Promise<Exchange> {
    gaps.reported(exchange.request.url, exchange.requestTime);
    await checkPage();
    if (wasAnsweredLocally(entry) && exchange.source !== 'failed') {
      await pages.settled;
      if (await isWorkerAnswer(exchange)) {
        const answer: Exchange = { ...exchange, source: 'service-worker', transferSize: 0 };
        workerAnswers.add(answer);
        return answer;
      }
    }
    if (exchange.source === 'cache' && exchange.response.headersWithheld) {
      const copy = await Promise.race([missingHeaders.copyFor(exchange), pause(READING_WAIT)]);
      if (copy) return { ...exchange, response: copy.response };
    }
    missingHeaders.note(exchange);
    return exchange;
  }

  return {
    review,
    findDocument: () => gaps.findDocument(),
    wake(panelVisible) {
      gaps.watching = panelVisible;
      gaps.check();
    },
  };
}

export const firefox: Workarounds = {
  exporter: 'firefox',
  evaluate,
  reload,
  onThemeChanged(listener) {
    const panels = chrome.devtools.panels as { onThemeChanged?: { addListener(add: typeof listener): void } };
    panels.onThemeChanged?.addListener(listener);
  },
  createCorrector,
};
