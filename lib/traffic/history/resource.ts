import type { Exchange } from '../../http/exchange.ts';
import { isRepeatOf } from '../../http/conditions.ts';
import { ageValue } from '../../http/fields/age.ts';
import type { Clearings } from './clear-site-data.ts';
import { isSameVariant } from './comparison.ts';
import { HeldCopy } from './held-copy.ts';
import type { CopyKeeper, Loss } from './held-copy.ts';
import type { HistoryEntry, Sighting } from './history-entry.ts';
import type { Observation, UrlRecord } from './observation.ts';
import { canBeBehindHit, isRefreshedBy, isSameResponse, isSameVersion } from './stored-copy.ts';

const COPIES_KEPT = 6;
const ANSWERS_KEPT = 4;
const SIGHTINGS_KEPT = 24;
const NONE: readonly never[] = [];

/** Two parts of one version lie side by side in the cache. */
function areParts(a: Exchange, b: Exchange): boolean {
  return (a.response.status === 206 || b.response.status === 206) && isSameVersion(a, b);
}

/** What is known of one URL. */
export class Resource implements CopyKeeper, UrlRecord {
  readonly clearings: Clearings;
  /** Newest first. One that is lost stays for a while, since a 304 or a hit can still prove otherwise. */
  #copies: readonly HeldCopy[] = NONE;
  /** The latest answers of the network, oldest first. */
  answers: readonly HistoryEntry[] = NONE;
  sightings: readonly Sighting[] = NONE;
  recheck: readonly Observation[] = NONE;
  /** When a stale copy was last used, if its refresh has not been seen yet. */
  staleHitAt = -Infinity;

  constructor(clearings: Clearings) {
    this.clearings = clearings;
  }

  /** The last copy that was stored in this partition. An empty name stands for any. */
  newest(partition: string): HeldCopy | undefined {
    return this.#copies.find((copy) => isIn(copy, partition));
  }

  /** The last copy of the variant that this request asks for. */
  variantFor(exchange: Exchange, partition: string): HeldCopy | undefined {
    return this.#copies.find((copy) => isIn(copy, partition) && isSameVariant(copy.latest.stored, exchange));
  }

  /** The copy that a 304 confirms. */
  refreshedBy(notModified: Exchange, partition: string): HeldCopy | undefined {
    return this.#find(
      partition,
      ({ stored, basis }) => basis !== 'none' && isRefreshedBy(stored, notModified),
    );
  }

  /** The copy that a hit came from. */
  behindHit(hit: Exchange, partition: string): HeldCopy | undefined {
    return (
      this.#find(partition, ({ stored, basis }) => basis !== 'none' && isSameResponse(stored, hit)) ??
      this.#find(partition, (entry) => canBeBehindHit(entry, hit))
    );
  }

  /** A partition is partly inferred, so a copy in another one counts when nothing else explains a 304 or a hit. */
  #find(partition: string, test: (entry: HistoryEntry) => boolean): HeldCopy | undefined {
    const matches = this.#copies.filter(({ latest }) => test(latest));
    return matches.find((copy) => isIn(copy, partition)) ?? matches[0];
  }

  lose(partition: string, loss: Loss): void {
    for (const copy of this.#copies) if (isIn(copy, partition)) copy.lose(loss);
  }

  /** Records that the browser holds this response. `known` is the copy that it was found to be, if any. */
  keep(entry: HistoryEntry, known: HeldCopy | undefined, partition: string): HeldCopy {
    const isHeld = known !== undefined && !known.loss && isIn(known, partition);
    const copy = isHeld ? known : new HeldCopy(entry, partition, this);
    copy.latest = entry;
    // Most URLs are requested once.
    if (this.#copies.length === 0) {
      this.#copies = [copy];
      return copy;
    }
    const others = this.#copies.filter((other) => other !== copy);
    for (const other of others) {
      const { stored } = other.latest;
      if (!isIn(other, partition) || areParts(stored, entry.stored)) continue;
      other.lose(isSameVariant(stored, entry.stored) ? 'replaced' : 'other-variant');
    }
    // Of the lost copies, only the last of each other variant can still explain anything.
    const useful = others.filter((other) => !isIn(other, partition) || !isOutdatedBy(other, entry));
    this.#copies = [copy].concat(useful.slice(0, COPIES_KEPT - 1));
    return copy;
  }

  /** Gives the earlier sightings about which this one may show more. A third like answer in a row shows nothing new. */
  addSighting(sighting: Sighting): readonly Sighting[] {
    const { sightings } = this;
    const isLike = (other: Sighting | undefined): boolean =>
      other?.source === sighting.source &&
      other.signIn === sighting.signIn &&
      other.stored.digest === sighting.stored.digest &&
      isRepeatOf(other.exchange, sighting.exchange);
    if (isLike(sightings.at(-1)) && isLike(sightings.at(-2))) return NONE;
    // Only a download can prove anything about the others, so it stays longer.
    const dropped =
      sightings.length < SIGHTINGS_KEPT
        ? undefined
        : (sightings.slice(0, SIGHTINGS_KEPT / 2).find(({ source }) => source !== 'network') ?? sightings[0]);
    this.sightings = sightings.filter((each) => each !== dropped).concat([sighting]);
    // Once the list is full of content that always changes, yet another content shows nothing new either.
    const isTelling = !dropped || sightings.some(({ stored }) => stored.digest === sighting.stored.digest);
    return sighting.source !== 'cache' && isTelling ? sightings : NONE;
  }

  /** The last answer that can have filled a shared cache stays, however many hits follow it. */
  addAnswer(entry: HistoryEntry): void {
    const answers = this.answers.concat([entry]);
    if (answers.length > ANSWERS_KEPT) answers.splice(answers.findLastIndex(mayHaveFilled) === 0 ? 1 : 0, 1);
    this.answers = answers;
  }
}

function mayHaveFilled({ source, exchange }: HistoryEntry): boolean {
  return source === 'network' && !ageValue(exchange.response.headers);
}

function isIn(copy: HeldCopy, partition: string): boolean {
  return copy.partition === partition || copy.partition === '' || partition === '';
}

function isOutdatedBy(copy: HeldCopy, { stored }: HistoryEntry): boolean {
  return copy.loss !== undefined && isSameVariant(copy.latest.stored, stored);
}
