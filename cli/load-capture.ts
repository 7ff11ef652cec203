import { HAR_TOO_LARGE, LARGEST_HAR, readHar } from '../lib/input/har/file.ts';
import type { Capture } from '../lib/input/har/file.ts';
import type { BrowserId } from '../lib/caches/freshness/types.ts';
import type { Exchange } from '../lib/http/exchange.ts';
import { GUESSED_ENCODING, decodeText } from '../lib/http/support/encodings.ts';
import { InputError } from '../lib/http/support/error.ts';
import type { Bytes } from '../lib/http/support/gzip.ts';
import { formatBytes } from '../lib/http/support/words.ts';
import { collect, fileLabel, isProbablyASite, reading } from './files.ts';
import { progress, warn } from './io.ts';

const BROKEN_ENTRIES_LISTED = 20;
const LARGEST_PASTE = 1024 * 1024;
/** ZIP and gzip. */
const ARCHIVE_STARTS = ['PK', '\x1f\x8b'];

/** The first chunk, and all chunks including it. */
async function peek(input: Bytes): Promise<[Uint8Array, AsyncGenerator<Uint8Array, void>]> {
  const chunks = (async function* () {
    yield* input;
  })();
  const { value: first = new Uint8Array() } = await chunks.next();
  async function* all(): AsyncGenerator<Uint8Array, void> {
    yield first;
    yield* chunks;
  }
  const joined = all();
  // A generator that has not started does not pass its end on.
  return [first, Object.assign(joined, { return: () => chunks.return() })];
}

/** The bytes as they are, or those of the HAR inside if they are a ZIP archive. `path` is set for a regular file. */
async function* unzipped(input: Bytes, path: string | undefined): AsyncGenerator<Uint8Array> {
  const [first, all] = await peek(input);
  if (String.fromCharCode(...first.subarray(0, 2)) !== 'PK') return yield* all;
  const { harInZip } = await import('./zip.ts');
  // A ZIP archive lists its files at its end, so one that is piped in must be held whole.
  const archive = path ?? (await collect(all, LARGEST_HAR, HAR_TOO_LARGE));
  await all.return();
  yield* harInZip(archive);
}

async function read(file: string, chunks: Bytes, size: number = 0): Promise<Capture> {
  if (size > LARGEST_HAR) throw new InputError(HAR_TOO_LARGE);
  const line = progress();
  async function* counted(): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of unzipped(chunks, size > 0 ? file : undefined)) {
      done += chunk.length;
      line.show(() => `Reading ${formatBytes(done)}${size >= done ? ` of ${formatBytes(size)}` : ''}`);
      yield chunk;
    }
  }
  const capture = await readHar(counted()).finally(line.clear);
  if (capture.broken[0] && capture.broken.length === capture.exchanges.length)
    throw new InputError(`No entry can be used. ${capture.broken[0].message}`);
  return capture;
}

function warnOfFaults(file: string, capture: Capture): void {
  const unlisted = capture.broken.length - BROKEN_ENTRIES_LISTED;
  const label = fileLabel(file);
  if (capture.guessedEncoding) warn(`${label}: ${GUESSED_ENCODING}`);
  for (const { message } of capture.broken.slice(0, BROKEN_ENTRIES_LISTED)) warn(`${label}: ${message}`);
  if (unlisted > 0) warn(`${label}: ${unlisted} more entries cannot be read.`);
}

/** Reads a HAR file, or standard input for `-`, and warns of what in it cannot be read. */
export async function loadCapture(file: string): Promise<Capture> {
  if (isProbablyASite(file))
    throw new InputError(
      `${file}: There is no such file. If it is a site, put http:// or https:// before it.`,
    );
  const capture = await reading(file, (chunks, size) => read(file, chunks, size));
  warnOfFaults(file, capture);
  return capture;
}

/** Reads a HAR file, or else headers as they were pasted, which `parse` is for. */
export function loadTraffic(
  file: string,
  parse: (text: string) => Exchange[],
): Promise<Pick<Capture, 'exchanges'> & { browser: BrowserId }> {
  return reading(file, async (input, size) => {
    const [first, all] = await peek(input);
    const isHar =
      ARCHIVE_STARTS.includes(String.fromCharCode(...first.subarray(0, 2))) ||
      /^\s*\{[^]*"log"\s*:/.test(decodeText(first));
    if (!isHar) {
      const text = decodeText(
        await collect(all, LARGEST_PASTE, 'It is no HAR file, and too large for headers.'),
      );
      return { exchanges: parse(text), browser: 'chrome' };
    }
    const capture = await read(file, all, size);
    warnOfFaults(file, capture);
    return { exchanges: capture.exchanges, browser: capture.browser ?? 'chrome' };
  });
}
