import { escapeExpression } from '../http/support/expressions.ts';
import { redactText } from '../input/secrets/redact.ts';
import { REDACTED } from '../input/secrets/replace.ts';

// Glob libraries match with JavaScript's backtracking expressions, on which a shared profile could hang the panel.
// So a glob is written as an RE2 expression here.

/** An escaped character, a bracketed set, a run of stars, a range such as {1..5}, or any one character. */
const TOKEN = /\\.|\[\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]|\*+|\{\w\.\.\w\}|./gsu;

/** A set also matches its own text, since frameworks put names such as `[id]` in paths. */
function characterSet(token: string): string {
  const members = token.slice(1, -1);
  if (members === '') return escapeExpression(token);
  return `(?:${escapeExpression(token)}|[${members.replace(/^\^/, '\\^')}])`;
}

/** The places of the braces and commas that form lists of alternatives. Any others are ordinary characters. */
function alternativeMarks(tokens: readonly string[]): Set<number> {
  const marks = new Set<number>();
  const open: number[][] = [];
  tokens.forEach((token, at) => {
    if (token === '{') open.push([at]);
    else if (token === ',') open.at(-1)?.push(at);
    else if (token === '}') {
      const group = open.pop() ?? [];
      if (group.length > 1) [...group, at].forEach((place) => marks.add(place));
    }
  });
  return marks;
}

const ALTERNATIVE_SYNTAX: Record<string, string> = { '{': '(?:', ',': '|', '}': ')' };

/** An expression for the whole of a text. */
export function globToExpression(glob: string): string {
  const tokens = glob.match(TOKEN) ?? [];
  const marks = alternativeMarks(tokens);
  const isSlashOrEnd = (at: number): boolean => (tokens[at] ?? '/') === '/';
  const isGlobstar = (at: number): boolean =>
    tokens[at] === '**' &&
    (isSlashOrEnd(at - 1) || (marks.has(at - 1) && tokens[at - 1] !== '}')) &&
    (isSlashOrEnd(at + 1) || marks.has(at + 1));
  // Such a globstar can stand for no folder at all, so it takes one of the slashes beside it along.
  const takesSlashBefore = (at: number): boolean =>
    isGlobstar(at) && tokens[at - 1] === '/' && isSlashOrEnd(at + 1);
  const takesSlashAfter = (at: number): boolean =>
    isGlobstar(at) && tokens[at - 1] !== '/' && tokens[at + 1] === '/';

  const translate = (token: string, at: number): string => {
    if (marks.has(at)) return ALTERNATIVE_SYNTAX[token] ?? '';
    if (takesSlashBefore(at)) return '(?:/.*)?';
    if (takesSlashAfter(at)) return '(?:.*/)?';
    if (isGlobstar(at)) return '.*';
    if (token === '/') return takesSlashBefore(at + 1) || takesSlashAfter(at - 1) ? '' : '/';
    if (token.startsWith('*')) return '[^/]*';
    if (token === '?') return '[^/]';
    if (token.length > 1 && token.startsWith('[')) return characterSet(token);
    if (token.length > 1 && token.startsWith('{')) return `[${[token[1], token[4]].sort().join('-')}]`;
    return escapeExpression(token.replace(/^\\(?=.)/s, ''));
  };
  // After a last wildcard, `/docs/*` also matches the page `/docs/intro/`.
  const trailingSlash = /^\*|^\[./.test(tokens.at(-1) ?? '') ? '/?' : '';
  return `^(?:${tokens.map(translate).join('')})${trailingSlash}$`;
}

function escapeGlob(path: string): string {
  return path.replace(/[*?[\]{}\\]/g, '\\$&');
}

/** A glob for one path. A profile is shared, so a star takes the place of any secret in the path. */
export function globForPath(path: string): string {
  return escapeGlob(redactText(path)).replaceAll(REDACTED, '*');
}
