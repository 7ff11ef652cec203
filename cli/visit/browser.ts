import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { launch } from 'puppeteer-core24';
import type { Browser } from 'puppeteer-core24';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { clip } from '../../lib/http/support/words.ts';
import { warn } from '../io.ts';
import { findBrowser } from './find-browser.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const LONGEST_START = 60_000;
const REMOVAL = { recursive: true, force: true, maxRetries: 10 };

/** Chromium makes a socket 46 characters below its temporary folder, and a socket's path can have about 104. */
const LONGEST_FOLDER = 57;

/** Its temporary files and crash reports go where they are removed with the profile. */
const envFor = (folder: string): NodeJS.ProcessEnv => ({
  ...process.env,
  TMPDIR: folder,
  BREAKPAD_DUMP_LOCATION: folder,
});

function makeFolder(): string {
  const fits = process.platform === 'win32' || join(tmpdir(), 'cachelens-XXXXXX').length <= LONGEST_FOLDER;
  return mkdtempSync(join(fits ? tmpdir() : '/tmp', 'cachelens-'));
}

/** Windows does not remove a file that a dying browser still has open. That must not cost the report. */
function reportLeftBehind(folder: string, error: unknown): void {
  warn(
    `The browser’s profile could not be removed: ${messageOf(error)}\nIt can hold cookies, so delete ${folder} yourself.`,
  );
}

/** Puppeteer reports only that the pipe closed, so the browser is started once more to hear its own reason. */
function whyNotStarted(path: string, flags: string[], folder: string, error: unknown): string {
  const args = [
    '--headless',
    `--user-data-dir=${join(folder, 'again')}`,
    ...flags,
    '--dump-dom',
    'about:blank',
  ];
  const { stderr } = spawnSync(path, args, { env: envFor(folder), encoding: 'utf8', timeout: 10_000 });
  const lines = (stderr ?? '').split('\n').filter((line) => line.trim() !== '');
  const reason = (lines.find((line) => /FATAL|sandbox/i.test(line)) ?? lines[0])?.replace(/^\[.*?\] /, '');
  const wayOut = /sandbox/i.test(reason ?? '')
    ? 'This machine does not allow the browser’s sandbox. If you trust the pages, add --no-sandbox.'
    : 'To use another browser, set CACHELENS_CHROMIUM to its path.';
  return `The browser at ${path} did not start: ${clip(reason ?? messageOf(error).split('\n')[0] ?? '', 400)}\n${wayOut}`;
}

function start(
  executablePath: string,
  flags: string[],
  folder: string,
  signal: AbortSignal,
): Promise<Browser> {
  return launch({
    executablePath,
    // Nobody goes back, and a page that is kept for that would need a process of its own.
    args: ['--disable-component-update', '--disable-back-forward-cache', ...flags],
    userDataDir: join(folder, 'profile'),
    env: envFor(folder),
    // A pipe opens no port for others to use, and the browser ends when this process does.
    pipe: true,
    signal,
    timeout: LONGEST_START,
    // The caller limits the time of each visit.
    protocolTimeout: 0,
    networkEnabled: false,
    downloadBehavior: { policy: 'deny' },
    defaultViewport: { width: 1366, height: 900 },
    handleSIGINT: false,
    handleSIGTERM: false,
    handleSIGHUP: false,
  });
}

/** Runs `work` in a headless browser with an empty profile. Neither is left behind, even after Ctrl+C. */
export async function withBrowser<Result>(
  given: string[],
  work: (browser: Browser) => Promise<Result>,
): Promise<Result> {
  const path = findBrowser();
  // Chromium refuses to start as root with its sandbox on.
  const flags = process.getuid?.() === 0 ? [...given, '--no-sandbox'] : given;
  const folder = makeFolder();
  const running = new AbortController();
  function cleanUp(): void {
    // Puppeteer kills the browser and all its children at once. The profile is not worth a slow shutdown.
    running.abort();
    try {
      rmSync(folder, REMOVAL);
    } catch (error) {
      reportLeftBehind(folder, error);
    }
  }
  const exit = (signal: (typeof SIGNALS)[number]): never => process.exit(128 + constants.signals[signal]);
  process.on('exit', cleanUp);
  for (const signal of SIGNALS) process.on(signal, exit);
  const tooSlow = setTimeout(() => running.abort(), LONGEST_START);
  try {
    const browser = await start(path, flags, folder, running.signal).catch((error: unknown) => {
      throw new InputError(whyNotStarted(path, flags, folder, error));
    });
    clearTimeout(tooSlow);
    return await work(browser);
  } finally {
    clearTimeout(tooSlow);
    running.abort();
    // On Windows, some versions of rmSync do not wait for a locked file, as rm does.
    await rm(folder, REMOVAL).catch((error: unknown) => reportLeftBehind(folder, error));
    process.off('exit', cleanUp);
    for (const signal of SIGNALS) process.off(signal, exit);
  }
}
