import type { Exchange } from '../../http/exchange.ts';
import { fieldLines, withoutFields } from '../../http/headers.ts';
import { parsePasted } from './pasted.ts';

// Pasted text has dozens of layouts. So an edit is proposed by its look, and taken only if reading the result shows
// that nothing else has changed.

const NAME = 'Cache-Control';
const MOST_TRIES = 300;

interface Span {
  start: number;
  end: number;
}

/** Where a header stands in the text. */
interface Place {
  name: Span;
  value: Span;
  /** Whether its quotes have a backslash before them, as in JSON. */
  isEscaped: boolean;
}

const escapeQuotes = (value: string): string => value.replaceAll('"', '\\"');
const spliced = (text: string, { start, end }: Span, added: string): string =>
  text.slice(0, start) + added + text.slice(end);

function* placesOf(text: string, name: string, value: string): Generator<Place> {
  const longestGap = 200;
  for (const { index } of text.matchAll(new RegExp(name.replace(/\W/g, '\\$&'), 'gi'))) {
    const end = index + name.length;
    for (const written of new Set([value, escapeQuotes(value)])) {
      const after = text.slice(end, end + longestGap + written.length).replace(/[\u00a0\u202f]/g, ' ');
      const at = value === '' ? (/^:? ?/.exec(after)?.[0].length ?? 0) : after.indexOf(written);
      if (at < 0) continue;
      const start = end + at;
      const isEscaped = written !== value || text[start - 1] === '"';
      yield { name: { start: index, end }, value: { start, end: start + written.length }, isEscaped };
    }
  }
}

/** What may be one header as a whole, each with what must follow it when it is copied: its lines, its pair, its brackets. */
function wholesOf(text: string, { name, value }: Place): (Span & { joint: string })[] {
  const before = (pattern: RegExp): number => {
    const from = Math.max(0, name.start - 300);
    return from + text.slice(from, name.start).search(pattern);
  };
  const after = (pattern: RegExp): number =>
    value.end + (pattern.exec(text.slice(value.end))?.[0].length ?? 0);
  const lineEnd = /\r\n?|\n/.exec(text)?.[0] ?? '\n';
  const lines = { start: before(/[^\r\n]*$/), end: after(/^[^\r\n]*/) };
  return [
    { start: before(/(?:[[{][^[{]*)?$/), end: after(/^['"]\s*[\]}]/), joint: ', ' },
    {
      ...lines,
      joint:
        /['"\]]$/.test(text.slice(lines.start, lines.end)) && /^\s*[[{'"]/.test(text)
          ? `,${lineEnd}`
          : lineEnd,
    },
    { ...lines, joint: lineEnd + lineEnd },
    { start: before(/['"]?$/), end: after(/^['"]\]?/), joint: ', ' },
  ];
}

function* replacements(text: string, old: string, value: string): Generator<string> {
  if (text.trim() === old) yield* [value, `${NAME}: ${value}`];
  for (const place of placesOf(text, NAME, old))
    yield spliced(text, place.value, place.isEscaped ? escapeQuotes(value) : value);
}

function* removals(text: string, old: string): Generator<string> {
  // Without its only header it would be no response.
  const statusLine = 'HTTP/1.1 200 OK';
  if (text.trim() === old) yield statusLine;
  for (const place of placesOf(text, NAME, old)) {
    for (const { start, end, joint } of wholesOf(text, place)) {
      const next = joint === ', ' ? /^,\s*/.exec(text.slice(end))?.[0] : text.startsWith(joint, end) && joint;
      const previous = /,?\s*$/.exec(text.slice(Math.max(0, start - 100), start))?.[0] ?? '';
      yield spliced(
        text,
        next ? { start, end: end + next.length } : { start: start - previous.length, end },
        '',
      );
      if (joint !== ', ') yield spliced(text, { start, end }, statusLine);
    }
  }
}

/** The new header is a copy of one beside it, so it is written in the same way. */
function* insertions(text: string, { response }: Exchange, value: string): Generator<string> {
  for (const field of response.headers) {
    for (const place of placesOf(text, field.name, field.value)) {
      const written = place.isEscaped ? escapeQuotes(value) : value;
      const name = field.name === field.name.toLowerCase() ? NAME.toLowerCase() : NAME;
      for (const { start, end, joint } of wholesOf(text, place)) {
        const [lead, gap] = [
          text.slice(start, place.name.start),
          text.slice(place.name.end, place.value.start),
        ];
        const copy = lead + name + gap + written + text.slice(place.value.end, end);
        yield spliced(text, { start, end: start }, copy + joint);
      }
    }
  }
  for (const { 0: line, 1: prefix, index } of text.matchAll(/^(.{0,80}?)HTTP\/[\d.]+ +\d{3}.*/gm))
    yield spliced(text, { start: index, end: index + line.length }, `${line}\n${prefix}${NAME}: ${value}`);
}

function read(text: string): Exchange[] {
  try {
    return parsePasted(text, { now: 0 });
  } catch {
    return [];
  }
}

const linesIn = (exchange: Exchange | undefined): readonly string[] =>
  fieldLines(exchange?.response.headers ?? [], 'cache-control');

const isJson = (text: string): boolean => {
  try {
    return typeof JSON.parse(text) === 'object';
  } catch {
    return false;
  }
};

/** All that the text says, with `lines` as the Cache-Control of one response. */
function meaning(exchanges: readonly Exchange[], index: number, lines: readonly string[]): string {
  const parts = exchanges.map(({ response: { status, headers, headersFiltered }, ...rest }, at) => [
    rest,
    status,
    headersFiltered,
    at === index ? withoutFields(headers, ['cache-control']) : headers,
  ]);
  return JSON.stringify([parts, lines]);
}

/**
 * The text, with another Cache-Control in its response at `index`. An empty value takes the header out. Undefined where
 * no edit is found that leaves the rest as it is.
 */
export function withCacheControl(text: string, index: number, value: string): string | undefined {
  if (text.trim() === '') return `${NAME}: ${value}`;
  const exchanges = read(text);
  const [exchange, lines] = [exchanges[index], linesIn(exchanges[index])];
  if (!exchange) return undefined;
  const last = lines.at(-1);
  const [proposals, expected] =
    last === undefined
      ? [insertions(text, exchange, value), [value]]
      : lines.length > 1 || value === ''
        ? [removals(text, last), lines.slice(0, -1)]
        : [replacements(text, last, value), [value]];
  const [wanted, wasJson] = [meaning(exchanges, index, expected), isJson(text)];
  let tries = 0;
  for (const edited of proposals) {
    if (++tries > MOST_TRIES) break;
    const result = read(edited);
    if (meaning(result, index, linesIn(result[index])) !== wanted || isJson(edited) !== wasJson) continue;
    return lines.length > 1 ? withCacheControl(edited, index, value) : edited;
  }
  return undefined;
}
