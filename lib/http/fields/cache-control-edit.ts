import { isToken, parseDeltaSeconds, quote, splitList } from '../syntax.ts';
import { findDirective, parseCacheControl } from './cache-control.ts';
import type { CacheControl, Directive } from './cache-control.ts';
import { directiveGrammar } from './directives.ts';
import type { DIRECTIVES, DirectiveName, MessageKind } from './directives.ts';

interface ArgumentTypes {
  none: true;
  seconds: number;
  'optional-seconds': number | true;
  'optional-fields': string[] | true;
}

type AnyValue = true | number | string | string[];

/** Seconds for `max-age`, `true` for a flag, field names for a qualified `private`, text for an extension. */
export type DirectiveValue<Name extends string> = Name extends DirectiveName
  ? ArgumentTypes[(typeof DIRECTIVES)[Name][keyof (typeof DIRECTIVES)[Name]] & keyof ArgumentTypes]
  : AnyValue;

export type CacheControlJson = { [Name in DirectiveName]?: DirectiveValue<Name> } & {
  [extension: string]: AnyValue | undefined;
};

function formatDirective({
  name,
  argument,
  quoted,
}: Pick<Directive, 'name' | 'argument' | 'quoted'>): string {
  if (argument === undefined) return name;
  return `${name}=${quoted || !isToken(argument) ? quote(argument) : argument}`;
}

/** One line, with commas and lower-case names. Order, repeats and arguments stay. */
export function formatCacheControl(field: CacheControl): string {
  return field.directives.map(formatDirective).join(', ');
}

function valueOf({ name, argument }: Directive): AnyValue {
  if (argument === undefined) return true;
  const grammar = directiveGrammar(name);
  if (grammar?.response === 'optional-fields') return splitList(argument).map((member) => member.text);
  return grammar ? (parseDeltaSeconds(argument) ?? argument) : argument;
}

function writeDirective(name: string, value: unknown, message: MessageKind): string {
  if (!isToken(name)) throw new TypeError(`${JSON.stringify(name)} is not a directive name.`);
  const scalar = typeof value === 'number' || typeof value === 'string';
  const list = Array.isArray(value) && value.every((item) => typeof item === 'string' && isToken(item));
  const argument = list ? value.join(', ') : scalar ? String(value) : undefined;
  const text = formatDirective({ name: name.toLowerCase(), argument, quoted: list });
  const sendable = (value === true || argument !== undefined) && /^[\t\x20-\x7e\x80-\xff]*$/.test(text);
  if (!sendable || !parseCacheControl(text, message).directives[0]?.wellFormed) {
    throw new TypeError(`${JSON.stringify(value)} is not a valid argument for ${name}.`);
  }
  return text;
}

export function getDirective<Name extends string>(
  field: CacheControl,
  name: Name,
): DirectiveValue<Name> | undefined {
  const directive = findDirective(field, name.toLowerCase());
  return directive && (valueOf(directive) as DirectiveValue<Name>);
}

/** A new field in which `value` takes the place of every directive of that name. Throws on a wrong argument. */
export function setDirective<Name extends string>(
  field: CacheControl,
  name: Name,
  value: DirectiveValue<Name>,
  message: MessageKind = 'response',
): CacheControl {
  const lower = name.toLowerCase();
  const first = field.directives.findIndex((directive) => directive.name === lower);
  const texts = field.directives.filter((directive) => directive.name !== lower).map(formatDirective);
  texts.splice(first < 0 ? texts.length : first, 0, writeDirective(name, value, message));
  return parseCacheControl(texts.join(', '), message);
}

export function removeDirective(
  field: CacheControl,
  name: string,
  message: MessageKind = 'response',
): CacheControl {
  const directives = field.directives.filter((directive) => directive.name !== name.toLowerCase());
  return parseCacheControl(formatCacheControl({ ...field, directives }), message);
}

/** The well-formed directives; of a repeated one, the first. */
export function cacheControlToJson(field: CacheControl): CacheControlJson {
  const values = new Map<string, AnyValue>();
  for (const directive of field.directives) {
    if (directive.wellFormed && !values.has(directive.name)) values.set(directive.name, valueOf(directive));
  }
  return Object.fromEntries(values);
}

export function cacheControlFromJson(
  json: CacheControlJson,
  message: MessageKind = 'response',
): CacheControl {
  const present = Object.entries(json).filter(([, value]) => value !== undefined);
  return parseCacheControl(
    present.map(([name, value]) => writeDirective(name, value, message)).join(', '),
    message,
  );
}
