import { formatDuration } from '../../http/durations.ts';
import { BROWSERS } from '../freshness/types.ts';
import { cacheModel } from '../prediction/predict.ts';
import { FETCH_PREFLIGHT_CACHE, readMaxAge } from '../prediction/preflight-cache.ts';
import { list } from '../../http/support/words.ts';
import type { FieldDecoder } from './types.ts';

function meaningOf(value: string): string {
  const lifetimes = BROWSERS.map((id) => ({ name: cacheModel(id).label, ...readMaxAge(value, id) }));
  if (lifetimes.every(({ seconds }) => seconds === 0))
    return 'The browser does not keep this preflight, so every request waits for a new one.';
  const each = list(lifetimes.map(({ name, seconds }) => `${formatDuration(seconds)} in ${name}`));
  if (!/^\d+$/.test(value))
    return `This is not a whole number of seconds. The preflight is kept for ${each}.`;
  if (lifetimes.some(({ source }) => source === 'capped'))
    return `Each browser has a limit, so this preflight is reused for ${each}.`;
  return `The browser reuses this preflight for ${formatDuration(Number(value))}, for the same URL and page origin.`;
}

export const accessControlMaxAge: FieldDecoder = {
  names: ['access-control-max-age'],
  spec: FETCH_PREFLIGHT_CACHE,
  decode(value, { exchange }) {
    const meaning =
      exchange.request.method === 'OPTIONS'
        ? meaningOf(value)
        : `It counts only in the response to a preflight (OPTIONS). There it means: ${meaningOf(value)}`;
    return [{ text: value, meaning, problem: !/^(?:\d+|-1)$/.test(value) }];
  },
};
