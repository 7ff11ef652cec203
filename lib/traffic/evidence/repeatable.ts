import { Evidence } from './evidence.ts';
import { mayAct } from '../facts/actions.ts';
import type { Observation } from '../history/observation.ts';
import { typeOfExtension } from '../../http/media.ts';

/** How much the user asked for: one row by itself, or every row in the table. */
export type RecheckScope = 'row' | 'table';

const SOUNDS_LIKE_ACTION = 'Its URL suggests that it does something, so it may not be safe to repeat.';
const ONLY_FROM_ROW =
  'It had no lifetime and no 304, so it may do more than read. If it is safe to repeat, use Recheck in its own row.';

/** A lifetime that a cache only guesses says nothing of what the server means. */
function wasLetBeReused(evidence: Evidence): boolean {
  const hasLifetime = [evidence.browser, evidence.shared].some(
    ({ lifetime, lifetimeSource }) => lifetime > 0 && lifetimeSource !== 'heuristic',
  );
  return hasLifetime || [evidence, ...evidence.earlier].some(({ source }) => source === 'revalidated');
}

/** delete.svg is only a picture, but an <img> or a <script> can also call /items/5/delete. */
export function isNamedFile({ isAsset, exchange }: Evidence): boolean {
  return isAsset && typeOfExtension(exchange.request.url) !== undefined;
}

/** Says why, if a repeat of this request could change something on the server. */
export function whyNotRepeatable(
  observation: Observation,
  scope: RecheckScope,
  isOpenPage: boolean,
): string | undefined {
  const evidence = new Evidence(observation);
  const { url } = evidence.exchange.request;
  if (evidence.role === 'beacon') return 'It is a tracking pixel, and a repeat would be counted.';
  if (isNamedFile(evidence)) return undefined;
  if (mayAct(url)) return SOUNDS_LIKE_ACTION;
  return scope === 'row' || (isOpenPage && evidence.role === 'page') || wasLetBeReused(evidence)
    ? undefined
    : ONLY_FROM_ROW;
}
