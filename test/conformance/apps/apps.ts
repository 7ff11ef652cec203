import { once } from 'node:events';
import { cpSync, writeFileSync } from 'node:fs';
import { connect } from 'node:net';
import { join } from 'node:path';
import {
  freePort,
  removeFolder,
  scratchFolder,
  startProcess,
  until,
} from '../../../scripts/machine/processes.ts';
import type { Child } from '../../../scripts/machine/processes.ts';
import { startNginx, startVarnish } from '../../support/servers.ts';
import {
  APP_ENV,
  builtRelease,
  installRelease,
  nodeArguments,
  releaseFile,
  workFolder,
} from './workspace.ts';
import type { Recipe, Release } from './workspace.ts';

interface App extends Recipe {
  /** Starts the app's own server. The port is added as the last argument. */
  serve: string[];
}

const PRODUCT_COUNT = 300;

const PRODUCTS = Object.fromEntries(
  Array.from({ length: PRODUCT_COUNT }, (_, index) => [
    `src/products/Product${index}.jsx`,
    `export default function Product${index}() {\n  return <li>Plant ${index}</li>;\n}\n`,
  ]),
);

const NEXT = 'next/dist/bin/next';
const VITE = 'vite/bin/vite.js';
const VITE_ADDRESS = ['--host', '127.0.0.1', '--strictPort', '--port'];

const APPS = {
  next: {
    sources: 'next',
    build: [NEXT, 'build'],
    serve: [NEXT, 'start', '--hostname', '127.0.0.1', '--port'],
  },
  'vite-dev': { sources: 'vite', generated: PRODUCTS, serve: [VITE, 'dev', ...VITE_ADDRESS] },
  'vite-preview': {
    sources: 'vite',
    generated: PRODUCTS,
    build: [VITE, 'build'],
    serve: [VITE, 'preview', ...VITE_ADDRESS],
  },
  workbox: { sources: 'workbox', build: [VITE, 'build'], serve: [VITE, 'preview', ...VITE_ADDRESS] },
} satisfies Record<string, App>;

export type AppName = keyof typeof APPS;
export const APP_NAMES = Object.keys(APPS) as AppName[];

export interface RunningApp {
  url: string;
  /** Puts release 2 in the place of release 1, at the same address. */
  deploy(): Promise<void>;
  close(): Promise<void>;
}

async function isListening(port: number): Promise<boolean> {
  const socket = connect(port, '127.0.0.1');
  await once(socket, 'connect').finally(() => socket.destroy());
  return true;
}

export async function startListening(
  program: string,
  args: string[],
  options: { cwd: string; env: NodeJS.ProcessEnv },
  port: number,
): Promise<Child> {
  const server = startProcess(program, args, options);
  try {
    await until('the app to start', () => isListening(port));
    return server;
  } catch (cause) {
    await server.stop();
    throw new Error(`The app in ${options.cwd} did not start. ${server.errors()}`, { cause });
  }
}

function serve(app: App, cwd: string, port: number): Promise<Child> {
  return startListening(
    process.execPath,
    nodeArguments([...app.serve, String(port)]),
    { cwd, env: APP_ENV },
    port,
  );
}

/** Serves release 1 of a real app on loopback. The first call installs its packages and builds it. */
export async function startApp(name: AppName): Promise<RunningApp> {
  const app: App = APPS[name];
  // Building later would make the browser's copies age by the time that the build takes.
  if (app.build) builtRelease(app, 2);
  const [folder, port] = [workFolder(), await freePort()];
  installRelease(app, 1, folder);
  let server = await serve(app, folder, port);
  return {
    url: `http://127.0.0.1:${port}`,
    async deploy() {
      if (!app.build) {
        // A development server keeps running, and notices the edit.
        const [path, text] = releaseFile(2);
        return writeFileSync(join(folder, path), text);
      }
      await server.stop();
      installRelease(app, 2, folder);
      server = await serve(app, folder, port);
    },
    async close() {
      await server.stop();
      removeFolder(folder);
    },
  };
}

/** The Vite app as many deploy it: in nginx with one lifetime for every file, and behind Varnish. */
export async function startBehindVarnish(): Promise<RunningApp> {
  const folder = scratchFolder('vite');
  const deploy = async (release: Release = 2): Promise<void> => {
    removeFolder(join(folder, 'dist'));
    cpSync(join(builtRelease(APPS['vite-preview'], release), 'dist'), join(folder, 'dist'), {
      recursive: true,
    });
  };
  await deploy(1);
  const nginx = await startNginx(`root ${folder}/dist; expires 2h; default_type image/png;`);
  const varnish = await startVarnish(nginx.url);
  return {
    url: varnish.url,
    deploy,
    async close() {
      await Promise.all([varnish.close(), nginx.close()]);
      removeFolder(folder);
    },
  };
}
