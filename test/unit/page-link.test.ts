import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { evaluate } from '../../lib/extension/capture/firefox/page-link.ts';

afterEach(() => vi.unstubAllGlobals());

/** A Firefox whose first link is lost, and whose later links each stay with the page that was open when they were made. */
function firefoxOn(address) {
  const tab = { address, links: 0, listeners: [] };
  const linkTo = (...answer) => ({ eval: (_expression, callback) => callback(...answer) });
  const onNavigated = { addListener: (listener) => tab.listeners.push(listener) };
  vi.stubGlobal('chrome', { devtools: { inspectedWindow: linkTo(), network: { onNavigated } } });
  function createElement() {
    tab.links++;
    const contentWindow = { chrome: { devtools: { inspectedWindow: linkTo(tab.address) } } };
    return { contentWindow, addEventListener: (_type, listener) => listener(), remove() {} };
  }
  vi.stubGlobal('document', { createElement, body: { append() {} } });
  return tab;
}

test('a lost link is made again, and once more if it stays with the page before', async () => {
  const tab = firefoxOn('https://example.com/a');
  const announce = () => tab.listeners.forEach((listener) => listener(tab.address));
  expect(await evaluate('location.href')).toBe('https://example.com/a');
  announce();
  expect(await evaluate('location.href')).toBe('https://example.com/a');

  tab.address = 'https://example.com/b';
  await new Promise((resolve) => setTimeout(resolve));
  announce();
  await expect.poll(() => evaluate('location.href')).toBe('https://example.com/b');
  expect(tab.links).toBe(2);
});

test('a link that falls silent is made again, and its expression is not sent twice', async () => {
  vi.resetModules();
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  const link = await import('../../lib/extension/capture/firefox/page-link.ts');
  const tab = firefoxOn('https://example.com/a');
  chrome.devtools.inspectedWindow.eval = () => {};
  const unanswered = Promise.all([link.evaluate('location.href'), link.evaluate('location.href')]);
  await vi.advanceTimersByTimeAsync(10_000);
  expect([await unanswered, tab.links]).toEqual([[undefined, undefined], 1]);
  expect(await link.evaluate('location.href')).toBe('https://example.com/a');
});
