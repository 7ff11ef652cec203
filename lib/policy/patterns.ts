import { RE2JS } from 're2js';
import { messageOf } from '../http/support/error.ts';
import { globToExpression } from './glob.ts';

// Profiles are shared, so no pattern in one runs on a backtracking engine.

export type Matcher = (text: string) => boolean;

export const LONGEST_PATTERN = 1000;
/** Matching takes time in proportion to the text times this. */
const LARGEST_PROGRAM = 2500;

function compile(source: string): RE2JS {
  const program = RE2JS.compile(source);
  if (program.programSize() > LARGEST_PROGRAM)
    throw new RangeError('it repeats too much; use * or + for a large count');
  return program;
}

export function regexMatcher(source: string): Matcher {
  const program = compile(source);
  return (text) => program.test(text);
}

/** What every path that the glob matches starts with. */
export function globPrefix(glob: string): string {
  return /^\/[^*?[{\\]*/.exec(glob)?.[0].replace(/\/$/, '') ?? '';
}

/** The same for an expression. A character before `?`, `*` or `{` may be absent, and `|` allows another start. */
export function regexPrefix(source: string): string {
  const outsideGroups = source.replace(/\\./g, '.').replace(/\([^()[\]]*\)/g, '.');
  return outsideGroups.includes('|') ? '' : (/^\^([\w/-]*)(?![?*{]|\(\?|\\Q)/.exec(source)?.[1] ?? '');
}

export function globMatcher(text: string): Matcher {
  const glob = /^[/*{]/.test(text) ? text : `/${text}`;
  const literal = /^[^*?[{\\]*/.exec(glob)?.[0] ?? '';
  if (literal === glob) return (path) => path === glob;
  if (literal.endsWith('/') && glob === `${literal}**`)
    return (path) => path.startsWith(literal) || path === literal.slice(0, -1);
  const matches = regexMatcher(globToExpression(glob));
  // A pattern without a slash, such as *.js, is about the file's name.
  if (!glob.includes('/')) return (path) => matches(path.slice(path.lastIndexOf('/') + 1));
  // Most rules are about other folders, which the prefix shows at little cost.
  const prefix = literal.replace(/\/$/, '');
  return (path) => path.startsWith(prefix) && matches(path);
}

/** Why a pattern cannot be used; undefined when it can. */
export function patternFault(make: (source: string) => Matcher, source: string): string | undefined {
  if (source.length > LONGEST_PATTERN) return `it is longer than ${LONGEST_PATTERN} characters`;
  try {
    make(source);
    return undefined;
  } catch (error) {
    if (/\(\?<?[=!]|\\[1-9]/.test(source))
      return 'look-around and back-references are not supported; to leave some paths out, put a rule for them before this one';
    if (make === regexMatcher && /^\*|\*\*/.test(source))
      return 'it looks like a glob, but is read as a regular expression; put it in a path condition';
    return messageOf(error).replace('error parsing regexp: ', '');
  }
}

/** `*.example.com` is any subdomain, at any depth, and not example.com itself. A port counts only when given. */
export function matchesHost(pattern: string, host: string, origin: string): boolean {
  const wanted = pattern.toLowerCase();
  const actual = /:\d+$/.test(wanted) ? origin.slice(origin.indexOf('//') + 2) : host;
  return wanted.startsWith('*') ? actual.endsWith(wanted.slice(1)) : actual === wanted;
}
