import { timeIn } from '../../traffic/facts/content.ts';
import { statusOf } from './experiment.ts';
import { wordsIn } from './likeness.ts';
import type { Content, Fetched } from './likeness.ts';

/** A time of day without seconds, or one such as "5 minutes ago", stays the same for long enough to look like a change. */
const SLOW_CLOCK =
  /(?<![:\d])\d\d?:\d\d(?![:\d])|\b(?:\d{1,3} ?|an? )(?:m|mins?|minutes?|h|hours?) ago\b|just now|<time\b[^>]{0,200}>[^<]{0,80}/gi;

const modifiedAt = ({ exchange }: Fetched): number => timeIn(exchange, 'last-modified');

/** What the origin sends for one URL before and after a deploy. It tells a release from a nonce. */
export class TwoReleases {
  readonly before: Fetched;
  /** One, if that is like `before`. Otherwise several, which are more than a second apart. */
  readonly after: readonly Fetched[];
  hasChanged: boolean;
  /** Last-Modified shows an edit, so chance is not the cause of a difference. */
  readonly isNewFile: boolean;
  readonly #mayShowTime: boolean;
  /** The phrases that only the answer before the deploy had, and those that only all since then have. */
  #old: string[] = [];
  #new: string[] = [];

  /** `isContent` is for a page or data, which can show the time. */
  constructor(before: Fetched, after: readonly Fetched[], isContent: boolean) {
    this.before = before;
    this.after = after;
    const [first = before] = after;
    this.isNewFile =
      after.every((each) => modifiedAt(each) === modifiedAt(first)) && modifiedAt(first) > modifiedAt(before);
    this.#mayShowTime = isContent && !this.isNewFile;
    this.hasChanged = after.every((each) => statusOf(each) !== statusOf(before));
    if (this.hasChanged || after.some(({ digest }) => digest === before.digest)) return;
    const [old, all] = [this.#phrasesOf(before), after.map((each) => this.#phrasesOf(each))];
    this.#old = [...old].filter((phrase) => !all.some((phrases) => phrases.has(phrase)));
    this.#new = [...(all[0] ?? [])].filter(
      (phrase) => !old.has(phrase) && all.every((phrases) => phrases.has(phrase)),
    );
    const isSteady = after.every(({ digest }) => digest === first.digest);
    const isOnlyTime = first.text !== before.text && this.#textOf(first) === this.#textOf(before);
    this.hasChanged = isSteady ? !isOnlyTime : this.#new.length > 0;
  }

  #textOf({ text }: Content): string {
    return this.#mayShowTime ? text.replace(SLOW_CLOCK, '') : text;
  }

  /** Each two words that follow one another. A single word, such as a release's number, is often elsewhere in the text too. */
  #phrasesOf(content: Content): Set<string> {
    const words = wordsIn(this.#textOf(content));
    return new Set(words.map((word, at) => `${words[at - 1]} ${word}`));
  }

  #releaseOf(content: Content): 'old' | 'new' | undefined {
    if (content.digest === this.before.digest) return 'old';
    if (this.after.some(({ digest }) => digest === content.digest)) return 'new';
    const phrases = this.#phrasesOf(content);
    const isIn = (phrase: string): boolean => phrases.has(phrase);
    if (this.#new.some(isIn)) return this.#new.every(isIn) ? 'new' : undefined;
    return this.#old.some(isIn) ? 'old' : undefined;
  }

  /** A visitor with another session shows what only belongs to a session or to a moment, such as a token or a count. */
  learnFrom(content: Content): void {
    if (!this.hasChanged || this.#new.length === 0 || this.#releaseOf(content)) return;
    const phrases = this.#phrasesOf(content);
    this.#new = this.#new.filter((phrase) => phrases.has(phrase));
    this.hasChanged = this.#new.length > 0;
  }

  /** Stands for the release that this content is of. Undefined if it is like neither. */
  digestOf(content: Content | undefined): string | undefined {
    const release = content && (this.hasChanged ? this.#releaseOf(content) : 'old');
    return release && `release:${release}`;
  }
}
