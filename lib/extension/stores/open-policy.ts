import { Policy } from '../../policy/check.ts';
import { TOO_LARGE, describeProfileProblem, parseProfile } from '../../policy/file.ts';
import { LARGEST_PROFILE } from '../../policy/schema.ts';
import { profileWarnings } from '../../policy/warnings.ts';
import { decodeText } from '../../http/support/encodings.ts';
import { InputError } from '../../http/support/error.ts';
import { checkReadable } from '../platform/files.ts';

const MOST_NAMED = 3;

export const PROFILE_TYPES = '.json,.jsonc,.txt';

export async function readProfileText(file: File, onGuess: (warning: string) => void): Promise<string> {
  if (file.size > LARGEST_PROFILE) throw new InputError(TOO_LARGE.message);
  await checkReadable(file);
  return decodeText(new Uint8Array(await file.arrayBuffer()), onGuess);
}

export async function openPolicy(file: File): Promise<{ policy: Policy; warnings: string[] }> {
  const warnings: string[] = [];
  const text = await readProfileText(file, (warning) => warnings.push(warning));
  const { profile, problems } = parseProfile(text);
  if (!profile) throw new InputError(problems.slice(0, MOST_NAMED).map(describeProfileProblem).join(' '));
  warnings.push(
    ...profileWarnings(profile)
      .slice(0, MOST_NAMED)
      .map(({ message }) => message),
  );
  return { policy: new Policy(profile), warnings };
}
