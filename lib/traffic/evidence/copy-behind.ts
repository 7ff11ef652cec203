import type { Exchange, Source } from '../../http/exchange.ts';
import { ageValue } from '../../http/fields/age.ts';
import { timeIn } from '../facts/content.ts';
import type { HistoryEntry } from '../history/history-entry.ts';
import { workerActivityOf } from '../history/worker-activity.ts';
import { isHit, layerName } from '../../caches/edge/layers.ts';
import type { EdgeLayer } from '../../caches/edge/layers.ts';

/** A stored response that some cache gave out without asking the origin. */
export interface Copy {
  layer: 'browser' | 'worker' | 'edge' | 'application';
  /** Other visitors get it too. */
  isShared: boolean;
  /** It is on the server like a shared copy, but no other user gets it. */
  isForOneUser?: boolean;
  /** The cache's name, for the middle of a sentence. */
  cache: string;
  /** When the origin last vouched for it, in ms since the epoch. Undefined if the cache does not show that. */
  storedAt: number | undefined;
}

/** The part of a Reading that shows which cache answered. */
interface ResponseFacts {
  entry: HistoryEntry;
  exchange: Exchange;
  stored: Exchange;
  source: Source;
  edge: EdgeLayer | undefined;
  isContent: boolean;
  seconds(directive: string): number | undefined;
}

/** Age and Date count whole seconds, and a response takes time to arrive. */
export const CLOCK_SLACK = 3000;

/**
 * A framework writes Expires as max-age from now. If that "now" lies before Date, a cache that does not announce
 * itself has kept the response, and the server has given it a new Date.
 */
function hiddenCopy(answer: ResponseFacts): Copy | undefined {
  const { exchange, source } = answer;
  const maxAge = source === 'network' && answer.isContent ? answer.seconds('max-age') : undefined;
  if (!maxAge || ageValue(exchange.response.headers) !== undefined) return undefined;
  const age = timeIn(exchange, 'date') - (timeIn(exchange, 'expires') - maxAge * 1000);
  if (!(age >= CLOCK_SLACK && age < maxAge * 1000)) return undefined;
  return {
    layer: 'application',
    isShared: true,
    cache: 'a cache on the server',
    storedAt: exchange.responseTime - age,
  };
}

export function copyBehind(answer: ResponseFacts): Copy | undefined {
  const { entry, exchange, stored, source, edge } = answer;
  if (source === 'service-worker') {
    const { route, storedAt } = workerActivityOf(entry, 'chrome');
    if (route === 'network' || route === 'own-response') return undefined;
    if (route === 'memory')
      return { layer: 'browser', isShared: false, cache: 'the browser’s memory cache', storedAt };
    return { layer: 'worker', isShared: false, cache: 'the service worker', storedAt };
  }
  if (source === 'cache') {
    const storedAt = stored.responseTime - (ageValue(stored.response.headers) ?? 0) * 1000;
    return { layer: 'browser', isShared: false, cache: 'the browser’s cache', storedAt };
  }
  if (!edge || !isHit(edge)) return hiddenCopy(answer);
  const age = ageValue(exchange.response.headers);
  const storedAt = age === undefined ? undefined : exchange.responseTime - age * 1000;
  const layer = edge.kind === 'application' ? 'application' : 'edge';
  return { layer, isShared: true, isForOneUser: edge.isForOneUser, cache: layerName(edge), storedAt };
}
