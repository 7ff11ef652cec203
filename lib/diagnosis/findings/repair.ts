import { MINUTE, parseDuration } from '../../http/durations.ts';
import { isToken, quote, splitList } from '../../http/syntax.ts';
import { parseCacheControl } from '../../http/fields/cache-control.ts';
import type { CacheControl, Directive } from '../../http/fields/cache-control.ts';
import { directiveGrammar, intendedDirective } from '../../http/fields/directives.ts';

/** The argument of each directive, by name: seconds, text, or undefined for none. */
export type Directives = Map<string, number | string | undefined>;

/** A stale window whose length is not known gets a short one. */
const USUAL_STALE_WINDOW = MINUTE;
const LARGEST_SECONDS = 2 ** 31 - 1;

function readSeconds(argument: string): number | undefined {
  const text = argument.replace(/["'+]/g, '');
  const seconds = /^-?\d+(?:\.\d+)?$/.test(text) ? Math.floor(Number(text)) : parseDuration(text);
  return seconds === undefined ? undefined : Math.min(Math.max(0, seconds), LARGEST_SECONDS);
}

/** Of two numbers the smaller is kept, so that nothing is cached for longer than either said. */
function addSeconds(directives: Directives, name: string, argument: string): void {
  const seconds = readSeconds(argument) ?? (name.startsWith('stale-') ? USUAL_STALE_WINDOW : 0);
  directives.set(name, Math.min(seconds, Number(directives.get(name) ?? Infinity)));
}

/** `private` and `no-cache` are stricter without a list of headers, so that form wins. */
function addFieldList(directives: Directives, name: string, argument: string): void {
  const names = splitList(argument)
    .map(({ text }) => text)
    .filter((text) => isToken(text) && !/^(?:true|false|yes|no|\d+)$/i.test(text));
  directives.set(name, names.length === 0 || directives.has(name) ? undefined : quote(names.join(', ')));
}

function addExtension(directives: Directives, { name, argument, wellFormed }: Directive): void {
  if (!wellFormed || directives.has(name)) return;
  directives.set(name, argument === undefined || isToken(argument) ? argument : quote(argument));
}

function readIntended({ directives: sent }: CacheControl): Directives {
  // Quotes around a whole directive, or the header's own name, hide it from the parser.
  const texts = sent.map(({ text }) =>
    text.replace(/^cache-control\s*:/i, '').replace(/^["']|^(\w[^"']*)["']$/g, '$1'),
  );
  const pieces = parseCacheControl(texts).directives;
  const wellFormed = new Set(sent.filter((directive) => directive.wellFormed).map(({ name }) => name));
  const directives: Directives = new Map();
  pieces.forEach((piece, at) => {
    const name = directiveGrammar(piece.name) ? piece.name : (intendedDirective(piece.name) ?? piece.name);
    const grammar = directiveGrammar(name);
    const { argument } = piece;
    // In `max-age 60` the number is a piece of its own.
    if (grammar?.response === 'seconds') addSeconds(directives, name, argument ?? pieces[at + 1]?.name ?? '');
    else if (grammar?.response === 'optional-fields') addFieldList(directives, name, argument ?? '');
    else if (grammar?.response === 'none') {
      const denied = (name === 'public' || name === 'immutable') && /^(?:false|no|0)$/i.test(argument ?? '');
      if (!denied) directives.set(name, undefined);
    } else if (!grammar && (argument !== undefined || wellFormed.has(name))) addExtension(directives, piece);
  });
  return directives;
}

/** Responses with the same Cache-Control share its parsed form. */
const intended = new WeakMap<CacheControl, Directives>();

/** The directives that were probably meant: each well-formed, and each once. The caller may change them. */
export function intendedDirectives(cacheControl: CacheControl): Directives {
  if (!intended.has(cacheControl)) intended.set(cacheControl, readIntended(cacheControl));
  return new Map(intended.get(cacheControl));
}

export function writeDirectives(directives: Directives): string {
  const texts = [...directives].map(([name, value]) => (value === undefined ? name : `${name}=${value}`));
  return texts.join(', ') || 'no-cache';
}

/** The header that was probably meant, without the directives named. */
export function repairCacheControl(cacheControl: CacheControl, without: readonly string[] = []): string {
  const directives = intendedDirectives(cacheControl);
  for (const name of without) directives.delete(name);
  return writeDirectives(directives);
}
