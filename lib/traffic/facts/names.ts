import { UNKNOWN_URL } from '../../http/urls.ts';
import type { UrlParts } from '../../http/urls.ts';
import { remembered, rememberedBriefly } from '../../http/support/remembered.ts';
import { randomness } from './randomness.ts';

// What the shape of a URL suggests. It is the weakest evidence of a version: see versioning.ts for the rest.

/** In bits of randomness: about 1 in 200 names that people write reaches this. */
export const SURE_HASH = 8;
/** About 98 in 100 hashes reach this, and 1 in 10 other names. */
export const POSSIBLE_HASH = -8;
/** What each habit of bundlers adds, such as the folder `assets`. */
const HABIT = 4;

const LONGEST_NAME = 120;
const LONGEST_PATH = 2000;

const EXTENSIONS = /(?:\.(?:min|chunk|bundle|module|entry|styles|scp|js|css))*\.\w+$/;
const CODE_OR_FONT = /\.(?:[cm]?js|css|wasm|woff2?|[ot]tf)$/;
const UUID = /[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}/i;
/** `20240131a`, `feb2024` and `face2024` are hexadecimal too. */
const DATED = /^[a-f]*(?:(?:19|20)\d\d(?:[01]\d(?:[0-3]\d)?)?|[0-3]\d[01]\d20\d\d)[a-f]*\d?$/;
const ID_FOLDER = /\/(?=\d*[a-f])[0-9a-f]{12,}\/$/;
const UPLOADED = /avatar|profile|upload|\buser/i;
/** A name that is likely to be followed by a colour, such as `theme-3b82f6`. */
const COLOURED =
  /theme|skin|colou?r|palette|accent|tint|swatch|marker|background|(?:^|[._-])(?:bg|pin)[._-]/i;
/** These can hold a hyphen themselves, so they are found by their length: Turbopack's, Rollup's and Symfony's. */
const FIXED_LENGTH_HASHES = [
  /(?:^|[.-])(?=[\w-]{0,7}[A-Z])([\w-]{8})$/,
  /(?:^|[.-])([0-3][0-9a-z_-]{12})$/,
  /-(?=[\w-]{0,6}[A-Z])([\w-]{7})$/,
];

/** The end of a file's name, where it has the shape of a content hash. */
export interface HashCandidate {
  /** Its folder, its separator and its length, which the files of one build share. */
  family: string;
  /** How many bits likelier it is to be a hash than a word. */
  score: number;
}

function scoreOfHex(word: string, before: string, isCode: boolean): number {
  const isShort = word.length < 8;
  const mayBeColour = (word.length === 6 || word.length === 8) && COLOURED.test(before);
  // The random name of an upload is an id, and the picture behind it can be replaced.
  const mayBeId = (before === '' && word.length < 16) || (!isCode && word.length === 24);
  if (DATED.test(word) || mayBeId) return -Infinity;
  const isMixed = /\d/.test(word) && /[a-f]/.test(word) && (word.length >= 12 || new Set(word).size > 3);
  if (!isMixed || (mayBeColour && (isShort || !before.endsWith('.')))) return 0;
  if (!isShort) return SURE_HASH;
  return before.endsWith('.') || (isCode && word.length === 7) ? randomness(word) - HABIT : 0;
}

function scoreOfEncoded(word: string, before: string, folder: string): number {
  const habits = [
    folder.endsWith('/assets/'),
    /^(?:index|main|chunk)-$/.test(before),
    // Most of Rollup's hashes start with one of three letters, and all of Turbopack's with one of four digits.
    word.length === 8 ? /^[B-D].*[a-z]/.test(word) : word.length === 13 && /^[0-3]/.test(word),
  ];
  const score = randomness(word) + HABIT * habits.filter(Boolean).length;
  // Small letters alone, as in `tsconfig`, are far more often an abbreviation.
  return /[A-Z\d]/.test(word) ? score : Math.min(score, 0);
}

