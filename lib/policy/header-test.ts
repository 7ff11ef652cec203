import { hasMask, isCookieHeader, isMaskedInPart, maskField } from '../input/secrets/mask.ts';
import { REDACTED } from '../input/secrets/replace.ts';
import { UNKNOWN, some } from './context.ts';
import type { Known } from './context.ts';
import { patternFault, regexMatcher } from './patterns.ts';
import type { HeaderTest } from './schema.ts';

export const holdsDirectives = (name: string): boolean => /(?:cache|surrogate)-control$/i.test(name);

function membersOf(name: string, value: string): string[] {
  const members = value.split(/[\s,]+/);
  // A directive counts whole, as in max-age=60, and by its name alone.
  if (holdsDirectives(name)) return [...members, ...members.map((member) => member.replace(/=.*/, ''))];
  if (!isCookieHeader(name)) return members;
  // A cookie or an attribute counts whole, as in SameSite=Lax, and by its name alone.
  const pairs = value.split(/[;,]/).map((pair) => pair.trim());
  return [...members, ...pairs, ...pairs.map((pair) => pair.replace(/=.*/, ''))];
}

export function compileHeaderTest(
  name: string,
  test: HeaderTest,
): (value: Known<string | undefined>) => Known<boolean> {
  if (typeof test === 'boolean')
    return (value) => (value === UNKNOWN ? value : (value !== undefined) === test);
  const matches = test.matches === undefined ? undefined : regexMatcher(test.matches);
  // Credentials in traffic are masked, so the expected value is too.
  const equals =
    test.equals === undefined ? undefined : [test.equals, maskField({ name, value: test.equals }).value];
  const member = test.includes?.toLowerCase();
  const hasMember = (value: string): boolean =>
    member === undefined || membersOf(name, value.toLowerCase()).includes(member);
  return (value) => {
    if (value === UNKNOWN || value === undefined) return value ?? false;
    // A digest still tells whether two values are equal. The serial number in an exported HAR does not.
    if (equals && !equals.includes(value)) return value.includes('[hidden:') ? UNKNOWN : false;
    const holds = hasMember(value) && (matches?.(value) ?? true);
    const readsMask =
      (member !== undefined || matches !== undefined) && hasMask(value) && !isMaskedInPart(name);
    return readsMask ? UNKNOWN : holds;
  };
}

/** A parameter can be given several times, and passes if one of its values does. */
export function compileParameterTest(test: HeaderTest): (values: string[]) => Known<boolean> {
  if (typeof test === 'boolean') return (values) => values.length > 0 === test;
  const holds = compileHeaderTest('', test);
  return (values) => some(values, (value) => (value.startsWith(REDACTED) ? UNKNOWN : holds(value)));
}

/** An example that the expression does not match is left over from an earlier expression. */
export function exampleOf({ matches, example }: Exclude<HeaderTest, boolean>): string | undefined {
  if (matches === undefined || example === undefined || patternFault(regexMatcher, matches)) return undefined;
  return regexMatcher(matches)(example) ? example : undefined;
}
