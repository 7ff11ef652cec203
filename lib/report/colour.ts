import type { Severity } from '../diagnosis/findings/types.ts';

type Style = Severity | 'bold' | 'dim';

const CODES: Record<Style, number> = { error: 31, warning: 33, info: 36, bold: 1, dim: 2 };

export type Paint = (style: Style, text: string) => string;

export function painter(colour: boolean | undefined): Paint {
  return (style, text) => (colour ? `\u001b[${CODES[style]}m${text}\u001b[0m` : text);
}
