import type { Answer, Stamp } from './origin.ts';
import type { Play } from './recording.ts';
import type { Resource } from './sites.ts';
import type { Load } from './visitor.ts';

// What happened to one URL, from the origin's log and the page alone. Nothing here asks Cachelens.

export type Harm = 'old' | 'wrong-content';

export const isSame = (a: Stamp, b: Stamp): boolean => a.version === b.version && a.madeFor === b.madeFor;

export function harmOf({ got, due }: Pick<Load, 'got' | 'due'>): Harm | undefined {
  if (got.madeFor !== due.madeFor) return 'wrong-content';
  return got.version < due.version ? 'old' : undefined;
}

export class Truth {
  readonly loads: Load[];
  /** The origin's full answers while DevTools was open. */
  readonly #seen: Answer[];
  readonly #play: Play;
  readonly #resource: Resource;
  readonly #openedAt: number;

  constructor(play: Play, resource: Resource) {
    const { path } = resource;
    [this.#play, this.#resource] = [play, resource];
    this.#openedAt = play.site.steps.indexOf('open-devtools');
    this.loads = play.loads.filter((load) => load.path === path);
    // A proxy can turn the origin's full answer into a 304.
    const arrived = (answer: Answer): boolean =>
      this.loads.every(({ step, got }) => step !== answer.step || isSame(got, answer));
    this.#seen = play.answers.filter(
      (answer) =>
        answer.path === path && answer.status === 200 && answer.step > this.#openedAt && arrived(answer),
    );
  }

  /** The page's latest load before Recheck, with what was due by then. */
  get atRecheck(): Load | undefined {
    const step = this.#play.site.steps.indexOf('recheck');
    const [last, due] = [this.loads.findLast((load) => load.step < step), this.#play.recheck?.due];
    return last && due && { ...last, due: due[last.path] ?? last.due };
  }

  /** A copy that Recheck finds to be old has not been used yet, but would be. */
  happened(harm: Harm): boolean {
    const { cacheControl = '', validator, keptBy } = this.#resource;
    const isReused =
      keptBy === 'worker' ||
      /max-?age=[1-9]/.test(cacheControl) ||
      validator === 'frozen' ||
      validator === 'date';
    const held = isReused || this.#play.site.proxy !== 'none' ? this.atRecheck : undefined;
    return [...this.loads, held].some((load) => load && harmOf(load) === harm);
  }

  /**
   * The origin sent newer content afterwards, to a request like the one that got the old, which rules out a variant. It also
   * sent some content twice, which rules out a nonce.
   */
  #showsOld({ step, got, due, layer }: Load): boolean {
    const seen = this.#seen;
    const { cacheControl, validator, type } = this.#resource;
    // Back also uses a stale copy. Then the content can have changed just after that use, and just before the download.
    const isFresh = cacheControl ? /max-age=[1-9]/.test(cacheControl) : validator === 'date';
    if (layer === 'browser' && !isFresh) return false;
    const older = seen.filter((answer) => isSame(answer, got));
    // Data whose download was not seen can have been made for anyone.
    const isComparable = ({ asker, step: at }: Answer): boolean =>
      older.length > 0
        ? older.some((answer) => answer.asker === asker)
        : type !== 'data' && !this.#play.site.steps.slice(0, at).some((name) => name.startsWith('other-'));
    return (
      seen.some((answer, at) => seen.slice(0, at).some((other) => isSame(answer, other))) &&
      seen.some((answer) => answer.step >= step && isSame(answer, due) && isComparable(answer))
    );
  }

  /** The origin sent the one content, then the other, and then the first again, which rules out a deploy too. */
  #showsWrong({ got, due }: Load): boolean {
    const order = this.#seen
      .map((answer) => (isSame(answer, got) ? 'g' : isSame(answer, due) ? 'd' : ''))
      .join('');
    return /g.*d.*g|d.*g.*d/.test(order);
  }

  /** The loads with this harm of which the traffic in DevTools holds the proof. */
  shown(harm: Harm): Load[] {
    const { type } = this.#resource;
    // Firefox gives no body for a stylesheet or an image from its cache.
    const isReadable = ({ got }: Load): boolean =>
      this.#play.browser === 'chrome' ||
      type === 'data' ||
      type === 'script' ||
      this.#seen.some((answer) => isSame(answer, got));
    return this.loads.filter(
      (load) =>
        load.step > this.#openedAt &&
        harmOf(load) === harm &&
        isReadable(load) &&
        (harm === 'old' ? this.#showsOld(load) : this.#showsWrong(load)),
    );
  }
}
