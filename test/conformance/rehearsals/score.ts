import { splitUrl } from '../../../lib/http/urls.ts';
import { analyse, readHar } from '../../../lib/index.ts';
import type { ReleaseSite } from './release-sites.ts';
import type { ReleaseTruth, UserTruth } from './truth.ts';
import type { UserSite, View } from './user-sites.ts';

/** One site, what really happens on it, and the HAR that `check` saved. */
export type Trial = { har: string; status: number } & (
  | { kind: 'users'; site: UserSite; truth: UserTruth }
  | { kind: 'deploy'; site: ReleaseSite; truth: ReleaseTruth }
);

/** `errors` are true, `planted` faults are named, and `sound` pages or sites get no warning from the experiment. */
export const KINDS = ['errors', 'planted', 'unprovable', 'sound'] as const;

export interface Check {
  kind: (typeof KINDS)[number];
  holds: boolean;
  what: string;
}

async function issuesIn(har: string) {
  const judgements = analyse((await readHar([Buffer.from(har)])).exchanges);
  const visited = judgements.filter(({ observation }) => !observation.exchange.tester);
  const issues = judgements.flatMap(({ observation: { exchange }, findings }) =>
    findings
      .filter(({ severity }) => severity !== 'info')
      .map((finding) => ({ ...finding, path: splitUrl(exchange.request.url).path, tester: exchange.tester })),
  );
  return {
    issues,
    visited: new Set(visited.map(({ observation }) => splitUrl(observation.exchange.request.url).path)),
  };
}

/** Such a cache has only one content, for whoever asked first, so no two requests can show that it is personal. */
const isUnprovable = ({ cacheKey, refusal }: View): boolean => cacheKey === 'path' && !refusal;

async function checksOfUsers(har: string, truth: UserTruth, views: UserSite['views']): Promise<Check[]> {
  const paths = Object.keys(views);
  const { issues, visited } = await issuesIn(har);
  const errors = [...new Set(issues.filter(({ severity }) => severity === 'error').map(({ path }) => path))];
  const leaks = paths.filter((path) => truth[path] === 'guest');
  const warns = (path: string): boolean =>
    issues.some((each) => each.path === path && each.symptom === 'wrong-content');
  const checks = errors.map((path): Check => ({
    kind: 'errors',
    holds: leaks.includes(path),
    what: `an error on ${path}`,
  }));
  // The check stops at its first leak.
  if (leaks.length > 0)
    checks.push({
      kind: leaks.every((path) => isUnprovable(views[path])) ? 'unprovable' : 'planted',
      holds: errors.length > 0,
      what: `the leak of ${leaks}`,
    });
  for (const path of errors.length > 0 ? [] : paths.filter((each) => visited.has(each))) {
    if (truth[path] === 'next-user')
      checks.push({ kind: 'planted', holds: warns(path), what: `${path} for the next user` });
    const isAccused = issues.some((each) => each.path === path && each.id === 'user-data-stays-fresh');
    if (!truth[path]) checks.push({ kind: 'sound', holds: !isAccused, what: `no warning on ${path}` });
  }
  return checks;
}

async function checksOfRelease(
  har: string,
  { isBroken, staysOld, tabFails }: ReleaseTruth,
): Promise<Check[]> {
  const { issues } = await issuesIn(har);
  const hasError = issues.some(({ severity }) => severity === 'error');
  const [ofTab, ofVisitors] = [/tab/, /visitor/].map((who) =>
    issues.some(({ tester = '' }) => who.test(tester)),
  );
  const checks: [applies: boolean, Check['kind'], holds: boolean, string][] = [
    [hasError, 'errors', isBroken, 'an error'],
    [isBroken, 'planted', hasError, 'a broken or mixed page'],
    [staysOld && !isBroken, 'planted', ofVisitors, 'an old release that lasts'],
    [tabFails, 'planted', ofTab, 'an open tab that fails'],
    [!isBroken && !staysOld, 'sound', !ofVisitors, 'no warning for visitors'],
    [!tabFails, 'sound', !ofTab, 'no warning for an open tab'],
  ];
  return checks.filter(([applies]) => applies).map(([, kind, holds, what]) => ({ kind, holds, what }));
}

export function checksOf(trial: Trial): Promise<Check[]> {
  return trial.kind === 'users'
    ? checksOfUsers(trial.har, trial.truth, trial.site.views)
    : checksOfRelease(trial.har, trial.truth);
}
