import { pipeline } from 'node:stream/promises';
import { PassThrough } from 'node:stream';
import type { Transform } from 'node:stream';
import zlib from 'node:zlib';
import type { Exchange } from '../lib/http/exchange.ts';
import { firstValue } from '../lib/http/headers.ts';
import type { Lab } from '../lib/diagnosis/why/experiment.ts';
import type { Fetched } from '../lib/diagnosis/why/likeness.ts';
import { waitForNextSecond } from './client.ts';
import type { Client, Received } from './client.ts';
import { ContentReader } from './content.ts';
import { requestFailure, withDefaults } from './get.ts';

/** These say what to send or where, and not who asks. So every request has them. */
export const OF_EVERY_REQUEST = /^(?:host|user-agent|origin|accept(?:-.*)?)$/i;

export interface SentRequest {
  url: string;
  purpose: string;
  status: number;
}

/** Node 20 has no zstd, which browsers accept. */
export const canDecode = ({ response }: Exchange): boolean =>
  'createZstdDecompress' in zlib || firstValue(response.headers, 'content-encoding') !== 'zstd';

function decoderFor({ response }: Exchange): Transform {
  const coding =
    response.status === 304 ? '' : firstValue(response.headers, 'content-encoding')?.toLowerCase();
  if (coding === 'br') return zlib.createBrotliDecompress();
  if (coding === 'zstd' && 'createZstdDecompress' in zlib) return zlib.createZstdDecompress();
  return coding === 'gzip' || coding === 'deflate' ? zlib.createUnzip() : new PassThrough();
}

export async function readContent(
  { exchange, conditions, body }: Received,
  timeout: number,
): Promise<Fetched> {
  const reader = new ContentReader();
  await pipeline(body, decoderFor(exchange), async (chunks: AsyncIterable<Buffer>) => {
    for await (const chunk of chunks) reader.add(chunk);
  }).catch((error: NodeJS.ErrnoException) => {
    throw requestFailure(exchange.request.url, error, timeout);
  });
  return { exchange: { ...exchange, contentSize: reader.size }, conditions, ...reader.end() };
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
