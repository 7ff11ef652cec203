const LENIENT_UTF8 = new TextDecoder('utf-8', { ignoreBOM: true });
const STRICT_UTF8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

/** Bytes 0x80 to 0x9F of Windows-1252. Some versions of Node decode that name as Latin-1. */
const WINDOWS_1252 = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

function sequenceLength(lead: number): number {
  return lead >= 0xf0 ? 4 : lead >= 0xe0 ? 3 : lead >= 0xc2 ? 2 : 1;
}

function strictUtf8(bytes: Uint8Array): string | undefined {
  // The lenient decoder is much the faster, and marks each fault.
  const text = LENIENT_UTF8.decode(bytes);
  if (!text.includes('\uFFFD')) return text;
  try {
    return STRICT_UTF8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** UTF-8 where it is valid and Windows-1252 where not, so that one binary body does not garble a whole file. */
function decodeMixed(bytes: Uint8Array): string {
  const pieces: string[] = [];
  let from = 0;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at] ?? 0;
    if (byte < 0x80) continue;
    const length = sequenceLength(byte);
    const rest = bytes.subarray(at + 1, at + length);
    if (length > 1 && rest.length === length - 1 && rest.every((next) => next >> 6 === 2)) at += length - 1;
    else {
      pieces.push(
        LENIENT_UTF8.decode(bytes.subarray(from, at)),
        WINDOWS_1252[byte - 0x80] ?? String.fromCharCode(byte),
      );
      from = at + 1;
    }
  }
  return pieces.join('') + LENIENT_UTF8.decode(bytes.subarray(from));
}

export function concatBytes(a: Uint8Array, b: Uint8Array): Uint8Array {
  if (a.length === 0) return b;
  const joined = new Uint8Array(a.length + b.length);
  joined.set(a);
  joined.set(b, a.length);
  return joined;
}

/** Where the last character starts, if the bytes end in the middle of it. */
function wholeLength(bytes: Uint8Array): number {
  for (let back = 1; back <= Math.min(3, bytes.length); back++) {
    if (sequenceLength(bytes[bytes.length - back] ?? 0) > back) return bytes.length - back;
  }
  return bytes.length;
}

/** Without a byte-order mark, UTF-16 shows in the zero half of a first character that is ASCII. */
function utf16Order([first, second]: Uint8Array): string | undefined {
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le';
  return (first === 0xfe && second === 0xff) || (first === 0 && second) ? 'utf-16be' : undefined;
}

/** Decodes a file, piece by piece, as people save them: UTF-8 or UTF-16, with or without a mark, or Windows-1252. */
export class FileDecoder {
  /** Some bytes were not UTF-8, and were read as Windows-1252. */
  guessed = false;
  #held: Uint8Array = new Uint8Array();
  #utf16: InstanceType<typeof TextDecoder> | undefined;
  #started = false;

  decode(chunk: Uint8Array, last: boolean): string {
    let bytes = concatBytes(this.#held, chunk);
    this.#held = new Uint8Array();
    if (!this.#started) {
      if (bytes.length < 4 && !last) return ((this.#held = bytes), '');
      this.#started = true;
      const order = utf16Order(bytes);
      if (order) this.#utf16 = new TextDecoder(order);
      else if (bytes[0] === 0xef && bytes[1] === 0xbb && bytes[2] === 0xbf) bytes = bytes.subarray(3);
    }
    if (this.#utf16) return this.#utf16.decode(bytes, { stream: !last });
    const whole = bytes.subarray(0, last ? bytes.length : wholeLength(bytes));
    this.#held = bytes.slice(whole.length);
    const text = strictUtf8(whole);
    this.guessed ||= text === undefined;
    return text ?? decodeMixed(whole);
  }
}

export const GUESSED_ENCODING =
  'Some bytes are not UTF-8, and were read as Windows-1252. If that is wrong, save the file as UTF-8.';

export function decodeText(input: Uint8Array | string, onGuess?: (warning: string) => void): string {
  if (typeof input === 'string') return input.replace(/^\uFEFF/, '');
  const decoder = new FileDecoder();
  const text = decoder.decode(input, true);
  if (decoder.guessed) onGuess?.(GUESSED_ENCODING);
  return text;
}
