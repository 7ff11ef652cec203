import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { removeFolder, scratchFolder, startProcess, until } from '../machine/processes.ts';
import { programPath } from '../machine/programs.ts';
import type { Browser, LaunchOptions, Scriptable } from './browser.ts';
import * as privileged from './firefox-scripts.ts';
import { connectMarionette } from './marionette.ts';
import { navigate } from './navigation.ts';

function preferences({ interactive, theme, downloads, withoutPageCache }: LaunchOptions): string {
  const values = {
    'marionette.port': 0,
    // Racing the cache against the network makes a hit reach the server at random.
    'network.http.rcwn.enabled': false,
    'devtools.theme': theme ?? 'auto',
    'devtools.toolbox.footer.height': 500,
    'devtools.toolbox.selectedTool': 'webconsole',
    'security.allow_unsafe_subscript_loads': !interactive,
    'network.dns.disabled': !interactive,
    ...(downloads && { 'browser.download.folderList': 2, 'browser.download.dir': downloads }),
    ...(withoutPageCache && { 'browser.sessionhistory.max_total_viewers': 0 }),
  };
  return Object.entries(values)
    .map(([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});\n`)
    .join('');
}

export async function launchFirefox(options: LaunchOptions = {}): Promise<Browser> {
  const profile = options.profile ?? scratchFolder('firefox');
  const portFile = join(profile, 'MarionetteActivePort');
  rmSync(portFile, { force: true });
  writeFileSync(join(profile, 'user.js'), preferences(options));
  const flags = ['--marionette', '--remote-allow-system-access', '--no-remote', '--profile', profile];
  const child = startProcess(programPath('firefox'), options.interactive ? flags : ['--headless', ...flags]);
  const port = await until('Firefox to start', () => Number(readFileSync(portFile, 'utf8')), 90_000);
  const send = await connectMarionette(port);
  const session = await send<{ capabilities: { browserVersion: string } }>('WebDriver:NewSession');
  await send('WebDriver:SetTimeouts', { script: 120_000 });

  async function call<Result>(
    context: 'chrome' | 'content',
    command: string,
    input?: object,
  ): Promise<Result> {
    const [, reply] = await Promise.all([
      send('Marionette:SetContext', { value: context }),
      send<{ value: Result } | null>(command, input),
    ]);
    return reply?.value as Result;
  }
  const run = <Result>(context: 'chrome' | 'content', body: string, input?: unknown): Promise<Result> =>
    call(context, 'WebDriver:ExecuteScript', {
      script: `return (async (input) => { ${body} })(${JSON.stringify(input)});`,
    });

  if (options.trust) {
    await run('chrome', privileged.TRUST_AUTHORITY, options.trust.authority.replace(/-----.*-----|\s/g, ''));
  }
  const id =
    options.extension &&
    (await call('content', 'Addon:Install', { path: options.extension, temporary: true }));

  async function extensionPage(path: string): Promise<Scriptable> {
    const page: Scriptable = {
      evaluate(code, argument) {
        const text = `(async () => JSON.stringify(await (${String(code)})(${JSON.stringify(argument)})))()`;
        // A frame script is read as Latin-1.
        const ascii = text.replace(
          /[\u0080-\uffff]/g,
          (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
        );
        return run('chrome', privileged.EVALUATE_IN_EXTENSION, { id, path, code: ascii });
      },
    };
    await until(path, () => page.evaluate(() => document.readyState === 'complete'));
    return page;
  }

  const tab: Scriptable = {
    evaluate: (code, argument) => run('content', `return (${String(code)})(input);`, argument),
  };
  return {
    ...tab,
    version: `Firefox/${session.capabilities.browserVersion}`,
    goto: (url) => call('content', 'WebDriver:Navigate', { url }),
    reload: () => navigate(tab, () => run('chrome', 'BrowserCommands.reload();')),
    hardReload: () => call('content', 'WebDriver:Refresh'),
    back: () => call('content', 'WebDriver:Back'),
    async openDevTools() {
      await until('the Cache tab', () => run('chrome', privileged.HAS_PANEL));
      return {
        async showPanel() {
          await run('chrome', privileged.SELECT_TOOL);
          return {
            ...(await extensionPage('panel.html')),
            resize: (width, height) => run('chrome', privileged.RESIZE_TOOLBOX, { width, height }),
            async screenshot(path) {
              writeFileSync(
                path,
                await call<string>('chrome', 'WebDriver:TakeScreenshot', { full: false }),
                'base64',
              );
            },
          };
        },
        hidePanel: () => run('chrome', privileged.SELECT_TOOL, 'webconsole'),
        disableCache: (disabled) => run('chrome', privileged.DISABLE_CACHE, disabled),
      };
    },
    async openExtensionPage(path) {
      await run('chrome', privileged.OPEN_EXTENSION_PAGE, { id, path });
      return extensionPage(path);
    },
    closed: child.exited,
    async close() {
      // Quitting properly writes out the profile; a Firefox that is already gone needs nothing.
      await send('Marionette:Quit', { flags: ['eForceQuit'] }).then(() => child.exited, child.stop);
      if (!options.profile) removeFolder(profile);
    },
  };
}
