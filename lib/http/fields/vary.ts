import { isToken, splitList } from '../syntax.ts';
import type { Span } from '../syntax.ts';

export interface VaryMember extends Span {
  text: string;
  /** In lower case. */
  name: string;
  wellFormed: boolean;
}

export interface Vary {
  /** `*` is among the members, so no request matches. */
  any: boolean;
  members: VaryMember[];
  /** The distinct field names, in lower case, without `*`. */
  names: string[];
}

/** Takes the combined field value. */
export function parseVary(value: string | undefined): Vary {
  const members = splitList(value ?? '').map(({ text, start, end }) => {
    return { text, start, end, name: text.toLowerCase(), wellFormed: isToken(text) };
  });
  const names = new Set(members.map((member) => member.name));
  const any = names.delete('*');
  return { any, members, names: [...names] };
}
