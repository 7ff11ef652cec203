import { setTimeout as sleep } from 'node:timers/promises';
import type { BrowserContext, Page } from 'puppeteer-core24';

const LONGEST_LEAVING = 3000;

/** As a popup blocker does, which a headless browser lacks. A popup's alert() would stop its opener too. */
const BLOCK_POPUPS = `{
  const open = window.open;
  window.open = (url, target) => (/^_(?:self|top|parent)$/.test(target) ? open(url, target) : null);
}`;

/** Lends out empty windows. Opening one takes longer than loading a small page, so each is used again. */
export class Windows {
  readonly #browser: BrowserContext;
  readonly #free: Page[] = [];

  constructor(browser: BrowserContext) {
    this.#browser = browser;
  }

  async #open(): Promise<Page> {
    // A tab behind another is not drawn, and so would load nothing lazily.
    const page = await this.#browser.newPage({ type: 'window' });
    page.on('dialog', (dialog) => {
      void (dialog.type() === 'beforeunload' ? dialog.accept() : dialog.dismiss()).catch(() => undefined);
    });
    await page.evaluateOnNewDocument(BLOCK_POPUPS);
    return page;
  }

  async use<Result>(work: (page: Page) => Promise<Result>): Promise<Result> {
    const page = this.#free.pop() ?? (await this.#open());
    try {
      return await work(page);
    } finally {
      // A page that is stuck in a script cannot be left.
      const leaving = page.goto('about:blank', { timeout: 0 }).then(
        () => true,
        () => false,
      );
      if (await Promise.race([leaving, sleep(LONGEST_LEAVING, false, { ref: false })])) this.#free.push(page);
      else void page.close().catch(() => undefined);
    }
  }
}
