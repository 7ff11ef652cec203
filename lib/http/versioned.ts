import { UNKNOWN_URL } from './urls.ts';
import type { UrlParts } from './urls.ts';

/** Bundlers put a content hash at the end of the name, or make it the whole name. */
function isHash(word: string): boolean {
  if (/^[0-9a-f]{6,64}$/.test(word)) return /\d/.test(word) && /[a-f]/.test(word);
  if (/^[A-Z0-9]{8}$/.test(word)) return /\d[A-Z]/.test(word) && /[A-Z]\d/.test(word);
  if (!/^[\w-]{8,32}$/.test(word) || !/[A-Z]/.test(word) || !/[a-z]/.test(word)) return false;
  if (word.length > 8) return /\d[a-z]+\d/i.test(word);
  // Words have runs of small letters, and digits only at their end.
  return !/^(?:[A-Z]?[a-z]{2,}[_-]?)+(?:[A-Z]{1,3}|\d*x?)$/.test(word);
}

/** The name holds a hash of the content, so the content at this URL never changes. */
export function isHashed({ path }: UrlParts): boolean {
  if (/\/(?:_next\/static\/(?!development|webpack)|_app\/immutable\/)/.test(path)) return true;
  const name = path.slice(path.lastIndexOf('/') + 1).slice(-120);
  const stem = name.replace(/(?:\.(?:min|chunk|bundle|module|js|css))?\.\w+$/, '');
  if (stem === name) return false;
  const last = stem.slice(Math.max(stem.lastIndexOf('.'), stem.lastIndexOf('-'), stem.lastIndexOf('~')) + 1);
  if (last === stem) return /^[0-9a-f]{16,64}$/.test(stem) && isHash(stem);
  return (
    isHash(last) ||
    (stem.at(-9) === '-' && /[A-Z].*\d|\d.*[A-Z]/.test(stem.slice(-8)) && isHash(stem.slice(-8))) ||
    /\.(?=\d*[a-f])(?=[a-f]*\d)[0-9a-f]{4,5}$/.test(stem)
  );
}

/** Anything in the URL that could change with a release. Generous, because it only silences a finding. */
export function mayBeVersioned(url: UrlParts): boolean {
  if (`${url.origin}${url.path}` === UNKNOWN_URL) return true;
  const path = url.path.slice(-300);
  if (/\d/.test(url.query) || /(?:^|&)(?:v|ver|version|rev|hash|h|id)=/i.test(url.query) || isHashed(url))
    return true;
  if (/\d+\.\d+|@\d|\d{6}|[._-]v\d|\/v\d\d+\/|-(?=[\w-]{0,7}[A-Z])[\w-]{8}\.\w+$/.test(path)) return true;
  return path.split(/[/.~-]/).some((word) => isHash(word) || (word.length >= 8 && /\d[a-z]+\d/i.test(word)));
}
