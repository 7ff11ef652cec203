import { seemSame } from '../facts/content.ts';
import { isRepeatOf } from '../../http/conditions.ts';
import { isSameVariant } from '../history/comparison.ts';
import type { HistoryEntry, Sighting } from '../history/history-entry.ts';
import type { Observation } from '../history/observation.ts';
import { aloneView } from '../history/site-view.ts';
import type { SiteView } from '../history/site-view.ts';
import { audienceOf } from './audience.ts';
import type { Audience } from './audience.ts';
import { isSameCopy } from './copy.ts';
import { ContentProof } from './content-proof.ts';
import type { MixUp } from './content-proof.ts';
import { changedInDeploy, isInNewRelease, isPersonal } from './experiment-results.ts';
import { Reading } from './reading.ts';

const NONE: readonly never[] = [];
/** A URL's list of sightings is replaced when it grows, and many rows are judged by one list. */
const PROOFS = new WeakMap<readonly Sighting[], ContentProof>();

/** An exchange under examination, with the earlier ones that bear on it. Lists are newest first. */
export class Evidence extends Reading {
  readonly observation: Observation;
  readonly site: SiteView;
  #earlier: readonly Reading[] | undefined;
  #downloads: readonly Reading[] | undefined;
  #otherQueries: readonly Reading[] | undefined;
  #earlierUses: readonly Reading[] | undefined;
  #download: Reading | undefined;
  #audience: Audience | undefined;
  #hasOtherAskers: boolean | undefined;
  #mixUp: MixUp | false | undefined;

  constructor(observation: Observation, declared?: boolean) {
    const site = observation.site ?? aloneView(observation);
    // Content that has changed under its URL has no version, whatever its name or a profile says.
    super(
      observation,
      site,
      site,
      observation.experiments && changedInDeploy(observation) && isInNewRelease(observation)
        ? false
        : declared,
    );
    this.observation = observation;
    this.site = site;
  }

  /** Another exchange of the same traffic. */
  read(entry: HistoryEntry): Reading;
  read(entry: HistoryEntry | undefined): Reading | undefined;
  read(entry: HistoryEntry | undefined): Reading | undefined {
    return entry && new Reading(entry, this.site);
  }

  /** All headers of the response were seen, so one that is missing was not sent. */
  get isComplete(): boolean {
    return this.observation.basis !== 'only-304' && !this.stored.response.headersFiltered;
  }

  /** What the content of this URL's responses proves, also that of later ones. */
  get proof(): ContentProof {
    const sightings = this.observation.resource?.sightings ?? NONE;
    const proof = PROOFS.get(sightings) ?? new ContentProof(sightings, (sighting) => this.read(sighting));
    if (sightings.length !== 1) PROOFS.set(sightings, proof);
    return proof;
  }

  /** Set if this request is proved to have got what the origin makes for another. */
  get mixUp(): MixUp | undefined {
    if (this.stored.digest === undefined || (this.observation.resource?.sightings.length ?? 0) < 3)
      return undefined;
    return (this.#mixUp ??= this.proof.mixUpOf(this, this.site.signIn?.id) ?? false) || undefined;
  }

  /** The network's earlier answers for this URL, of any variant. */
  get earlier(): readonly Reading[] {
    const { earlier } = this.observation;
    return (this.#earlier ??=
      earlier.length === 0 ? NONE : earlier.map((entry) => this.read(entry)).reverse());
  }

  /** Whether any of them was asked for in another way, or by someone else. */
  get hasOtherAskers(): boolean {
    const { earlier } = this.observation;
    return (this.#hasOtherAskers ??= !earlier.every(({ exchange }) => isRepeatOf(exchange, this.exchange)));
  }

  /** If this is a download: the earlier ones of the same variant. */
  get downloads(): readonly Reading[] {
    if (!this.isDownload || this.earlier.length === 0) return NONE;
    const isPair = ({ entry, stored, status }: Reading): boolean =>
      entry.basis === 'downloaded' && status === 200 && isSameVariant(stored, this.stored);
    return (this.#downloads ??= this.earlier.filter(isPair));
  }

  /** The last answer for this URL, if this one brings the same content over the network again. */
  get repeatedAnswer(): Reading | undefined {
    const before = this.source === 'network' ? this.earlier[0] : undefined;
    return before && seemSame(before.stored, this.stored) ? before : undefined;
  }

  /** The latest answers for other queries on this path. */
  get otherQueries(): readonly Reading[] {
    const { samePath } = this.site;
    return (this.#otherQueries ??= samePath.length === 0 ? NONE : samePath.map((entry) => this.read(entry)));
  }

  /** The request whose response the browser or its worker holds, if that is an earlier one and was seen. */
  get download(): Reading | undefined {
    const { download, source } = this.observation;
    if (source === 'service-worker') return this.earlier.find(({ stored }) => seemSame(stored, this.stored));
    if (download === this.exchange) return undefined;
    const basis = download.source === 'cache' ? 'hit-only' : 'downloaded';
    const entry = {
      id: -1,
      exchange: download,
      source: download.source ?? 'network',
      stored: download,
      basis,
      download,
    } as const;
    return (this.#download ??= this.read(entry));
  }

  /** The earlier requests for this URL that filled the copy which answered, or that got it too. */
  get earlierUses(): readonly Reading[] {
    if (!this.copy) return NONE;
    if (!this.copy.isShared) return this.download ? [this.download] : NONE;
    return (this.#earlierUses ??= this.earlier.filter((before) => isSameCopy(before, this)));
  }

  /** The request for which the copy that answered was stored. */
  get storingRequest(): Reading | undefined {
    return this.copy?.isShared ? this.earlierUses.find(({ copy }) => !copy) : this.earlierUses[0];
  }

  get audience(): Audience {
    const wasPersonal = this.observation.experiments && isPersonal(this.observation);
    if (wasPersonal !== undefined) return { is: wasPersonal ? 'one-user' : 'everyone', isSeen: true };
    const isAlone = !this.hasOtherAskers && this.copy?.isShared !== false;
    return (this.#audience ??= isAlone
      ? audienceOf(this, this, NONE, this.proof)
      : audienceOf(this, this.storingRequest ?? this, this.earlier, this.proof));
  }
}
