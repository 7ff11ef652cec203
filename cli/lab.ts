import { createHash } from 'node:crypto';
import { pipeline } from 'node:stream/promises';
import { PassThrough } from 'node:stream';
import type { Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import type { Exchange } from '../lib/http/exchange.ts';
import { firstValue } from '../lib/http/headers.ts';
import type { Lab } from '../lib/diagnosis/why/experiment.ts';
import type { Fetched } from '../lib/diagnosis/why/likeness.ts';
import { waitForNextSecond } from './client.ts';
import type { Client, Received } from './client.ts';
import { requestFailure, withDefaults } from './get.ts';

/** Of larger content, the start is compared word by word, and the whole by its digest. */
const LARGEST_TEXT = 2 * 1024 * 1024;
/** These say what to send or where, and not who asks. So every request has them. */
const OF_EVERY_REQUEST = /^(?:host|user-agent|origin|accept(?:-.*)?)$/i;

export interface SentRequest {
  url: string;
  purpose: string;
  status: number;
}

function decoderFor({ response }: Exchange): Transform {
  const coding =
    response.status === 304 ? '' : firstValue(response.headers, 'content-encoding')?.toLowerCase();
  if (coding === 'br') return createBrotliDecompress();
  return coding === 'gzip' || coding === 'deflate' ? createUnzip() : new PassThrough();
}

async function readContent({ exchange, conditions, body }: Received, timeout: number): Promise<Fetched> {
  const [hash, start] = [createHash('sha256'), [] as Buffer[]];
  let contentSize = 0;
  await pipeline(body, decoderFor(exchange), async (chunks: AsyncIterable<Buffer>) => {
    for await (const chunk of chunks) {
      hash.update(chunk);
      if (contentSize < LARGEST_TEXT) start.push(chunk);
      contentSize += chunk.length;
    }
  }).catch((error: NodeJS.ErrnoException) => {
    throw requestFailure(exchange.request.url, error, timeout);
  });
  const text = Buffer.concat(start).subarray(0, LARGEST_TEXT).toString();
  return { exchange: { ...exchange, contentSize }, conditions, digest: hash.digest('hex'), text };
}

/** The live server, for experiments. `sent` grows with each request. */
export function openLab(url: string, client: Client, timeout: number, sent: SentRequest[]): Lab {
  const { given } = client;
  const usual = withDefaults(given.filter(({ name }) => OF_EVERY_REQUEST.test(name)));
  return {
    url,
    credentials: given.filter(({ name }) => !OF_EVERY_REQUEST.test(name)),
    waitForNextSecond,
    async get(address, headers, purpose) {
      const fetched = await readContent(await client.get(address, withDefaults(headers, usual)), timeout);
      const { request, response } = fetched.exchange;
      sent.push({ url: request.url, purpose, status: response.status });
      return fetched;
    },
  };
}
