import { formatDuration } from '../http/durations.ts';
import { list } from '../http/support/words.ts';
import type { Audience } from './context.ts';
import { exampleOf } from './header-test.ts';
import { DEFAULT_METHODS, boundsOf, listOf } from './schema.ts';
import type { DurationTest, Expect, Expectation, HeaderTest, HeaderTests, Rule, When } from './schema.ts';

/** Stands for what has not been typed into the form yet. */
const BLANK = '…';

/** Every unit, so that 3661 and 3660 do not read the same. */
export const exactTime = (seconds: number): string => formatDuration(seconds, 5);

function describeDuration(test: DurationTest): string {
  const { min, max } = boundsOf(test);
  if (Number.isNaN(min + max)) return BLANK;
  if (min === max) return exactTime(min);
  if (max === Infinity) return `at least ${exactTime(min)}`;
  return min === 0 ? `at most ${exactTime(max)}` : `${exactTime(min)} to ${exactTime(max)}`;
}

export function describeHeaderTest(typedName: string, test: HeaderTest, noun: string = 'header'): string {
  const name = typedName.trimEnd() || BLANK;
  if (typeof test === 'boolean')
    return `${test ? 'a' : 'no'} ${name} ${noun}`.replace(/^a (?=[aeiou])/i, 'an ');
  const { equals, includes, matches } = test;
  const example = exampleOf(test);
  const parts = [
    equals !== undefined && `equal to “${equals}”`,
    includes !== undefined && `including “${includes}”`,
    matches !== undefined && (example === undefined ? `matching ${matches}` : `in a form like “${example}”`),
  ];
  return `${name} ${parts.filter(Boolean).join(' and ')}`;
}

export function describeDirective(typedName: string, test: boolean | DurationTest): string {
  const name = typedName.trimEnd() || BLANK;
  if (typeof test === 'boolean') return test ? name : `no ${name} directive`;
  return `${name} of ${describeDuration(test)}`;
}

export const AUDIENCES: Record<Audience, string> = { browser: 'browsers', shared: 'shared caches' };

export const describeLifetime = (audience: Audience, test: DurationTest): string =>
  `a lifetime of ${describeDuration(test)} in ${AUDIENCES[audience]}`;

export const describeUsableFor = (audience: Audience, test: DurationTest): string =>
  `a lifetime plus stale-while-revalidate of ${describeDuration(test)} in ${AUDIENCES[audience]}`;

export const describeStorable = (audience: Audience, storable: boolean): string =>
  `a response that ${AUDIENCES[audience]} ${storable ? 'may' : 'may not'} store`;

export const describeEdgeHit = (wanted: boolean): string =>
  wanted ? 'a hit in a shared cache for a repeated request' : 'no answer from a shared cache';

export const VALIDATORS: Record<NonNullable<Expectation['validator']>, string> = {
  etag: 'an ETag',
  'strong-etag': 'a strong ETag',
  'last-modified': 'a Last-Modified',
  any: 'an ETag or a Last-Modified',
  both: 'an ETag and a Last-Modified',
};

const either = (value: string | number | (string | number)[] | undefined): string =>
  listOf(value)
    .map((item) => item || BLANK)
    .join(' or ') || BLANK;

function headerAlternatives(value: HeaderTests | HeaderTests[] | undefined, noun?: string): string {
  return either(
    listOf(value).map((tests) =>
      list(Object.entries(tests).map(([name, test]) => describeHeaderTest(name, test, noun))),
    ),
  );
}

/** One condition, as a clause. */
export function describeCondition(key: keyof When, when: When): string {
  const clauses: Record<keyof When, () => string> = {
    host: () => `the host is ${either(when.host)}`,
    path: () => `the path is ${either(when.path)}`,
    pathRegex: () => `the path matches ${either(when.pathRegex)}`,
    query: () => `the query has ${headerAlternatives(when.query, 'parameter')}`,
    method: () => `the method is ${either(when.method ?? DEFAULT_METHODS).replace('*', 'anything')}`,
    status: () => `the status is ${either(when.status)}`,
    contentType: () => `the type is ${either(when.contentType)}`,
    resourceType: () => `it is used as ${either(when.resourceType)}`,
    hasBody: () => `it has ${when.hasBody ? 'a' : 'no'} body`,
    hashed: () => `its name has ${when.hashed ? 'a' : 'no'} content hash`,
    requestHeaders: () => `the request has ${headerAlternatives(when.requestHeaders)}`,
    responseHeaders: () => `the response has ${headerAlternatives(when.responseHeaders)}`,
  };
  return clauses[key]();
}

export function byAudience<Test>(tests: Partial<Record<Audience, Test>> | undefined): [Audience, Test][] {
  return (['browser', 'shared'] as const).flatMap((audience) =>
    tests?.[audience] === undefined ? [] : [[audience, tests[audience]] as [Audience, Test]],
  );
}

export function describeExpectation(expect: Expect): string {
  const { directives, lifetime, usableFor, storable, validator, vary, expiresMatchesMaxAge, headers, anyOf } =
    expect;
  const parts = [
    ...Object.entries(directives ?? {}).map(([name, test]) => describeDirective(name, test)),
    ...byAudience(lifetime).map(([audience, test]) => describeLifetime(audience, test)),
    ...byAudience(usableFor).map(([audience, test]) => describeUsableFor(audience, test)),
    ...byAudience(storable).map(([audience, test]) => describeStorable(audience, test)),
    expect.edgeHit !== undefined && describeEdgeHit(expect.edgeHit),
    validator && VALIDATORS[validator],
    ...(vary?.require ?? []).map((name) => `${name} in Vary`),
    ...(vary?.forbid ?? []).map((name) => `no ${name} in Vary`),
    expiresMatchesMaxAge && 'Expires to agree with max-age',
    ...Object.entries(headers ?? {}).map(([name, test]) => describeHeaderTest(name, test)),
    anyOf && `either ${anyOf.map((option) => describeExpectation(option) || BLANK).join('; or else ')}`,
  ];
  return list(parts.filter((part) => typeof part === 'string'));
}

/** The rule, read back as a sentence. */
export function describeRule({ when = {}, expect, findings = {}, continue: goesOn }: Rule): string {
  const keys = (Object.keys(when) as (keyof When)[]).filter((key) => when[key] !== undefined);
  const condition =
    keys.length > 0
      ? `When ${list(keys.map((key) => describeCondition(key, when)))}`
      : 'For every GET and HEAD';
  const expected = expect && describeExpectation(expect);
  const actions = [
    ...(expected ? [`expect ${expected}`] : []),
    ...Object.entries(findings).map(([id, severity]) =>
      severity === 'off' ? `turn off the issue ${id}` : `give the issue ${id} the severity ${severity}`,
    ),
  ];
  const stop = !expected && actions.length > 0 ? ', and apply no later rule' : '';
  return `${condition}, ${actions.join(', and ') || 'check nothing'}${goesOn ? ', then go on to the next rule' : stop}.`;
}
