import { DAY } from '../../../http/durations.ts';
import { BROWSERS } from '../../../caches/freshness/types.ts';
import { assess } from '../../../caches/prediction/predict.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { withEdits } from '../../cost/return-visit.ts';
import type { Finding } from '../types.ts';

/** Whether any browser, or any shared cache, would treat the response differently with the corrected header. */
export function changesBehaviour(evidence: Evidence, header: Finding['header']): boolean {
  if (!header || evidence.role === 'beacon') return false;
  const { stored } = evidence;
  const corrected = withEdits(stored, [header]);
  return [...BROWSERS, 'shared' as const, ...evidence.layers.map(({ cache }) => cache)].some((cache) => {
    const [is, meant] = [assess(stored, cache), assess(corrected, cache)];
    // Nobody notices whether a file is kept for a month or for a year.
    if (evidence.isAsset && Math.min(is.lifetime, meant.lifetime) >= DAY) return false;
    return (
      is.lifetime !== meant.lifetime ||
      is.staleWhileRevalidate !== meant.staleWhileRevalidate ||
      (is.lifetime > 0 && Math.abs(is.initialAge - meant.initialAge) > is.lifetime / 2)
    );
  });
}
