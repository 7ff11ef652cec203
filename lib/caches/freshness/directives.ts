import { COMMA, EQUALS, QUOTE, closingQuote, hasWordAt, isSpace, skipSpace } from '../../http/syntax.ts';
import { remembered } from '../../http/support/remembered.ts';
import { DIRECTIVES } from '../../http/fields/directives.ts';

/** Cache-Control as one cache understands it. */
export interface Directives {
  noStore: boolean;
  noCache: boolean;
  private: boolean;
  public: boolean;
  mustRevalidate: boolean;
  proxyRevalidate: boolean;
  mustUnderstand: boolean;
  immutable: boolean;
  onlyIfCached: boolean;
  maxAge: number | undefined;
  sMaxAge: number | undefined;
  staleWhileRevalidate: number | undefined;
  staleIfError: number | undefined;
  maxStale: number | undefined;
  minFresh: number | undefined;
}

/** Takes a lower-case name, and the argument as sent, quotes included. */
export type FoundDirective = (name: string, argument: string | undefined) => void;

/** Caches differ most where the text is broken, so each part of reading it can be replaced. */
export interface DirectiveRules {
  scan(value: string, found: FoundDirective): void;
  /** Undefined makes the cache ignore the directive. */
  seconds(argument: string | undefined): number | undefined;
  repeated: 'first' | 'last';
  /** Whether a flag counts although it has an argument, as in `no-cache="Set-Cookie"`. */
  flagWithArgument(name: string, argument: string): boolean;
}

const NAMES_BY_LENGTH: string[][] = [];
for (const name of Object.keys(DIRECTIVES)) (NAMES_BY_LENGTH[name.length] ??= []).push(name);

/** The directive's name in lower case. A known name is returned as a constant, which is quick to compare. */
export function directiveName(value: string, start: number, end: number): string {
  const candidates = NAMES_BY_LENGTH[end - start];
  if (candidates) for (const name of candidates) if (hasWordAt(value, start, name)) return name;
  return value.slice(start, end).toLowerCase();
}

/** The next comma outside quotes, or the end. */
export function memberEnd(value: string, from: number): number {
  for (let at = from; at < value.length; at++) {
    const code = value.charCodeAt(at);
    if (code === COMMA) return at;
    if (code === QUOTE) at = closingQuote(value, at);
    if (at < 0) break;
  }
  return value.length;
}

/** The members of a list, trimmed. A quote that is never closed takes in the rest. */
export function listMembers(value: string): string[] {
  const members: string[] = [];
  for (let start = 0; start < value.length;) {
    const end = memberEnd(value, start);
    members.push(value.slice(start, end).trim());
    start = end + 1;
  }
  return members;
}

/**
 * Splits at commas outside quotes, and each member at its first equals sign. It makes no search of the whole value,
 * since optimised code in V8 can repeat one for every member, even when it is written outside the loop.
 */
export function scanList(value: string, found: FoundDirective): void {
  for (let next = 0; next < value.length; next++) {
    const start = skipSpace(value, next);
    next = memberEnd(value, start);
    let end = next;
    while (end > start && isSpace(value.charCodeAt(end - 1))) end--;
    let equals = start;
    while (equals < end && value.charCodeAt(equals) !== EQUALS) equals++;
    if (end > start)
      found(directiveName(value, start, equals), equals < end ? value.slice(equals + 1, end) : undefined);
  }
}

function noDirectives(): Directives {
  return {
    noStore: false,
    noCache: false,
    private: false,
    public: false,
    mustRevalidate: false,
    proxyRevalidate: false,
    mustUnderstand: false,
    immutable: false,
    onlyIfCached: false,
    maxAge: undefined,
    sMaxAge: undefined,
    staleWhileRevalidate: undefined,
    staleIfError: undefined,
    maxStale: undefined,
    minFresh: undefined,
  };
}

export const NO_DIRECTIVES: Readonly<Directives> = noDirectives();

function nextSeconds(
  rules: DirectiveRules,
  held: number | undefined,
  argument: string | undefined,
): number | undefined {
  return held === undefined || rules.repeated === 'last' ? rules.seconds(argument) : held;
}

function setFlag(read: Directives, name: string): void {
  if (name === 'public') read.public = true;
  else if (name === 'private') read.private = true;
  else if (name === 'no-cache') read.noCache = true;
  else if (name === 'no-store') read.noStore = true;
  else if (name === 'immutable') read.immutable = true;
  else if (name === 'must-revalidate') read.mustRevalidate = true;
  else if (name === 'proxy-revalidate') read.proxyRevalidate = true;
  else if (name === 'must-understand') read.mustUnderstand = true;
  else if (name === 'only-if-cached') read.onlyIfCached = true;
}

function scanDirectives(value: string, rules: DirectiveRules): Readonly<Directives> {
  const read = noDirectives();
  rules.scan(value, (name, argument) => {
    if (name === 'max-age') read.maxAge = nextSeconds(rules, read.maxAge, argument);
    else if (name === 's-maxage') read.sMaxAge = nextSeconds(rules, read.sMaxAge, argument);
    else if (name === 'stale-while-revalidate')
      read.staleWhileRevalidate = nextSeconds(rules, read.staleWhileRevalidate, argument);
    else if (name === 'stale-if-error') read.staleIfError = nextSeconds(rules, read.staleIfError, argument);
    else if (name === 'min-fresh') read.minFresh = nextSeconds(rules, read.minFresh, argument);
    else if (name === 'max-stale')
      read.maxStale = argument === undefined ? Infinity : nextSeconds(rules, read.maxStale, argument);
    else if (argument === undefined || rules.flagWithArgument(name, argument)) setFlag(read, name);
  });
  return read;
}

const readers = new WeakMap<DirectiveRules, (value: string) => Readonly<Directives>>();

export function readDirectives(value: string | undefined, rules: DirectiveRules): Readonly<Directives> {
  if (value === undefined) return NO_DIRECTIVES;
  let read = readers.get(rules);
  if (!read) readers.set(rules, (read = remembered((text) => scanDirectives(text, rules))));
  return read(value);
}
