import type { Exchange } from '../../http/exchange.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import type { BrowserId } from '../../caches/freshness/types.ts';
import { detached } from '../../http/support/detached.ts';
import { InputError } from '../../http/support/error.ts';
import { gunzipped } from '../../http/support/gzip.ts';
import { TextHash } from '../../http/support/hash.ts';
import type { Bytes } from '../../http/support/gzip.ts';
import { FileDecoder, GUESSED_ENCODING } from '../../http/support/encodings.ts';
import { browserNamed, browserOf, exporterOf } from './exporter.ts';
import type { Exporter } from './exporter.ts';
import { exchangeFromHarEntry } from './entry.ts';
import { assignPages } from './pages.ts';
import { HarSplitter } from './splitter.ts';
import { FieldInterner } from './interner.ts';
import { asObject, asText, isObject } from '../../http/support/json.ts';
import type { JsonObject } from '../../http/support/json.ts';

export const LARGEST_HAR = 2 * 1024 ** 3;
export const HAR_TOO_LARGE = 'It is over the limit of 2 GB after decompression.';

/** How many bytes are read at a time. V8 asks the system for new memory for each string of over 128 kB. */
const PIECE = 60 * 1024;

export interface BrokenEntry {
  /** From 0, as in log.entries. */
  index: number;
  message: string;
}

export interface Capture {
  /** One for each entry, in the file's order; undefined where the entry is broken. */
  exchanges: (Exchange | undefined)[];
  broken: BrokenEntry[];
  /** The browser that made the traffic, as far as the file shows. */
  browser: BrowserId | undefined;
  /** What a reader of the results should know about the file. */
  notes: string[];
  /** Some bytes were not UTF-8, and were read as Windows-1252. */
  guessedEncoding: boolean;
}

function parse(json: string): unknown {
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

const CREDENTIALS_REMOVED =
  'No entry has Cookie, Set-Cookie or Authorization. Chrome removes them unless you export the HAR with sensitive data, so nothing that depends on them was checked.';

function hasCredentials({ request, response }: Exchange): boolean {
  return (
    hasField(request.headers, 'cookie') ||
    hasField(request.headers, 'authorization') ||
    hasField(response.headers, 'set-cookie')
  );
}

/** Chrome's default export removes credentials and leaves no mark. The only sign is that no entry has any. */
function markRemovedCredentials(exchanges: readonly Exchange[], log: JsonObject): void {
  if (asObject(log.creator).name !== 'WebInspector' || exchanges.some(hasCredentials)) return;
  for (const exchange of exchanges) exchange.credentialsRemoved = true;
}

/** Reads a HAR from its bytes, gzipped or not, without holding its bodies. Throws InputError if it is no HAR. */
export async function readHar(
  input: Bytes,
  betweenChunks?: () => Promise<void> | undefined,
): Promise<Capture> {
  const capture: Capture = {
    exchanges: [],
    broken: [],
    browser: undefined,
    notes: [],
    guessedEncoding: false,
  };
  const interner = new FieldInterner();
  const pages: string[] = [];
  // Entries wait here only if they come before log.creator.
  const waiting: (string | undefined)[] = [];
  let exporter: Exporter | undefined;
  let salt: string | undefined;

  function add(json: string | undefined): void {
    try {
      if (json === undefined) throw new InputError('it is over the limit of 64 MB without its bodies');
      const entry = parse(json);
      if (entry === undefined) throw new InputError('it is not valid JSON');
      pages[capture.exchanges.length] = asText(asObject(entry).pageref) ?? '';
      // The same file opens with the same digests, and two files share none.
      salt ??= String(new TextHash().add(json));
      capture.exchanges.push(exchangeFromHarEntry(entry, exporter, interner, salt));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const index = capture.exchanges.push(undefined) - 1;
      capture.broken.push({ index, message: `Entry ${index} cannot be read: ${error.message}.` });
    }
  }

  const decoder = new FileDecoder();
  const splitter = new HarSplitter({
    head(json) {
      const log = asObject(asObject(parse(json)).log);
      if (log.creator) exporter = exporterOf(log);
    },
    entry: (json) => (exporter ? add(json) : waiting.push(json && detached(json))),
  });
  let size = 0;
  for await (const chunk of gunzipped(input)) {
    if ((size += chunk.length) > LARGEST_HAR) throw new InputError(HAR_TOO_LARGE);
    for (let at = 0; at < chunk.length; at += PIECE) {
      await betweenChunks?.();
      splitter.push(decoder.decode(chunk.subarray(at, at + PIECE), false));
    }
  }
  splitter.push(decoder.decode(new Uint8Array(), true));

  const root = parse(splitter.finish());
  if (root === undefined)
    throw new InputError(
      `It is not a HAR file: its JSON has a syntax error outside the entries.${decoder.guessed ? ` ${GUESSED_ENCODING}` : ''}`,
    );
  const { log, rules } = asObject(root);
  if (!isObject(log) || !Array.isArray(log.entries)) {
    throw new InputError(
      `It is not a HAR file: it is JSON without a list in log.entries${rules ? ', and looks like a profile' : ''}.`,
    );
  }
  exporter ??= exporterOf(log);
  waiting.forEach(add);
  assignPages(capture.exchanges, pages);
  const exchanges = capture.exchanges.filter((exchange) => exchange !== undefined);
  const agent = firstValue(exchanges[0]?.request.headers ?? [], 'user-agent');
  capture.browser = browserOf(log) ?? browserNamed(agent ?? '');
  capture.guessedEncoding = decoder.guessed;
  markRemovedCredentials(exchanges, log);
  if (exchanges.some(({ credentialsRemoved }) => credentialsRemoved)) capture.notes.push(CREDENTIALS_REMOVED);
  return capture;
}
