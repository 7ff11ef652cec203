import type { Exchange } from '../../http/exchange.ts';
import { withoutFragment } from '../../http/urls.ts';
import type { ExperimentRecord, Observation } from './observation.ts';

const NONE: readonly never[] = [];

/** These exchanges are of other clients, and so no part of the browser's history. */
export class Experiments implements ExperimentRecord {
  readonly #byUrl = new Map<string, Observation[]>();
  readonly #byLoad = new Map<number, Observation[]>();

  get isEmpty(): boolean {
    return this.#byUrl.size === 0;
  }

  add(observation: Observation): void {
    const { request, tab } = observation.exchange;
    append(this.#byUrl, withoutFragment(request.url), observation);
    if (tab !== undefined) append(this.#byLoad, tab, observation);
  }

  ofUrl({ request }: Exchange): readonly Observation[] {
    return this.#byUrl.get(withoutFragment(request.url)) ?? NONE;
  }

  ofLoad({ tab }: Exchange): readonly Observation[] {
    return (tab !== undefined && this.#byLoad.get(tab)) || NONE;
  }
}

function append<Key>(lists: Map<Key, Observation[]>, key: Key, observation: Observation): void {
  if (!lists.get(key)?.push(observation)) lists.set(key, [observation]);
}
