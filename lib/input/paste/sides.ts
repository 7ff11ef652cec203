import type { Field } from '../../http/exchange.ts';
import { sideOf } from './header-names.ts';
import type { Side } from './header-names.ts';

export interface UntitledField extends Field {
  afterBlankLine: boolean;
}

/** Where the second message starts, among the places from `first` to `last` that the names leave open. */
function boundary(fields: readonly UntitledField[], first: number, last: number): number | undefined {
  const names = fields.map(({ name }) => name.toLowerCase());
  const places = Array.from({ length: last - first + 1 }, (_, offset) => first + offset).slice(0, 100);
  const isSorted = names.slice(0, first).every((name, at) => name >= (names[at - 1] ?? ''));
  return (
    places.find((at) => fields[at]?.afterBlankLine) ??
    // DevTools lists each message's headers in alphabetical order.
    places.find((at) => isSorted && first > 1 && (names[at] ?? '') < (names[at - 1] ?? '')) ??
    places.find((at) => names.indexOf(names[at] ?? '') < at)
  );
}

/** A copy of Chrome's Headers pane has both messages, with nothing between them. This tells them apart by their names. */
export function splitSides(fields: readonly UntitledField[]): Record<Side, Field[]> {
  const sides = fields.map(sideOf);
  const split: Record<Side, Field[]> = { request: [], response: [] };
  let side = sides.find(Boolean) ?? 'response';
  // Headers that either message can have are the response's if a request starts in its usual way after them.
  if (
    side === 'request' &&
    !sides.includes('response') &&
    /^(?::authority|accept)$/i.test(fields[sides.indexOf('request')]?.name ?? '')
  )
    side = 'response';
  let [from, lastSure] = [0, -1];
  sides.forEach((own, at) => {
    if (own && own !== side) {
      const start = boundary(fields, lastSure + 1, at) ?? (own === 'request' ? at : lastSure + 1);
      split[side] = split[side].concat(fields.slice(from, start));
      [from, side] = [start, own];
    }
    if (own) lastSure = at;
  });
  split[side] = split[side].concat(fields.slice(from));
  return split;
}
