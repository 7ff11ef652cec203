import * as z from 'zod/mini';
import { parseDuration } from '../http/durations.ts';
import { RESOURCE_TYPES } from '../http/exchange.ts';
import { intendedDirective, isDirectiveName } from '../http/fields/directives.ts';
import { SEVERITIES } from '../diagnosis/findings/types.ts';
import { globMatcher, patternFault, regexMatcher } from './patterns.ts';
import type { Matcher } from './patterns.ts';

// zod/mini has no fast path that builds code from text, which an extension's content security policy would forbid.

export const PROFILE_VERSION = 1;
export const MOST_RULES = 5000;
export const DEFAULT_METHODS = ['GET', 'HEAD'];
export const LARGEST_PROFILE = 1024 * 1024;

const about = <Schema extends z.ZodMiniType>(description: string, schema: Schema): Schema =>
  schema.check(z.describe(description));

/** A check that words its own message. */
const fault = <Value>(find: (value: Value) => string | false | undefined): z.core.$ZodCheck<Value> =>
  z.superRefine<Value>((input, context) => {
    const message = find(input);
    if (message) context.addIssue({ code: 'custom', message, input });
  });

const text = (pattern: RegExp, error: string): z.ZodMiniString<string> =>
  z.string().check(z.regex(pattern, { error }));

const oneOrMore = <Item extends z.ZodMiniType>(item: Item): z.ZodMiniUnion<[Item, z.ZodMiniArray<Item>]> =>
  z.union([
    item,
    z.array(item).check(
      z.minLength(1, {
        error: 'is an empty list, which matches nothing; remove the key to match everything',
      }),
    ),
  ]);

const pattern = (make: (source: string) => Matcher): z.ZodMiniString<string> =>
  z.string().check(
    z.minLength(1, { error: 'is empty' }),
    fault((source) => {
      const reason = patternFault(make, source);
      return reason && `is not a usable pattern: ${reason}`;
    }),
  );

