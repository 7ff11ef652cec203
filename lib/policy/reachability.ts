import { matchesMediaType, matchesStatus } from './match.ts';
import { matchesHost } from './patterns.ts';
import { DEFAULT_METHODS, listOf } from './schema.ts';
import type { Rule, When } from './schema.ts';

/** Keeps the work linear for a very long profile. */
const RULES_COMPARED = 300;

type Covers = (wide: string, narrow: string) => boolean;

/** Whether one value takes in all that another does. Where that is hard to prove, only an equal value counts. */
const COVERS: Partial<Record<keyof When, Covers>> = {
  host: (wide, narrow) => matchesHost(wide, narrow.toLowerCase(), `//${narrow}`),
  path: (wide, narrow) =>
    wide === '**' || (/^[^*?[{]*\/\*\*$/.test(wide) && `${narrow}/`.startsWith(wide.slice(0, -2))),
  method: (wide, narrow) => wide === '*' || wide.toUpperCase() === narrow.toUpperCase(),
  status: (wide, narrow) => matchesStatus(wide, Number(narrow)),
  contentType: (wide, narrow) => matchesMediaType(wide, narrow.toLowerCase()),
};

type Values = Map<keyof When, string[]>;

function valuesOf({ when }: Rule): Values {
  const entries = Object.entries({ ...when, method: when?.method ?? DEFAULT_METHODS }).filter(
    ([, value]) => value !== undefined,
  );
  const text = (item: unknown): string => (typeof item === 'string' ? item : JSON.stringify(item));
  return new Map(entries.map(([key, value]) => [key as keyof When, listOf<unknown>(value).map(text)]));
}

function takesIn(wide: Values, narrow: Values): boolean {
  for (const [key, allowed] of wide) {
    const covered = (value: string): boolean =>
      allowed.some((other) => other === value || COVERS[key]?.(other, value));
    const everyPath = key === 'path' && allowed.some((glob) => glob === '/**' || glob === '**');
    if (!everyPath && !narrow.get(key)?.every(covered)) return false;
  }
  return true;
}

/** Each rule that can never be reached, with the earlier one that takes all its responses; both by index. */
export function unreachableRules(rules: readonly Rule[]): Map<number, number> {
  const shadowed = new Map<number, number>();
  const finals: { index: number; values: Values }[] = [];
  rules.forEach((rule, index) => {
    if (rule.enabled === false) return;
    const values = valuesOf(rule);
    const earlier = finals.find((final) => takesIn(final.values, values));
    if (earlier) shadowed.set(index, earlier.index);
    else if (!rule.continue && (finals.length < RULES_COMPARED || !rule.when)) finals.push({ index, values });
  });
  return shadowed;
}
