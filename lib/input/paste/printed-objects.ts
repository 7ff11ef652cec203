import { InputError } from '../../http/support/error.ts';
import { asObject, isObject } from '../../http/support/json.ts';

// Headers as a program prints them: JSON, or an object in a console. They are rewritten as ordinary lines.

const DEEPEST = 6;
const LABELS: [RegExp, string][] = [
  [/^(?:status|status_?code)$/i, 'Status Code'],
  [/^url$/i, 'Request URL'],
  [/^method$/i, 'Request Method'],
];

const isScalar = (value: unknown): value is string | number =>
  typeof value === 'string' || typeof value === 'number';

function fieldLines(name: string, value: unknown): string[] {
  const label = LABELS.find(([pattern]) => pattern.test(name))?.[1] ?? name;
  return [value]
    .flat()
    .filter(isScalar)
    .flatMap((text) => String(text).split('\n'))
    .map((text) => `${label}: ${text}`);
}

function linesOfJson(value: unknown, depth: number): string[] {
  if (depth > DEEPEST) return [];
  if (Array.isArray(value)) {
    // Node's rawHeaders alternate between names and values.
    if (value.every(isScalar))
      return value.flatMap((name, at) => (at % 2 === 0 ? fieldLines(String(name), value[at + 1]) : []));
    return value.flatMap((item) => linesOfJson(item, depth + 1));
  }
  const { name, key, value: content } = asObject(value);
  const ownName = name ?? key;
  if (typeof ownName === 'string' && content !== undefined) return fieldLines(ownName, content);
  return Object.entries(asObject(value)).flatMap(([member, inner]) => {
    if (/^(?:body|data|content|cookies|queryString|postData|timings|config)$/.test(member)) return [];
    if ([inner].flat().every(isScalar) && !/^(?:raw)?headers$/i.test(member))
      return fieldLines(member, inner);
    const [side] = /^(?:request|response)/i.exec(member) ?? [];
    return [...(side ? [`${side} headers`] : []), ...linesOfJson(inner, depth + 1)];
  });
}

/** As JavaScript, Python, Ruby and PHP print a pair. */
const PAIR =
  /(?<![\w-])["']?([\w-]{1,80})["']? ?(?::|=>) ?\[? ?(?:'((?:[^'\\]|\\.){0,9000})'|"((?:[^"\\]|\\.){0,9000})"|(\d+)\b)/g;
const OBJECT_START = /^(?:[\w ]{0,30}(?:\[\w+\] ?|\(\d*\)? ?)?\{|\[\s*[[{"']|[\w.]{0,30}\(\[)/;

/** Undefined for text of any other kind. */
export function linesOfPrintedObject(text: string): string[] | undefined {
  if (!OBJECT_START.test(text)) return undefined;
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    const pairs = [...text.matchAll(PAIR)].flatMap(([, name = '', single, double, number]) =>
      fieldLines(name, (single ?? double ?? number ?? '').replace(/\\(["'\\])/g, '$1')),
    );
    return pairs.length > 0 && !/^HTTP\/\d/m.test(text) ? pairs : undefined;
  }
  if (isObject(asObject(value).log))
    throw new InputError(
      'This is a HAR file. Give it to cachelens check, or open it as a file in the viewer.',
    );
  return linesOfJson(value, 0);
}
