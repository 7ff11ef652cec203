import { parse } from 'jsonc-parser';
import type { ParseError } from 'jsonc-parser';
import { InputError } from './error.ts';

/** For a file that people edit by hand: they add comments, and delete the last line of a list. `what` names its kind. */
export function parseEditedJson(text: string, what: string): unknown {
  const errors: ParseError[] = [];
  let parsed: unknown;
  try {
    parsed = parse(text, errors, { allowTrailingComma: true });
  } catch {
    throw new InputError(`It is nested too deeply to be ${what}.`);
  }
  const [error] = errors;
  if (!error) return parsed;
  throw new InputError(`Line ${text.slice(0, error.offset).split('\n').length} is not valid JSON.`);
}
