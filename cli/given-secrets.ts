import { unescape } from 'node:querystring';
import type { Exchange, Field } from '../lib/http/exchange.ts';
import { isMaskedInPart, maskField } from '../lib/input/secrets/mask.ts';
import { REDACTED } from '../lib/input/secrets/replace.ts';
import { isHarmlessStandardHeader } from '../lib/input/secrets/standard-headers.ts';
import { escapeExpression } from '../lib/http/support/expressions.ts';
import type { StorageState } from './storage-state.ts';

/** A shorter value, such as `1` or `en`, is a setting. Hiding it would spoil URLs such as `?page=1`. */
const SHORTEST_SECRET = 4;
/** A shorter value, such as `dark`, is found in other words by chance. It counts only as a whole parameter. */
const SHORTEST_ANYWHERE = 6;
/** A storage state also holds settings, which the user did not name as secrets. */
const SHORTEST_STORED = 16;
const LONGEST_STORED = 4096;
const SECRET_NAME = /token|secret|passw|session|auth(?!or)|jwt|api.?key|credential/i;
/** Standard headers whose value can repeat a part of the request. */
const ECHOING = new Set(
  `:path location content-location referer link refresh content-disposition etag if-match if-none-match if-range
  cache-status cache-tag cache-groups cache-group-invalidation surrogate-key x-cache via warning server-timing
  content-security-policy content-security-policy-report-only`.split(/\s+/),
);

/** The value as it is, and as cookies and storage often wrap JSON. */
function unwrapped(value: string): unknown {
  const forms = [
    value,
    unescape(value).replace(/^j:/, ''),
    Buffer.from(value.replace(/^base64-/, ''), 'base64').toString(),
  ];
  for (const text of forms.filter((form) => /^\s*["[{]/.test(form)))
    try {
      return JSON.parse(text);
    } catch {
      // It only starts like JSON.
    }
  return undefined;
}

/** A stored value, and each text in the JSON that it holds. A path, a URL or plain words in there are settings. */
function secretsInStored(name: string, value: unknown, isInJson: boolean = false): string[] {
  if (typeof value === 'object' && value !== null)
    return Object.entries(value).flatMap(([key, member]) =>
      secretsInStored(Array.isArray(value) ? name : key, member, true),
    );
  const isNamed = SECRET_NAME.test(name);
  if (typeof value !== 'string' && !(typeof value === 'number' && isNamed)) return [];
  const inner = unwrapped(String(value));
  if (inner !== undefined) return secretsInStored(name, inner, isInJson);
  const token = String(value).replace(/^\w+ +(?=\S+$)/, '');
  if (!isNamed && (/^(?:\/|https?:\/\/)/.test(token) || (isInJson && /^[a-z _.-]*$/.test(token)))) return [];
  // Some tokens are an id and a key, of which a page sends only the key.
  return [token, ...token.split('|').filter(({ length }) => length >= SHORTEST_STORED)].filter(
    ({ length }) => length >= (isNamed ? SHORTEST_ANYWHERE : SHORTEST_STORED) && length < LONGEST_STORED,
  );
}

function secretsIn({ name, value }: Field): string[] {
  if (name.toLowerCase() === 'cookie')
    return value
      .split(';')
      .map((pair) => pair.replace(/^[^=]*=/, '').trim())
      .flatMap((each) => [each, ...secretsInStored('', each)]);
  if (isHarmlessStandardHeader(name)) return [];
  const [, basic = ''] = /^basic +(.*)/i.exec(value) ?? [];
  const password = Buffer.from(basic, 'base64')
    .toString()
    .replace(/^[^:]*:/, '');
  return [value, value.replace(/^\w+ +/, ''), password];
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
    ].flatMap(({ name, value }) => secretsInStored(name, value));
    const secrets = [...given.flatMap(secretsIn), ...stored].filter(
      ({ length }) => length >= SHORTEST_SECRET,
    );
    const sources = [...new Set(secrets.flatMap(spellings))]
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

  hide(text: string, shortest: number = 0): string {
    if (!this.#pattern) return text;
    return text.replace(this.#pattern, (found, origin?: string) =>
      origin !== undefined || found.length < shortest ? found : REDACTED,
    );
  }

  /** Cookies and Authorization are masked later, in a way that still tells two sessions apart. */
  hideIn({ name, value }: Field): Field {
    if (isMaskedInPart(name))
      return {
        name,
        value: value.replace(/^[^=\s]*(?==)|; *(?:path|domain)=[^;]*/gi, (part) =>
          this.hide(part, SHORTEST_STORED),
        ),
      };
    // A word such as "private" is a directive in Cache-Control, even if it is also the value of a cookie.
    const mayEcho = !isHarmlessStandardHeader(name) || ECHOING.has(name.toLowerCase());
    return { name, value: this.hide(value, mayEcho ? 0 : SHORTEST_STORED) };
  }

  /** For an exchange that does not pass through the reader of HAR files, which would mask the rest. */
  hideInExchange({ request, response, ...rest }: Exchange): Exchange {
    const hidden = (fields: Field[]): Field[] => fields.map((field) => maskField(this.hideIn(field)));
    return {
      ...rest,
      request: { ...request, url: this.hide(request.url), headers: hidden(request.headers) },
      response: { ...response, headers: hidden(response.headers) },
    };
  }
}
