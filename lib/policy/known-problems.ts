import type { Exchange } from '../http/exchange.ts';
import { splitUrl } from '../http/urls.ts';
import type { Finding } from '../diagnosis/findings/types.ts';
import type { Judged } from './draft.ts';
import { globForPath } from './glob.ts';
import { LONGEST_PATTERN } from './patterns.ts';
import { DEFAULT_METHODS } from './schema.ts';
import type { Profile, Rule } from './schema.ts';

/** With more paths than this, the rule is for the whole host. */
const MOST_PATHS = 20;

function ruleFor({ id, title }: Finding, requests: Exchange['request'][]): Rule {
  const distinct = (values: string[]): string[] => [...new Set(values)].sort();
  const urls = requests.map(({ url }) => splitUrl(url));
  const paths = distinct(urls.map(({ path }) => globForPath(path)));
  const listed = paths.length <= MOST_PATHS && paths.every((path) => path.length <= LONGEST_PATTERN / 2);
  const hosts = distinct(urls.map(({ host }) => host));
  return {
    name: `Known problem: ${title}`,
    description: 'This was an error when the profile was drafted. Fix it, and then delete this rule.',
    continue: true,
    when: {
      ...(hosts.every((host) => /^[\w.-]+$|^\[/.test(host)) && { host: hosts }),
      ...(listed && { path: paths }),
      ...(requests.some(({ method }) => !DEFAULT_METHODS.includes(method)) && { method: '*' }),
    },
    findings: { [id]: 'warning' },
  };
}

/**
 * Lets a drafted profile pass its own traffic: each error that the traffic already has becomes a warning, for those
 * URLs alone. `known` are the findings that were lowered.
 */
export function withKnownProblems(
  draft: Profile,
  judgements: readonly Judged[],
): { profile: Profile; known: Finding[] } {
  const errors = new Map<string, { finding: Finding; requests: Exchange['request'][] }>();
  for (const { observation, findings } of judgements) {
    for (const finding of findings.filter(({ severity }) => severity === 'error')) {
      const error = errors.get(finding.id) ?? { finding, requests: [] };
      errors.set(finding.id, error);
      error.requests.push(observation.exchange.request);
    }
  }
  const exceptions = [...errors.values()].map(({ finding, requests }) => ruleFor(finding, requests));
  const { scope } = draft;
  const otherHosts = exceptions
    .flatMap(({ when }) => when?.host ?? [])
    .filter((host) => scope && !scope.includes(host));
  // A third party's error needs its host in the scope, where the site's own rules must not reach it.
  const rules =
    otherHosts.length === 0
      ? draft.rules
      : draft.rules.map((rule) => ({ ...rule, when: { host: scope, ...rule.when } }));
  return {
    profile: {
      ...draft,
      ...(scope && { scope: [...scope, ...new Set(otherHosts)] }),
      rules: [...exceptions, ...rules],
    },
    known: [...errors.values()].map(({ finding }) => finding),
  };
}
