import type { Field } from '../../lib/http/exchange.ts';
import { isMaskedInPart } from '../../lib/secrets/mask.ts';
import { REDACTED } from '../../lib/secrets/replace.ts';
import { isHarmlessStandardHeader } from '../../lib/secrets/standard-headers.ts';
import { escapeExpression } from '../../lib/support/expressions.ts';
import type { StorageState } from './storage-state.ts';

/** A shorter value, such as `1` or `dark`, is found in other words by chance. It counts only as a whole parameter. */
const SHORTEST_ANYWHERE = 6;
/** A storage state also holds settings, which the user did not name as secrets. */
const SHORTEST_STORED = 16;
/** Standard headers whose value can repeat a part of the request. */
const ECHOING = new Set(
  `:path location content-location referer link refresh content-disposition etag if-match if-none-match if-range
  cache-status cache-tag cache-groups cache-group-invalidation surrogate-key x-cache via warning server-timing
  content-security-policy content-security-policy-report-only`.split(/\s+/),
);

function secretsIn({ name, value }: Field): string[] {
  if (name.toLowerCase() === 'cookie')
    return value.split(';').map((pair) => pair.replace(/^[^=]*=/, '').trim());
  return isHarmlessStandardHeader(name) ? [] : [value, value.replace(/^\w+ +/, '')];
}

function spellings(secret: string): string[] {
  const decoded =
    new URLSearchParams(`v=${secret.replaceAll('+', '%2B').replaceAll('&', '%26')}`).get('v') ?? secret;
  const encoded = encodeURIComponent(decoded);
  return [
    secret,
    decoded,
    encoded,
    encodeURIComponent(encoded),
    encodeURI(decoded),
    encoded.replaceAll('%20', '+'),
  ];
}

/** The values that the user gave for the sign-in. They are secrets wherever they turn up, under any name. */
export class GivenSecrets {
  readonly #pattern: RegExp | undefined;

  constructor(given: readonly Field[], state?: StorageState) {
    const stored = [
      ...(state?.cookies ?? []),
      ...(state?.origins ?? []).flatMap(({ localStorage }) => localStorage),
    ]
      .map(({ value }) => value)
      .filter(({ length }) => length >= SHORTEST_STORED && length < 4096);
    const sources = [...new Set([...given.flatMap(secretsIn), ...stored].filter(Boolean).flatMap(spellings))]
      .sort((a, b) => b.length - a.length)
      .map((text) =>
        text.length >= SHORTEST_ANYWHERE
          ? escapeExpression(text)
          : `(?<==)${escapeExpression(text)}(?=[&#]|$)`,
      );
    // An origin is matched first, and kept: a cookie's value may well be the name of the host.
    this.#pattern =
      sources.length > 0 ? new RegExp(`(https?://[^/\\s?#]*)|${sources.join('|')}`, 'g') : undefined;
  }

  hide(text: string): string {
    return this.#pattern ? text.replace(this.#pattern, (_, origin?: string) => origin ?? REDACTED) : text;
  }

  /** Cookies and Authorization are masked later, in a way that still tells two sessions apart. */
  hideIn({ name, value }: Field): Field {
    const isKept =
      isMaskedInPart(name) || (isHarmlessStandardHeader(name) && !ECHOING.has(name.toLowerCase()));
    return { name, value: isKept ? value : this.hide(value) };
  }
}
