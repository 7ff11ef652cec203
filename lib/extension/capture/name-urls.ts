import { resourceName } from '../../http/urls.ts';
import { clip, list } from '../../http/support/words.ts';

const NAMED = 10;
const LONGEST_NAME = 40;

/** Such as "a.js, b.js and c.js". A long list ends with "and 4 more". */
export function nameSome(urls: readonly string[]): string {
  const names = urls.slice(0, NAMED).map((url) => clip(resourceName(url), LONGEST_NAME));
  return list(urls.length > NAMED ? [...names, `${urls.length - NAMED} more`] : names);
}
