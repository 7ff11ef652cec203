import { FINDING_IDS } from '../diagnosis/findings/catalogue.ts';
import { suggest } from '../http/support/suggest.ts';
import { clip } from '../http/support/words.ts';
import { durationMistake, expressionMistake, globMistake, hostMistake } from './pattern-mistakes.ts';
import { unreachableRules } from './reachability.ts';
import { listOf } from './schema.ts';
import type { Expect, Profile, When } from './schema.ts';
import { problemAt } from './validate.ts';
import type { JsonPath, ProfileProblem } from './validate.ts';

function mistakesIn<Value extends string | number>(
  path: JsonPath,
  values: Value | Value[] | undefined,
  find: (value: Value) => string | undefined,
): ProfileProblem[] {
  return listOf(values).flatMap((value, at) => {
    const mistake = find(value);
    const place = Array.isArray(values) ? [...path, at] : path;
    return mistake ? [problemAt(place, `"${clip(String(value))}" ${mistake}`)] : [];
  });
}

function conditionWarnings(path: JsonPath, when: When): ProfileProblem[] {
  return [
    ...mistakesIn([...path, 'host'], when.host, hostMistake),
    ...mistakesIn([...path, 'path'], when.path, (glob) => globMistake(glob, listOf(when.path))),
    ...mistakesIn([...path, 'pathRegex'], when.pathRegex, expressionMistake),
    ...mistakesIn([...path, 'method'], when.method, (method) =>
      /^(?:any|all)$/i.test(method) ? 'is not a method. Did you mean "*"?' : undefined,
    ),
    ...mistakesIn([...path, 'status'], when.status, (status) =>
      Number(status) === 304 && listOf(when.status).length === 1
        ? 'never matches, because a 304 is judged as the response that it confirms. Did you mean "2xx"?'
        : undefined,
    ),
  ];
}

function durationWarnings(path: JsonPath, expect: Expect): ProfileProblem[] {
  const own = (['directives', 'lifetime', 'usableFor'] as const).flatMap((key) =>
    Object.entries(expect[key] ?? {}).flatMap(([name, test]) => {
      const place = [...path, key, name];
      if (typeof test !== 'object') return mistakesIn(place, String(test), durationMistake);
      return (['min', 'max'] as const).flatMap((bound) =>
        mistakesIn([...place, bound], test[bound], durationMistake),
      );
    }),
  );
  return [
    ...own,
    ...(expect.anyOf ?? []).flatMap((option, at) => durationWarnings([...path, 'anyOf', at], option)),
  ];
}

/** An unknown id may come from a later release, so it cannot be an error. */
function findingWarnings(path: JsonPath, findings: Profile['findings']): ProfileProblem[] {
  return Object.keys(findings ?? {}).flatMap((id) => {
    if (FINDING_IDS.includes(id)) return [];
    const meant = suggest(id, FINDING_IDS);
    return problemAt(
      [...path, id],
      meant
        ? `is not the id of an issue; did you mean "${meant}"?`
        : 'is not the id of an issue that this version of Cachelens knows',
    );
  });
}

/** What is valid in a profile, but probably not what its author meant. */
export function profileWarnings({
  scope,
  versioned,
  unversioned,
  findings,
  rules,
}: Profile): ProfileProblem[] {
  const unreachable = unreachableRules(rules);
  const ofRules = rules.flatMap((rule, index) => {
    if (rule.enabled === false) return [];
    const path = ['rules', index];
    const earlier = rules[unreachable.get(index) ?? -1];
    const hidden = `can never be reached: “${earlier?.name}” matches all of its responses first`;
    return [
      ...(earlier ? [problemAt(path, hidden)] : []),
      ...conditionWarnings([...path, 'when'], rule.when ?? {}),
      ...durationWarnings([...path, 'expect'], rule.expect ?? {}),
      ...findingWarnings([...path, 'findings'], rule.findings),
    ];
  });
  return [
    ...mistakesIn(['scope'], scope, hostMistake),
    ...mistakesIn(['versioned'], versioned, (glob) => globMistake(glob, versioned ?? [])),
    ...mistakesIn(['unversioned'], unversioned, (glob) => globMistake(glob, unversioned ?? [])),
    ...findingWarnings(['findings'], findings),
    ...ofRules,
  ];
}
