import { resolve } from 'node:path';
import { launchBrowser } from '../../scripts/browsers/launch.ts';
import { readRows, textOf } from '../../scripts/browsers/panel-actions.ts';
import { until } from '../../scripts/machine/processes.ts';

export const launchWithExtension = (name, options) =>
  launchBrowser(name, { extension: resolve(`.output/${name}-mv3`), ...options });

/** Opens real DevTools on an empty page of the demo's origin. The panel is not shown yet. */
export async function openDevTools(browser, demo) {
  await browser.goto(`${demo.url}/blank`);
  return browser.openDevTools();
}

export async function showPanel(devtools) {
  const panel = await devtools.showPanel();
  await panel.resize(1200, 700);
  return panel;
}

export const htmlPage = (body, headers = {}) => ({
  type: 'text/html',
  body: `<!doctype html><link rel=icon href=data:,>${body}`,
  headers: { 'Cache-Control': 'no-cache', ...headers },
});

export const BLANK = { '/blank': htmlPage('') };

export async function waitForText(page, selector, pattern) {
  let last;
  try {
    return await until(pattern, async () => pattern.test((last = await textOf(page, selector))) && last);
  } catch (cause) {
    throw new Error(`${selector} never matched ${pattern}. Its last text was “${last}”.`, { cause });
  }
}

/**
 * Runs `load`, and waits until the panel shows the page that it loaded. The rows of the page before stay for up to a
 * second, and often look the same.
 */
export async function loadInPanel(browser, panel, load) {
  const oldIds = new Set((await readRows(panel)).map(({ id }) => id));
  await load();
  await until('the new page’s first row', async () => {
    const [first] = await readRows(panel);
    return first && !oldIds.has(first.id) && first.url === (await browser.evaluate(() => location.href));
  });
}

/** Sets a field as typing would. */
export function fill(page, label, value) {
  return until(label, () =>
    page.evaluate(
      ([name, text]) => {
        const field = document.querySelector(`[aria-label="${name}"]`);
        Object.getOwnPropertyDescriptor(Object.getPrototypeOf(field), 'value').set.call(field, text);
        return field.dispatchEvent(
          new Event(field.tagName === 'SELECT' ? 'change' : 'input', { bubbles: true }),
        );
      },
      [label, value],
    ),
  );
}
