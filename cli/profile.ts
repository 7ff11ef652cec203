import { analyse } from '../lib/report/analysis/analysis.ts';
import { draftProfile } from '../lib/policy/draft.ts';
import { describeProfileProblem, formatProfile } from '../lib/policy/file.ts';
import { withKnownProblems } from '../lib/policy/known-problems.ts';
import { profileWarnings } from '../lib/policy/warnings.ts';
import { escapeJson, plain } from '../lib/report/escape.ts';
import { InputError } from '../lib/http/support/error.ts';
import { list, plural } from '../lib/http/support/words.ts';
import { isHttpUrl } from '../lib/http/urls.ts';
import type { Capture } from '../lib/input/har/file.ts';
import { redactText } from '../lib/input/secrets/redact.ts';
import { whyPageNotChecked } from '../lib/report/not-checked.ts';
import { fileLabel } from './files.ts';
import { warn, write } from './io.ts';
import { loadCapture } from './load-capture.ts';
import { loadProfile } from './load-profile.ts';
import type { VisitOptions } from './options.ts';

async function validateOne(file: string): Promise<void> {
  const profile = await loadProfile(file);
  const warnings = profileWarnings(profile);
  for (const warning of warnings) warn(plain(`${file}: warning: ${describeProfileProblem(warning)}`));
  const counts = [plural(profile.rules.length, 'rule')];
  if (warnings.length > 0) counts.push(plural(warnings.length, 'warning'));
  await write([`${plain(`${file}: “${profile.name}” is valid, with ${list(counts)}.`)}\n`]);
}

export async function validate(files: string[]): Promise<void> {
  const faults: string[] = [];
  for (const file of files) {
    try {
      await validateOne(file);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      faults.push(error.message);
    }
  }
  if (faults.length > 0) throw new InputError(faults.join('\n'));
}

async function captureOf(input: string, options: VisitOptions): Promise<Capture> {
  if (!isHttpUrl(input)) return loadCapture(input);
  const { visit } = await import('./visit/visit.ts');
  const { capture, pages } = await visit([input], options);
  for (const page of pages) if (!page.checked) warn(whyPageNotChecked(page));
  capture.notes.forEach(warn);
  return capture;
}

export async function draft(input: string = '-', options: VisitOptions & { name?: string }): Promise<void> {
  const { exchanges, browser } = await captureOf(input, options);
  const judgements = analyse(exchanges, { browser });
  const drafted = draftProfile(judgements, options.name?.trim() || undefined);
  const { profile, known } = withKnownProblems(drafted, judgements);
  const label = isHttpUrl(input) ? redactText(input) : fileLabel(input);
  if (drafted.rules.length === 0)
    warn(
      `${label}: It has no successful response from the site itself, so there is nothing to draft rules from.`,
    );
  for (const { title, id } of known)
    warn(
      `${label}: The traffic has the error “${title}” [${id}]. The draft lowers it to a warning for those URLs.`,
    );
  await write([escapeJson(formatProfile(profile))]);
}

export async function show(name: string): Promise<void> {
  await write([escapeJson(formatProfile(await loadProfile(name)))]);
}
