import { parseHttpDate } from '../http/dates.ts';
import { firstValue } from '../http/headers.ts';
import { ageValue } from '../http/fields/age.ts';
import { findDirective } from '../http/fields/cache-control.ts';
import { parseEntityTag } from '../http/fields/etag.ts';
import { parseVary } from '../http/fields/vary.ts';
import { clip } from '../http/support/words.ts';
import { shownValue } from '../input/secrets/harmless.ts';
import * as words from './describe.ts';
import { NOT_RECORDED, UNKNOWN, every, some } from './context.ts';
import type { Audience, PolicyContext, Known } from './context.ts';
import { edgeHit } from './edge-hit.ts';
import { directiveMistake, headerTestMistakes } from './expectation-mistakes.ts';
import type { TestMistake } from './expectation-mistakes.ts';
import { compileHeaderTest } from './header-test.ts';
import { boundsOf } from './schema.ts';
import type { DurationTest, Expect, Expectation, HeaderTest } from './schema.ts';
import type { Requirement } from './types.ts';

function unlessMistaken(mistakes: (TestMistake | undefined)[], requirement: Requirement): Requirement {
  const advice = 'Correct the rule, which no well-formed header can meet. The profile’s warnings say how.';
  return mistakes.some((mistake) => mistake?.cannotBeMet)
    ? { ...requirement, advice: () => advice }
    : requirement;
}

/** Date and Expires are written a moment apart, in whole seconds. */
const EXPIRES_TOLERANCE = 2;

function within(test: DurationTest): (seconds: number) => boolean {
  const { min, max } = boundsOf(test);
  return (seconds) => seconds >= min && seconds <= max;
}

function shown(context: PolicyContext, name: string): string {
  const value = context.header(name.toLowerCase());
  return typeof value === 'string' ? `${name}: ${clip(shownValue({ name, value }), 200)}` : `no ${name}`;
}

function about(names: string[], expected: string, holds: Requirement['holds']): Requirement {
  const actual = (context: PolicyContext): string => names.map((name) => shown(context, name)).join(', ');
  return { expected, holds, actual, fields: names.map((name) => name.toLowerCase()) };
}

function directive([name, test]: [string, boolean | DurationTest]): Requirement {
  const accepts = typeof test === 'boolean' ? undefined : within(test);
  const requirement = about(['Cache-Control'], words.describeDirective(name, test), ({ cacheControl }) => {
    if (cacheControl === UNKNOWN) return UNKNOWN;
    const found = findDirective(cacheControl, name.toLowerCase());
    return accepts ? accepts(Number(found?.argument ?? NaN)) : (found !== undefined) === test;
  });
  return unlessMistaken([directiveMistake(name, test)], requirement);
}

function lifetime([audience, test]: [Audience, DurationTest]): Requirement {
  const accepts = within(test);
  return {
    ...about(['Cache-Control'], words.describeLifetime(audience, test), (context) => {
      const freshness = context.freshness(audience);
      return freshness === UNKNOWN ? UNKNOWN : accepts(Math.floor(freshness.lifetime));
    }),
    actual(context) {
      const freshness = context.freshness(audience);
      if (freshness === UNKNOWN) return 'an unknown lifetime';
      const guess = freshness.lifetimeSource === 'heuristic' ? ', guessed from ' : ', from ';
      return `${words.exactTime(freshness.lifetime)}${guess}${shown(context, freshness.lifetimeField ?? 'Cache-Control')}`;
    },
  };
}

function usableFor([audience, test]: [Audience, DurationTest]): Requirement {
  const accepts = within(test);
  const secondsIn = (context: PolicyContext): Known<number> => {
    const freshness = context.freshness(audience);
    return freshness === UNKNOWN ? UNKNOWN : Math.floor(freshness.lifetime + freshness.staleWhileRevalidate);
  };
  return {
    ...about(['Cache-Control'], words.describeUsableFor(audience, test), (context) => {
      const seconds = secondsIn(context);
      return seconds === UNKNOWN ? UNKNOWN : accepts(seconds);
    }),
    actual(context) {
      const seconds = secondsIn(context);
      return `${seconds === UNKNOWN ? 'an unknown time' : words.exactTime(seconds)}, with ${shown(context, 'Cache-Control')}`;
    },
  };
}

