import { InputError } from './error.ts';
import { concatBytes } from './encodings.ts';

export type Bytes = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

/** Not every browser can iterate a stream. */
export async function* chunksOf(stream: ReadableStream<Uint8Array>): AsyncGenerator<Uint8Array> {
  const reader = stream.getReader();
  try {
    for (let read = await reader.read(); !read.done; read = await reader.read()) yield read.value;
  } finally {
    // Cancelling a stream that has failed repeats the error, which is already on its way.
    await reader.cancel().catch(() => undefined);
  }
}

async function* inflate(chunks: AsyncGenerator<Uint8Array>): AsyncGenerator<Uint8Array> {
  let readError: unknown;
  const source = new ReadableStream<Uint8Array<ArrayBuffer>>({
    async pull(controller) {
      const read = await chunks.next().catch((error: unknown) => Promise.reject((readError = error)));
      if (read.done) controller.close();
      else controller.enqueue(new Uint8Array(read.value));
    },
  });
  try {
    yield* chunksOf(source.pipeThrough(new DecompressionStream('gzip')));
  } catch {
    throw readError ?? new InputError('It is a gzip file that is truncated or damaged.');
  }
}

/** The bytes as they are, or decompressed if they start as gzip does. */
export async function* gunzipped(input: Bytes): AsyncGenerator<Uint8Array> {
  const chunks = (async function* () {
    let head: Uint8Array | undefined = new Uint8Array();
    for await (const chunk of input) {
      if (!head) yield chunk;
      else if ((head = concatBytes(head, chunk)).length >= 2) {
        yield head;
        head = undefined;
      }
    }
    if (head) yield head;
  })();
  const { value: first = new Uint8Array() } = await chunks.next();
  const all = (async function* () {
    yield first;
    yield* chunks;
  })();
  yield* first[0] === 0x1f && first[1] === 0x8b ? inflate(all) : all;
}
