import { redactText } from '../input/secrets/redact.ts';

// Text from traffic or a profile must stay text wherever it is written.

/** Control characters, line separators and the marks that reorder text. */
const CONTROLS = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069\ufffe\uffff]|\p{Cs}/gu;

/** One line, safe for a terminal, without secrets. */
export function plain(text: string): string {
  return redactText(text).replace(CONTROLS, (char) => (/\s/.test(char) ? ' ' : ''));
}

export function markdown(text: string): string {
  return plain(text)
    .replace(/[\\`*_[\]|~#!$@]|:(?=\/\/)/g, '\\$&')
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll('>', '&gt;');
}

/** A fence longer than any run of backticks inside it. */
export function codeBlock(lines: readonly string[]): string {
  const text = lines.map(plain).join('\n');
  const fence = '`'.repeat(
    (text.match(/`+/g) ?? []).reduce((longest, run) => Math.max(longest, run.length), 2) + 1,
  );
  return `${fence}\n${text}\n${fence}`;
}

export function xml(text: string): string {
  return plain(text).replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);
}

/** One word for a POSIX shell. */
export function shellWord(text: string): string {
  return `'${plain(text).replaceAll("'", `'\\''`)}'`;
}

/** JSON leaves C1 controls and reordering marks as they are, and a terminal would act on them. */
export function escapeJson(text: string): string {
  return text.replace(
    /[\u007f-\u009f\u2028\u2029\u202a-\u202e\u2066-\u2069]/g,
    (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function json(value: unknown): string {
  return escapeJson(JSON.stringify(value));
}
