import { X509Certificate, createHash } from 'node:crypto';
import { launch } from 'puppeteer-core';
import type { Frame, Page } from 'puppeteer-core';
import { until } from '../machine/processes.ts';
import { isRoot, programPath } from '../machine/programs.ts';
import type { Browser, DevTools, LaunchOptions, Panel, Scriptable } from './browser.ts';

export interface ChromiumPanel extends Panel {
  frame: Frame;
  devtools: Page;
}

/** With Puppeteer's own objects, for tests that need real key presses and files. */
export interface Chromium extends Browser {
  page: Page;
  openDevTools(): Promise<Omit<DevTools, 'showPanel'> & { showPanel(): Promise<ChromiumPanel> }>;
  openExtensionPage(path: string): Promise<Scriptable & { page: Page }>;
}

const INSPECTOR = `(await import('./ui/legacy/legacy.js')).InspectorView.InspectorView.instance()`;
const SETTINGS = `(await import('./core/common/common.js')).Settings.Settings.instance()`;
const EXTENSION_TAB = `${INSPECTOR}.tabbedPane.tabIds().find((id) => id.startsWith('chrome-extension'))`;

function scriptable(target: Page | Frame): Scriptable {
  return {
    evaluate: <Result>(run: unknown, argument?: unknown) =>
      target.evaluate(`(${String(run)})(${JSON.stringify(argument)})`) as Promise<Result>,
  };
}

function flags({ interactive, theme, trust, withoutPageCache }: LaunchOptions): string[] {
  const key = trust && new X509Certificate(trust.server).publicKey.export({ type: 'spki', format: 'der' });
  return [
    '--disable-quic',
    '--disable-component-update',
    '--window-size=1400,900',
    isRoot && '--no-sandbox',
    !interactive && '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost',
    theme === 'dark' && '--force-dark-mode',
    withoutPageCache && '--disable-features=BackForwardCache',
    // Ignoring all certificate errors instead would turn the cache off.
    key && `--ignore-certificate-errors-spki-list=${createHash('sha256').update(key).digest('base64')}`,
  ].filter((flag) => typeof flag === 'string');
}

async function openDevTools(page: Page): ReturnType<Chromium['openDevTools']> {
  const devtools = await page.openDevTools();
  const run = (code: string): Promise<unknown> => devtools.evaluate(`(async () => ${code})()`);
  await until('the Cache tab', () => run(EXTENSION_TAB));
  return {
    async showPanel() {
      await run(`${INSPECTOR}.showPanel(${EXTENSION_TAB})`);
      const frame = await until('the panel', () =>
        devtools.frames().find((f) => f.url().includes('panel.html')),
      );
      // Docking anew while the panel still registers with DevTools would cut it off from the extension API.
      await until('the panel’s API', () =>
        frame.evaluate(`new Promise((done) => chrome.devtools.inspectedWindow.eval('true', done))`),
      );
      return {
        ...scriptable(frame),
        frame,
        devtools,
        async resize(width, height) {
          // Undocked, DevTools gives the panel its whole width.
          await run(
            `(await import('./ui/legacy/legacy.js')).DockController.DockController.instance().setDockSide('undocked')`,
          );
          await devtools.setViewport({ width, height });
        },
        screenshot: async (path) => void (await devtools.screenshot({ path: path as `${string}.png` })),
      };
    },
    hidePanel: async () => void (await run(`${INSPECTOR}.showPanel('console')`)),
    disableCache: async (disabled) =>
      void (await run(`${SETTINGS}.moduleSetting('cache-disabled').set(${disabled})`)),
  };
}

export async function launchChromium(options: LaunchOptions = {}): Promise<Chromium> {
  const browser = await launch({
    executablePath: programPath('chromium'),
    headless: !options.interactive,
    pipe: true,
    defaultViewport: null,
    enableExtensions: options.extension !== undefined,
    userDataDir: options.profile,
    ...(options.downloads && { downloadBehavior: { policy: 'allow', downloadPath: options.downloads } }),
    args: flags(options),
  });
  const id = options.extension && (await browser.installExtension(options.extension)).id;
  const page = (await browser.pages())[0] ?? (await browser.newPage());
  return {
    ...scriptable(page),
    page,
    version: await browser.version(),
    goto: async (url) => void (await page.goto(url)),
    reload: async () => void (await page.reload()),
    hardReload: async () => void (await page.reload({ ignoreCache: true })),
    back: async () => void (await page.goBack()),
    openDevTools: () => openDevTools(page),
    async openExtensionPage(path) {
      const tab = await browser.newPage();
      await tab.goto(`chrome-extension://${id}/${path}`);
      return { ...scriptable(tab), page: tab };
    },
    closed: new Promise((resolve) => browser.once('disconnected', resolve)),
    close: () => browser.close(),
  };
}
