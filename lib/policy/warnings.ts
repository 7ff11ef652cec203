import { FINDING_IDS } from '../diagnosis/findings/catalogue.ts';
import { asObject } from '../http/support/json.ts';
import { suggest } from '../http/support/suggest.ts';
import { clip } from '../http/support/words.ts';
import { describeExpectation } from './describe.ts';
import { directiveMistake, headerTestMistakes } from './expectation-mistakes.ts';
import { durationMistake, expressionMistake, globMistake, hostMistake } from './pattern-mistakes.ts';
import { unreachableRules } from './reachability.ts';
import { listOf } from './schema.ts';
import type { Expect, HeaderTests, Profile, Rule, When } from './schema.ts';
import { problemAt } from './validate.ts';
import type { JsonPath, ProfileProblem } from './validate.ts';

const EXEMPTS =
  'only changes issues, but it also exempts its responses from all later rules. If those should still apply, let it go on to them (continue)';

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

function testWarnings(path: JsonPath, value: HeaderTests | HeaderTests[] | undefined): ProfileProblem[] {
  const kind = path.at(-1);
  return listOf(value).flatMap((tests, at) => {
    const place = Array.isArray(value) ? [...path, at] : path;
    if (kind !== 'headers' && Object.keys(tests).length === 0)
      return problemAt(place, 'tests nothing, so it matches every response');
    return Object.entries(tests).flatMap(([name, test]) =>
      headerTestMistakes(kind === 'query' ? '' : name, test, kind === 'headers').flatMap(
        ({ key = 'includes', text }) =>
          mistakesIn([...place, name, key], asObject(test)[key] as string, () => text),
      ),
    );
  });
}

function conditionWarnings(path: JsonPath, when: When): ProfileProblem[] {
  return [
    ...mistakesIn([...path, 'host'], when.host, hostMistake),
    ...mistakesIn([...path, 'path'], when.path, (glob) => globMistake(glob, listOf(when.path))),
    ...mistakesIn([...path, 'pathRegex'], when.pathRegex, expressionMistake),
    ...(['query', 'requestHeaders', 'responseHeaders'] as const).flatMap((key) =>
      testWarnings([...path, key], when[key]),
    ),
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
  return (['directives', 'lifetime', 'usableFor'] as const).flatMap((key) =>
    Object.entries(expect[key] ?? {}).flatMap(([name, test]) => {
      const place = [...path, key, name];
      if (typeof test !== 'object') return mistakesIn(place, String(test), durationMistake);
      return (['min', 'max'] as const).flatMap((bound) =>
        mistakesIn([...place, bound], test[bound], durationMistake),
      );
    }),
  );
}

function expectationWarnings(path: JsonPath, expect: Expect): ProfileProblem[] {
  const { directives = {}, headers, vary, expiresMatchesMaxAge, anyOf = [] } = expect;
  const required = (vary?.require ?? []).map((name) => name.toLowerCase());
  return [
    ...durationWarnings(path, expect),
    ...Object.entries(directives).flatMap(([name, test]) =>
      mistakesIn([...path, 'directives', name], name, () => directiveMistake(name, test)?.text),
    ),
    ...testWarnings([...path, 'headers'], headers),
    ...mistakesIn([...path, 'vary', 'forbid'], vary?.forbid, (name) =>
      required.includes(name.toLowerCase()) ? 'is also required, so no response can pass' : undefined,
    ),
    ...(expiresMatchesMaxAge === false
      ? [problemAt([...path, 'expiresMatchesMaxAge'], 'checks nothing when it is turned off')]
      : []),
    ...(anyOf.some((alternative) => describeExpectation(alternative) === '')
      ? [problemAt([...path, 'anyOf'], 'has an alternative that expects nothing, so every response passes')]
      : []),
    ...anyOf.flatMap((alternative, at) => expectationWarnings([...path, 'anyOf', at], alternative)),
  ];
}

/** Without `expect` a rule is an exemption, which its author may not have in mind when it changes an issue. */
function isHiddenExemption({ expect, findings = {}, continue: goesOn }: Rule): boolean {
  return goesOn === undefined && !describeExpectation(expect ?? {}) && Object.keys(findings).length > 0;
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
  const lastEnabled = rules.findLastIndex(({ enabled }) => enabled !== false);
  const ofRules = rules.flatMap((rule, index) => {
    if (rule.enabled === false) return [];
    const path = ['rules', index];
    const earlier = rules[unreachable.get(index) ?? -1];
    const hidden = `can never be reached: “${earlier?.name}” matches all of its responses first`;
    return [
      ...(earlier ? [problemAt(path, hidden)] : []),
      ...(index < lastEnabled && isHiddenExemption(rule) ? [problemAt(path, EXEMPTS)] : []),
      ...conditionWarnings([...path, 'when'], rule.when ?? {}),
      ...expectationWarnings([...path, 'expect'], rule.expect ?? {}),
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
