import {
  isNamedSecret,
  isSecretParameter,
  isSecretSegment,
  replaceMarkedTokens,
  withoutUserInfo,
} from './definition.ts';

export const REDACTED = 'REDACTED';

/** `place` tells a path from the rest, since a stand-in there must look different to count as a version. */
export type Replacement = (secret: string, place: 'path' | 'other') => string;

/** In a query, a fragment or a path. A value ends where a URL inside it starts a parameter of its own. */
const PARAMETER = /([?&#;])([\w.%[\]-]{1,80})=((?:[^?&#;\s"<>]|[?;](?![\w.%[\]-]{1,80}=))+)/g;
const NAMELESS_PARAMETER = /(?<=\S[?&#])[\w+%-]{32,}={0,2}(?![\w=])/g;
const SEGMENT = /(?<=\/)[\w.+%=~-]{8,}/g;
const JSON_MEMBER = /"([\w.-]{1,80})" ?: ?"([^"]+)"/g;
const LONGEST_FOLDER = 40;
/** A URL in a parameter can have one in its own parameters. */
const DEEPEST_ENCODING = 3;

const isRedacted = (value: string): boolean => value.startsWith(REDACTED);

function inEncoded(value: string, replacement: Replacement, depth: number): string {
  if (depth >= DEEPEST_ENCODING || !value.includes('%')) return value;
  const decoded = value.replace(/%[2-7][0-9a-f]/gi, decodeURIComponent);
  const cleaned = replaceSecrets(decoded, replacement, depth + 1);
  return cleaned === decoded ? value : cleaned.replace(/[^\w.~\u0080-\uffff-]/g, encodeURIComponent);
}

function inSegments(text: string, replacement: Replacement): string {
  return text.replace(SEGMENT, (found, at: number) => {
    // A full stop after a URL belongs to the sentence.
    const segment = found.endsWith('.') ? found.slice(0, -1) : found;
    const before = /(?<!\/)\/([\w-]+)\/$/.exec(text.slice(Math.max(0, at - LONGEST_FOLDER), at));
    const isSecret = !isRedacted(segment) && isSecretSegment(before?.[1] ?? '', segment);
    return isSecret ? replacement(segment, 'path') + found.slice(segment.length) : found;
  });
}

/** Replaces the secrets in every part of every URL in a text, and tokens of a known shape wherever they are. */
export function replaceSecrets(original: string, replacement: Replacement, depth: number = 0): string {
  let text = replaceMarkedTokens(withoutUserInfo(original), (token) => replacement(token, 'other'));
  if (text.includes('=')) {
    text = text.replace(PARAMETER, (_match, lead: string, name: string, value: string) => {
      const isSecret = !isRedacted(value) && isSecretParameter(name, value);
      return `${lead}${name}=${isSecret ? replacement(value, 'other') : inEncoded(value, replacement, depth)}`;
    });
  }
  if (depth > 0) {
    text = text.replace(JSON_MEMBER, (match, name: string, value: string) =>
      !isRedacted(value) && isNamedSecret(name, value) ? `"${name}":"${replacement(value, 'other')}"` : match,
    );
  }
  if (!text.includes('/')) return text;
  text = text.replace(NAMELESS_PARAMETER, (value) =>
    isSecretParameter('', value) ? replacement(value, 'other') : value,
  );
  return inSegments(text, replacement);
}
