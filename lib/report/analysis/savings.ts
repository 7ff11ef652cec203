import { hasField } from '../../http/headers.ts';
import { downloadSize } from '../../http/sizes.ts';
import { assess } from '../../caches/prediction/predict.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import type { Saving } from '../../diagnosis/findings/types.ts';

export interface Savings {
  /** What the visitor's browser no longer requests and downloads. */
  requests: number;
  bytes: number;
  /** What a shared cache no longer fetches from the origin. */
  originRequests: number;
  originBytes: number;
}

export const NO_SAVINGS: Readonly<Savings> = { requests: 0, bytes: 0, originRequests: 0, originBytes: 0 };

/** A round trip of 50 ms takes as long as this many bytes at 3 Mbit/s. */
const BYTES_PER_REQUEST = 20_000;

/** What a fix saves for one response. */
export function savingsOf(saving: Saving, { stored }: Observation): Savings {
  const size = downloadSize(stored) ?? 0;
  if (saving === 'origin') return { ...NO_SAVINGS, originRequests: 1, originBytes: size };
  if (saving === 'download') return { ...NO_SAVINGS, bytes: size };
  const { headers } = stored.response;
  const hasValidator = hasField(headers, 'etag') || hasField(headers, 'last-modified');
  const gets304 = saving === 'request' && hasValidator && assess(stored, 'chrome').storable;
  return { ...NO_SAVINGS, requests: 1, bytes: gets304 ? 0 : size };
}

/** One number by which to compare fixes, in bytes. A miss at the edge costs a visitor less than a download does. */
export function worthOf({ requests, bytes, originRequests, originBytes }: Savings): number {
  return bytes + requests * BYTES_PER_REQUEST + (originBytes + originRequests * BYTES_PER_REQUEST) / 2;
}
