import type { Field } from '../exchange.ts';
import { fieldLines } from '../headers.ts';
import { remembered } from '../support/remembered.ts';
import { parseCacheControl } from './cache-control.ts';
import type { CacheControl } from './cache-control.ts';

const parseLine = /* @__PURE__ */ remembered((line) => parseCacheControl(line));

/** A response's Cache-Control. Responses with the same value share the result, so it must not be changed. */
export function sharedCacheControl(headers: readonly Field[]): CacheControl {
  const lines = fieldLines(headers, 'cache-control');
  return lines.length === 1 ? parseLine(lines[0] ?? '') : parseCacheControl(lines);
}
