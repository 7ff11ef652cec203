import { splitList } from '../syntax.ts';
import type { Span } from '../syntax.ts';

export interface Pragma {
  noCache: boolean;
  members: (Span & { text: string })[];
}

export function parsePragma(value: string | undefined): Pragma {
  const members = splitList(value ?? '');
  return { noCache: members.some((member) => member.text.toLowerCase() === 'no-cache'), members };
}
