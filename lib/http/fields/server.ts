import { isSpace, isToken, skipSpace } from '../syntax.ts';
import type { Span } from '../syntax.ts';

export interface Product extends Span {
  kind: 'product';
  name: string;
  version: string | undefined;
  wellFormed: boolean;
}

export interface Comment extends Span {
  kind: 'comment';
  /** Between the parentheses, as sent, nested comments included. */
  text: string;
  /** The key=value pairs in the comment's own text. */
  pairs: (Span & { key: string; value: string })[];
  comments: Comment[];
  wellFormed: boolean;
}

export interface Server {
  parts: (Product | Comment)[];
  products: Product[];
}

/** Deeper parentheses stay plain text, so that nothing that walks the tree overflows the stack. */
const DEEPEST_COMMENT = 16;

function addPair(comment: Comment, value: string, from: number, to: number): void {
  const text = value.slice(from, to).trimEnd();
  const equals = text.indexOf('=');
  const key = text.slice(0, Math.max(equals, 0)).trim();
  if (!isToken(key)) return;
  const pairValue = text.slice(equals + 1).trim();
  comment.pairs.push({ key, value: pairValue, start: skipSpace(value, from), end: from + text.length });
}

function readComment(value: string, start: number, depth: number): Comment {
  const comment: Comment = {
    kind: 'comment',
    text: '',
    pairs: [],
    comments: [],
    start,
    end: 0,
    wellFormed: false,
  };
  let piece = start + 1;
  let plainDepth = 0;
  let at = piece;
  for (; at < value.length; at++) {
    const char = value[at];
    if (char === '\\') at++;
    else if (char === '(' && depth >= DEEPEST_COMMENT) plainDepth++;
    else if (char === ')' && plainDepth-- === 0) break;
    else if (char === '(' || char === ';' || char === ',') {
      addPair(comment, value, piece, at);
      if (char === '(') {
        const nested = readComment(value, at, depth + 1);
        comment.comments.push(nested);
        at = nested.end - 1;
      }
      piece = at + 1;
    }
  }
  addPair(comment, value, piece, at);
  comment.wellFormed = at < value.length;
  comment.text = value.slice(start + 1, at);
  comment.end = Math.min(at + 1, value.length);
  return comment;
}

function readProduct(value: string, start: number): Product {
  let end = start;
  while (end < value.length && value[end] !== '(' && !isSpace(value.charCodeAt(end))) end++;
  const text = value.slice(start, end);
  const slash = text.indexOf('/');
  const name = slash < 0 ? text : text.slice(0, slash);
  const version = slash < 0 ? undefined : text.slice(slash + 1);
  const wellFormed = isToken(name) && (version === undefined || isToken(version));
  return { kind: 'product', name, version, start, end, wellFormed };
}

/** RFC 9110 §10.2.4: products with optional versions, and comments. */
export function parseServer(value: string): Server {
  const parts: (Product | Comment)[] = [];
  for (let at = skipSpace(value, 0); at < value.length;) {
    const part = value[at] === '(' ? readComment(value, at, 1) : readProduct(value, at);
    parts.push(part);
    at = skipSpace(value, part.end);
  }
  return { parts, products: parts.filter((part) => part.kind === 'product') };
}

export function formatServer({ parts }: Server): string {
  const write = (part: Product | Comment): string => {
    if (part.kind === 'comment') return `(${part.text})`;
    return part.version === undefined ? part.name : `${part.name}/${part.version}`;
  };
  return parts.map(write).join(' ');
}
