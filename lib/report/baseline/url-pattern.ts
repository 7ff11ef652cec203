import type { Exchange } from '../../http/exchange.ts';
import { splitUrl, withoutWww } from '../../http/urls.ts';
import { redactText } from '../../input/secrets/redact.ts';
import { clip } from '../../http/support/words.ts';

// A baseline names a URL by what stays the same from one build and one preview host to the next. Taking a word for a
// hash only makes a pattern a little wider, so this is more generous than the test behind advice on lifetimes.

const HASH = '[hash]';
const LONGEST_PATH = 500;

const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/gi;
const VERSION = /(?<![\d.])\d+\.\d+\.\d+/g;
/** Rollup, Vite and esbuild put eight letters, digits, `-` or `_` before the extension. */
const EIGHT_AT_THE_END = /(?<=^|[-._/])[\w-]{8}(?=(?:\.(?:min|chunk|bundle|js|css))*\.\w+$)/;
const SHORT_HEX_AT_THE_END = /(?<=[-.])[0-9a-f]{4,7}(?=(?:\.(?:min|chunk|bundle|js|css))*\.\w+$)/;
/** Next.js names a folder after the build. */
const NEXT_BUILD = /(?<=\/_next\/data\/)[^/]+|(?<=\/_next\/static\/)[^/]+(?=\/_\w+Manifest\.js$)/;
const LONG_NAME = /(?<=\/)[\w-]{20,}(?=[/.])/g;
const LONG_NUMBER_AFTER_WORD = /(?<=\b[a-z]*[g-z])\d{8,}\b/g;
/** Such as `settings`, `SemiBold`, `logo-2x` or `icon-192`. */
const WORDS = /^(?:[A-Z]?[a-z]{2,}|[-_])(?:[A-Z][a-z]{2,}|[-_][a-z]*)*(?:\d+x?\d*)?$/;

function isHash(word: string): boolean {
  if (/^[0-9a-f]{8,}$/.test(word)) return true;
  if (/^[0-9a-f]{6,}$/.test(word)) return /\d/.test(word);
  return word.length >= 8 && !WORDS.test(word);
}

function withoutHashes(path: string): string {
  const hide = (word: string): string => (isHash(word) ? HASH : word);
  return path
    .replace(NEXT_BUILD, HASH)
    .replace(UUID, HASH)
    .replace(VERSION, '[version]')
    .replace(LONG_NAME, (name) => (isRandom(name) ? HASH : name))
    .replace(EIGHT_AT_THE_END, hide)
    .replace(SHORT_HEX_AT_THE_END, (word) => (/\d/.test(word) && /[a-f]/.test(word) ? HASH : word))
    .replace(LONG_NUMBER_AFTER_WORD, HASH)
    .replace(/[a-z0-9]+/gi, (word) => (/\d|^[a-f]+$/.test(word) ? hide(word) : word));
}

/** A long base64 hash changes between capitals, small letters and digits far more often than words do. */
function isRandom(name: string): boolean {
  const stem = name.replace(/^[a-z-]*[-_]/, '');
  const inWords = stem.match(/[A-Z]?[a-z]{3,}/g)?.join('').length ?? 0;
  return stem.length >= 20 && /[A-Z]/.test(stem) && inWords < stem.length * 0.7;
}

/** The page's own host is left out, and so is every port. Another host is named, in terms of the page's if it can be. */
function hostPattern(host: string, pageHost: string): string {
  if (host === pageHost) return '';
  const site = withoutWww(pageHost);
  if (host.endsWith(`.${site}`)) return `${host.slice(0, -site.length)}[site]`;
  // A preview's hosts often share a label with a number in it, as pr-12.example.com and pr-12-api.example.com do.
  const [label = ''] = site.split('.');
  return /[a-z]/.test(label) && /\d/.test(label) ? host.replace(label, '[preview]') : host;
}

/** Such as `/assets/app-[hash].js`. The query is left out, since it holds versions and tokens. */
export function urlPattern({ request, pageUrl = request.url }: Exchange): string {
  const { host, path } = splitUrl(redactText(request.url));
  const withoutParameters = clip(path, LONGEST_PATH).replace(/;[^/]*/g, '');
  return hostPattern(host, splitUrl(pageUrl).host) + withoutHashes(withoutParameters);
}

/** Now and then a hash reads as a word. This is the pattern that its file has in most other builds. */
export function patternIfHashed(pattern: string): string {
  const name = pattern.slice(pattern.lastIndexOf('/') + 1);
  const hashed = name.replace(EIGHT_AT_THE_END, HASH).replace(SHORT_HEX_AT_THE_END, HASH);
  return name.includes(HASH) ? pattern : pattern.slice(0, -name.length || undefined) + hashed;
}
