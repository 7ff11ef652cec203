import { asObject } from '../http/support/json.ts';
import type { Profile, Rule } from './schema.ts';
import type { JsonPath, ProfileProblem } from './validate.ts';

// A problem is found at a JSON path. Someone who uses the form knows only its labels.

export const FORM_LABELS = {
  name: 'Name',
  scope: 'Hosts',
  versioned: 'Versioned',
  unversioned: 'Not versioned',
  findings: 'Issues',
  path: 'Path (glob)',
  pathRegex: 'Path (regular expression)',
  query: 'Query parameter',
  contentType: 'Content type',
  status: 'Status',
  host: 'Host',
  method: 'Method',
  hashed: 'Name has a content hash',
  resourceType: 'Used as',
  hasBody: 'Has a body',
  requestHeaders: 'Request header',
  responseHeaders: 'Response header',
  'lifetime.browser': 'Lifetime in browsers',
  'lifetime.shared': 'Lifetime in shared caches',
  'usableFor.browser': 'Usable in browsers for',
  'usableFor.shared': 'Usable in shared caches for',
  'storable.browser': 'Storable in browsers',
  'storable.shared': 'Storable in shared caches',
  directives: 'Directive',
  edgeHit: 'Hit in a shared cache',
  validator: 'Validator',
  'vary.require': 'Vary has',
  'vary.forbid': 'Vary does not have',
  expiresMatchesMaxAge: 'Expires agrees with max-age',
  headers: 'Header',
  anyOf: 'One of',
} as const;

/**
 * An object cannot hold one name twice, but two rows of the form can. The later row's key ends in this, which nobody
 * can type and no valid name has. So the row is kept, and the profile cannot be saved without it.
 */
const REPEATED = '\n';

export function testsOfRows<Test>(rows: readonly [string, Test][]): Record<string, Test> {
  const keys = new Set<string>();
  const freeKey = (name: string): string => (keys.has(name) ? freeKey(name + REPEATED) : name);
  return Object.fromEntries(
    rows.map(([name, test]) => {
      const key = freeKey(name);
      keys.add(key);
      return [key, test];
    }),
  );
}

export const nameOfRow = (key: string): string => key.replaceAll(REPEATED, '');

function labelAt(path: JsonPath): string | undefined {
  const labels: Record<string, string> = FORM_LABELS;
  const keys = path.filter((key) => typeof key === 'string');
  const [first = '', second] = keys.filter(
    (key, at) => key !== 'when' && key !== 'expect' && (key !== 'anyOf' || at === keys.length - 1),
  );
  const key = [`${first}.${second}`, first].find((candidate) => Object.hasOwn(labels, candidate));
  return key && labels[key];
}

function isEmptyAt(whole: unknown, path: JsonPath): boolean {
  const value = path.reduce(
    (part, key) => (Array.isArray(part) ? part[Number(key)] : asObject(part)[key]),
    whole,
  );
  return (
    nameOfRow(String(path.at(-1))) === '' ||
    value === '' ||
    (typeof value === 'object' && Object.keys(value ?? {}).length === 0)
  );
}

/** Nothing has been typed into the field yet. */
export function isUnfilled({ path }: ProfileProblem, profile: Profile): boolean {
  return isEmptyAt(profile, path);
}

function describeField(whole: unknown, path: JsonPath, { fault, message }: ProfileProblem): string {
  const label = labelAt(path);
  if (label === undefined || fault === undefined) return message;
  const key = String(path.at(-1));
  if (key.endsWith(REPEATED) && nameOfRow(key) !== '')
    return `“${label}” has two rows for ${nameOfRow(key)}, but only one can be stored. Remove one${label === FORM_LABELS.headers && /^cache-control/i.test(key) ? `, or test each directive in “${FORM_LABELS.directives}”` : ''}.`;
  if (isEmptyAt(whole, path)) return `Fill in “${label}”${path[0] === 'name' ? '' : ', or remove it'}.`;
  return fault.startsWith('"') ? `In “${label}”, ${fault}` : `“${label}” ${fault}`;
}

/** For a place beside the rule itself. */
export function describeInRule(problem: ProfileProblem, rule: Rule): string {
  const path = problem.path.slice(2);
  return path.length === 0 ? `This rule ${problem.fault}` : describeField(rule, path, problem);
}

export function describeInForm(problem: ProfileProblem, profile: Profile): string {
  const [key, index] = problem.path;
  const rule = key === 'rules' ? profile.rules[Number(index)] : undefined;
  if (!rule) return describeField(profile, problem.path, problem);
  if (problem.path.length === 2) return `The rule “${rule.name}” ${problem.fault}`;
  const sentence = describeInRule(problem, rule);
  return `In the rule “${rule.name}”, ${sentence.charAt(0).toLowerCase()}${sentence.slice(1)}`;
}
