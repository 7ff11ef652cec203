import { fixOf, isFinding, issuesOf } from '../report/analysis/issue.ts';
import type { Issue } from '../report/analysis/issue.ts';
import { UNKNOWN_URL } from '../http/urls.ts';
import { plain } from '../report/escape.ts';
import { reaches } from '../report/report.ts';
import { checkArgument, objectWith, oneOf, optional } from './arguments.ts';
import { judgeResponse } from './check-response.ts';
import type { CheckResponseOptions } from './check-response.ts';
import type { ProfileChoice } from './profiles.ts';

export interface MatcherOptions extends CheckResponseOptions {
  /** The lowest severity that fails the test. The default is `error`. */
  failOn?: 'error' | 'warning';
}

export interface CachePolicyMatchers<Result> {
  /** Passes if the response was checked in full, and has no violation or finding as severe as `failOn`. */
  toFollowCachePolicy(profile?: ProfileChoice, options?: MatcherOptions): Result;
  toFollowCachePolicy(options: MatcherOptions): Result;
}

const NAME = 'toFollowCachePolicy';
const optionsShape = objectWith('an object such as { url }', {
  failOn: optional(oneOf(['error', 'warning'])),
});

/** The options can stand first, as they do in `checkResponse`. A Policy has `check`, and a profile has `rules`. */
function isOptions(first: unknown): first is MatcherOptions {
  return (
    typeof first === 'object' &&
    first !== null &&
    ['profile', 'url', 'request', 'failOn', 'now'].some((key) => key in first) &&
    !('check' in first)
  );
}

function issueLines(issue: Issue): string[] {
  if (isFinding(issue))
    return [
      `${issue.severity}: ${issue.title} [${issue.id}]`,
      `  ${issue.message}`,
      ...issue.evidence.map((line) => `  Actual:   ${line}`),
      `  Fix:      ${fixOf(issue)}`,
    ];
  return [
    `${issue.severity}: ${issue.profile}: ${issue.rule}`,
    `  Expected: ${issue.expected}`,
    `  Actual:   ${issue.actual}`,
    `  Fix:      ${issue.fix}`,
  ];
}

/** A matcher for `expect.extend` in Vitest and Jest. */
export function toFollowCachePolicy(
  this: { isNot?: boolean } | void,
  response: unknown,
  first?: ProfileChoice | MatcherOptions,
  second: MatcherOptions = {},
): { pass: boolean; message(): string } {
  checkArgument(NAME, 'options', optionsShape, isOptions(first) ? first : second);
  const options = isOptions(first) ? first : { ...second, profile: first ?? second.profile };
  const result = judgeResponse(NAME, response, options);
  const subject = result.url === UNKNOWN_URL ? 'The response' : `The response for ${result.url}`;
  const outcome = (pass: boolean, lines: string[]): ReturnType<typeof toFollowCachePolicy> => ({
    pass,
    message: () => lines.map(plain).join('\n'),
  });

  const failures = issuesOf(result).filter((issue) => reaches(issue, options.failOn ?? 'error'));
  if (failures.length > 0)
    return outcome(false, [
      `${subject} does not follow the cache policy.`,
      ...failures.flatMap((issue) => ['', ...issueLines(issue)]),
    ]);
  if (result.notChecked.length === 0)
    return outcome(true, [`${subject} follows the cache policy, but was expected not to.`]);
  const hint = result.notChecked.some(({ rule }) => rule !== undefined)
    ? ['', 'If the rule needs the request’s headers, give them with the option { request: { headers } }.']
    : [];
  // What was not judged proves nothing either way, so it fails with .not as well.
  return outcome(!!this?.isNot, [
    `${subject} could not be checked.`,
    '',
    ...result.notChecked.map(({ message }) => message),
    ...hint,
  ]);
}
