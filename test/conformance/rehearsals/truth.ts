import { setTimeout as sleep } from 'node:timers/promises';
import type { Browser, BrowserContext, Page } from 'puppeteer-core24';
import { behind } from './proxies.ts';
import { releaseSite } from './release-sites.ts';
import type { ReleaseSite } from './release-sites.ts';
import { COOKIE, USER, userSite } from './user-sites.ts';
import type { UserSite } from './user-sites.ts';

// What really happens to visitors of a generated site, on an instance of its own. It never asks Cachelens.

/** By path: who gets the user's content. */
export type UserTruth = Record<string, 'guest' | 'next-user' | undefined>;

export interface ReleaseTruth {
  isBroken: boolean;
  staysOld: boolean;
  tabFails: boolean;
}

async function open(context: BrowserContext, url: string, tab?: Page): Promise<Page> {
  const page = tab ?? (await context.newPage());
  await page.goto('about:blank');
  await page.goto(url);
  return page;
}

export function truthOfUsers(browser: Browser, site: UserSite): Promise<UserTruth> {
  return behind(site.proxy, userSite(site), async (url) => {
    const truth: UserTruth = {};
    const [name, value] = COOKIE.split('=');
    for (const path of Object.keys(site.views).toReversed()) {
      const context = await browser.createBrowserContext();
      const hasUser = async (): Promise<boolean> =>
        open(context, url + path).then(
          async (page) => (await page.content()).includes(USER),
          () => false,
        );
      await context.setCookie({ name, value, domain: '127.0.0.1' });
      await hasUser();
      const guest = await fetch(url + path, { redirect: 'manual' });
      await context.deleteCookie(...(await context.cookies()));
      if ((await guest.text()).includes(USER)) truth[path] = 'guest';
      else if (await hasUser()) truth[path] = 'next-user';
      await context.close();
    }
    return truth;
  });
}

export function truthOfRelease(browser: Browser, site: ReleaseSite): Promise<ReleaseTruth> {
  return behind(site.proxy ?? 'none', releaseSite(site), async (url, origin) => {
    const [known, empty] = [await browser.createBrowserContext(), await browser.createBrowserContext()];
    async function releasesIn(context: BrowserContext): Promise<number[]> {
      const page = await open(context, url);
      const got = await page.evaluate('got');
      if (site.worker) await sleep(300);
      await page.close();
      // 0 stands for a script that is the same in both, and -1 for one that did not run.
      return [got.page, ...site.scripts.map((_, index) => got[index] ?? -1)];
    }
    await releasesIn(known);
    const tab = await open(known, url);
    await fetch(`${origin}/deploy`);
    const loads = [await releasesIn(empty), await releasesIn(known)];
    if (site.worker) {
      await tab.evaluate('navigator.serviceWorker.ready.then((each) => each.update()).then(() => 0)');
      await sleep(1000);
      loads.push(await releasesIn(known));
    }
    const tabFails = await tab.evaluate('window.openNews?.().then(() => false, () => true) ?? false');
    await Promise.all([known.close(), empty.close()]);
    return {
      isBroken: loads.some((load) => load.includes(-1) || (load.includes(1) && load.includes(2))),
      staysOld: [loads[0], loads.at(-1)].some((load) => load.includes(1)),
      tabFails,
    };
  });
}
