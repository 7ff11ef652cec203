import { splitUrl } from '../../http/urls.ts';
import { RecentMap } from '../../http/support/recent-map.ts';
import type { HistoryEntry } from './history-entry.ts';

const WORDS_KEPT = 2000;
const WRITES_PER_WORD = 8;
const MOST_SEGMENTS = 20;
const LONGEST_PATH = 300;
/** These say nothing of what a URL is about: the prefix of an API, its version, a language or an id. */
const UNTELLING = /^(?:api|rest|json|index|[a-z]{0,2})$|\d/;

function segmentsOf(url: string): string[] {
  const path = splitUrl(url).path.slice(-LONGEST_PATH);
  return path
    .replace(/\.\w+$/, '')
    .split('/', MOST_SEGMENTS)
    .filter(Boolean);
}

/** `uploadAvatars` has the words "upload" and "avatar". */
function wordsOf(segment: string): string[] {
  const words = segment
    .replace(/([a-z])([A-Z])/g, '$1 $2')
    .toLowerCase()
    .split(/[^a-z\d]/);
  return words.filter((word) => !UNTELLING.test(word)).map((word) => word.replace(/(?:ie|e)?s$|[ey]$/, ''));
}

/** One path holds the other, or the write names the thing that is read. Two records of one list are unrelated. */
function isAbout(write: string[], read: string[]): boolean {
  const unlike = read.findIndex((segment, at) => segment !== write[at]);
  if (unlike < 0 || unlike === write.length) return true;
  if (unlike > 0 && /\d/.test(read[unlike] ?? '') && /\d/.test(write[unlike] ?? '')) return false;
  const subject = read.map(wordsOf).findLast((words) => words.length > 0) ?? [];
  const written = write.flatMap(wordsOf);
  return subject.every((word) => written.includes(word));
}

/** The successful POST, PUT, PATCH and DELETE requests, by the words in their paths, so that other writes do not displace one. */
export class Writes {
  #byWord: RecentMap<readonly HistoryEntry[]> | undefined;

  add(write: HistoryEntry): void {
    const byWord = (this.#byWord ??= new RecentMap(WORDS_KEPT));
    const { url } = write.exchange.request;
    for (const word of new Set(segmentsOf(url).flatMap(wordsOf))) {
      const others = (byWord.get(word) ?? []).filter(({ exchange }) => exchange.request.url !== url);
      byWord.set(word, [write, ...others.slice(0, WRITES_PER_WORD - 1)]);
    }
  }

  /** The latest one that may have changed the content at this URL. */
  affecting(url: string): HistoryEntry | undefined {
    if (!this.#byWord) return undefined;
    const read = segmentsOf(url);
    return read
      .flatMap(wordsOf)
      .flatMap((word) => this.#byWord?.get(word) ?? [])
      .sort((a, b) => b.exchange.requestTime - a.exchange.requestTime)
      .find(({ exchange }) => isAbout(segmentsOf(exchange.request.url), read));
  }
}
