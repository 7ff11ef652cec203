import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline/promises';
import { InputError, messageOf } from '../../lib/http/support/error.ts';
import { warn } from '../io.ts';

const STDERR = 2;

async function byHand(): Promise<void> {
  const terminal = createInterface({ input: process.stdin, output: process.stderr, terminal: false });
  warn('The old release has been visited. Deploy the new one now, and then press Enter.');
  const answered = await Promise.race([
    once(terminal, 'line'),
    once(terminal, 'close').then(() => undefined),
  ]);
  terminal.close();
  if (!answered) throw new InputError('The input ended before the deploy was done.');
}

/** Runs the shell command in `folder`. With `true` in its place, the user deploys. */
export async function deploy(command: string | true, folder: string | undefined): Promise<void> {
  if (command === true) return byHand();
  // Standard output is for the report. A server that the command starts can go on after it has exited.
  const child = spawn(command, { shell: true, cwd: folder, stdio: ['inherit', STDERR, STDERR] });
  const [status, signal] = await once(child, 'exit').catch((error: unknown) => {
    throw new InputError(`The deploy command could not be started: ${messageOf(error)}`);
  });
  if (status !== 0)
    throw new InputError(
      `The deploy command ${signal ? `was ended by ${signal}` : `exited with status ${status}`}, so nothing was compared.`,
    );
}
