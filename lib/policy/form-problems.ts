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
  validator: 'Validator',
  'vary.require': 'Vary has',
  'vary.forbid': 'Vary does not have',
  expiresMatchesMaxAge: 'Expires agrees with max-age',
  headers: 'Header',
  anyOf: 'One of',
} as const;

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
    path.at(-1) === '' || value === '' || (typeof value === 'object' && Object.keys(value ?? {}).length === 0)
  );
}

/** Nothing has been typed into the field yet. */
export function isUnfilled({ path }: ProfileProblem, profile: Profile): boolean {
  return isEmptyAt(profile, path);
}

function describeField(whole: unknown, path: JsonPath, { fault, message }: ProfileProblem): string {
  const label = labelAt(path);
  if (label === undefined || fault === undefined) return message;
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
