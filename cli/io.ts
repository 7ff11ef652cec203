import { once } from 'node:events';
import { fstatSync, writeSync } from 'node:fs';
import { plain } from '../lib/report/escape.ts';
import { clip } from '../lib/http/support/words.ts';

export const EXIT = { passed: 0, failed: 1, unusableInput: 2 };

const STDOUT = 1;

// Setting up process.stdout takes a tenth of a short command's time, so a pipe or a file is written directly.
const mayBeTerminal = (): boolean => fstatSync(STDOUT).isCharacterDevice();
let stream: NodeJS.WriteStream | undefined;

export function usesColour(): boolean {
  return !process.env.NO_COLOR && mayBeTerminal() && process.stdout.isTTY && process.env.TERM !== 'dumb';
}

export function warn(message: string): void {
  process.stderr.write(`${message.split('\n').map(plain).join('\n')}\n`);
}

function stopWriting({ code, message }: NodeJS.ErrnoException): never {
  // A reader such as `head` may close the pipe early.
  if (code === 'EPIPE') process.exit();
  warn(`The output cannot be written: ${message}`);
  process.exit(EXIT.unusableInput);
}

/** Gives the bytes that a full pipe did not take. */
function writeDirectly(bytes: Uint8Array): Uint8Array {
  try {
    return bytes.subarray(writeSync(STDOUT, bytes));
  } catch (error) {
    const fault = error as NodeJS.ErrnoException;
    return fault.code === 'EAGAIN' ? bytes : stopWriting(fault);
  }
}

async function writeText(text: string): Promise<void> {
  const bytes = Buffer.from(text);
  const rest = stream || mayBeTerminal() ? bytes : writeDirectly(bytes);
  if (rest.length === 0) return;
  stream ??= process.stdout.on('error', stopWriting);
  if (!stream.write(rest)) await once(stream, 'drain');
}

export async function write(pieces: Iterable<string>): Promise<void> {
  let buffer = '';
  for (const piece of pieces) {
    buffer += piece;
    if (buffer.length < 65_536) continue;
    await writeText(buffer);
    buffer = '';
  }
  await writeText(buffer);
}

export interface Progress {
  /** The text is made only when it is about to be shown. */
  show(text: () => string): void;
  clear(): void;
}

const CLEAR_LINE = '\r\u001b[K';

/** One line on a terminal, and only once the work has taken a moment. */
export function progress(): Progress {
  const { stderr } = process;
  const isTerminal = stderr.isTTY && process.env.TERM !== 'dumb';
  let due = Date.now() + 500;
  let isShown = false;
  return {
    show(text) {
      if (!isTerminal || Date.now() < due) return;
      due = Date.now() + 100;
      isShown = true;
      stderr.write(CLEAR_LINE + clip(plain(text()), (stderr.columns || 80) - 1));
    },
    clear() {
      if (isShown) stderr.write(CLEAR_LINE);
      isShown = false;
    },
  };
}
