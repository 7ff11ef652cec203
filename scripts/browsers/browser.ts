export type BrowserName = 'chrome' | 'firefox';

export interface LaunchOptions {
  /** The folder of a built extension. */
  extension?: string;
  /** For a person to use: with a window, and free to reach any site. */
  interactive?: boolean;
  /** A profile folder to keep; without it, a new one is made and removed. */
  profile?: string;
  /** Where downloads go, without asking. */
  downloads?: string;
  theme?: 'light' | 'dark';
  /** PEM certificates to trust: Firefox wants the authority, Chromium the server's own. */
  trust?: { authority: string; server: string };
  /** Turns off the back/forward cache, so that going back shows what the HTTP cache does. */
  withoutPageCache?: boolean;
}

export interface Scriptable {
  /** Runs the function there. It is sent as text, so it sees nothing but its argument. */
  evaluate<Result, Argument = undefined>(
    run: (argument: Argument) => Result | Promise<Result>,
    argument?: Argument,
  ): Promise<Result>;
}

/** The extension's panel, inside real DevTools. */
export interface Panel extends Scriptable {
  resize(width: number, height: number): Promise<void>;
  screenshot(path: string): Promise<void>;
}

export interface DevTools {
  showPanel(): Promise<Panel>;
  /** Selects the console, which hides the panel. */
  hidePanel(): Promise<void>;
  disableCache(disabled: boolean): Promise<void>;
}

/** One tab of a real browser, driven the same way in Chromium and Firefox. */
export interface Browser extends Scriptable {
  version: string;
  goto(url: string): Promise<void>;
  reload(): Promise<void>;
  hardReload(): Promise<void>;
  back(): Promise<void>;
  openDevTools(): Promise<DevTools>;
  /** Opens a page of the extension in another tab. */
  openExtensionPage(path: string): Promise<Scriptable>;
  closed: Promise<unknown>;
  close(): Promise<void>;
}
