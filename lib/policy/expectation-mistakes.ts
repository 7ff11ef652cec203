import { parseCacheControl } from '../http/fields/cache-control.ts';
import { directiveGrammar } from '../http/fields/directives.ts';
import { isCookieHeader } from '../input/secrets/mask.ts';
import { exampleOf, holdsDirectives } from './header-test.ts';
import type { DurationTest, HeaderTest } from './schema.ts';

// Each function takes a test that is valid, and says why it cannot mean what it seems to.

export interface TestMistake {
  /** The part of a header test that it is about. */
  key?: 'equals' | 'includes' | 'example';
  /** Follows the quoted value. */
  text: string;
  /** No well-formed header passes the test, so none can be suggested. */
  cannotBeMet?: boolean;
}

export function directiveMistake(name: string, test: boolean | DurationTest): TestMistake | undefined {
  const grammar = directiveGrammar(name.toLowerCase());
  if (!grammar)
    return { text: 'is not a standard directive, so only a cache that defines it pays any attention to it' };
  if (!grammar.response)
    return {
      text: 'is a directive of requests, but the rule tests the response',
      cannotBeMet: test !== false,
    };
  if (typeof test === 'boolean' || grammar.response === 'seconds') return undefined;
  return {
    text: 'takes no duration, so no response can pass. Test whether it is present or absent',
    cannotBeMet: true,
  };
}

const isMalformed = (value: string): boolean => parseCacheControl(value).problems.length > 0;

/** `canPoint` is set where the rule could use a directive test in its place. */
function memberMistake(
  name: string,
  member: string,
  canPoint: boolean,
): Omit<TestMistake, 'key'> | undefined {
  const instead = canPoint ? '. Use a directive test (directives)' : '';
  if (member.trim() === '') return { text: 'is empty, so no value can pass', cannotBeMet: true };
  if ((isCookieHeader(name) ? /[,;]/ : /[\s,]/).test(member))
    return {
      text: `is several items, but "includes" looks for one item of a list, so no value can pass${instead || '. Use "matches" for several'}`,
      cannotBeMet: true,
    };
  if (!holdsDirectives(name)) return undefined;
  if (directiveGrammar(member.toLowerCase())?.response === 'seconds')
    return { text: `is met by any number, also by ${member}=0${instead}` };
  return isMalformed(member)
    ? { text: `is not a well-formed directive${instead}`, cannotBeMet: true }
    : undefined;
}

/** `name` is empty for a parameter of the query. */
export function headerTestMistakes(name: string, test: HeaderTest, isExpected: boolean): TestMistake[] {
  if (typeof test === 'boolean') return [];
  const { equals, includes, example } = test;
  const isCacheControl = isExpected && name.toLowerCase() === 'cache-control';
  const member = includes === undefined ? undefined : memberMistake(name, includes, isCacheControl);
  const mistakes: TestMistake[] = member ? [{ ...member, key: 'includes' }] : [];
  if (isCacheControl && equals !== undefined && isMalformed(equals))
    mistakes.push({ key: 'equals', text: 'is not a well-formed Cache-Control value', cannotBeMet: true });
  if (example !== undefined && exampleOf(test) === undefined)
    mistakes.push({
      key: 'example',
      text: 'is an example that "matches" does not accept, so it is not shown',
    });
  return mistakes;
}
