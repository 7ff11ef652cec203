import { declaredBy } from '../analysis/analysis.ts';
import type { Judgement } from '../analysis/analysis.ts';
import { ownerOf } from '../facts/owner.ts';
import type { Finding } from '../findings/types.ts';
import { SiteRules } from '../fixes/site-rules.ts';
import type { Snippet } from '../fixes/site-rules.ts';
import { FIXING_STACKS, instruction, snippet } from '../fixes/snippets.ts';
import type { Stack } from '../stacks/stack.ts';
import { redactText } from '../secrets/redact.ts';
import { list } from '../support/words.ts';
import { InputError } from '../support/error.ts';
import { plain } from './escape.ts';

export interface ServerFix extends Snippet {
  /** The id of the finding, or of the first one that it cures. */
  finding: string;
  title: string;
}

export const NOTHING_TO_FIX = 'No issue here is fixed by a change to a header, so there is no snippet.';

export function stackNamed(server: string): Stack {
  const name = server.toLowerCase();
  const stack = FIXING_STACKS.find(({ id, label }) => id === name || label.toLowerCase() === name);
  if (stack) return stack;
  const ids = FIXING_STACKS.map(({ id }) => id).sort();
  throw new InputError(`--server takes one of ${ids.join(', ')}, but got “${server}”.`);
}

function fixOf({ id, title }: Finding, made: Snippet): ServerFix {
  return { finding: id, title, ...made, where: redactText(made.where) };
}

/** For one response: a fix for each header, from its worst finding. Two for one header would undo each other. */
export function serverFixes({ observation, findings }: Judgement, stack: Stack): ServerFix[] {
  const byHeader = new Map<string, ServerFix>();
  for (const finding of findings) {
    const { header } = finding;
    if (header && !byHeader.has(header.name))
      byHeader.set(header.name, fixOf(finding, snippet(header, observation.stored, stack)));
  }
  return [...byHeader.values()];
}

/** For a site: one snippet, and then an instruction for each error or warning that it does not cure. */
export function siteFixes(judgements: readonly Judgement[], stack: Stack): ServerFix[] {
  const rules = new SiteRules();
  for (const { observation, findings, policies } of judgements)
    rules.add(observation, findings, declaredBy(policies));
  const { cures = [], ...combined } = rules.snippetFor(stack) ?? { where: '' };
  const cured = new Set(cures);
  const others = new Map<string, ServerFix>();
  for (const { observation, findings } of judgements) {
    if ((observation.site?.owner ?? ownerOf(observation.exchange)) !== 'site') continue;
    for (const finding of findings) {
      const { id, header, severity } = finding;
      const isWorst = finding === findings.find((other) => other.header?.name === header?.name);
      if (header && isWorst && severity !== 'info' && !cured.has(finding) && !others.has(id))
        others.set(id, fixOf(finding, instruction(header, observation.stored, stack)));
    }
  }
  const title = `One snippet for ${list([...new Set(cures.map((finding) => `“${finding.title}”`))])}`;
  return [...(cures[0] ? [{ ...fixOf(cures[0], combined), title }] : []), ...others.values()];
}

/** A fix as paragraphs, of which the first has the code. */
export function paragraphsOf({
  title,
  where,
  code,
  scope,
  assumes,
}: ServerFix): { message: string; code?: string }[] {
  const after = [scope, assumes && `Assumes: ${assumes}`].flatMap((message) => (message ? { message } : []));
  return [{ message: `${title}. ${where}`, code }, ...after];
}

/** A snippet holds only text that was checked when it was made, and must stay exactly as it is. */
export const indentedCode = (code: string | undefined): string =>
  code === undefined ? '' : `\n${code.replace(/^(?=.)/gm, '    ')}\n\n`;

export function serverFixesAsText(
  judgement: Judgement,
  stack: Stack,
  bold: (text: string) => string,
): string {
  const blocks = serverFixes(judgement, stack)
    .flatMap(paragraphsOf)
    .map(({ message, code }) => `  ${plain(message)}\n${indentedCode(code)}`);
  return `\n${bold(`How to fix it in ${stack.label}`)}\n${blocks.join('') || `  ${NOTHING_TO_FIX}\n`}`;
}