const name = text(/\S/, 'is empty');
const token = text(/^[!#$%&'*+.^_`|~0-9A-Za-z-]+$/, 'is not a valid name: it cannot have spaces or a colon');
const host = text(
  /^(?:\*|(?:\*\.)?[\w.-]+|\[[\da-fA-F:]+\])(?::\d+)?$/,
  'is not a host; write it like "example.com" or "*.example.com", without scheme or path',
);

const durationForms = [
  z.int().check(z.gte(0, { error: 'is negative' })),
  z
    .string()
    .check(
      fault(
        (value) =>
          parseDuration(value) === undefined &&
          'is not a duration; write seconds, or text such as "90s", "5m", "1h", "30d", "1 month" or "1y"',
      ),
    ),
] as const;

const duration = z.union(durationForms);

export type Duration = z.infer<typeof duration>;

function secondsOf(value: Duration): number {
  return typeof value === 'number' ? value : (parseDuration(value) ?? NaN);
}

const range = z.strictObject({ min: z.optional(duration), max: z.optional(duration) }).check(
  fault(({ min, max }) => {
    if (min === undefined && max === undefined) return 'needs min or max';
    return (
      secondsOf(min ?? 0) > secondsOf(max ?? Infinity) && 'has a min above its max, which nothing can meet'
    );
  }),
);

const durationTest = z.union([...durationForms, range]);

const durationByAudience = z.strictObject({
  browser: z.optional(durationTest),
  shared: z.optional(durationTest),
});

const headerTest = z.union([
  z.boolean(),
  z
    .strictObject({
      equals: z.optional(z.string()),
      includes: z.optional(z.string()),
      matches: z.optional(pattern(regexMatcher)),
      example: about(
        'A value that passes. Messages show it in place of the expression.',
        z.optional(z.string()),
      ),
    })
    .check(
      fault(
        ({ equals, includes, matches }) =>
          (equals ?? includes ?? matches) === undefined && 'needs equals, includes or matches',
      ),
    ),
]);

const headerTests = z.record(token, headerTest);

const directiveName = token.check(
  fault((key) => {
    const meant = isDirectiveName(key.toLowerCase()) ? undefined : intendedDirective(key.toLowerCase());
    return meant && `is not a directive; did you mean "${meant}"?`;
  }),
);

const status = z.union([
  z.int().check(z.gte(100), z.lte(599)),
  text(/^[1-5](?:xx|XX|\d\d)$/, 'is not a status; write it like 404 or "4xx"'),
]);

const when = z.strictObject({
  host: about('A host, with *. for its subdomains.', z.optional(oneOrMore(host))),
  path: about(
    'A glob for the path, without the query: * stays within one folder, and ** crosses folders.',
    z.optional(oneOrMore(pattern(globMatcher))),
  ),
  pathRegex: about(
    'An RE2 expression, searched for in the path.',
    z.optional(oneOrMore(pattern(regexMatcher))),
  ),
  query: about(
    'Tests on the parameters of the query, by their exact names, all of which must hold.',
    z.optional(oneOrMore(z.record(text(/^.+$/, 'is not the name of a parameter'), headerTest))),
  ),
  method: about('GET and HEAD by default; * for any.', z.optional(oneOrMore(token))),
  status: about(
    'Such as 404 or "4xx". A 304 has the status of the response that it refreshes.',
    z.optional(oneOrMore(status)),
  ),
  contentType: about(
    'Such as text/html or image/*. Case and parameters are ignored.',
    z.optional(
      oneOrMore(
        text(
          /^(?:\*|[\w.+*-]+\/[\w.+*-]+)\s*(?:;.*)?$/,
          'is not a media type; write it like "text/html" or "image/*"',
        ),
      ),
    ),
  ),
  resourceType: about(
    'What the page used it for.',
    z.optional(oneOrMore(z.enum([...RESOURCE_TYPES, 'xhr']))),
  ),
  hasBody: about('Whether the response has content.', z.optional(z.boolean())),
  hashed: about('Whether the file name holds a content hash.', z.optional(z.boolean())),
  requestHeaders: about(
    'Tests on request headers, all of which must hold.',
    z.optional(oneOrMore(headerTests)),
  ),
  responseHeaders: about(
    'Tests on response headers, all of which must hold.',
    z.optional(oneOrMore(headerTests)),
  ),
});

const expectation = z.strictObject({
  directives: about(
    'Well-formed Cache-Control directives: true, false, a duration or a range.',
    z.optional(z.record(directiveName, z.union([z.boolean(), ...durationForms, range]))),
  ),
  lifetime: about(
    'The freshness lifetime under RFC 9111; 0 when not stored or always checked.',
    z.optional(durationByAudience),
  ),
  usableFor: about(
    'How long a copy may be shown without waiting for the server: its lifetime plus stale-while-revalidate.',
    z.optional(durationByAudience),
  ),
  storable: about(
    'Whether RFC 9111 lets it be stored.',
    z.optional(z.strictObject({ browser: z.optional(z.boolean()), shared: z.optional(z.boolean()) })),
  ),
  edgeHit: about(
    'false: no shared cache may answer. true: one must answer a repeated request.',
    z.optional(z.boolean()),
  ),
  validator: about(
    'The well-formed validator that it must have.',
    z.optional(z.enum(['etag', 'strong-etag', 'last-modified', 'any', 'both'])),
  ),
  vary: about(
    'Names that Vary must and must not have.',
    z.optional(z.strictObject({ require: z.optional(z.array(token)), forbid: z.optional(z.array(token)) })),
  ),
  expiresMatchesMaxAge: about(
    'Where both are sent, they must give the same lifetime.',
    z.optional(z.boolean()),
  ),
  headers: about('Tests on response headers.', z.optional(headerTests)),
});

const findingSeverities = z.record(z.string(), z.enum(['off', ...SEVERITIES]));

const rule = z.strictObject({
  name,
  description: z.optional(z.string()),
  enabled: about('false keeps the rule without applying it.', z.optional(z.boolean())),
  continue: about('Go on to later rules after this one matches.', z.optional(z.boolean())),
  severity: about('error by default.', z.optional(z.enum(SEVERITIES))),
  when: about('Every key must match; a list means any of its values.', z.optional(when)),
  expect: about(
    'Without it, the rule is an exemption.',
    z.optional(
      z.extend(expectation, {
        anyOf: about(
          'At least one of these must be met.',
          z.optional(z.array(expectation).check(z.minLength(1, { error: 'is an empty list' }))),
        ),
      }),
    ),
  ),
  findings: about(
    'Turns a built-in issue off, or changes its severity, for the responses that this rule matches.',
    z.optional(findingSeverities),
  ),
});

export const profileSchema = z.strictObject({
  $schema: z.optional(z.string()),
  version: z.literal(PROFILE_VERSION),
  name,
  description: z.optional(z.string()),
  scope: about('The hosts that it applies to; without it, all.', z.optional(z.array(host))),
  versioned: about(
    'Globs for the paths whose content never changes. This outranks what their names suggest.',
    z.optional(z.array(pattern(globMatcher))),
  ),
  unversioned: about(
    'Globs for the paths whose content can change, whatever their names suggest. This outranks versioned.',
    z.optional(z.array(pattern(globMatcher))),
  ),
  findings: about(
    'Turns a built-in issue off, or changes its severity, by its id.',
    z.optional(findingSeverities),
  ),
  rules: about(
    'They run in order, and the first match ends the search.',
    z.array(rule).check(z.maxLength(MOST_RULES)),
  ),
});

export type Profile = z.infer<typeof profileSchema>;
export type Rule = z.infer<typeof rule>;
export type When = z.infer<typeof when>;
export type Expectation = z.infer<typeof expectation>;
export type Expect = NonNullable<Rule['expect']>;
export type HeaderTest = z.infer<typeof headerTest>;
export type HeaderTests = z.infer<typeof headerTests>;
export type DurationTest = z.infer<typeof durationTest>;

export function profileJsonSchema(): z.core.JSONSchema.JSONSchema {
  return { title: 'Cachelens policy profile', ...z.toJSONSchema(profileSchema) };
}

export function boundsOf(test: DurationTest): { min: number; max: number } {
  if (typeof test !== 'object') return { min: secondsOf(test), max: secondsOf(test) };
  return { min: secondsOf(test.min ?? 0), max: secondsOf(test.max ?? Infinity) };
}

export function listOf<Item>(value: Item | Item[] | undefined): Item[] {
  return value === undefined ? [] : Array.isArray(value) ? value : [value];
}
