import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, onTestFinished } from 'vitest';
import { removeFolder, scratchFolder } from '../../scripts/machine/processes.ts';
import { loopbackChromium, runCommand } from './command.ts';
import { serve } from './http.ts';

export const root = scratchFolder('site');
afterAll(() => removeFolder(root));
const CACHELENS_CHROMIUM = loopbackChromium(root);

export const QUICK = ['--wait', '0.2'];

export async function check(args, { cwd = root, ...settings } = {}) {
  const env = { ...process.env, CACHELENS_CHROMIUM, ...settings };
  const result = await runCommand(['check', ...args, '--format', 'json'], { cwd, env });
  return { ...result, report: result.out && JSON.parse(result.out) };
}

export function folderWith(name, files) {
  const folder = join(root, name);
  mkdirSync(folder);
  for (const [file, content] of Object.entries(files))
    writeFileSync(join(folder, file), typeof content === 'string' ? content : JSON.stringify(content));
  return folder;
}

export async function site(handler) {
  const server = await serve(handler);
  onTestFinished(server.close);
  return server.url;
}

export const html = (response, body) =>
  response
    .writeHead(200, { 'Content-Type': 'text/html', 'Cache-Control': 'no-store' })
    .end(`<!doctype html><link rel=icon href=data:,>${body}`);

export const redirect = (response, Location) => response.writeHead(302, { Location }).end();

export const pathOf = ({ url }) => new URL(url).pathname;

/** A storage state with one cookie, for the host of the test servers unless `cookie` says otherwise. */
export const stateWith = (cookie, origins = []) => ({
  cookies: [
    {
      name: 'session',
      value: 'made-up-session-value',
      domain: '127.0.0.1',
      path: '/',
      expires: -1,
      ...cookie,
    },
  ],
  origins,
});
