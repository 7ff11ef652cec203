import {
  closeSync,
  existsSync,
  mkdirSync,
  openSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { decodeText } from '../lib/http/support/encodings.ts';
import { InputError, messageOf } from '../lib/http/support/error.ts';
import type { Bytes } from '../lib/http/support/gzip.ts';
import { warn } from './io.ts';

/** A larger buffer is new memory from the system each time. */
const CHUNK = 60 * 1024;

const FILE_FAULTS: Record<string, string> = {
  ENOENT: 'There is no such file.',
  EISDIR: 'It is a folder, not a file.',
  ENOTDIR: 'A part of its path is not a folder.',
  EEXIST: 'A part of its path is not a folder.',
  EACCES: 'You do not have permission to use it.',
  ENOSPC: 'The disk is full.',
};

export const fileLabel = (file: string): string => (file === '-' ? 'standard input' : file);

const LOOKS_LIKE_A_HOST =
  /^(?:localhost|[\w.-]+:\d+|(?:[\w-]+\.)+(?!(?:har|json|gz|zip|txt|log|http|headers)$)[a-z]{2,})(?:\/|$)/i;

/** Such as `example.com/shop` or `localhost:3000`, where no file has that name. */
export function isProbablyASite(argument: string): boolean {
  return LOOKS_LIKE_A_HOST.test(argument) && !existsSync(argument);
}

/** Puts the file's name before each line of an error. An error in this program stays as it is. */
function aboutFile(file: string, error: unknown): unknown {
  const { code } = error as NodeJS.ErrnoException;
  if (!(error instanceof InputError) && !code) return error;
  const lines = (FILE_FAULTS[code ?? ''] ?? messageOf(error)).split('\n');
  return new InputError(lines.map((line) => `${fileLabel(file)}: ${line}`).join('\n'));
}

function* chunksOfFile(file: string): Generator<Uint8Array> {
  const descriptor = openSync(file, 'r');
  try {
    for (;;) {
      const chunk = Buffer.allocUnsafe(CHUNK);
      const length = readSync(descriptor, chunk);
      if (length === 0) return;
      yield chunk.subarray(0, length);
    }
  } finally {
    closeSync(descriptor);
  }
}

/** Runs `read` on a file, or on standard input for `-`. */
export async function reading<Result>(
  file: string,
  read: (chunks: Bytes, size?: number) => Promise<Result>,
): Promise<Result> {
  try {
    if (file !== '-') return await read(chunksOfFile(file), statSync(file).size);
    if (process.stdin.isTTY)
      throw new InputError('Nothing is piped in. Name a file, or see cachelens --help.');
    return await read(process.stdin);
  } catch (error) {
    throw aboutFile(file, error);
  }
}

export async function collect(chunks: Bytes, limit: number, tooLarge: string): Promise<Buffer> {
  const held: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    if (size > limit) throw new InputError(tooLarge);
    held.push(chunk);
  }
  return Buffer.concat(held);
}

export function readText<Result>(
  file: string,
  limit: number,
  tooLarge: string,
  parse: (text: string) => Result,
): Promise<Result> {
  return reading(file, async (chunks) =>
    parse(
      decodeText(await collect(chunks, limit, tooLarge), (warning) => warn(`${fileLabel(file)}: ${warning}`)),
    ),
  );
}

/** The text at the start of a regular file; empty if there is none. */
export function startOfFile(file: string): string {
  try {
    const stats = statSync(file, { throwIfNoEntry: false });
    if (!stats?.isFile() && !stats?.isDirectory()) return '';
    const [start = new Uint8Array()] = chunksOfFile(file);
    return decodeText(start);
  } catch (error) {
    throw aboutFile(file, error);
  }
}

function writePieces(file: string, pieces: Iterable<string>): void {
  const descriptor = openSync(file, 'w');
  try {
    for (const piece of pieces) writeFileSync(descriptor, piece);
  } finally {
    closeSync(descriptor);
  }
}

/** A file that exists is replaced only once the new one is complete. */
export function saveFile(file: string, pieces: Iterable<string>): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    if (!statSync(file, { throwIfNoEntry: false })?.isFile()) return writePieces(file, pieces);
    const target = realpathSync(file);
    const unfinished = `${target}.${process.pid}.tmp`;
    try {
      writePieces(unfinished, pieces);
      renameSync(unfinished, target);
    } finally {
      rmSync(unfinished, { force: true });
    }
  } catch (error) {
    throw aboutFile(file, error);
  }
}
