import { fromBufferPromise, openPromise } from 'yauzl';
import type { Entry, ZipFile } from 'yauzl';
import { InputError, messageOf } from '../lib/http/support/error.ts';
import { list } from '../lib/http/support/words.ts';

/** macOS adds a `._name` file of its own beside each file that it zips. */
const isHar = ({ fileName }: Entry): boolean => /(?:^|\/)(?!\._)[^/]*\.har(?:\.gz)?$/i.test(fileName);

async function onlyHar(zip: ZipFile): Promise<Entry> {
  const hars: Entry[] = [];
  for await (const entry of zip.eachEntry()) if (isHar(entry)) hars.push(entry);
  const [har, another] = hars;
  if (!har)
    throw new InputError(
      'It is a ZIP archive without a .har file. In Playwright, record with recordHar; a trace is not a HAR.',
    );
  if (another) {
    const names = list(hars.slice(0, 3).map(({ fileName }) => fileName));
    throw new InputError(
      `It holds ${hars.length} HAR files, such as ${names}. Unpack it, and name the ones to check.`,
    );
  }
  if (har.isEncrypted()) throw new InputError('It is a ZIP archive with a password. Unpack it first.');
  return har;
}

/** The bytes of the HAR file in a ZIP archive. Playwright keeps the bodies beside it, and they are never read. */
export async function* harInZip(archive: string | Buffer): AsyncGenerator<Uint8Array> {
  let zip: ZipFile | undefined;
  try {
    const options = { autoClose: false };
    zip = await (typeof archive === 'string'
      ? openPromise(archive, options)
      : fromBufferPromise(archive, options));
    yield* await zip.openReadStreamPromise(await onlyHar(zip));
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`It is a ZIP archive that is cut short or damaged (${messageOf(error)}).`);
  } finally {
    zip?.close();
  }
}
