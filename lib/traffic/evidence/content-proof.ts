import { isHit } from '../../caches/edge/layers.ts';
import { compareContent, compareDigests, compareValidators, timeIn } from '../facts/content.ts';
import { cookieKind, cookiesSent } from '../facts/cookies.ts';
import { skipsCache } from '../history/bypass.ts';
import type { Sighting } from '../history/history-entry.ts';
import { CLOCK_SLACK } from './copy-behind.ts';
import { areOfTwoUsers, askAlike, differingHeaders, knowsCookies } from './differences.ts';
import type { Reading } from './reading.ts';

// Two different digests prove little by themselves: a nonce, a deploy and another user all give them. This tells which.

/** Three answers of the origin: one content, another for a different request, and then the first again. */
type Contrast = [first: Reading, other: Reading, again: Reading];

/** A request got the content that the origin makes for another one. */
export interface MixUp {
  /** The request for which the origin made that content. */
  madeFor: Reading;
  /** A request like the one that got it, to which the origin sent something else. */
  own: Reading;
  /** They differ in who asks, and not only in a header such as Accept-Language. */
  isOfTwoUsers: boolean;
}

const haveSameDigest = (a: Reading, b: Reading): boolean => compareDigests(a.stored, b.stored) === 'same';
const haveOtherDigest = (a: Reading, b: Reading): boolean =>
  compareDigests(a.stored, b.stored) === 'different';

/** nginx and many other proxies show no hit unless they are told to, so the later answer can be a copy of the first. */
export function mayBeHiddenCopy(first: Reading, later: Reading): boolean {
  const mayHaveProxy =
    /nginx|openresty/i.test(later.header('server') ?? '') || later.header('via') !== undefined;
  const isFresh = first.isShareable && first.shared.freshUntil > later.exchange.requestTime;
  return mayHaveProxy && isFresh && !later.edge?.result && later.exchange.aside !== 'origin';
}

/** Firefox does not report a worker's own request. Later ones could meet a copy in the browser, and so do not count. */
function wasPassedOn({ exchange, layers, stored }: Reading): boolean {
  const isNew = timeIn(stored, 'date') > exchange.requestTime - CLOCK_SLACK;
  return exchange.workerAnswer?.from === 'network' && isNew && !layers.some(isHit);
}

/** Recheck has repeated its download, or that under a new query. */
const isControlFor = ({ exchange: first }: Reading, { exchange: later }: Reading): boolean =>
  later.aside === 'control' || (later.aside === 'origin' && first.aside === 'origin');

const mayChooseContent = (name: string): boolean =>
  !/^(?:accept-encoding|origin|user-agent)$|key|token/.test(name);

function* pairsOf<Item>(items: readonly Item[]): Generator<[Item, Item]> {
  for (const [at, first] of items.entries()) for (const later of items.slice(at + 1)) yield [first, later];
}

/** What the digests of one URL's responses prove. */
export class ContentProof {
  readonly #signIns = new Map<Reading, number | undefined>();
  /** The answers that no cache is known to have given, oldest first. */
  readonly #ofOrigin: Reading[];
  /** The pairs of those that have the same content. Each is a control: it shows that the content has no nonce. */
  readonly #controls: [Reading, Reading][];
  #contrasts: Contrast[] | undefined;

