import { unescape } from 'node:querystring';
import type { Field } from '../lib/http/exchange.ts';
import { isToken } from '../lib/http/syntax.ts';
import { isHttpUrl } from '../lib/http/urls.ts';
import { InputError } from '../lib/http/support/error.ts';

/** What the user asks to be sent with requests. */
export interface RequestOptions {
  header?: string[];
  cookie?: string[];
  storageState?: string;
  caFile?: string;
  insecure?: boolean;
}

const NOT_IN_A_HEADER = /[^\t\x20-\x7e\x80-\xff]/;

// The messages do not repeat the value, which may be a credential.

function parseHeader(text: string): Field {
  const colon = text.indexOf(':');
  const [name, value] = [text.slice(0, Math.max(0, colon)), text.slice(colon + 1).trim()];
  if (!isToken(name) || NOT_IN_A_HEADER.test(value))
    throw new InputError('-H takes one header line, such as -H "Accept: text/html".');
  return { name, value };
}

function parseCookie(text: string): Field {
  if (!/^\s*[^\s=;]+=/.test(text) || NOT_IN_A_HEADER.test(text))
    throw new InputError('--cookie takes a name and a value, such as --cookie "theme=dark".');
  return { name: 'Cookie', value: text.trim() };
}

/** One field for each name: the values of a repeated header are joined. */
export function givenHeaders({ header = [], cookie = [] }: RequestOptions): Field[] {
  const byName = new Map<string, Field>();
  for (const field of [...header.map(parseHeader), ...cookie.map(parseCookie)]) {
    const name = field.name.toLowerCase();
    const earlier = byName.get(name);
    if (earlier) earlier.value += `${name === 'cookie' ? ';' : ','} ${field.value}`;
    else byName.set(name, field);
  }
  return [...byName.values()];
}

/** The header that a user name and password in a URL stand for, if it has them. */
export function userInfoHeader({ username, password }: URL): Field[] {
  if (username + password === '') return [];
  const encoded = Buffer.from(unescape(`${username}:${password}`)).toString('base64');
  return [{ name: 'Authorization', value: `Basic ${encoded}` }];
}

export function parseUrl(text: string): URL {
  if (isHttpUrl(text) && URL.canParse(text)) return new URL(text);
  throw new InputError(`${text} is not an http:// or https:// URL.`);
}
