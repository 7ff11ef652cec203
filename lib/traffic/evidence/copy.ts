import { formatDuration, roughDuration } from '../../http/durations.ts';
import { compareContent, compareValidators } from '../facts/content.ts';
import { CLOCK_SLACK } from './copy-behind.ts';
import type { Reading } from './reading.ts';

/** Whether an earlier answer filled the shared copy behind `hit`, or came from it too. */
export function isSameCopy(earlier: Reading, hit: Reading): boolean {
  if (!hit.copy?.isShared || hit.copy.isForOneUser || earlier.edge?.result === 'bypass') return false;
  const [first, second] = [
    earlier.copy ? earlier.copy.storedAt : earlier.exchange.responseTime,
    hit.copy.storedAt,
  ];
  const isTimed = first !== undefined && second !== undefined;
  if (isTimed && Math.abs(first - second) > CLOCK_SLACK) return false;
  const content = compareContent(earlier.stored, hit.stored);
  if (content !== 'unknown') return content !== 'different';
  return isTimed && compareValidators(earlier.stored, hit.stored) !== 'different';
}

/** "came from Cloudflare and was 3 h old". */
export function cameFrom({ copy, exchange }: Reading): string {
  const seconds = (exchange.requestTime - (copy?.storedAt ?? Infinity)) / 1000;
  const age = seconds < 60 ? formatDuration(seconds) : roughDuration(seconds);
  return `came from ${copy?.cache ?? 'the server'}${seconds >= 1 ? ` and was ${age} old` : ''}`;
}