  constructor(sightings: readonly Sighting[], read: (sighting: Sighting) => Reading) {
    for (const sighting of sightings) this.#signIns.set(read(sighting), sighting.signIn?.id);
    this.#ofOrigin = [...this.#signIns.keys()].filter(
      (each, at) => (each.isDownload && !each.copy) || (at === 0 && wasPassedOn(each)),
    );
    this.#controls = [...pairsOf(this.#ofOrigin)].filter(
      ([first, later]) => haveSameDigest(first, later) && !mayBeHiddenCopy(first, later),
    );
  }

  /** The origin answers like requests with different content, as with a nonce or a time. */
  get varies(): boolean {
    const answers = this.#ofOrigin;
    const changes = answers
      .slice(1)
      .map((later, at) => [answers[at] as Reading, later] as const)
      .filter(([before, later]) => haveOtherDigest(before, later) && askAlike(before, later));
    return (
      changes.some(([before, later]) => isControlFor(before, later)) ||
      (changes.length > 1 && (this.#controls.length === 0 || changes.length === answers.length - 1))
    );
  }

  /** The origin has sent more than one content for this URL. */
  get hasChanged(): boolean {
    return [...pairsOf(this.#ofOrigin)].some(([a, b]) => haveOtherDigest(a, b));
  }

  get hasControl(): boolean {
    return this.#controls.length > 0 && !this.varies;
  }

  /** A check of a stored copy can end in a 304 for content that differs. */
  get hasFrozenValidator(): boolean {
    return [...pairsOf(this.#ofOrigin)].some(
      ([a, b]) => haveOtherDigest(a, b) && compareValidators(a.stored, b.stored) === 'same',
    );
  }

  /** Content that comes back is neither a nonce nor a deploy. If it comes and goes for like requests too, it is chance. */
  get #allContrasts(): Contrast[] {
    if (this.#contrasts) return this.#contrasts;
    const answers = this.#ofOrigin;
    const returns = this.#controls.flatMap(([first, again]) =>
      answers
        .slice(answers.indexOf(first) + 1, answers.indexOf(again))
        .filter((other) => haveOtherDigest(first, other))
        .map((other): Contrast => [first, other, again]),
    );
    const isChance = ([first, other, again]: Contrast): boolean =>
      askAlike(first, other) && askAlike(other, again);
    const isChosen = ([first, other, again]: Contrast): boolean =>
      !askAlike(first, other) && !askAlike(other, again);
    return (this.#contrasts = returns.some(isChance) ? [] : returns.filter(isChosen));
  }

  /** Where two users also differ in a header such as their language, a control between users shows which of the two counts. */
  #differByUser(a: Reading, b: Reading): boolean {
    if (!areOfTwoUsers(a, b)) return false;
    const hasOtherCause = differingHeaders(a, b).some(mayChooseContent);
    return !hasOtherCause || !this.#controls.some(([first, later]) => areOfTwoUsers(first, later));
  }

  get dependsOnUser(): boolean {
    return this.#allContrasts.some(([first, other]) => this.#differByUser(first, other));
  }

  #contrastsOf(a: Reading, b: Reading): Contrast[] {
    const has = ([first, other, again]: Contrast, outer: Reading, inner: Reading): boolean =>
      askAlike(other, inner) && (askAlike(first, outer) || askAlike(again, outer));
    return this.#allContrasts.filter((contrast) => has(contrast, a, b) || has(contrast, b, a));
  }

  /** Whether the origin was seen to give these two requests the same content. */
  isSameFor(a: Reading, b: Reading): boolean {
    const fits = ([x, y]: [Reading, Reading]): boolean =>
      !askAlike(x, y) && ((askAlike(x, a) && askAlike(y, b)) || (askAlike(x, b) && askAlike(y, a)));
    return this.#contrastsOf(a, b).length === 0 && this.#controls.some(fits);
  }

  /** The requests that the origin answered with this response's content, oldest first. */
  #makersOf(reading: Reading): Reading[] {
    return this.#ofOrigin.filter((answer) => haveSameDigest(answer, reading));
  }

  /**
   * Whether `older` is what the origin used to send for a request like that of `newer`. Undefined if the request that it
   * was made for was not seen.
   */
  wasMadeForLike(older: Reading, newer: Reading): boolean | undefined {
    const [first, ...others] = this.#makersOf(older);
    if (!first) return undefined;
    // A session cookie that seems only to be renewed can also be another user's.
    const [before, now] = [first, newer].map(({ exchange }) => cookiesSent(exchange));
    const isRenewed = [...(now ?? [])].some(
      ([name, value]) => cookieKind(name) === 'session' && (before?.get(name) ?? value) !== value,
    );
    if (askAlike(first, newer)) return isRenewed ? undefined : true;
    // Both askers got one content, so it is no variant. For other pages and data, a hidden cache could explain that.
    if ((!newer.isContent || newer.has('private')) && this.isSameFor(first, newer)) return true;
    // A cache that shows in no header can have given it the other's content, but would not to a forced request.
    const wasForced = others.some((maker) => askAlike(maker, newer) && skipsCache(maker.exchange));
    return (
      wasForced || this.#makersOf(newer).some((maker) => askAlike(maker, first) && skipsCache(maker.exchange))
    );
  }

  /** `signIn` is the id of the sign-in before the request. */
  mixUpOf(reading: Reading, signIn: number | undefined): MixUp | undefined {
    if (this.#ofOrigin.length < 3 || this.#allContrasts.length === 0) return undefined;
    const isHidden = reading.isDownload && !reading.copy;
    if (isHidden && skipsCache(reading.exchange)) return undefined;
    // Between two sign-ins, a hit is from the same user as the requests whose cookies are known.
    const own = this.#ofOrigin.filter(
      (answer) =>
        askAlike(answer, reading) && (knowsCookies(reading) || this.#signIns.get(answer) === signIn),
    );
    const sure = isHidden ? own.filter(({ exchange }) => skipsCache(exchange)) : own;
    const [witness] = sure;
    if (!witness || !sure.every((answer) => compareContent(answer.stored, reading.stored) === 'different'))
      return undefined;
    const isProof = (contrast: Contrast): boolean =>
      !isHidden || contrast.slice(1).every(({ exchange }) => skipsCache(exchange));
    const makers = this.#makersOf(reading).filter(
      (maker) => !askAlike(maker, witness) && this.#contrastsOf(maker, witness).some(isProof),
    );
    const madeFor = makers.find((maker) => !areOfTwoUsers(maker, witness)) ?? makers[0];
    return madeFor && { madeFor, own: witness, isOfTwoUsers: this.#differByUser(madeFor, witness) };
  }
}
