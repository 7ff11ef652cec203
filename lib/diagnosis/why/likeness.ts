import type { Exchange, Field } from '../../http/exchange.ts';

/** A decoded body. It is held only while it is compared. */
export interface Content {
  digest: string;
  text: string;
}

/** A response with its content. */
export interface Fetched extends Content {
  exchange: Exchange;
  /** The headers that send its validators back. Unlike those in the exchange, they have no secret hidden. */
  conditions: Field[];
}

/** A UUID is one word, or two could share a group by chance. So is a time with seconds, whose minute lasts too long. */
const WORD = /[\da-f]{8}(?:-[\da-f]{4}){3}-[\da-f]{12}|[\p{L}\p{N}]+(?:(?<=\d):\d[\p{L}\p{N}]*)*/giu;

export const wordsIn = (text: string): string[] => text.match(WORD) ?? [];

const wordsOf = ({ exchange, text }: Fetched): Set<string> =>
  new Set([`status ${exchange.response.status}`, ...wordsIn(text)]);

const isNumber = (word: string): boolean => /^[\dTZ:]+$/.test(word);

function wordsOnlyIn(group: readonly Set<string>[], others: readonly Set<string>[]): string[] {
  return [...(group[0] ?? [])].filter(
    (word) => group.every((words) => words.has(word)) && !others.some((words) => words.has(word)),
  );
}

/**
 * What tells two groups of responses apart: the words that all of one have, and none of the other. A nonce or a time
 * is in only one response, and so does not count.
 */
export class Likeness {
  readonly #ofFirst: string[];
  readonly #ofSecond: string[];

  constructor(first: readonly Fetched[], second: readonly Fetched[]) {
    const [a, b] = [first.map(wordsOf), second.map(wordsOf)];
    this.#ofFirst = wordsOnlyIn(a, b);
    this.#ofSecond = wordsOnlyIn(b, a);
  }

  get differ(): boolean {
    return this.#ofFirst.length + this.#ofSecond.length > 0;
  }

  /** The first group does not only lack words, which content that is chosen at random often does. */
  get firstHasOwnWords(): boolean {
    return this.#ofFirst.length > 0;
  }

  /** All that tells them apart are numbers, as in a time of day. */
  get mayBeClock(): boolean {
    return this.differ && [...this.#ofFirst, ...this.#ofSecond].every(isNumber);
  }

  isLikeFirst(fetched: Fetched): boolean {
    return this.#has(fetched, this.#ofFirst, this.#ofSecond);
  }

  /** Also true where a cache keeps only a fragment of the page. Two groups with different statuses share too little for that. */
  hasPartOfFirst(fetched: Fetched): boolean {
    const words = wordsOf(fetched);
    const isComparable = !this.#ofFirst.some((word) => word.startsWith('status '));
    return this.isLikeFirst(fetched) || (isComparable && this.#ofFirst.some((word) => words.has(word)));
  }

  isLikeSecond(fetched: Fetched): boolean {
    return this.#has(fetched, this.#ofSecond, this.#ofFirst);
  }

  #has(fetched: Fetched, all: string[], none: string[]): boolean {
    const words = wordsOf(fetched);
    // A group that was made within one second shares a time, which a later copy lacks.
    const needed = all.every(isNumber) ? all : all.filter((word) => !isNumber(word));
    return this.differ && needed.every((word) => words.has(word)) && !none.some((word) => words.has(word));
  }
}
