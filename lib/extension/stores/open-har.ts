import { InputError } from '../../http/support/error.ts';
import { chunksOf } from '../../http/support/gzip.ts';
import { GUESSED_ENCODING } from '../../http/support/encodings.ts';
import { replay } from '../../traffic/history/replay.ts';
import type { Criteria } from '../../report/analysis/row.ts';
import { HAR_TOO_LARGE, LARGEST_HAR, readHar } from '../../input/har/file.ts';
import { hasLaterFacts } from '../../traffic/history/rechecks.ts';
import { checkReadable } from '../platform/files.ts';
import { createYielder, inSlices } from '../platform/slices.ts';
import { TrafficLog } from './traffic-log.ts';

/** Of the progress bar; the rest is for judging. */
const READING_SHARE = 0.8;

/** Reads in small pieces, so that the page stays responsive and can cancel. */
export async function openHar(
  file: File,
  criteria: Criteria,
  onProgress: (share: number) => void,
  signal: AbortSignal,
): Promise<{ log: TrafficLog; notes: string[] }> {
  if (file.size > LARGEST_HAR) throw new InputError(HAR_TOO_LARGE);
  await checkReadable(file);
  async function* pieces(): AsyncGenerator<Uint8Array> {
    let done = 0;
    for await (const chunk of chunksOf(file.stream())) {
      yield chunk;
      onProgress(((done += chunk.length) / file.size) * READING_SHARE);
    }
  }
  const {
    exchanges,
    broken,
    notes,
    guessedEncoding,
    browser = 'chrome',
  } = await readHar(pieces(), createYielder(signal));
  if (broken.length === exchanges.length)
    throw new InputError(broken[0] ? `No entry can be used. ${broken[0].message}` : 'It has no requests.');
  if (guessedEncoding) notes.push(GUESSED_ENCODING);
  const log = new TrafficLog(browser, file.name);
  await inSlices(
    replay(exchanges, log.history),
    (observation) => {
      if (!observation.exchange.antecedent) log.show(observation, criteria);
      onProgress(READING_SHARE + (log.rows.length / exchanges.length) * (1 - READING_SHARE));
    },
    signal,
  );
  log.revise(hasLaterFacts, criteria);
  const more = broken.length > 3 ? [`${broken.length - 3} more entries cannot be read.`] : [];
  return { log, notes: [...broken.slice(0, 3).map(({ message }) => message), ...more, ...notes] };
}
