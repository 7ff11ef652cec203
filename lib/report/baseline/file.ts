import * as z from 'zod/mini';
import { SEVERITIES } from '../../diagnosis/findings/types.ts';
import { parseEditedJson } from '../../http/support/edited-json.ts';
import { InputError } from '../../http/support/error.ts';
import { asObject } from '../../http/support/json.ts';
import type { KnownProblem } from './baseline.ts';

const VERSION = 1;
const KIND = 'cachelens-baseline';

const common = { severity: z.enum(SEVERITIES), urls: z.array(z.string()) };
const problemSchema = z.union([
  z.object({ finding: z.string(), ...common }),
  z.object({ profile: z.string(), rule: z.string(), expected: z.string(), ...common }),
]);

/** One URL to a line and no date, so that a diff shows only what changed. */
export function formatBaseline(problems: readonly KnownProblem[]): string {
  return `${JSON.stringify({ kind: KIND, version: VERSION, problems }, undefined, 2)}\n`;
}

/** True even of a baseline that is damaged, as by a merge conflict. */
export function looksLikeBaseline(text: string): boolean {
  return text.includes(`"${KIND}"`);
}

export function parseBaseline(text: string): KnownProblem[] {
  if (!looksLikeBaseline(text))
    throw new InputError('It is not a baseline. Make one with cachelens check --write-baseline FILE.');
  if (/^<{7} /m.test(text))
    throw new InputError('It has a merge conflict. Resolve it, or write the baseline again.');
  const { version, problems } = asObject(parseEditedJson(text, 'a baseline'));
  if (typeof version === 'number' && version > VERSION)
    throw new InputError(`It has version ${version}, which needs a newer Cachelens.`);
  if (version !== VERSION || !Array.isArray(problems))
    throw new InputError(`A baseline must have "version": ${VERSION} and a list of "problems".`);
  return problems.map((problem, index) => {
    const { data } = problemSchema.safeParse(problem);
    if (data) return data;
    throw new InputError(
      `problems[${index}] must have a "severity" (error or warning), a list of "urls", and either a "finding" or a "profile", "rule" and "expected".`,
    );
  });
}
