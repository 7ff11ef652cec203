import { Token } from 'structured-headers';
import { structuredList } from './structured.ts';

export interface CacheStatusMember {
  cache: string;
  /** Tokens and strings are both text here. */
  parameters: Map<string, string | number | boolean>;
}

function plain(value: unknown): string | number | boolean {
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  return typeof value === 'string' || value instanceof Token ? String(value) : '';
}

/** RFC 9211, the origin's side first. Undefined when it is not a Structured Fields list. */
export function parseCacheStatus(value: string): CacheStatusMember[] | undefined {
  return structuredList(value)?.map(([cache, parameters]) => ({
    cache: String(plain(cache)),
    parameters: new Map([...parameters].map(([name, parameter]) => [name, plain(parameter)])),
  }));
}
