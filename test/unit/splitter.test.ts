import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { bodyOf } from '../../lib/input/har/body.ts';
import { TextHash } from '../../lib/http/support/hash.ts';
import { HarSplitter } from '../../lib/input/har/splitter.ts';

const DROPPED = ['text', '_initiator', '_webSocketMessages', '_eventSourceMessages'];
const awkwardText = fc.string({
  unit: fc.constantFrom('"', '\\', '{', '}', '[', ']', ',', ':', ' ', 'a', 'é', 'text', 'log', 'entries'),
  maxLength: 6,
});
const key = fc.oneof(fc.constantFrom(...DROPPED, 'log', 'entries'), awkwardText);
const { value } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 4 },
    key,
    fc.constantFrom(1, null, true),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.dictionary(key, tie('value'), { maxKeys: 3 }),
  ),
}));

test('any entries come out whole with a hash in place of each body, wherever the chunks are cut', () => {
  const property = fc.property(
    fc.array(fc.dictionary(key, value, { maxKeys: 4 }), { maxLength: 4 }),
    fc.integer({ min: 1, max: 60 }),
    fc.constantFrom(0, 1),
    (entries, size, indent) => {
      const log = { pages: [{ entries: [1] }], entries, comment: 'entries' };
      const text = JSON.stringify({ entries: [2], log }, undefined, indent);
      const read = [];
      const splitter = new HarSplitter({ head: JSON.parse, entry: (json) => read.push(JSON.parse(json)) });
      for (let at = 0; at < text.length; at += size) splitter.push(text.slice(at, at + size));
      const withoutBodies = JSON.stringify(entries, (name, held) => {
        if (name !== 'text' || typeof held !== 'string') return DROPPED.includes(name) ? null : held;
        const spelled = JSON.stringify(held);
        return { ...bodyOf(new TextHash().add(spelled)), length: spelled.length - '""'.length };
      });
      expect(read).toEqual(JSON.parse(withoutBodies));
      expect(JSON.parse(splitter.finish())).toEqual({ entries: [2], log: { ...log, entries: [] } });
    },
  );
  expect(() => fc.assert(property, { seed: 9111, numRuns: 500 })).not.toThrow();
});
