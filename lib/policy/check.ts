import { remembered } from '../http/support/remembered.ts';
import { isHttpUrl, splitUrl } from '../http/urls.ts';
import { describeCondition } from './describe.ts';
import { compileExpectation } from './expect.ts';
import { NOT_RECORDED, PolicyContext, UNKNOWN } from './context.ts';
import type { JudgedEntry } from './context.ts';
import { compileConditions, compileGlobs } from './match.ts';
import type { Condition } from './match.ts';
import { globPrefix, matchesHost, regexPrefix } from './patterns.ts';
import { formatRemedy, remedies } from './remedy.ts';
import { listOf } from './schema.ts';
import type { Profile, Rule } from './schema.ts';
import type { PolicyResult, Requirement, RuleReference } from './types.ts';

interface CompiledRule {
  rule: Rule;
  reference: RuleReference;
  conditions: Condition[];
  requirements: Requirement[];
  /** A path must start with one of these. Empty where the rule does not say. */
  prefixes: string[];
}

/** Why a rule did or did not apply. */
export interface RuleTrace extends RuleReference {
  state: 'matched' | 'no-match' | 'unknown' | 'disabled';
  /** The condition that failed or could not be told. */
  condition?: string;
}

function judge(
  { rule, reference, requirements }: CompiledRule,
  context: PolicyContext,
  result: PolicyResult,
): void {
  result.matched.push(reference);
  if (rule.findings) result.findings = { ...result.findings, ...rule.findings };
  let headers: ReturnType<typeof remedies> | undefined;
  for (const { expected, fields, holds, actual: describe, whyUnknown, advice } of requirements) {
    const met = holds(context);
    if (met === UNKNOWN)
      result.notChecked.push({
        ...reference,
        message: `The rule expects ${expected}, but ${whyUnknown?.(context) ?? NOT_RECORDED}.`,
      });
    if (met !== false) continue;
    headers ??= remedies(rule.expect ?? {}, context);
    const actual = describe(context);
    const otherFix = advice?.(context);
    const changes = otherFix ? [] : headers.filter(({ name }) => fields.includes(name.toLowerCase()));
    result.violations.push({
      ...reference,
      severity: rule.severity ?? 'error',
      message: `Expected ${expected}, but found ${actual}.`,
      expected,
      actual,
      fix: otherFix ?? changes.map(formatRemedy).join('; '),
      headerName: changes[0]?.name,
      edits: changes,
    });
  }
}

let lastPolicyId = 0;

/** A valid profile, ready to judge traffic. */
export class Policy {
  readonly profile: Profile;
  /** Tells its results from those of another profile with the same name. */
  readonly id: number = ++lastPolicyId;
  #rules: CompiledRule[];
  #isVersioned: (path: string) => boolean;
  #isUnversioned: (path: string) => boolean;

  constructor(profile: Profile) {
    this.profile = profile;
    this.#isVersioned = compileGlobs(profile.versioned);
    this.#isUnversioned = compileGlobs(profile.unversioned);
    this.#rules = profile.rules.map((rule, index) => ({
      rule,
      reference: { profile: profile.name, rule: rule.name, index },
      conditions: compileConditions(rule.when),
      prefixes: rule.when?.path
        ? listOf(rule.when.path).map(globPrefix)
        : listOf(rule.when?.pathRegex).map(regexPrefix),
      requirements: compileExpectation(rule.expect ?? {}),
    }));
  }

  /** Most rules of a large profile are about other folders, so they are sorted out once for each first folder. */
  #rulesIn = remembered((folder) =>
    this.#rules.filter(
      ({ prefixes }) =>
        prefixes.length === 0 ||
        prefixes.some((prefix) => prefix.startsWith(folder) || folder.startsWith(prefix)),
    ),
  );

  #rulesFor(path: string): CompiledRule[] {
    const folder = path.slice(0, path.indexOf('/', 1) + 1);
    // A pattern can also match the decoded path.
    return folder.includes('%') ? this.#rules : this.#rulesIn(folder);
  }

  #covers(url: string): boolean {
    const { scope } = this.profile;
    if (!scope?.length) return true;
    const { host, origin } = splitUrl(url);
    return scope.some((pattern) => matchesHost(pattern, host, origin));
  }

  /** Whether the profile says that this URL is versioned. Undefined where it does not say. */
  declares(url: string): boolean | undefined {
    if (!this.profile.versioned && !this.profile.unversioned) return undefined;
    const { path } = splitUrl(url);
    const declared = this.#isUnversioned(path) ? false : this.#isVersioned(path) || undefined;
    return declared !== undefined && this.#covers(url) ? declared : undefined;
  }

  /**
   * Undefined outside the profile's scope, and where there is no response to judge. `trace` is told of each rule
   * tried, and `versioned` overrules what the profile says of the URL.
   */
  check(
    entry: JudgedEntry,
    trace?: RuleTrace[],
    versioned: boolean | undefined = this.declares(entry.exchange.request.url),
  ): PolicyResult | undefined {
    const { request, response, source } = entry.exchange;
    if (!isHttpUrl(request.url) || response.status < 200 || !this.#covers(request.url)) return undefined;
    // What a service worker hands over need not be what the server sent.
    const stored =
      source === 'service-worker' || entry.basis === 'none'
        ? { ...entry.stored, response: { ...response, headers: [], headersWithheld: true } }
        : entry.stored;
    const { basis, exchange, site, earlier, bypass } = entry;
    const context = new PolicyContext({ stored, basis, exchange, site, earlier, bypass }, versioned);
    const { name, findings } = this.profile;
    const result: PolicyResult = {
      profile: name,
      policyId: this.id,
      matched: [],
      violations: [],
      notChecked: [],
      versioned,
      findings,
    };
    for (const compiled of trace ? this.#rules : this.#rulesFor(context.url.path)) {
      const { rule, reference, conditions } = compiled;
      if (rule.enabled === false) {
        trace?.push({ ...reference, state: 'disabled' });
        continue;
      }
      let state: RuleTrace['state'] = 'matched';
      let obstacle: Condition | undefined;
      for (const condition of conditions) {
        const holds = condition.test(context);
        if (holds === true) continue;
        obstacle = condition;
        state = holds === false ? 'no-match' : 'unknown';
        if (holds === false) break;
      }
      if (state === 'no-match' && !trace) continue;
      const condition = obstacle && describeCondition(obstacle.key, rule.when ?? {});
      trace?.push({ ...reference, state, condition });
      if (state === 'matched') judge(compiled, context, result);
      if (state === 'unknown')
        result.notChecked.push({
          ...reference,
          message: `The rule applies when ${condition}, but ${obstacle?.key === 'query' ? 'its value was hidden as a secret' : NOT_RECORDED}.`,
        });
      // A rule that may have matched may have ended the search, so no later one can be held against the response.
      if (state !== 'no-match' && !rule.continue) break;
    }
    return result;
  }
}
