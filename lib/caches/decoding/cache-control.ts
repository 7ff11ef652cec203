import { formatDuration } from '../../http/durations.ts';
import { rfc } from '../../http/specs.ts';
import { parseDeltaSeconds } from '../../http/syntax.ts';
import { parseCacheControl } from '../../http/fields/cache-control.ts';
import type {
  CacheControlProblem,
  CacheControlProblemKind,
  Directive,
} from '../../http/fields/cache-control.ts';
import { isDirectiveName } from '../../http/fields/directives.ts';
import type { DirectiveName, MessageKind } from '../../http/fields/directives.ts';
import type { FieldDecoder, Token } from './types.ts';

/** Each takes the argument in words; it is empty when there is none. */
type Meanings = Partial<Record<DirectiveName, (argument: string) => string>>;

const IN_RESPONSE: Meanings = {
  'max-age': (time) =>
    time === '0 s'
      ? 'It is stale at once, so a cache must check it before each reuse.'
      : `Caches may reuse it without asking until it is ${time} old.`,
  's-maxage': (time) =>
    time === '0 s'
      ? 'Shared caches must check it before each reuse. Browsers ignore this.'
      : `Shared caches may reuse it without asking until it is ${time} old. Browsers ignore this.`,
  'no-cache': (fields) =>
    fields
      ? `Caches may reuse it, but must leave out ${fields} unless they check it first.`
      : 'Caches may store it, but must check it before each reuse.',
  'no-store': () => 'No cache may keep it.',
  'no-transform': () => 'Proxies must not recompress or otherwise change the content.',
  'must-revalidate': () => 'When it is stale, a cache must check it before use, even if the server is down.',
  'proxy-revalidate': () => 'Like must-revalidate, for shared caches only.',
  'must-understand': () =>
    'Only a cache that knows this status may store it, and that cache may ignore no-store.',
  private: (fields) =>
    fields ? `Shared caches may keep it, but without ${fields}.` : 'Only the user’s own browser may keep it.',
  public: () => 'Any cache may keep it, even when the request had Authorization.',
  immutable: () => 'It will not change while fresh, so a reload need not check it.',
  'stale-while-revalidate': (time) =>
    `For ${time} after it becomes stale, a cache may still use it and refresh it in the background.`,
  'stale-if-error': (time) =>
    `For ${time} after it becomes stale, a cache may use it if the server fails. Browsers ignore this.`,
};

const IN_REQUEST: Meanings = {
  'max-age': (time) =>
    time === '0 s'
      ? 'Caches must check with the server first. A reload sends this.'
      : `Accepts nothing older than ${time}.`,
  'no-cache': () => 'Caches must not answer without asking the server. A hard reload sends this.',
  'no-store': () => 'No cache may keep this request or its response.',
  'no-transform': () => 'Asks proxies not to change the content.',
  'max-stale': (time) => `Accepts a response that has been stale for ${time || 'any time'}.`,
  'min-fresh': (time) => `Wants a response that stays fresh for ${time} more.`,
  'only-if-cached': () => 'Wants a stored response or a 504, never a request to the server.',
  'stale-if-error': (time) =>
    `If the server fails, accepts a response that has been stale for up to ${time}.`,
};

const PROBLEMS: Record<CacheControlProblemKind, string> = {
  'missing-comma': 'needs a comma before it',
  semicolon: 'is followed by a semicolon, but only a comma separates directives',
  'space-around-equals': 'has a space at its equals sign',
  'colon-for-equals': 'has a colon instead of an equals sign',
  'unclosed-quote': 'opens a quote that never closes',
  'quoted-directive': 'is in quotes',
  'invalid-token': 'has characters that a directive cannot have',
  misspelled: 'is not a directive',
  'missing-argument': 'needs a number of seconds',
  'unexpected-argument': 'takes no argument',
  'not-a-number': 'is not a number of seconds',
  'negative-number': 'is negative',
  'fractional-number': 'is not a whole number',
  'quoted-number': 'has its number in quotes',
  repeated: 'repeats an earlier directive',
  'wrong-message': 'has no meaning in this kind of message',
};

/** A clause with the directive as its subject. */
export function describeProblem({ kind, directive, suggestion }: CacheControlProblem): string {
  return `${directive.text} ${PROBLEMS[kind]}${suggestion ? ` (${suggestion} was probably meant)` : ''}`;
}

function meaningOf({ name, argument = '' }: Directive, message: MessageKind): string {
  const seconds = parseDeltaSeconds(argument);
  const meaning = isDirectiveName(name)
    ? (message === 'request' ? IN_REQUEST : IN_RESPONSE)[name]
    : undefined;
  if (meaning) return meaning(seconds === undefined ? argument : formatDuration(seconds));
  if (name === 'pre-check' || name === 'post-check')
    return 'Only old versions of Internet Explorer read this.';
  return 'This directive is not standard. A cache that does not know it ignores it.';
}

export function directiveTokens(value: string, message: MessageKind): Token[] {
  const { directives, problems } = parseCacheControl(value, message);
  const firstProblems = new Map(problems.toReversed().map((problem) => [problem.directive, problem]));
  return directives.map((directive) => {
    const problem = firstProblems.get(directive);
    const { text, wellFormed } = directive;
    if (problem)
      return {
        text,
        meaning: `At character ${problem.start + 1}: ${describeProblem(problem)}.`,
        problem: true,
      };
    return wellFormed
      ? { text, meaning: meaningOf(directive, message) }
      : {
          text,
          meaning: 'No comma separates it from the next or the previous directive, so a cache may miss it.',
          problem: true,
        };
  });
}

export const cacheControl: FieldDecoder = {
  names: ['cache-control'],
  spec: rfc(9111, '5.2'),
  decode: (value, { message }) => directiveTokens(value, message),
};
