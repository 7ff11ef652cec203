import { clip, plural } from '../../../http/support/words.ts';
import { HOUR, MINUTE, formatDuration } from '../../../http/durations.ts';
import { skipsCache } from '../../../traffic/history/bypass.ts';
import {
  notAllowedBy,
  preflightLifetime,
  sparesPreflight,
} from '../../../caches/prediction/preflight-cache.ts';
import type { PreflightLifetime } from '../../../caches/prediction/preflight-cache.ts';
import type { PreflightCost } from '../../../traffic/history/preflights.ts';
import { expectedIf } from '../fault.ts';
import type { Check } from '../fault.ts';

/** Chrome allows no more. */
const ADVISED_LIFETIME = 2 * HOUR;
/** Safari allows no more, so a lifetime of this length is no fault. */
const SOUND_LIFETIME = 10 * MINUTE;
/** Two queries on one path are normal. More than that suggests a value that is new each time. */
const MANY_QUERIES = 3;
/** A Unix time, or the result of Math.random(). */
const ALWAYS_NEW = /(?:^|[=&])(?:1\d{9}(?:\d{3})?|0\.\d{6,})(?:&|$)/;

/** "3 preflights, which took 180 ms in all". */
function costOf({ count, milliseconds }: PreflightCost, noun: string): string {
  if (milliseconds <= 0) return plural(count, noun);
  const time =
    milliseconds < 1000 ? `${Math.round(milliseconds)} ms` : `${(milliseconds / 1000).toFixed(1)} s`;
  return `${plural(count, noun)}, which took ${time}${count > 1 ? ' in all' : ''}`;
}

function whyExpired({ seconds, source }: PreflightLifetime, isMisplaced: boolean): string {
  const kept =
    seconds === 0 ? 'does not keep the answer' : `keeps the answer for only ${formatDuration(seconds)}`;
  if (source === 'wildcard')
    return 'Only a * allows the method or headers, and Firefox reuses a preflight only for those that it names';
  if (source === 'invalid') return `Access-Control-Max-Age is not a whole number, so the browser ${kept}`;
  if (source !== 'default') return `With this Access-Control-Max-Age the browser ${kept}`;
  return isMisplaced
    ? `Access-Control-Max-Age is on the real response but not on the preflight’s, so the browser ${kept}`
    : `Without Access-Control-Max-Age the browser ${kept}`;
}

/** Why the browser had to ask again what an earlier preflight had answered. */
export const preflightRepeated: Check = (evidence) => {
  const { exchange, preflight: record } = evidence.observation;
  const lifetime = record && preflightLifetime(exchange, record.browser);
  if (!record || !lifetime || lifetime.source === 'refused') return undefined;
  const { previous, browser, repeats, queries, isMaxAgeMisplaced } = record;
  const stated = evidence.lines('access-control-max-age');
  if (!previous) {
    return (
      queries.count >= MANY_QUERIES && {
        id: 'preflight-per-url',
        proof: expectedIf(ALWAYS_NEW.test(evidence.url.query)),
        effect: 'request',
        message: `A browser keeps a preflight for one exact URL, with its query, so Access-Control-Max-Age cannot help when the query is new each time. Requests to this path have waited for ${costOf(queries, 'preflight')}.`,
        evidence: [`${queries.count} different queries on this path`, ...stated],
        fix: 'Keep the URL the same and send the changing value in a header or the body. Or avoid the preflight: serve the API from the page’s own origin, or drop the custom header.',
      }
    );
  }
  const gap = (exchange.requestTime - previous.responseTime) / 1000;
  if (
    gap >= lifetime.seconds &&
    gap < ADVISED_LIFETIME &&
    lifetime.seconds < SOUND_LIFETIME &&
    lifetime.source !== 'ip-address'
  ) {
    return {
      id: 'preflight-repeats',
      proof: 'seen',
      effect: 'request',
      message: `${whyExpired(lifetime, isMaxAgeMisplaced)}. Requests to this URL have waited for ${costOf(repeats, 'repeated preflight')}.`,
      evidence: [
        ...(stated.length > 0 ? stated : ['No Access-Control-Max-Age in the response to OPTIONS']),
        `The same preflight was answered ${formatDuration(gap)} earlier`,
      ],
      fix:
        lifetime.source === 'wildcard'
          ? 'Name the methods and headers in Access-Control-Allow-Methods and Access-Control-Allow-Headers, in place of *.'
          : `Send Access-Control-Max-Age: ${ADVISED_LIFETIME} in the response to OPTIONS. Browsers then take up to 2 hours to notice a change in the allowed methods and headers.`,
    };
  }
  const missing = notAllowedBy(previous, exchange);
  if (missing !== undefined && gap < preflightLifetime(previous, browser).seconds) {
    return {
      id: 'preflight-allows-too-little',
      proof: 'possible',
      effect: 'request',
      message: `The stored answer for this URL did not allow ${clip(missing)}, although the server does, so the request waited for another preflight.`,
      evidence: evidence.lines('access-control-allow-methods', 'access-control-allow-headers'),
      fix: 'List every method and header that the URL accepts in each response to OPTIONS, not only those that were asked for.',
    };
  }
  const page = evidence.site.page?.document.exchange;
  return (
    sparesPreflight(previous, exchange, browser) &&
    (skipsCache(exchange) || (!!page && skipsCache(page))) && {
      id: 'preflight-cache-skipped',
      proof: 'seen',
      effect: 'none',
      message:
        'The earlier answer was still fresh, but this load skipped the cache, as “Disable cache” does. That skips stored preflights too, so visitors do not send this one.',
      evidence: ['Request Cache-Control: no-cache', ...stated],
      fix: 'Nothing needs to change on the server. Untick “Disable cache” in the Network panel, and record again.',
    }
  );
};
