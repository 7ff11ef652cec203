import { closest, distance } from 'fastest-levenshtein';

export type ArgumentKind = 'none' | 'seconds' | 'optional-seconds' | 'optional-fields';
export type MessageKind = 'request' | 'response';

/** The directives of RFC 9111, 5861 and 8246, with the argument that each takes. */
export const DIRECTIVES = {
  'max-age': { request: 'seconds', response: 'seconds' },
  's-maxage': { response: 'seconds' },
  'no-cache': { request: 'none', response: 'optional-fields' },
  'no-store': { request: 'none', response: 'none' },
  'no-transform': { request: 'none', response: 'none' },
  'must-revalidate': { response: 'none' },
  'proxy-revalidate': { response: 'none' },
  'must-understand': { response: 'none' },
  private: { response: 'optional-fields' },
  public: { response: 'none' },
  immutable: { response: 'none' },
  'stale-while-revalidate': { response: 'seconds' },
  'stale-if-error': { request: 'seconds', response: 'seconds' },
  'max-stale': { request: 'optional-seconds' },
  'min-fresh': { request: 'seconds' },
  'only-if-cached': { request: 'none' },
} as const satisfies Record<string, Partial<Record<MessageKind, ArgumentKind>>>;

export type DirectiveName = keyof typeof DIRECTIVES;

const GRAMMAR = new Map<string, Partial<Record<MessageKind, ArgumentKind>>>(Object.entries(DIRECTIVES));
const NAMES = [...GRAMMAR.keys()];

export function directiveGrammar(name: string): Partial<Record<MessageKind, ArgumentKind>> | undefined {
  return GRAMMAR.get(name);
}

export function isDirectiveName(name: string): name is DirectiveName {
  return GRAMMAR.has(name);
}

/** The directive that an unknown name was probably meant to be. Extensions (`x-…`) are left alone. */
export function intendedDirective(name: string): string | undefined {
  if (name.length < 5 || name.length > 30 || name.startsWith('x-')) return undefined;
  const nearest = closest(name, NAMES);
  return distance(name, nearest) <= (name.length < 7 ? 1 : 2) + (/[-_]/.test(name) ? 0 : 1)
    ? nearest
    : undefined;
}
