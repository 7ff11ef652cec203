import type { Field } from '../../http/exchange.ts';
import { isNamedSecret, replaceMarkedTokens, withoutUserInfo } from './definition.ts';
import { isHarmlessStandardHeader } from './standard-headers.ts';

export { withoutUserInfo };

// As traffic enters, a secret is replaced by a digest, so that Vary can still tell equal values from different ones.

export const HIDDEN = '•••';

/** `masked` has a digest of the value. `hidden` has only a serial number, as in an exported HAR. */
const MASK = /\[(?:masked|hidden):[0-9a-z]+\]/g;
const ONLY_MASK = /^\[(?:masked|hidden):[0-9a-z]+\]$/;
const AUTH_SCHEME = /^(?:basic|bearer|digest|negotiate|ntlm|dpop|token|aws4-hmac-sha256) +/i;
const COOKIE_ATTRIBUTE =
  /^\s*(?:(?:expires|max-age|domain|path|samesite|priority)=|(?:secure|httponly|partitioned)\s*$)/i;

export function maskValue(secret: string): string {
  if (secret === '' || ONLY_MASK.test(secret)) return secret;
  let hash = 0x811c9dc5;
  for (let at = 0; at < secret.length; at++) hash = Math.imul(hash ^ secret.charCodeAt(at), 0x01000193);
  return `[masked:${(hash >>> 0).toString(36)}]`;
}

function maskPair(pair: string): string {
  const start = pair.includes('=') ? pair.indexOf('=') + 1 : pair.length - pair.trimStart().length;
  return pair.slice(0, start) + maskValue(pair.slice(start));
}

function maskCookies(value: string, hasAttributes: boolean): string {
  const maskCookie = (cookie: string): string =>
    cookie
      .split(';')
      .map((part, at) => (at > 0 && hasAttributes && COOKIE_ATTRIBUTE.test(part) ? part : maskPair(part)))
      .join(';');
  // Some tools join Set-Cookie lines with commas, which hides a second cookie in an attribute.
  if (!value.includes(',')) return maskCookie(value);
  return value
    .split(/,(?= ?[^\s,;=]{1,200}=)/)
    .map(maskCookie)
    .join(',');
}

export const isCookieHeader = (name: string): boolean => /cookie$|^set-cookie2$/i.test(name);

/** Masking keeps the part of these headers that is no secret: cookie names and attributes, or the scheme. */
export const isMaskedInPart = (name: string): boolean => isCookieHeader(name) || /authorization$/i.test(name);

function masked({ name, value }: Field): string {
  if (!isHarmlessStandardHeader(name)) {
    if (isCookieHeader(name)) return maskCookies(value, /^set-/i.test(name));
    if (isNamedSecret(name, value)) {
      const scheme = AUTH_SCHEME.exec(value)?.[0] ?? '';
      return scheme + maskValue(value.slice(scheme.length));
    }
  }
  return replaceMarkedTokens(withoutUserInfo(value), maskValue);
}

export function maskField(field: Field): Field {
  const value = masked(field);
  return value === field.value ? field : { name: field.name, value };
}

export function hasMask(text: string): boolean {
  return text.includes('[masked:') || text.includes('[hidden:');
}

export function replaceMasks(text: string, replacement: (mask: string) => string): string {
  return text.replace(MASK, replacement);
}

/** For display: even a digest could confirm a guess at a weak password. */
export function hideMasks(text: string): string {
  return hasMask(text) ? replaceMasks(text, () => HIDDEN) : text;
}
