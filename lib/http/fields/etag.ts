import { skipSpace } from '../syntax.ts';
import type { Span } from '../syntax.ts';

export type EntityTagProblem =
  'unquoted' | 'unbalanced-quote' | 'lower-case-weak' | 'invalid-character' | 'empty';

export interface EntityTag extends Span {
  text: string;
  weak: boolean;
  /** Without the quotes and the weakness indicator. */
  opaque: string;
  /** Undefined for a well-formed tag. */
  problem: EntityTagProblem | undefined;
}

/** The value of If-None-Match or If-Match. */
export interface EntityTagList {
  any: boolean;
  tags: EntityTag[];
}

function problemOf(text: string, quotes: number, opaque: string): EntityTagProblem | undefined {
  if (text === '') return 'empty';
  if (quotes < 2) return quotes === 0 ? 'unquoted' : 'unbalanced-quote';
  if (text.startsWith('w/')) return 'lower-case-weak';
  return /^[\x21\x23-\x7e\x80-\xff]*$/.test(opaque) ? undefined : 'invalid-character';
}

function readTag(value: string, start: number, text: string): EntityTag {
  const weak = /^w\//i.test(text);
  const rest = weak ? text.slice(2) : text;
  const opens = Number(rest.startsWith('"'));
  const closes = Number(rest.length > opens && rest.endsWith('"'));
  const opaque = rest.slice(opens, rest.length - closes);
  const end = Math.min(value.length, start + text.length);
  return { text, start, end, weak, opaque, problem: problemOf(text, opens + closes, opaque) };
}

export function parseEntityTag(value: string): EntityTag {
  return readTag(value, value.length - value.trimStart().length, value.trim());
}

export function formatEntityTag({ weak, opaque }: Pick<EntityTag, 'weak' | 'opaque'>): string {
  return `${weak ? 'W/' : ''}"${opaque}"`;
}

/** A tag may hold commas, and a backslash in it escapes nothing, so this is no ordinary list. */
export function parseEntityTagList(value: string): EntityTagList {
  if (value.trim() === '*') return { any: true, tags: [] };
  const tags: EntityTag[] = [];
  for (let start = skipSpace(value, 0); start < value.length;) {
    const open = value[start + 1] === '/' ? start + 2 : start;
    const close = value[open] === '"' ? value.indexOf('"', open + 1) : -1;
    const comma = value.indexOf(',', Math.max(start, close));
    const end = comma < 0 ? value.length : comma;
    if (end > start) tags.push(readTag(value, start, value.slice(start, end).trimEnd()));
    start = skipSpace(value, end + 1);
  }
  return { any: false, tags };
}

/** RFC 9110 §8.8.3.2; If-Match and If-Range compare this way. */
export function strongMatch(a: EntityTag, b: EntityTag): boolean {
  return !a.weak && !b.weak && a.opaque === b.opaque;
}

/** RFC 9110 §8.8.3.2; If-None-Match compares this way. */
export function weakMatch(a: EntityTag, b: EntityTag): boolean {
  return a.opaque === b.opaque;
}

/** What a server appended to the tag when it compressed the content. */
export function codingSuffix(opaque: string): string | undefined {
  return /--?(?:gzip|br|zstd|deflate)$/.exec(opaque.slice(-10))?.[0];
}
