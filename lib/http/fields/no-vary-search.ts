import { structuredDictionary } from './structured.ts';

export interface NoVarySearch {
  keyOrder: boolean;
  /** The parameters that make no difference. */
  ignored: 'all' | string[];
  /** With `all`, those that still do. */
  except: string[];
  /** Of the two ways to write "all but": `params, except=(…)` is the older, `except=(…)` alone the newer. */
  exceptAlone: boolean;
}

function decode(text: string): string {
  const spaced = text.replaceAll('+', ' ');
  try {
    return decodeURIComponent(spaced);
  } catch {
    return spaced;
  }
}

function names(value: unknown): string[] | undefined {
  const items = Array.isArray(value) ? value.map(([item]: unknown[]) => item) : undefined;
  return items?.every((item) => typeof item === 'string') ? items.map(decode) : undefined;
}

/** A field that changes nothing leaves queries to be compared as they are written. */
export function hasEffect({ keyOrder, ignored }: NoVarySearch): boolean {
  return keyOrder || ignored.length > 0;
}

/** Undefined for an invalid field, which has no effect. */
export function parseNoVarySearch(value: string): NoVarySearch | undefined {
  const members = structuredDictionary(value);
  if (!members) return undefined;
  const [keyOrder = false, params, except] = ['key-order', 'params', 'except'].map(
    (key) => members.get(key)?.[0],
  );
  const exceptAlone = params === undefined && except !== undefined;
  const ignored = params === true || exceptAlone ? 'all' : names(params || []);
  const kept = names(except ?? []);
  if (typeof keyOrder !== 'boolean' || !ignored || !kept) return undefined;
  return except !== undefined && ignored !== 'all'
    ? undefined
    : { keyOrder, ignored, except: kept, exceptAlone };
}

/** Two queries are equivalent when this gives the same for both. */
export function significantQuery(query: string, { keyOrder, ignored, except }: NoVarySearch): string {
  const pairs = query
    .split('&')
    .filter(Boolean)
    .map((pair) => pair.split('='))
    .map(([name = '', ...value]): [string, string] => [decode(name), decode(value.join('='))])
    .filter(([name]) => (ignored === 'all' ? except.includes(name) : !ignored.includes(name)));
  if (keyOrder) pairs.sort(([a], [b]) => Number(a > b) - Number(a < b));
  return JSON.stringify(pairs);
}
