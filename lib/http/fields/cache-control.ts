import { closingQuote, isSpace, isToken, parseDeltaSeconds, skipSpace, unescapeQuoted } from '../syntax.ts';
import type { Span } from '../syntax.ts';
import { directiveGrammar, intendedDirective, isDirectiveName } from './directives.ts';
import type { MessageKind } from './directives.ts';

export interface Directive extends Span {
  /** In lower case; `text` keeps the spelling. */
  name: string;
  /** Without its quotes. */
  argument: string | undefined;
  quoted: boolean;
  text: string;
  /** Which header line the span is in. */
  line: number;
  /** False when it was only recovered from broken text, or its argument is of the wrong kind. */
  wellFormed: boolean;
}

export type CacheControlProblemKind =
  | 'missing-comma'
  | 'semicolon'
  | 'space-around-equals'
  | 'colon-for-equals'
  | 'unclosed-quote'
  | 'quoted-directive'
  | 'invalid-token'
  | 'misspelled'
  | 'missing-argument'
  | 'unexpected-argument'
  | 'not-a-number'
  | 'negative-number'
  | 'fractional-number'
  | 'quoted-number'
  | 'repeated'
  | 'wrong-message';

export interface CacheControlProblem extends Span {
  kind: CacheControlProblemKind;
  line: number;
  directive: Directive;
  /** For a misspelling, the name that was probably meant. */
  suggestion?: string;
}

export interface CacheControl {
  lines: readonly string[];
  /** In the order sent, repeats included. */
  directives: Directive[];
  problems: CacheControlProblem[];
}

const [QUOTE, COMMA, COLON, SEMICOLON, EQUALS] = [0x22, 0x2c, 0x3a, 0x3b, 0x3d];

/** A cache may still read these as the sender meant them. */
const HARMLESS: readonly CacheControlProblemKind[] = ['misspelled', 'repeated', 'wrong-message'];

function report(
  field: CacheControl,
  kind: CacheControlProblemKind,
  directive: Directive,
  { start, end }: Span = directive,
): CacheControlProblem {
  const problem = { kind, line: directive.line, start, end, directive };
  field.problems.push(problem);
  if (!HARMLESS.includes(kind)) directive.wellFormed = false;
  return problem;
}

function wordEnd(text: string, from: number, isName: boolean): number {
  let at = from;
  for (; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === COMMA || code === SEMICOLON || isSpace(code)) break;
    if (isName && (code === EQUALS || code === COLON)) break;
  }
  return at;
}

function readArgument(field: CacheControl, directive: Directive, text: string, sign: number): void {
  const start = skipSpace(text, sign + 1);
  if (text.charCodeAt(sign) === COLON)
    report(field, 'colon-for-equals', directive, { start: sign, end: sign + 1 });
  else if (sign > directive.end || (start > sign + 1 && wordEnd(text, start, false) > start)) {
    report(field, 'space-around-equals', directive, { start: directive.end, end: start });
  }
  if (text.charCodeAt(start) !== QUOTE) {
    const end = wordEnd(text, start, false);
    directive.argument = text.slice(start, end);
    directive.end = end > start ? end : sign + 1;
    return;
  }
  const close = closingQuote(text, start);
  directive.quoted = true;
  directive.argument = unescapeQuoted(text.slice(start + 1, close < 0 ? text.length : close));
  directive.end = close < 0 ? text.length : close + 1;
  if (close < 0) report(field, 'unclosed-quote', directive, { start, end: text.length });
}

function numberProblem({ argument, quoted }: Directive): CacheControlProblemKind | undefined {
  if (!argument) return 'missing-argument';
  if (parseDeltaSeconds(argument) !== undefined) return quoted ? 'quoted-number' : undefined;
  if (/^-\d+$/.test(argument)) return 'negative-number';
  if (/^'\d+'$/.test(argument)) return 'quoted-number';
  return /^\d+\.\d+$/.test(argument) ? 'fractional-number' : 'not-a-number';
}

function checkMeaning(field: CacheControl, directive: Directive, message: MessageKind): void {
  const { name, argument } = directive;
  const grammar = directiveGrammar(name);
  const kind = grammar?.[message] ?? grammar?.request ?? grammar?.response;
  if (grammar && !grammar[message]) report(field, 'wrong-message', directive);
  if (kind === 'seconds' || (kind === 'optional-seconds' && argument !== undefined)) {
    const problem = numberProblem(directive);
    if (problem) report(field, problem, directive);
  } else if (kind === 'none') {
    if (argument !== undefined) report(field, 'unexpected-argument', directive);
  } else if (!grammar && /^["']/.test(name)) {
    report(field, 'quoted-directive', directive);
  } else if (
    (!grammar && !isToken(name)) ||
    (argument !== undefined && !directive.quoted && !isToken(argument))
  ) {
    report(field, 'invalid-token', directive);
  } else if (!grammar) {
    const suggestion = intendedDirective(name);
    if (suggestion) report(field, 'misspelled', directive).suggestion = suggestion;
  }
}

function readDirective(field: CacheControl, text: string, line: number, start: number): Directive {
  const end = wordEnd(text, start, true);
  const name = text.slice(start, end).toLowerCase();
  const directive: Directive = {
    name,
    argument: undefined,
    quoted: false,
    text: '',
    line,
    start,
    end,
    wellFormed: true,
  };
  const sign = skipSpace(text, end);
  const code = text.charCodeAt(sign);
  if (code === EQUALS || code === COLON) readArgument(field, directive, text, sign);
  directive.text = text.slice(start, directive.end);
  return directive;
}

function readLine(field: CacheControl, text: string, line: number, message: MessageKind): void {
  // The last directive since a comma: another one before the next comma breaks both.
  let previous: Directive | undefined;
  let afterSemicolon = false;
  for (let at = skipSpace(text, 0); at < text.length; at = skipSpace(text, at)) {
    const code = text.charCodeAt(at);
    if (code === COMMA) {
      previous = undefined;
      afterSemicolon = false;
      at++;
    } else if (code === SEMICOLON && previous) {
      report(field, 'semicolon', previous, { start: at, end: ++at });
      afterSemicolon = true;
    } else if (code === SEMICOLON) {
      previous = {
        name: ';',
        argument: undefined,
        quoted: false,
        text: ';',
        line,
        start: at,
        end: at + 1,
        wellFormed: false,
      };
    } else {
      const directive = readDirective(field, text, line, at);
      if (previous) {
        previous.wellFormed = directive.wellFormed = false;
        if (!afterSemicolon) report(field, 'missing-comma', directive, { start: previous.end, end: at });
      }
      checkMeaning(field, directive, message);
      field.directives.push(directive);
      previous = directive;
      afterSemicolon = false;
      at = directive.end;
    }
  }
}

/** Reports what was sent and never throws. What broken text means is each cache's own decision. */
export function parseCacheControl(
  value: string | readonly string[] | undefined,
  message: MessageKind = 'response',
): CacheControl {
  const lines = typeof value === 'string' ? [value] : (value ?? []);
  const field: CacheControl = { lines, directives: [], problems: [] };
  lines.forEach((text, line) => readLine(field, text, line, message));
  const seen: string[] = [];
  for (const directive of field.directives) {
    if (seen.includes(directive.name)) report(field, 'repeated', directive);
    else if (isDirectiveName(directive.name)) seen.push(directive.name);
  }
  return field;
}

/** The first well-formed directive of that name. */
export function findDirective(field: CacheControl, name: string): Directive | undefined {
  return field.directives.find((directive) => directive.name === name && directive.wellFormed);
}
