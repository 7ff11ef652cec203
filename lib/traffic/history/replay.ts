import type { Exchange } from '../../http/exchange.ts';
import type { History } from './history.ts';
import type { Observation } from './observation.ts';

/** Replays exchanges in the order in which they finished, as DevTools reports them. Each keeps its index as its id. */
export function* replay(
  exchanges: readonly (Exchange | undefined)[],
  history: History,
): Generator<Observation> {
  const present = exchanges
    .map((exchange, index) => (exchange ? { exchange, index } : undefined))
    .filter((entry) => entry !== undefined);
  const order = present.every(({ exchange }) => exchange.serial !== undefined) ? 'serial' : 'responseTime';
  present.sort((a, b) => (a.exchange[order] ?? 0) - (b.exchange[order] ?? 0) || a.index - b.index);
  // What an experiment shows bears on every exchange for its URL, so it is known before any of them is judged.
  yield* present.flatMap(({ exchange, index }) => (exchange.tester ? history.add(exchange, index) : []));
  for (const { exchange, index } of present) if (!exchange.tester) yield history.add(exchange, index);
}
