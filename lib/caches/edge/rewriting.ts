import type { Field } from '../../http/exchange.ts';
import { STACKS } from '../stacks/index.ts';

const REWRITERS = STACKS.filter(({ rewritesContent }) => rewritesContent);

/**
 * Whether an optimiser on the way may have changed this response's bytes. Other content or another size then does not
 * show another version. The first response can still be the original, so ask this of both that are compared.
 */
export function mayBeRewritten(headers: readonly Field[]): boolean {
  return REWRITERS.some((stack) => stack.rewritesContent?.(headers));
}
