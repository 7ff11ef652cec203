import { isHttpUrl, splitUrl } from '../http/urls.ts';
import { clip, list } from '../http/support/words.ts';
import type { Policy } from './check.ts';
import { everythingBelow } from './pattern-mistakes.ts';
import { listOf } from './schema.ts';
import type { PolicyResult } from './types.ts';

const HOSTS_NAMED = 3;

/** A part of a profile that judged nothing, and so has not passed. */
export interface CoverageGap {
  /** `scope`: no response was in scope. `profile`: no rule matched. `rule`: this rule did not match, but others did. */
  kind: 'scope' | 'profile' | 'rule';
  profile: string;
  rule?: string;
  message: string;
}

interface ProfileTally {
  policy: Policy;
  inScope: boolean;
  /** The rules that matched or may have, by index. */
  reached: Set<number>;
  /** For each rule with a path such as `/shop`: the folder, and whether a request lay below it. */
  folders: { index: number; prefix: string; seen: boolean }[];
}

function tallyFor(policy: Policy): ProfileTally {
  const folders = policy.profile.rules.flatMap(({ when }, index) =>
    listOf(when?.path)
      .flatMap((glob) => everythingBelow(glob) ?? [])
      .map((below) => ({ index, prefix: below.slice(0, -'**'.length), seen: false })),
  );
  return { policy, inScope: false, reached: new Set(), folders };
}

/** Finds the scopes and rules that matched none of the traffic. */
export class Coverage {
  #tallies: ProfileTally[];
  #hosts = new Set<string>();

  constructor(policies: readonly Policy[]) {
    this.#tallies = policies.map(tallyFor);
  }

  /** `results` are what the profiles made of one response. */
  add(url: string, results: readonly PolicyResult[]): void {
    if (this.#tallies.length === 0 || !isHttpUrl(url)) return;
    // Hosts are named only for a profile that had nothing in its scope.
    if (this.#hosts.size < HOSTS_NAMED && this.#tallies.some(({ inScope }) => !inScope)) {
      const { origin } = splitUrl(url);
      this.#hosts.add(clip(origin.slice(origin.indexOf('//') + 2)));
    }
    for (const tally of this.#tallies) {
      const result = results.find((candidate) => candidate.policyId === tally.policy.id);
      if (!result) continue;
      const { matched, notChecked } = result;
      tally.inScope = true;
      for (const { index } of [...matched, ...notChecked]) tally.reached.add(index);
      for (const folder of tally.folders) folder.seen ||= splitUrl(url).path.startsWith(folder.prefix);
    }
  }

  gaps(): CoverageGap[] {
    return this.#hosts.size === 0 ? [] : this.#tallies.flatMap((tally) => this.#gapsOf(tally));
  }

  #gapsOf({ policy, inScope, reached, folders }: ProfileTally): CoverageGap[] {
    const { name, scope, rules } = policy.profile;
    if (!inScope) {
      const cause = scope?.length
        ? `no response came from a host in its scope (${scope.join(', ')}). The requests went to hosts such as ${list([...this.#hosts])}`
        : 'no request was answered';
      return [{ kind: 'scope', profile: name, message: `The profile “${name}” checked nothing: ${cause}.` }];
    }
    const unmatched = rules.flatMap((rule, index): CoverageGap[] => {
      // An exemption that matches nothing hides nothing.
      if (reached.has(index) || rule.enabled === false || !rule.expect) return [];
      const folder = folders.find((other) => other.index === index && other.seen);
      const hint = folder
        ? ` Some requests are below ${folder.prefix}. Did you mean "${folder.prefix}**"?`
        : '';
      const message = `The rule “${rule.name}” of “${name}” matched no request.${hint}`;
      return [{ kind: 'rule', profile: name, rule: rule.name, message }];
    });
    if (reached.size > 0 || unmatched.length === 0) return unmatched;
    const message = `The profile “${name}” checked nothing: none of its rules matched a request.`;
    return [{ kind: 'profile', profile: name, message }, ...unmatched];
  }
}
