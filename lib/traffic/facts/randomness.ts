// Whether a piece of a name was written by a person or by a hash function. Each way of writing it has a cost in bits,
// and the cheaper one is the likelier.

/** The consonants with which a word can start. */
const WORD_START =
  /^(?:[^aeiouy]?|[bcfgps]l|[bcdfgptw]r|[cgpstw]h|s[cpt]r?|s[kmnqw]|[cst]hr|sch|spl|tw|kn)[aeiouy]/i;
const UNPRONOUNCEABLE = /[^aeiouy]{5}|q[^ul]|j[^aeiouy]|[^aeiouynrlbtds][jxzq]|ii|uu|yy/i;
/** Words, abbreviations, numbers and hyphens, as in `HTML`, `Form`, `v2` and `2x`. */
const PARTS = /[vV]\d+|[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+(?:[dx](?![a-z]))?|[_-]/g;
const LONGEST_ABBREVIATION = 4;

function costOfLetters(part: string): number {
  const isWord = part.length >= 3 && WORD_START.test(part) && !UNPRONOUNCEABLE.test(part);
  if (isWord) return 2 + part.length * 3.4;
  const rareLetters = part.match(/[jqxz]/gi)?.length ?? 0;
  const excess = Math.max(0, part.length - LONGEST_ABBREVIATION);
  return 4 + part.length * 4.4 + rareLetters * 2 + excess * 2 + (part.length === 1 ? 3 : 0);
}

/** People put a number at the end of a name, and a hyphen between two words. */
function costOfPart(part: string, isLast: boolean): number {
  if (part === '-' || part === '_') return isLast ? 14 : 3;
  if (!/\d/.test(part)) return costOfLetters(part);
  const digits = /^(?:19|20)\d\d$/.test(part) ? 6 : part.length * 3.3;
  return digits + (isLast ? 3 : 8);
}

/** Hexadecimal, base32 as esbuild writes it, base36 as .NET and Turbopack do, or base64url. */
function bitsPerCharacter(text: string): number {
  if (/^[0-9a-f]+$/.test(text)) return 4;
  if (/^[A-Z2-7]+$/.test(text)) return 5;
  return /[A-Z]/.test(text) ? 6 : 5.2;
}

/** How many bits likelier the text is as a hash than as words. It is below 0 for most names that people write. */
export function randomness(text: string): number {
  const parts = text.match(PARTS) ?? [];
  const asWords = parts.reduce((sum, part, at) => sum + costOfPart(part, at === parts.length - 1), 0);
  return asWords - text.length * bitsPerCharacter(text);
}
