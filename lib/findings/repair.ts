import { parseDuration } from '../http/durations.ts';
import { isToken, quote, splitList } from '../http/syntax.ts';
import { parseCacheControl } from '../fields/cache-control.ts';
import type { CacheControl } from '../fields/cache-control.ts';
import { directiveGrammar, intendedDirective } from '../fields/directives.ts';

function repairSeconds(argument: string): number | undefined {
  const text = argument.replace(/["'+]/g, '');
  return /^-?\d+(?:\.\d+)?$/.test(text)
    ? Math.min(Math.max(0, Math.floor(Number(text))), 2 ** 31 - 1)
    : parseDuration(text);
}

/** The header that was probably meant: well-formed, each directive once, and none that no cache knows. */
export function repairCacheControl({ directives }: CacheControl, without: readonly string[] = []): string {
  const repaired = new Map<string, string>();
  // Quotes around a whole directive, or the header's own name, hide it from the parser.
  const texts = directives.map(({ text }) =>
    text.replace(/^cache-control\s*:/i, '').replace(/^["']|^(\w[^"']*)["']$/g, '$1'),
  );
  const { directives: pieces } = parseCacheControl(texts);
  pieces.forEach(({ name: sent, argument }, at) => {
    const name = directiveGrammar(sent) ? sent : (intendedDirective(sent) ?? sent);
    const kind = directiveGrammar(name)?.response;
    if (!kind || repaired.has(name) || without.includes(name)) return;
    const seconds = kind === 'seconds' ? repairSeconds(argument ?? pieces[at + 1]?.name ?? '') : undefined;
    const names =
      kind === 'optional-fields'
        ? splitList(argument ?? '')
            .map((member) => member.text)
            .filter(isToken)
        : [];
    if (seconds !== undefined) repaired.set(name, `${name}=${seconds}`);
    else if (kind !== 'seconds')
      repaired.set(name, names.length > 0 ? `${name}=${quote(names.join(', '))}` : name);
    else if (name === 'max-age') repaired.set('no-cache', 'no-cache');
  });
  return [...repaired.values()].join(', ') || 'no-cache';
}
