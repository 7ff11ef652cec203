import type { Reading } from '../../traffic/evidence/reading.ts';
import { STACKS, isInPath } from '../../caches/stacks/index.ts';
import { remembered } from '../../http/support/remembered.ts';

/** The stacks that have something to say about a finding, the application's first. */
const stacksFor = remembered((id) =>
  STACKS.filter(({ defaults, advice }) => defaults?.[id] ?? advice?.[id]).toReversed(),
);

/** Whether the fault is a sound default of the software that sent the response. It is then dropped, or only a note. */
export function verdictOfStacks(reading: Reading, id: string): 'quiet' | 'note' | undefined {
  for (const stack of stacksFor(id)) {
    const verdict = stack.defaults?.[id]?.(reading.clues);
    if (verdict && isInPath(stack, reading.clues)) return verdict;
  }
  return undefined;
}

/** The fix in the terms of that software. */
export function adviceOfStacks(reading: Reading, id: string): string | undefined {
  for (const stack of stacksFor(id)) {
    const advice = stack.advice?.[id];
    const sentence = typeof advice === 'function' ? advice(reading.clues) : advice;
    if (sentence && isInPath(stack, reading.clues)) return sentence;
  }
  return undefined;
}
