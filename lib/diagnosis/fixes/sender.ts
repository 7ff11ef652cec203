import type { Exchange } from '../../http/exchange.ts';
import { splitUrl } from '../../http/urls.ts';
import { decodeEtag } from '../../caches/prediction/etag-decoding.ts';
import { cluesOf } from '../../caches/stacks/clues.ts';
import type { Clues } from '../../caches/stacks/clues.ts';
import { STACKS, isInPath } from '../../caches/stacks/index.ts';
import type { Stack } from '../../caches/stacks/stack.ts';

/** The stacks for which a fix can be written, the application's first. */
export const FIXING_STACKS: readonly Stack[] = STACKS.filter(
  ({ recipe, setting, stopLeak }) => recipe ?? setting ?? stopLeak,
).toReversed();

/** What the headers show of the software that made a response. */
export interface Sender {
  stack: Stack | undefined;
  /** Undefined where they do not show whether it is a file or an application's answer. */
  isFile: boolean | undefined;
}

/** A framework that is known only by the path of a built file may not be running at all. */
function cluesInHeaders(exchange: Exchange): Clues {
  const url = `${splitUrl(exchange.request.url).origin}/`;
  return cluesOf({ ...exchange, request: { ...exchange.request, url } });
}

export function senderOf(exchange: Exchange): Sender {
  const clues = cluesInHeaders(exchange);
  const format = decodeEtag(exchange)?.format;
  const named = FIXING_STACKS.filter((stack) => isInPath(stack, clues));
  const tagger = FIXING_STACKS.find(({ etags }) => format && etags?.includes(format));
  const stack = named.find(({ kind }) => kind === 'framework') ?? tagger;
  if (format?.madeFrom === 'file') return { stack, isFile: true };
  const isGenerated =
    !!stack ||
    !!clues.header('etag') ||
    !!clues.header('set-cookie') ||
    named.some(({ tagsEveryFile }) => tagsEveryFile);
  return { stack, isFile: isGenerated ? false : undefined };
}

/** The stack in which this response's headers are most likely set. */
export function stackToFix(
  exchange: Exchange,
  isWanted: (stack: Stack) => boolean = () => true,
): Stack | undefined {
  const candidates = [cluesInHeaders(exchange), cluesOf(exchange)].flatMap((clues) =>
    FIXING_STACKS.filter((stack) => isWanted(stack) && isInPath(stack, clues)),
  );
  return candidates.find(({ kind }) => kind !== 'cdn' && kind !== 'proxy') ?? candidates[0];
}
