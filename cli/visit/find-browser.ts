import { accessSync, constants, statSync } from 'node:fs';
import { homedir } from 'node:os';
import { delimiter, join } from 'node:path';
import { InputError } from '../../lib/http/support/error.ts';

const SETTING = 'CACHELENS_CHROMIUM';

const COMMANDS = [
  'google-chrome',
  'google-chrome-stable',
  'chromium',
  'chromium-browser',
  'microsoft-edge',
  'microsoft-edge-stable',
];
const MAC_APPLICATIONS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_PROGRAMS = [
  'Google/Chrome/Application/chrome.exe',
  'Chromium/Application/chrome.exe',
  'Microsoft/Edge/Application/msedge.exe',
];

function canRun(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function inEach(folders: (string | undefined)[], names: string[]): string[] {
  return names.flatMap((name) => folders.flatMap((folder) => (folder ? join(folder, name) : [])));
}

function usualPaths(): string[] {
  const { env, platform } = process;
  if (platform === 'win32')
    return inEach([env.PROGRAMFILES, env['PROGRAMFILES(X86)'], env.LOCALAPPDATA], WINDOWS_PROGRAMS);
  const onPath = inEach((env.PATH ?? '').split(delimiter), COMMANDS);
  if (platform !== 'darwin') return onPath;
  const applications = MAC_APPLICATIONS.map((name) => `${name}.app/Contents/MacOS/${name}`);
  return [...inEach(['/Applications', join(homedir(), 'Applications')], applications), ...onPath];
}

/** The path of the installed Chrome, Chromium or Edge. */
export function findBrowser(): string {
  const chosen = process.env[SETTING];
  if (chosen && !canRun(chosen))
    throw new InputError(`${SETTING} is set to ${chosen}, which is not a program that can be run.`);
  const path = chosen || usualPaths().find(canRun);
  if (path) return path;
  throw new InputError(
    `No Chrome, Chromium or Edge was found, and one of them is needed to check a URL.\nInstall one, or set ${SETTING} to its path. A HAR file can be checked without a browser.`,
  );
}
