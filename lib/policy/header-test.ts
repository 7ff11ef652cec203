import { hasMask, isCookieHeader, isMaskedInPart, maskField } from '../input/secrets/mask.ts';
import { UNKNOWN } from './context.ts';
import type { Known } from './context.ts';
import { regexMatcher } from './patterns.ts';
import type { HeaderTest } from './schema.ts';

function membersOf(name: string, value: string): string[] {
  const members = value.split(/[\s,]+/);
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
