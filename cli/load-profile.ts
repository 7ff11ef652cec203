import { existsSync, statSync } from 'node:fs';
import { Policy } from '../lib/policy/check.ts';
import { TOO_LARGE, describeProfileProblem, parseProfile } from '../lib/policy/file.ts';
import { PRESETS } from '../lib/policy/presets/index.ts';
import { LARGEST_PROFILE } from '../lib/policy/schema.ts';
import type { Profile } from '../lib/policy/schema.ts';
import { plain } from '../lib/report/escape.ts';
import { InputError } from '../lib/http/support/error.ts';
import { suggest } from '../lib/http/support/suggest.ts';
import { readText } from './files.ts';

/** A file, or else a preset of that name. */
export async function loadProfile(name: string): Promise<Profile> {
  const exists = name === '-' || (existsSync(name) && !(PRESETS.has(name) && statSync(name).isDirectory()));
  const preset = exists ? undefined : PRESETS.get(name);
  if (preset) return preset;
  if (!exists) {
    const presets = [...PRESETS.keys()];
    const meant = suggest(name, presets);
    const hint = meant ? `Did you mean ${meant}?` : `The presets are ${presets.join(', ')}.`;
    throw new InputError(`${name}: There is no such file or preset. ${hint}`);
  }
  return readText(name, LARGEST_PROFILE, TOO_LARGE.message, (text) => {
    const { profile, problems } = parseProfile(text);
    if (profile) return profile;
    throw new InputError(problems.map((problem) => plain(describeProfileProblem(problem))).join('\n'));
  });
}

export async function loadPolicies(names: readonly string[] = []): Promise<Policy[]> {
  const policies: Policy[] = [];
  for (const name of names) policies.push(new Policy(await loadProfile(name)));
  return policies;
}
