import { statusOf } from './experiment.ts';
import type { Content, Fetched } from './likeness.ts';

/** A time without seconds stays the same for long enough to look like a change. */
const TIME_OF_DAY = /(?<![:\d])\d\d?:\d\d(?![:\d])/g;

/** Each two words that follow one another. A single word, such as a release's number, is often elsewhere in the text too. */
function phrasesOf(text: string): Set<string> {
  const words = text.split(/[^\p{L}\p{N}]+/u);
  return new Set(words.map((word, at) => `${words[at - 1]} ${word}`));
}

/** What the origin sends for one URL before and after a deploy. It tells a release from a nonce. */
export class TwoReleases {
  readonly before: Fetched;
  /** One, if that is like `before`. Otherwise several, which are more than a second apart. */
  readonly after: readonly Fetched[];
  readonly #isContent: boolean;
  #newPhrases: string[] | undefined;

  /** `isContent` is for a page or data, which can show the time. */
  constructor(before: Fetched, after: readonly Fetched[], isContent: boolean) {
    this.before = before;
    this.after = after;
    this.#isContent = isContent;
  }

  #textOf({ text }: Content): string {
    return this.#isContent ? text.replace(TIME_OF_DAY, '') : text;
  }

  /** Those that every answer since the deploy has, and the one before it had not. */
  get #phrases(): string[] {
    if (this.#newPhrases) return this.#newPhrases;
    const old = phrasesOf(this.#textOf(this.before));
    const [first = [], ...others] = this.after.map((each) => phrasesOf(this.#textOf(each)));
    return (this.#newPhrases = [...first].filter(
      (phrase) => !old.has(phrase) && others.every((phrases) => phrases.has(phrase)),
    ));
  }

  get hasChanged(): boolean {
    const { before, after } = this;
    if (after.every((each) => statusOf(each) !== statusOf(before))) return true;
    if (after.some(({ digest }) => digest === before.digest)) return false;
    const [first = before] = after;
    if (!after.every(({ digest }) => digest === first.digest)) return this.#phrases.length > 0;
    const isOnlyTime = first.text !== before.text && this.#textOf(first) === this.#textOf(before);
    return !isOnlyTime;
  }

  /** Stands for the release that this content is of. Undefined if it is like neither. */
  digestOf(content: Content | undefined): string | undefined {
    if (!content) return undefined;
    if (!this.hasChanged || content.digest === this.before.digest) return 'release:old';
    if (this.after.some(({ digest }) => digest === content.digest)) return 'release:new';
    const phrases = phrasesOf(this.#textOf(content));
    const found = this.#phrases.filter((phrase) => phrases.has(phrase)).length;
    if (this.#phrases.length === 0 || (found > 0 && found < this.#phrases.length)) return undefined;
    return found > 0 ? 'release:new' : 'release:old';
  }
}