function storable([audience, wanted]: [Audience, boolean]): Requirement {
  return about(['Cache-Control'], words.describeStorable(audience, wanted), (context) => {
    const freshness = context.freshness(audience);
    return freshness === UNKNOWN ? UNKNOWN : freshness.storable === wanted;
  });
}

function validator(kind: NonNullable<Expectation['validator']>): Requirement {
  const names = kind.endsWith('etag')
    ? ['ETag']
    : kind === 'last-modified'
      ? ['Last-Modified']
      : ['ETag', 'Last-Modified'];
  return about(names, words.VALIDATORS[kind], (context) =>
    (kind === 'any' ? some : every)(names, (name) => {
      if (context.header(name.toLowerCase()) === UNKNOWN) return UNKNOWN;
      const text = firstValue(context.stored.response.headers, name.toLowerCase()) ?? '';
      if (name === 'Last-Modified') return parseHttpDate(text).valid;
      const tag = parseEntityTag(text);
      return !tag.problem && !(tag.weak && kind === 'strong-etag');
    }),
  );
}

function varyMember(name: string, wanted: boolean): Requirement {
  return about(['Vary'], `${wanted ? '' : 'no '}${name} in Vary`, (context) => {
    const value = context.header('vary');
    return value === UNKNOWN
      ? UNKNOWN
      : parseVary(value).members.some((member) => member.name === name.toLowerCase()) === wanted;
  });
}

const expiresAgrees = about(
  ['Expires', 'Date', 'Cache-Control'],
  'Expires to agree with max-age',
  (context) => {
    const { cacheControl, stored } = context;
    const expires = context.header('expires');
    if (cacheControl === UNKNOWN || expires === UNKNOWN) return UNKNOWN;
    const maxAge = findDirective(cacheControl, 'max-age');
    if (expires === undefined || !maxAge) return true;
    const date =
      parseHttpDate(stored.dateOfExpires ?? firstValue(stored.response.headers, 'date') ?? '').time ??
      stored.responseTime;
    const parsed = parseHttpDate(expires);
    const left = parsed.valid ? ((parsed.time ?? 0) - date) / 1000 : 0;
    // A CDN that renews Date keeps the origin's Expires; Age makes up the difference.
    const age = ageValue(stored.response.headers) ?? 0;
    return [left, left + age].some(
      (seconds) => Math.abs(Math.max(0, seconds) - Number(maxAge.argument)) <= EXPIRES_TOLERANCE,
    );
  },
);

function header([name, test]: [string, HeaderTest]): Requirement {
  const holds = compileHeaderTest(name, test);
  return unlessMistaken(
    headerTestMistakes(name, test, true),
    about([name], words.describeHeaderTest(name, test), (context) =>
      holds(context.header(name.toLowerCase())),
    ),
  );
}

function alternatives(anyOf: Expectation[]): Requirement {
  const options = anyOf.map(compileExpectation);
  const all = options.flat();
  return {
    expected: words.describeExpectation({ anyOf }),
    fields: all.flatMap(({ fields }) => fields),
    holds: (context) => some(options, (requirements) => every(requirements, ({ holds }) => holds(context))),
    whyUnknown: (context) =>
      all.find(({ holds }) => holds(context) === UNKNOWN)?.whyUnknown?.(context) ?? NOT_RECORDED,
    // The suggested headers are those of the first alternative.
    advice: (context) =>
      options[0]?.find(({ holds, advice }) => holds(context) === false && advice)?.advice?.(context),
    actual: (context) =>
      [
        ...new Set(all.filter(({ holds }) => holds(context) === false).map(({ actual }) => actual(context))),
      ].join('; '),
  };
}

export function compileExpectation(expect: Expect): Requirement[] {
  return [
    ...Object.entries(expect.directives ?? {}).map(directive),
    ...words.byAudience(expect.lifetime).map(lifetime),
    ...words.byAudience(expect.usableFor).map(usableFor),
    ...words.byAudience(expect.storable).map(storable),
    ...(expect.edgeHit === undefined ? [] : [edgeHit(expect.edgeHit)]),
    ...(expect.validator ? [validator(expect.validator)] : []),
    ...(expect.vary?.require ?? []).map((name) => varyMember(name, true)),
    ...(expect.vary?.forbid ?? []).map((name) => varyMember(name, false)),
    ...(expect.expiresMatchesMaxAge ? [expiresAgrees] : []),
    ...Object.entries(expect.headers ?? {}).map(header),
    ...(expect.anyOf ? [alternatives(expect.anyOf)] : []),
  ];
}
