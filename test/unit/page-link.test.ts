import { createContext, runInContext } from 'node:vm';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';

let evaluate;
beforeEach(async () => {
  vi.resetModules();
  vi.useFakeTimers();
  ({ evaluate } = await import('../../lib/extension/capture/firefox/page-link.ts'));
});
afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** A Firefox in which each link stays with the page that was open when it was made. */
function firefoxOn(firstAddress) {
  const tab = { newLinks: 0 };
  tab.open = (href) => {
    const page = createContext({ location: { href }, runs: 0 });
    const history = {
      get length() {
        if (tab.page !== page) throw new Error('The operation is insecure.');
        return 1;
      },
    };
    tab.page = Object.assign(page, { window: { history } });
  };
  const linkTo = (page) => ({ eval: (expression, callback) => callback(runInContext(expression, page)) });
  function createElement() {
    tab.newLinks++;
    const contentWindow = { chrome: { devtools: { inspectedWindow: linkTo(tab.page) } } };
    return { contentWindow, addEventListener: (_type, listener) => listener(), remove() {} };
  }
  tab.open(firstAddress);
  vi.stubGlobal('chrome', { devtools: { inspectedWindow: linkTo(tab.page) } });
  vi.stubGlobal('document', { createElement, body: { append() {} } });
  return tab;
}

test('a lost link is made again, once for the calls that fail together', async () => {
  const tab = firefoxOn('/a');
  chrome.devtools.inspectedWindow.eval = (_expression, callback) => callback();
  const answers = await Promise.all([evaluate('location.href'), evaluate('location.href')]);
  expect([answers, tab.newLinks]).toEqual([['/a', '/a'], 1]);
});

test('nothing runs in a page that was left, on the first link or on a later one', async () => {
  const tab = firefoxOn('/a');
  expect([await evaluate('location.href'), tab.newLinks]).toEqual(['/a', 0]);
  for (const address of ['/b', '/c']) {
    const left = tab.page;
    await vi.advanceTimersByTimeAsync(1000);
    tab.open(address);
    expect([await evaluate('runs++, location.href'), left.runs, tab.page.runs]).toEqual([address, 0, 1]);
    tab.page.runs = 0;
  }
  // So soon after the last link, no other is made.
  tab.open('/d');
  expect([await evaluate('location.href'), tab.newLinks]).toEqual([undefined, 2]);
});

test('a link that falls silent is made again, and its expression is not sent twice', async () => {
  const tab = firefoxOn('/a');
  chrome.devtools.inspectedWindow.eval = () => {};
  const unanswered = Promise.all([evaluate('runs++'), evaluate('runs++')]);
  await vi.advanceTimersByTimeAsync(10_000);
  expect([await unanswered, tab.newLinks, tab.page.runs]).toEqual([[undefined, undefined], 1, 0]);
  expect(await evaluate('location.href')).toBe('/a');
});
