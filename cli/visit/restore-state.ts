import type { BrowserContext, Page } from 'puppeteer-core24';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import type { StorageState } from '../storage-state.ts';

export async function restoreCookies(browser: BrowserContext, { cookies }: StorageState): Promise<void> {
  const restored = cookies.map(({ expires, sameSite, ...cookie }) => ({
    ...cookie,
    // Playwright writes -1 for a cookie that lasts for the session.
    expires: expires === -1 ? undefined : expires,
    // Firefox and WebKit report None for a cookie without the attribute. Chrome refuses that unless it is secure.
    sameSite: sameSite === 'None' && !cookie.secure ? undefined : sameSite,
  }));
  await browser.setCookie(...restored).catch((error: unknown) => {
    throw new InputError(`The browser refused a cookie of the storage state: ${messageOf(error)}`);
  });
}

/** An empty page stands in for each origin, so that no request is sent and no other site's page sees the values. */
export async function restoreLocalStorage(page: Page, { origins = [] }: StorageState): Promise<void> {
  // Puppeteer's own interception does nothing in a browser that was started without its network events.
  const session = await page.createCDPSession();
  const empty = {
    responseCode: 200,
    responseHeaders: [{ name: 'Content-Type', value: 'text/html' }],
    // Without an icon, the browser would ask for one after the interception has ended.
    body: btoa('<link rel=icon href=data:,>'),
  };
  session.on('Fetch.requestPaused', ({ requestId }) => {
    session.send('Fetch.fulfillRequest', { requestId, ...empty }).catch(() => undefined);
  });
  await session.send('Fetch.enable');
  for (const { origin, localStorage: items } of origins) {
    await page.goto(origin).catch((error: unknown) => {
      throw new InputError(`The browser refused an origin of the storage state: ${messageOf(error)}`);
    });
    await page.evaluate((all) => all.forEach(({ name, value }) => localStorage.setItem(name, value)), items);
  }
  await page.close();
}
