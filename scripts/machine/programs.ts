import { execFileSync } from 'node:child_process';
import { accessSync, constants, existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

interface Program {
  /** Names to look for on PATH, or absolute paths. */
  candidates: string[];
  debianPackages: string[];
}

const PROGRAMS = {
  chromium: {
    candidates: [
      'chromium',
      'chromium-browser',
      'google-chrome',
      'google-chrome-stable',
      '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
      'C:\\Program Files\\Google\\Chrome\\Application\\chrome.exe',
    ],
    debianPackages: ['chromium', 'fonts-liberation'],
  },
  firefox: {
    candidates: [
      'firefox-esr',
      'firefox',
      '/Applications/Firefox.app/Contents/MacOS/firefox',
      'C:\\Program Files\\Mozilla Firefox\\firefox.exe',
    ],
    debianPackages: ['firefox-esr'],
  },
  nginx: { candidates: ['nginx'], debianPackages: ['nginx-light'] },
  varnish: { candidates: ['varnishd'], debianPackages: ['varnish'] },
  squid: { candidates: ['squid'], debianPackages: ['squid'] },
  'traffic-server': { candidates: ['traffic_server'], debianPackages: ['trafficserver'] },
  // The driver's package brings MiniBrowser, and glib-networking gives it TLS.
  webkit: {
    candidates: ['x86_64', 'aarch64'].map((cpu) => `/usr/lib/${cpu}-linux-gnu/webkit2gtk-4.1/MiniBrowser`),
    debianPackages: ['webkit2gtk-driver', 'glib-networking'],
  },
  xvfb: { candidates: ['Xvfb'], debianPackages: ['xvfb'] },
  apache: { candidates: ['apache2', 'httpd'], debianPackages: ['apache2-bin'] },
  caddy: { candidates: ['caddy'], debianPackages: ['caddy'] },
  django: { candidates: ['gunicorn'], debianPackages: ['gunicorn', 'python3-django', 'python3-whitenoise'] },
  mariadb: { candidates: ['mariadbd'], debianPackages: ['mariadb-server'] },
  php: {
    candidates: ['php-fpm', 'php-fpm8.2', 'php-fpm8.3', 'php-fpm8.4'],
    debianPackages: ['php-fpm', 'php-mysql'],
  },
  openssl: { candidates: ['openssl'], debianPackages: ['openssl'] },
} satisfies Record<string, Program>;

export type ProgramName = keyof typeof PROGRAMS;

export const isRoot: boolean = process.getuid?.() === 0;

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

function settingOf(name: ProgramName): string {
  return `CACHELENS_${name.toUpperCase().replaceAll('-', '_')}`;
}

function find(name: ProgramName): string | undefined {
  const setting = process.env[settingOf(name)];
  if (setting && !isExecutable(setting))
    throw new Error(`${settingOf(name)} is ${setting}, which cannot be run.`);
  // Debian keeps servers in /usr/sbin, which is not on an ordinary user's PATH.
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  const paths = PROGRAMS[name].candidates.flatMap((candidate) =>
    /[\\/]/.test(candidate) ? [candidate] : folders.map((folder) => join(folder, candidate)),
  );
  return setting || paths.find(isExecutable);
}

/** Installs them where it can (as root on Debian), and otherwise says how to. */
export function installDebianPackages(packages: string[], otherwise: string = ''): void {
  if (!isRoot || !existsSync('/etc/debian_version'))
    throw new Error(
      `Install ${packages.join(', ')} (on Debian: sudo apt-get install ${packages.join(' ')})${otherwise}.`,
    );
  console.log(`Installing ${packages.join(', ')}`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  for (const command of [['update'], ['install', '-y', '--no-install-recommends', ...packages]]) {
    execFileSync('apt-get', ['-qq', ...command], { env, stdio: ['ignore', 'ignore', 'inherit'] });
  }
}

export function isMissing(name: ProgramName): boolean {
  return find(name) === undefined;
}

export function installPrograms(names: ProgramName[]): void {
  const missing = names.filter(isMissing);
  if (missing.length === 0) return;
  const packages = missing.flatMap((name) => PROGRAMS[name].debianPackages);
  installDebianPackages(packages, `, or give the path in ${missing.map(settingOf).join(', ')}`);
}

export function programPath(name: ProgramName): string {
  installPrograms([name]);
  const path = find(name);
  if (!path)
    throw new Error(`${name} was installed, but is not on PATH. Give its path in ${settingOf(name)}.`);
  return path;
}
