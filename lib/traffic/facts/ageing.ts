import { formatHttpDate } from '../../http/dates.ts';
import { MONTH } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import { findDirective } from '../../http/fields/cache-control.ts';
import { sharedCacheControl } from '../../http/fields/shared-cache-control.ts';
import { hasField, isNamed } from '../../http/headers.ts';
import { assess } from '../../caches/prediction/predict.ts';
import { timeIn } from './content.ts';

/**
 * The response once its file is a month old. A guessed lifetime grows with the age of the file, and in CI every build
 * is new. A page that is made for each request, or anew for a shared cache, stays as it is, since it never gets old.
 */
export function inAMonth(stored: Exchange): Exchange {
  const { headers } = stored.response;
  if (findDirective(sharedCacheControl(headers), 'max-age')) return stored;
  const date = timeIn(stored, 'date') || stored.responseTime;
  const age = (date - timeIn(stored, 'last-modified')) / 1000;
  const isFile = age > 1 || (age >= 0 && hasField(headers, 'accept-ranges'));
  if (!isFile || age >= MONTH || assess(stored, 'shared').lifetimeSource !== 'heuristic') return stored;
  const value = formatHttpDate(date - MONTH * 1000);
  const aged = headers.map((field) => (isNamed(field, 'last-modified') ? { ...field, value } : field));
  return { ...stored, response: { ...stored.response, headers: aged } };
}
