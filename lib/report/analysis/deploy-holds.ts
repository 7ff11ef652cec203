import { hasField } from '../../http/headers.ts';
import type { HistoryEntry } from '../../traffic/history/history-entry.ts';
import { edgeLifetimes } from '../../caches/edge/lifetimes.ts';

/** How long one layer can go on giving the old version of one URL. */
export interface Hold {
  url: string;
  /** `browser`, or the name of a shared cache. */
  layer: string;
  /** Where only some browsers keep it this long: their names. */
  browsers?: string[];
  seconds: number;
  /** The part of that time in which stale-while-revalidate allows the old version once more. */
  staleSeconds: number;
  /** No header states the lifetime. */
  guessed: boolean;
  /** The guess is that for a file which is a month old. Today's file is newer. */
  inAMonth?: boolean;
  /** `seconds` is only the age of the copy that was seen. The lifetime can be much longer. */
  atLeast?: boolean;
}

export interface EdgeHolds {
  holds: Omit<Hold, 'url'>[];
  /** The caches that keep the response through a deploy, for a time that they do not show. */
  hidden: string[];
  /** The response shows a CDN or a proxy, whether or not that keeps it. */
  seen: boolean;
  /** A shared cache answered without Age, so browsers start their own lifetime from zero. */
  hidesAge: boolean;
}

/** How long each shared cache in the path can go on giving this response after a deploy. */
export function edgeHolds({ stored }: HistoryEntry): EdgeHolds {
  const layers = edgeLifetimes(stored);
  const surviving = layers.filter(({ emptiedByDeploy }) => !emptiedByDeploy);
  const isOpenEnded = ({ basis, result }: (typeof layers)[number]): boolean =>
    basis === 'age' || (basis === 'hidden' && (result === 'hit' || result === 'stale'));
  return {
    holds: surviving.flatMap(({ label, seconds, staleSeconds, basis }) =>
      seconds === undefined
        ? []
        : {
            layer: label,
            seconds: seconds + staleSeconds,
            staleSeconds,
            guessed: basis === 'default',
            atLeast: basis === 'age' || undefined,
          },
    ),
    hidden: surviving.filter(isOpenEnded).map(({ label }) => label),
    seen: layers.some(({ kind }) => kind !== 'application'),
    hidesAge: surviving.some(({ result }) => result === 'hit') && !hasField(stored.response.headers, 'age'),
  };
}
