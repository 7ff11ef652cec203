import { until } from '../machine/processes.ts';
import type { Scriptable } from './browser.ts';

/** Starts a navigation, and waits until another document has loaded. */
export async function navigate(page: Scriptable, start: () => Promise<unknown>): Promise<void> {
  const before = await page.evaluate(() => performance.timeOrigin);
  await start();
  await until('the page to load', () =>
    page.evaluate((old) => document.readyState === 'complete' && performance.timeOrigin !== old, before),
  );
}

/** Loads a page as a link does. With `goto`, as with the address bar, Firefox's DevTools can lose the document. */
export function follow(page: Scriptable, url: string): Promise<void> {
  return navigate(page, () => page.evaluate((target) => void setTimeout(() => location.assign(target)), url));
}
