import { unescape } from 'node:querystring';
import { globMistake } from '../../lib/policy/pattern-mistakes.ts';
import { globMatcher, patternFault, regexMatcher } from '../../lib/policy/patterns.ts';
import { InputError } from '../../lib/http/support/error.ts';
import { escapeExpression } from '../../lib/http/support/expressions.ts';
import { warn } from '../io.ts';

export interface UrlPattern {
  text: string;
  matches(url: URL): boolean;
}

/** A mistake is told before any page is visited, because a pattern that matches nothing protects nothing. */
function pathMatcher(
  flag: string,
  text: string,
  glob: string,
  siblings: readonly string[],
): UrlPattern['matches'] {
  const fault = patternFault(globMatcher, glob);
  if (fault) throw new InputError(`The pattern ${text} of ${flag} cannot be used: ${fault}.`);
  const origin = /^https?:\/\/[^/]*/.exec(text)?.[0];
  const mistake = origin
    ? `holds a whole URL, but must start with the path. Did you mean "${text.slice(origin.length) || '/**'}"?`
    : globMistake(glob, siblings);
  if (mistake) warn(`Warning: ${flag} ${text} ${mistake}${mistake.endsWith('?') ? '' : '.'}`);
  const matches = globMatcher(glob);
  return ({ pathname }) => matches(pathname) || matches(unescape(pathname));
}

/** For --exclude: globs on the path alone. */
export function exclusions(globs: readonly string[] = []): UrlPattern[] {
  return globs.map((text) => ({ text, matches: pathMatcher('--exclude', text, text, globs) }));
}

/** A single star stays within one parameter, so that `title=*` does not let `&action=delete` in. */
function queryMatcher(glob: string): UrlPattern['matches'] {
  const parts = glob.split('**').map((part) => part.split('*').map(escapeExpression).join('[^&]*'));
  const matches = regexMatcher(`^${parts.join('.*')}$`);
  return ({ search }) => matches(search.slice(1)) || matches(unescape(search.slice(1)));
}

/** For --include: a glob on the path, and after a question mark one on the query. Without that, any query matches. */
export function inclusions(patterns: readonly string[] = []): UrlPattern[] {
  return patterns.map((text) => {
    const [, path, query] = /^(?:([^?=]*)(?:\?|$))?(.*)$/s.exec(text) ?? [];
    const isOnPath = pathMatcher('--include', text, path || '/**', patterns);
    const hasQuery = queryMatcher(query || '**');
    return { text, matches: (url) => isOnPath(url) && hasQuery(url) };
  });
}
