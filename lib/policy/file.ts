import * as jsonc from 'jsonc-parser';
import type { Node, ParseError } from 'jsonc-parser';
import { decodeText } from '../http/support/encodings.ts';
import { LARGEST_PROFILE } from './schema.ts';
import type { Profile } from './schema.ts';
import { problemAt, validateProfile } from './validate.ts';
import type { JsonPath, ProfileProblem, ProfileResult } from './validate.ts';

const DEEPEST = 20;

export const TOO_LARGE: ProfileProblem = problemAt([], 'is over the limit of 1 MB');

const SYNTAX_FAULTS: Record<string, string> = {
  InvalidSymbol: 'this is not JSON; keys and text go in straight double quotes',
  PropertyNameExpected: 'a key in double quotes is expected',
  ValueExpected: 'a value is expected',
  ColonExpected: 'a colon is missing after the key',
  CommaExpected: 'a comma is missing before this',
  CloseBraceExpected: 'a } is missing; the file may be cut short',
  CloseBracketExpected: 'a ] is missing; the file may be cut short',
  EndOfFileExpected: 'there is more text after the profile’s closing }',
  UnexpectedEndOfString: 'a closing quote is missing',
  InvalidEscapeCharacter: 'a backslash must be doubled in JSON, as in "\\\\d"',
};

function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split(/\r\n?|\n/).length;
}

/** JSON would silently keep only the last of a repeated key. */
function lostKey(node: Node, path: JsonPath): ProfileProblem | undefined {
  const seen = new Set(['__proto__']);
  for (const [index, child] of (node.children ?? []).entries()) {
    const [name, value] = node.type === 'object' ? (child.children ?? []) : [undefined, child];
    const key = name ? String(name.value) : index;
    if (typeof key === 'string' && seen.has(key))
      return problemAt([...path, key], 'is repeated or reserved; keep one of each key');
    seen.add(String(key));
    const inner = value && lostKey(value, [...path, key]);
    if (inner) return inner;
  }
  return undefined;
}

function isTooDeep(text: string): boolean {
  const scanner = jsonc.createScanner(text, true);
  for (let depth = 0; scanner.getPosition() < text.length && depth <= DEEPEST;) {
    scanner.scan();
    const char = text[scanner.getTokenOffset()];
    depth = Math.max(0, depth + Number(char === '[' || char === '{') - Number(char === ']' || char === '}'));
    if (depth > DEEPEST) return true;
  }
  return false;
}

/** Accepts a byte-order mark, UTF-16, any line ends, comments and trailing commas. Never throws. */
export function parseProfile(input: string | Uint8Array): ProfileResult {
  if (input.length > LARGEST_PROFILE) return { problems: [TOO_LARGE] };
  const text = decodeText(input);
  if (text.trim() === '') return { problems: [problemAt([], 'is empty')] };
  if (isTooDeep(text)) return { problems: [problemAt([], `is nested more than ${DEEPEST} deep`)] };
  const errors: ParseError[] = [];
  const tree = jsonc.parseTree(text, errors, { allowTrailingComma: true });
  const [error] = errors;
  if (error || !tree) {
    const fault =
      (error && SYNTAX_FAULTS[jsonc.printParseErrorCode(error.error)]) ?? 'this is not valid JSON';
    return {
      problems: [{ path: [], line: lineAt(text, error?.offset ?? 0), message: `Invalid JSON: ${fault}.` }],
    };
  }
  const lost = lostKey(tree, []);
  const result: ProfileResult = lost ? { problems: [lost] } : validateProfile(jsonc.getNodeValue(tree));
  if (!result.problems) return result;
  return { problems: withLines(result.problems, text) };
}

/** Each problem with its line in the profile's text. */
export function withLines(problems: readonly ProfileProblem[], text: string): ProfileProblem[] {
  const tree = problems.length > 0 ? jsonc.parseTree(text, [], { allowTrailingComma: true }) : undefined;
  const nodeAt = (path: JsonPath): Node | undefined =>
    !tree || path.length === 0 ? tree : (jsonc.findNodeAtLocation(tree, path) ?? nodeAt(path.slice(0, -1)));
  return problems.map((problem) => ({ ...problem, line: lineAt(text, nodeAt(problem.path)?.offset ?? 0) }));
}

export function describeProfileProblem({ line, message }: ProfileProblem): string {
  return line === undefined ? message : `Line ${line}: ${message}`;
}

const BY_NAME = new Set(['directives', 'headers', 'requestHeaders', 'responseHeaders', 'findings']);

function sortNames(key: string, value: unknown): unknown {
  if (!BY_NAME.has(key) || typeof value !== 'object' || value === null) return value;
  const sorted = (tests: object): object =>
    Object.fromEntries(Object.entries(tests).sort(([a], [b]) => (a < b ? -1 : 1)));
  return Array.isArray(value) ? value.map(sorted) : sorted(value);
}

/** The same profile always gives the same text: keys in the schema's order, names sorted, a value to a line. */
export function formatProfile(profile: Profile): string {
  const ordered = validateProfile(profile).profile ?? profile;
  const text = `${JSON.stringify(ordered, sortNames, 2)}\n`;
  // What is exported must be small enough to import.
  return new TextEncoder().encode(text).length > LARGEST_PROFILE ? JSON.stringify(ordered, sortNames) : text;
}
