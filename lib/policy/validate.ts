import type * as z from 'zod/mini';
import { suggest } from '../http/support/suggest.ts';
import { isObject } from '../http/support/json.ts';
import { MOST_RULES, PROFILE_VERSION, profileJsonSchema, profileSchema } from './schema.ts';
import type { Profile } from './schema.ts';

export type JsonPath = (string | number)[];

export interface ProfileProblem {
  path: JsonPath;
  /** Says where, what is wrong and, where it can, the fix. */
  message: string;
  /** The same without the place, for a form that shows the place in its own way. */
  fault?: string;
  line?: number;
}

export type ProfileResult =
  { profile: Profile; problems?: undefined } | { profile?: undefined; problems: ProfileProblem[] };

type Issue = z.core.$ZodIssue;
type JsonSchema = z.core.JSONSchema.JSONSchema;

const TYPE_WORDS: Record<string, string> = {
  string: 'text in quotes',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list in [ ]',
  object: 'an object in { }',
  record: 'an object in { }',
};

export function problemAt(path: JsonPath, fault: string): ProfileProblem {
  const where = path
    .map((key, at) => (typeof key === 'number' ? `[${key}]` : `${at > 0 ? '.' : ''}${key.slice(0, 60)}`))
    .join('');
  const sentence = fault.endsWith('?') ? fault : `${fault}.`;
  return { path, message: `${where || 'The profile'} ${sentence}`, fault: sentence };
}

/** The keys that an object at this path may have. */
function keysAt(schema: JsonSchema | boolean | undefined, path: JsonPath): string[] {
  if (!isObject(schema)) return [];
  if (schema.anyOf) return schema.anyOf.flatMap((option) => keysAt(option, path));
  const [key, ...rest] = path;
  if (key === undefined) return Object.keys(schema.properties ?? {});
  if (typeof key === 'number') return keysAt([schema.items].flat()[0], rest);
  return keysAt(schema.properties?.[key] ?? schema.additionalProperties, rest);
}

function hint(word: unknown, options: string[]): string {
  const meant = typeof word === 'string' ? suggest(word, options) : undefined;
  return meant ? `did you mean "${meant}"?` : `use one of: ${options.join(', ')}`;
}

function explain(issue: Issue, base: JsonPath): ProfileProblem[] {
  const path = [...base, ...(issue.path as JsonPath)];
  switch (issue.code) {
    case 'unrecognized_keys':
      return issue.keys
        .slice(0, 20)
        .map((key) =>
          problemAt([...path, key], `is not a known key; ${hint(key, keysAt(profileJsonSchema(), path))}`),
        );
    case 'invalid_union': {
      // The branch of the value's own type knows best what is wrong.
      const wrongType = (issues: Issue[]): Issue | undefined =>
        issues.find(({ code, path: at }) => code === 'invalid_type' && at.length === 0);
      const near = issue.errors
        .filter((issues) => !wrongType(issues))
        .at(Array.isArray(issue.input) ? -1 : 0);
      if (near) return near.flatMap((inner) => explain(inner, path));
      const types = issue.errors
        .flat()
        .map((inner) => (inner.code === 'invalid_type' ? TYPE_WORDS[inner.expected] : undefined));
      return [problemAt(path, `must be ${[...new Set(types)].filter(Boolean).join(', or ')}`)];
    }
    case 'invalid_key':
      return issue.issues.flatMap((inner) => explain(inner, path));
    case 'invalid_type':
      return [
        problemAt(
          path,
          issue.input === undefined
            ? 'is missing'
            : `must be ${TYPE_WORDS[issue.expected] ?? issue.expected}`,
        ),
      ];
    case 'invalid_value':
      if (issue.values.length === 1)
        return [problemAt(path, `must be the number ${String(issue.values[0])}`)];
      return [problemAt(path, `is not allowed; ${hint(issue.input, issue.values.map(String))}`)];
    default:
      return [problemAt(path, issue.message === 'Invalid input' ? 'is out of range' : issue.message)];
  }
}

/** What can be refused without reading the rules. */
function refusal(value: unknown): ProfileProblem | undefined {
  if (!isObject(value)) return problemAt([], 'must be one JSON object, with version, name and rules');
  if (isObject(value.log)) return problemAt([], 'is a HAR file, not a profile');
  const { version, rules } = value;
  if (typeof version === 'number' && version > PROFILE_VERSION) {
    return {
      path: ['version'],
      message: `This profile is in format version ${version}, and this Cachelens reads version ${PROFILE_VERSION}. Update Cachelens to open it.`,
    };
  }
  if (!Array.isArray(rules) || rules.length <= MOST_RULES) return undefined;
  return problemAt(['rules'], `has ${rules.length} rules, over the limit of 5,000`);
}

export function validateProfile(value: unknown): ProfileResult {
  const refused = refusal(value);
  if (refused) return { problems: [refused] };
  const result = profileSchema.safeParse(value, { reportInput: true });
  if (!result.success)
    return { problems: result.error.issues.slice(0, 20).flatMap((issue) => explain(issue, [])) };
  return { profile: result.data };
}
