import { remembered } from '../../http/support/remembered.ts';

// The one definition of a secret: by the name that it travels under, or by its own shape.

/** Wherever it stands in a name, each of these marks a secret. */
const SECRET_STEMS =
  /token|secret|passw|passphrase|credential|signature|session|sessid|jwt|assertion|authori[sz]ation$|[cx]srf|(?:api|access|auth|private|subscription).?key/;

/** These mark a secret only as a word of their own: `pwd` does, and `author` does not. */
const SECRET_WORDS = new Set(
  'auth authentication bearer dpop hmac otp pass pin pwd sid sig verifier hdnts hdnea samlresponse'.split(
    ' ',
  ),
);

/** These also name ordinary values, as in `?code=US` and `?key=title`, so the value decides. */
const DOUBTFUL_WORDS = new Set(['key', 'code', 'ticket', 'nonce', 'invite']);
const ORDINARY_VALUE = /^(?:[\w.-]{1,5}|[a-z]{1,12}(?:[_.-][a-zA-Z]{1,12}){0,3})$/;

/** Keys that name things, and open nothing. */
const NAMING_KEY = /(?:cache|surrogate|idempotency|public|websocket|sort|partition).?key/;

/** A content hash can look like any random token. */
const VERSION_NAME = /^(?:v|ver|version|rev|hash|h|dpl)$/i;

/** Tokens that their own first letters give away: JSON Web Tokens, and the keys of well-known services. */
const MARKED_TOKEN = new RegExp(
  [
    String.raw`(?<![\w-])eyJ[\w-]+\.[\w-]*(?:\.[\w-]*){0,3}`,
    String.raw`\b(?:[sr]k_(?:live|test)_|gh[pousr]_|github_pat_|glpat-|xox[abeprs]-|ya29\.)[\w-]{12,}`,
    String.raw`\b(?:AIza[\w-]{35}|A[KS]IA[A-Z0-9]{16}\b)`,
    String.raw`(?<=\/bot)\d{6,12}:[\w-]{30,}`,
  ].join('|'),
  'g',
);

/** Every marked token has one of these. Nearly no text does, and this search is much the quicker. */
const TOKEN_START = /eyJ|_|glpat-|xox|ya29|AIza|A[KS]IA|\/bot/;

/** A long run of both cases and digits. */
function looksRandom(value: string, shortest: number): boolean {
  if (value.length < shortest || !/^(?:[\w+-]|%2[BF])+(?:=|%3D){0,2}$/i.test(value)) return false;
  // A title such as Annual-Report-2026 has its digits and capitals only at the start of a word.
  return /\d/.test(value) && /[a-z]/.test(value) && /[A-Z]/.test(value) && /[a-z\d][A-Z]/.test(value);
}

const nameSuggests = /* @__PURE__ */ remembered((name): 'secret' | 'doubtful' | undefined => {
  const spaced = name.replace(/([a-z])([A-Z])/g, '$1_$2').toLowerCase();
  if (SECRET_STEMS.test(spaced)) return 'secret';
  const words = [name.toLowerCase(), ...spaced.split(/[^a-z]+/)];
  if (words.some((word) => SECRET_WORDS.has(word))) return 'secret';
  return words.some((word) => DOUBTFUL_WORDS.has(word)) && !NAMING_KEY.test(spaced) ? 'doubtful' : undefined;
});

/** For a header, a query parameter or a key in JSON. */
export function isNamedSecret(name: string, value: string): boolean {
  if (value === '' || value === 'true' || value === 'false') return false;
  const suggested = nameSuggests(name);
  return suggested === 'secret' || (suggested === 'doubtful' && !ORDINARY_VALUE.test(value));
}

export function isSecretParameter(name: string, value: string): boolean {
  return isNamedSecret(name, value) || (!VERSION_NAME.test(name) && looksRandom(value, 32));
}

/** Folders whose next segment is the token of a link that was sent to one person. */
const LINK_FOLDER = /reset|verif|confirm|activat|invitation|magic|unsubscribe|webhook/i;

/** `before` is the segment before it. A file's name is not taken for a secret, since hashes look random too. */
export function isSecretSegment(before: string, segment: string): boolean {
  if (/\.\w{1,5}$/.test(segment)) return false;
  const tokenLike = segment.length >= 8 && /\d|[A-Z]{2}/.test(segment);
  return (
    looksRandom(segment, 24) ||
    (tokenLike && (LINK_FOLDER.test(before) || nameSuggests(before) !== undefined))
  );
}

export function replaceMarkedTokens(text: string, replacement: (token: string) => string): string {
  return TOKEN_START.test(text) ? text.replace(MARKED_TOKEN, replacement) : text;
}

/** Drops the user name and password of every URL in a text, whatever its scheme. */
export function withoutUserInfo(text: string): string {
  return text.includes('@') ? text.replace(/(?<=(?:^|[:\s<"'=])\/\/)[^\s/?#<>"]{0,2000}@/g, '') : text;
}
