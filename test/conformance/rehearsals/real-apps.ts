import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { removeFolder, scratchFolder } from '../../../scripts/machine/processes.ts';
import { installPrograms } from '../../../scripts/machine/programs.ts';
import { runProgram } from '../../support/command.ts';
import { serve } from '../../support/http.ts';
import { startNginx, startVarnish } from '../../support/servers.ts';
import { builtRelease, sourceOf } from '../apps/workspace.ts';
import type { Recipe, Release } from '../apps/workspace.ts';
import { djangoHost, nextStart, nodeHost } from '../fixes/servers.ts';
import { IGNORE_COOKIES } from './proxies.ts';
import { deployCommand } from './release-sites.ts';

/** Gives the JSON report of the installed command. */
type Check = (args: string[]) => Promise<{ status: number; report: object }>;

/** It runs the app with its fault, or changed as `advised` says. The report on the fault must have those words. */
interface Case {
  finding: string;
  advised: RegExp;
  run(check: Check, faultReport: object | undefined): ReturnType<Check>;
}

async function rehearse(check: Check, url: string, deploy: () => unknown): ReturnType<Check> {
  const hook = await serve(async (_, response) =>
    response.end(await Promise.resolve(deploy()).then(() => '')),
  );
  return check([url, '--deploy', deployCommand(hook.url)]).finally(hook.close);
}

async function inDjango(check: Check, decorator: string, vcl?: string): ReturnType<Check> {
  const host = await djangoHost();
  await host.deploy(1, {
    'views.py': sourceOf('django', 'views.py').replace('@cache_page(3600)', decorator),
  });
  const varnish = vcl === undefined ? undefined : await startVarnish(host.url, vcl);
  const [cookie] = (await fetch(`${host.url}/login?user=first`)).headers.getSetCookie()[0].split(';');
  const server = varnish ? ['--server', 'varnish'] : [];
  return check([`${(varnish ?? host).url}/account`, '--cookie', cookie, ...server]).finally(() =>
    Promise.all([host.close(), varnish?.close()]),
  );
}

/** A static build in nginx, with the headers that are usually advised. */
async function inNginx(check: Check, recipe: Recipe, keepsOldFiles: boolean): ReturnType<Check> {
  const folder = scratchFolder('build');
  const builds = ([1, 2] as const).map((release) => join(builtRelease(recipe, release), 'dist'));
  function deploy(release: Release): void {
    if (!keepsOldFiles) removeFolder(join(folder, 'dist'));
    cpSync(builds[release - 1], join(folder, 'dist'), { recursive: true });
  }
  deploy(1);
  const nginx = await startNginx(`root ${folder}/dist; default_type image/png;
    location / { add_header Cache-Control no-cache; try_files $uri /index.html; }
    location /assets/ { add_header Cache-Control "max-age=31536000, immutable"; }`);
  // nginx makes its ETag from a file's size and its time in whole seconds.
  const later = (): Promise<void> => new Promise((resolve) => setTimeout(resolve, 1100));
  return rehearse(check, nginx.url, () => later().then(() => deploy(2))).finally(() =>
    nginx.close().then(() => removeFolder(folder)),
  );
}

const VITE_BUILD = ['vite/bin/vite.js', 'build'];

const CASES: Record<string, Case> = {
  'Django with cache_page': {
    finding: 'signed-in-copy-shared',
    advised: /remove cache_page from this view/,
    run: (check, fault) => inDjango(check, fault ? '' : '@cache_page(3600)'),
  },
  'Django behind a Varnish that ignores cookies': {
    finding: 'signed-in-copy-shared',
    advised: /sub vcl_recv/,
    run(check, fault) {
      const withoutVary = 'sub vcl_backend_response { unset beresp.http.Vary; }';
      return inDjango(check, '', `${fault?.snippets[0].code ?? ''}\n${IGNORE_COOKIES}\n${withoutVary}`);
    },
  },
  'Vite, with a deploy that deletes the old files': {
    finding: 'open-tab-loses-code',
    advised: /Keep the files of earlier releases/,
    run: (check, fault) => inNginx(check, { sources: 'vite', build: VITE_BUILD }, !!fault),
  },
  'Next.js, with a day for a page': {
    finding: 'changed-while-fresh',
    advised: /Cache-Control: (?:public, )?no-cache/,
    async run(check, fault) {
      const config = sourceOf('next-mistakes', 'next.config.js');
      const edited = fault
        ? { 'next.config.js': config.replace('public, max-age=86400', 'public, no-cache') }
        : {};
      const host = await nodeHost(
        { sources: 'next-mistakes', build: ['next/dist/bin/next', 'build'] },
        nextStart,
      );
      await host.deploy(1, edited);
      return rehearse(check, `${host.url}/catalogue`, () => host.deploy(2, edited)).finally(host.close);
    },
  },
  'Workbox, with a worker that waits': {
    finding: 'worker-holds-old-version',
    advised: /set registerType to autoUpdate/,
    run(check, fault) {
      const config = sourceOf('workbox', 'vite.config.js').replace(
        'manifest:',
        `registerType: 'autoUpdate', manifest:`,
      );
      const generated = fault ? { 'vite.config.js': config } : {};
      return inNginx(check, { sources: 'workbox', build: VITE_BUILD, generated }, true);
    },
  },
};

function installedIn(cwd: string): Check {
  execFileSync('npm', ['pack', '--pack-destination', cwd], { stdio: 'ignore' });
  const [archive] = readdirSync(cwd);
  writeFileSync(join(cwd, 'package.json'), '{}');
  execFileSync('npm', ['install', '--prefer-offline', '--no-audit', `./${archive}`], {
    cwd,
    stdio: 'ignore',
  });
  return async (args) => {
    const flags = ['--fail-on', 'warning', '--format', 'json'];
    const command = join(cwd, 'node_modules/.bin/cachelens');
    const { status, out, err } = await runProgram(command, ['check', ...args, ...flags], {
      cwd,
      maxBuffer: 1e8,
    });
    if (!out) throw new Error(err);
    return { status, report: JSON.parse(out) };
  };
}

function problemsIn({ entries }, isCounted: (entry: object) => unknown = () => true): string[] {
  const findings = entries.filter(isCounted).flatMap((entry) => entry.findings);
  return [...new Set<string>(findings.filter(({ severity }) => severity !== 'info').map(({ id }) => id))];
}

async function run(): Promise<void> {
  installPrograms(['nginx', 'varnish', 'django', 'chromium']);
  const folder = scratchFolder('installed');
  const check = installedIn(folder);
  for (const [name, { finding, advised, run: runApp }] of Object.entries(CASES)) {
    const { report } = await runApp(check, undefined);
    const found = problemsIn(report, ({ tester }) => tester);
    const isFound = found.includes(finding) && advised.test(JSON.stringify(report));
    const fixed = await runApp(check, report);
    console.log(`${isFound && fixed.status === 0 ? 'ok  ' : 'MISS'} ${name}`);
    console.log(
      `     Before: ${found.join(', ')}. After: ${problemsIn(fixed.report).join(', ') || 'nothing'}.`,
    );
    for (const line of [...(fixed.report.leakTest ?? fixed.report.rehearsal ?? []), ...fixed.report.notes])
      console.log(`     ${line}`);
    if (!isFound || fixed.status !== 0) process.exitCode = 1;
  }
  removeFolder(folder);
}

export const realRehearsalsCommand = new Command('real-rehearsals')
  .description('install the package, and let it find and clear a leak or a bad deploy in real apps')
  .action(run);
