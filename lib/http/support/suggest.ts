import { closest, distance } from 'fastest-levenshtein';

/** The option that a mistyped word was probably meant to be. */
export function suggest(word: string, options: readonly string[]): string | undefined {
  const simple = (text: string): string => text.slice(0, 60).toLowerCase().replace(/[-_ ]/g, '');
  const nearest = closest(simple(word), options.map(simple));
  if (nearest === undefined || distance(simple(word), nearest) > Math.max(2, nearest.length / 3))
    return undefined;
  return options.find((option) => simple(option) === nearest);
}
