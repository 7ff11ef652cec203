import type { Browser, BrowserName, LaunchOptions } from './browser.ts';
import { launchChromium } from './chromium.ts';
import { launchFirefox } from './firefox.ts';

export function launchBrowser(name: BrowserName, options?: LaunchOptions): Promise<Browser> {
  return name === 'chrome' ? launchChromium(options) : launchFirefox(options);
}