/** Each ending of a name that could be a hash, with its score. */
function* endingsOf(stem: string, folder: string, isCode: boolean): Generator<[word: string, score: number]> {
  const before = (word: string): string => stem.slice(0, stem.length - word.length);
  const last = /[^._~-]*$/.exec(stem)?.[0] ?? '';
  if (/^[0-9a-f]{4,64}$/.test(last)) yield [last, scoreOfHex(last, before(last), isCode)];
  else if (isCode && last !== stem && /^[A-Za-z0-9]{9,32}$/.test(last))
    yield [last, scoreOfEncoded(last, before(last), folder) - HABIT];
  for (const shape of FIXED_LENGTH_HASHES) {
    const word = shape.exec(stem)?.[1];
    if (word && (isCode || word !== stem)) yield [word, scoreOfEncoded(word, before(word), folder)];
  }
  // One of Rollup's hashes in seventy has no capital. That is too like a word to count, but a baseline allows for it.
  const lowerCase = /(?:^|[.-])([a-z\d_-]{8})$/.exec(stem)?.[1];
  if (lowerCase) yield [lowerCase, Math.min(randomness(lowerCase), POSSIBLE_HASH - 1)];
}

export const hashCandidate: (path: string) => HashCandidate | undefined = /* @__PURE__ */ rememberedBriefly(
  (path) => {
    const folder = path.slice(0, path.lastIndexOf('/') + 1);
    const name = path.slice(folder.length).slice(-LONGEST_NAME);
    const stem = name.replace(EXTENSIONS, '');
    const isCode = CODE_OR_FONT.test(name);
    if (stem === name || UUID.test(stem) || (!isCode && UPLOADED.test(path.slice(-LONGEST_PATH))))
      return undefined;
    let best: HashCandidate | undefined;
    for (const [word, score] of endingsOf(stem, folder, isCode)) {
      const separator = stem.charAt(stem.length - word.length - 1);
      if (score > (best?.score ?? -Infinity)) best = { family: `${folder}${separator}${word.length}`, score };
      if (score >= SURE_HASH) break;
    }
    // Below a folder that is an id, the name is often one too.
    return best && ID_FOLDER.test(folder.slice(-70))
      ? { ...best, score: Math.min(best.score, POSSIBLE_HASH - 1) }
      : best;
  },
);

const VERSION_PARAMETER = /^(?:|v|ver|version|rev|hash|h|dpl|build)$/i;
/** A version that the build or the template failed to fill in. */
const UNFILLED = /^(?:undefined|null|NaN|(?:[{$[<]|%7B|%24|%5B|%3C|__).*)?$/;
/** A longer one is usually encoded, and can hold anything. */
const LONGEST_PLAIN_PARAMETER = 60;
/** A release number, a date, or a time. */
const RELEASE_IN_PATH = /\d\.\d|\d_\d+_\d|@\d|\d{6}|[._-]v\d|\/v\d\d+\//;

/** A bare value, as in `app.js?20260101`, has the empty name. */
export const isVersionParameter = (name: string): boolean => VERSION_PARAMETER.test(name);

const mayBeRandom = /* @__PURE__ */ remembered((segment): boolean => {
  const text = segment.replace(/[^\w-]/g, '').slice(0, LONGEST_NAME);
  const hasHex = text
    .split(/[_-]/)
    .some((word) => /^[0-9a-f]{4,}$/i.test(word) && randomness(word) > HABIT * 1.5);
  return hasHex || (text.length >= 8 && /[A-Z]|\d[a-z]/.test(text) && randomness(text) >= 0);
});

/** What else in a URL could change with a release: a stated version, or only a number or random text. */
export function versionInUrl(url: UrlParts): 'release' | 'unknown' | 'none' {
  if (`${url.origin}${url.path}` === UNKNOWN_URL) return 'unknown';
  let hasValue = false;
  for (const pair of url.query ? url.query.split('&', 100) : []) {
    const equals = pair.indexOf('=');
    const [name, value] = [pair.slice(0, Math.max(0, equals)), pair.slice(equals + 1)];
    hasValue ||= pair.length > LONGEST_PLAIN_PARAMETER;
    if (UNFILLED.test(value)) continue;
    if (isVersionParameter(name) && (name !== '' || /\d/.test(value))) return 'release';
    // 0 and 1 turn an option off and on.
    hasValue ||= name === 'id' || /^(?![01]$).*\d/.test(value) || mayBeRandom(value);
  }
  const path = url.path.slice(-LONGEST_PATH);
  // In the path of an API, a number is that of a record or of the API itself.
  if (RELEASE_IN_PATH.test(path)) return /\.[a-z]\w{1,4}$/.test(path) ? 'release' : 'unknown';
  const mayBeHashed = (hashCandidate(url.path)?.score ?? -Infinity) >= POSSIBLE_HASH && /[A-Z]/.test(path);
  return hasValue ||
    mayBeHashed ||
    /\/\d+\//.test(path) ||
    path.split(/[/.]/).some((segment) => mayBeRandom(segment))
    ? 'unknown'
    : 'none';
}
