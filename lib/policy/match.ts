import { resourceTypeOf } from '../http/media.ts';
import type { MessageKind } from '../http/fields/directives.ts';
import { UNKNOWN, every, some } from './context.ts';
import type { PolicyContext, Known } from './context.ts';
import { compileHeaderTest, compileParameterTest } from './header-test.ts';
import { globMatcher, matchesHost, regexMatcher } from './patterns.ts';
import { DEFAULT_METHODS, listOf } from './schema.ts';
import type { HeaderTests, When } from './schema.ts';

type Test = (context: PolicyContext) => Known<boolean>;

export interface Condition {
  key: keyof When;
  test: Test;
}

export function matchesStatus(wanted: string | number, status: number): boolean {
  return (
    Number(wanted) === status ||
    (/x$/i.test(String(wanted)) && Number(String(wanted)[0]) === Math.floor(status / 100))
  );
}

export function matchesMediaType(pattern: string, type: string): boolean {
  const wanted = (pattern.split(';', 1)[0] ?? '').trim().toLowerCase().replace('*/*', '*');
  const star = wanted.indexOf('*');
  return star < 0
    ? type === wanted
    : type.startsWith(wanted.slice(0, star)) && type.endsWith(wanted.slice(star + 1));
}

function headerCondition(alternatives: HeaderTests[], message: MessageKind): Test {
  const compiled = alternatives.map((tests) =>
    Object.entries(tests).map(([name, test]) => ({
      name: name.toLowerCase(),
      holds: compileHeaderTest(name, test),
    })),
  );
  return (context) =>
    some(compiled, (tests) => every(tests, ({ name, holds }) => holds(context.header(name, message))));
}

function queryCondition(alternatives: HeaderTests[]): Test {
  const compiled = alternatives.map((tests) =>
    Object.entries(tests).map(([name, test]) => ({ name, holds: compileParameterTest(test) })),
  );
  return ({ url }) => {
    const parameters = new URLSearchParams(url.query);
    return some(compiled, (tests) => every(tests, ({ name, holds }) => holds(parameters.getAll(name))));
  };
}

function anyPath(matchers: ((path: string) => boolean)[]): (path: string) => boolean {
  return (path) =>
    matchers.some((matches) => matches(path) || (path.includes('%') && matches(decodePath(path))));
}

export const compileGlobs = (globs: readonly string[] = []): ((path: string) => boolean) =>
  anyPath(globs.map(globMatcher));

function pathCondition(matchers: ((path: string) => boolean)[]): Test {
  const matches = anyPath(matchers);
  return ({ url }) => matches(url.path);
}

function decodePath(path: string): string {
  try {
    return decodeURI(path);
  } catch {
    return path;
  }
}

/** In the order in which they are tried: those that rule out most, for least, come first. */
const CONDITIONS: { [Key in keyof When]-?: (value: NonNullable<When[Key]>) => Test } = {
  path: (value) => pathCondition(listOf(value).map(globMatcher)),
  method(value) {
    const methods = listOf(value).map((method) => method.toUpperCase());
    return ({ method }) => methods.includes(method) || methods.includes('*');
  },
  host:
    (value) =>
    ({ url }) =>
      listOf(value).some((pattern) => matchesHost(pattern, url.host, url.origin)),
  status:
    (value) =>
    ({ stored }) =>
      listOf(value).some((wanted) => matchesStatus(wanted, stored.response.status)),
  pathRegex: (value) => pathCondition(listOf(value).map(regexMatcher)),
  query: (value) => queryCondition(listOf(value)),
  contentType: (value) => (context) => {
    const type = context.mediaType;
    if (type === UNKNOWN) return UNKNOWN;
    return type !== undefined && listOf(value).some((pattern) => matchesMediaType(pattern, type));
  },
  resourceType:
    (value) =>
    ({ stored }) =>
      listOf(value).some((type) => (type === 'xhr' ? 'fetch' : type) === resourceTypeOf(stored)),
  hasBody:
    (value) =>
    ({ hasBody }) =>
      hasBody === UNKNOWN ? UNKNOWN : hasBody === value,
  hashed:
    (value) =>
    ({ isHashed }) =>
      isHashed === value,
  requestHeaders: (value) => headerCondition(listOf(value), 'request'),
  responseHeaders: (value) => headerCondition(listOf(value), 'response'),
};

export function compileConditions(when: When | undefined): Condition[] {
  const full: When = { ...when, method: when?.method ?? DEFAULT_METHODS };
  return (Object.keys(CONDITIONS) as (keyof When)[]).flatMap((key) => {
    const make = CONDITIONS[key] as (value: unknown) => Test;
    return full[key] === undefined ? [] : [{ key, test: make(full[key]) }];
  });
}
