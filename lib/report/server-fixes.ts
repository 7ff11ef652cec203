import { declaredBy } from './analysis/analysis.ts';
import type { Judgement } from './analysis/analysis.ts';
import { FIXING_STACKS } from '../diagnosis/fixes/sender.ts';
import { SiteAdvice } from '../diagnosis/fixes/site-advice.ts';
import type { ServerFix } from '../diagnosis/fixes/advice.ts';
import type { Stack } from '../caches/stacks/stack.ts';
import { InputError } from '../http/support/error.ts';
import { plain } from './escape.ts';

export const NOTHING_TO_FIX = 'No issue here is fixed by a change to a header.';

export function stackNamed(server: string): Stack {
  const name = server.toLowerCase();
  const stack = FIXING_STACKS.find(({ id, label }) => id === name || label.toLowerCase() === name);
  if (stack) return stack;
  const ids = FIXING_STACKS.map(({ id }) => id).sort();
  throw new InputError(`--server takes one of ${ids.join(', ')}, but got “${server}”.`);
}

function fixesIn(advice: SiteAdvice, judgements: readonly Judgement[], stack: Stack): ServerFix[] {
  for (const { observation, findings, policies } of judgements)
    advice.add(observation, findings, declaredBy(policies));
  return advice.fixesFor(stack);
}

export const serverFixes = (judgement: Judgement, stack: Stack): ServerFix[] =>
  fixesIn(new SiteAdvice(true), [judgement], stack);

export const siteFixes = (judgements: readonly Judgement[], stack: Stack): ServerFix[] =>
  fixesIn(new SiteAdvice(), judgements, stack);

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

export function fixesAsText(fixes: readonly ServerFix[]): string {
  return fixes
    .map((fix) =>
      paragraphsOf(fix)
        .map(({ message, code }) => `  ${plain(message)}\n${indentedCode(code)}`)
        .join(''),
    )
    .join('\n');
}

export function serverFixesAsText(
  judgement: Judgement,
  stack: Stack,
  bold: (text: string) => string,
): string {
  const text = fixesAsText(serverFixes(judgement, stack)) || `  ${NOTHING_TO_FIX}\n`;
  return `\n${bold(`How to fix it in ${stack.label}`)}\n${text}`;
}
