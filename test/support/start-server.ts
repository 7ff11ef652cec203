import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import {
  freePort,
  removeFolder,
  scratchFolder,
  startProcess,
  until,
} from '../../scripts/machine/processes.ts';
import { programPath } from '../../scripts/machine/programs.ts';

/** Starts a real server on loopback. `prepare(folder, port)` writes its configuration and gives its arguments. */
export async function startServer(
  name: Parameters<typeof programPath>[0],
  versionFlag: string,
  prepare: (folder: string, port: number) => string[],
) {
  const [path, folder, port] = [programPath(name), scratchFolder(name), await freePort()];
  const child = startProcess(path, prepare(folder, port), {
    env: { ...process.env, XDG_CONFIG_HOME: folder, XDG_DATA_HOME: folder },
  });
  await until(name, async () => {
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect');
    return socket.destroy();
  }).catch(() => Promise.reject(new Error(`${name} did not start: ${child.errors()}`)));
  const { stdout, stderr } = spawnSync(path, [versionFlag], { encoding: 'utf8' });
  return {
    url: `http://127.0.0.1:${port}`,
    version: `${name} ${/\d+\.\d[\d.]*/.exec(stdout + stderr)?.[0]}`,
    close: () => child.stop().then(() => removeFolder(folder)),
  };
}
