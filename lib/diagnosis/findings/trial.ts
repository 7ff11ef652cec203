import { list } from '../../http/support/words.ts';
import { HOUR } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import { forecastValidation } from '../../caches/prediction/forecast.ts';
import { assess, predict } from '../../caches/prediction/predict.ts';
import { layerName } from '../../caches/edge/layers.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { withEdits } from '../cost/return-visit.ts';
import type { Finding } from './types.ts';
import { forTime, wholeSize } from './wording.ts';

// A suggested header is tried in the engine, to tell what else it needs and what it cannot reach.

type Header = NonNullable<Finding['header']>;

/** A header that makes browsers check is cheap only if the server then answers 304. */
function costOfChecks(evidence: Evidence, fixed: Exchange): string | undefined {
  if (evidence.isTiny || !evidence.isComplete) return undefined;
  const cost = `each check downloads ${wholeSize(evidence.stored)}`;
  if (!evidence.hasValidator) return `Also send an ETag, or ${cost}.`;
  const { conditions } = predict(fixed, { at: fixed.responseTime + 1000 }, 'chrome');
  const forecast = forecastValidation(fixed, conditions, evidence.site.validation);
  return forecast.verdict === 'unlikely' && forecast.confidence !== 'low'
    ? `Also make the server answer 304, or ${cost}. “No 304” in the panel, or cachelens why no-304, says how.`
    : undefined;
}

function isShownOnBack(evidence: Evidence, fixed: Exchange): boolean {
  if (
    evidence.role !== 'page' ||
    !evidence.isSuccess ||
    (evidence.download ?? evidence).credentials.every(({ isAnonymous }) => isAnonymous)
  )
    return false;
  return (
    predict(fixed, { at: fixed.responseTime + 1000, action: 'back-forward' }, 'chrome').outcome === 'hit'
  );
}

/** Sentences to add to the fix of a finding that suggests this header. */
export function consequencesOf(header: Header, evidence: Evidence): string[] {
  if (header.name !== 'Cache-Control' || evidence.stored.request.method !== 'GET') return [];
  const fixed = withEdits(evidence.stored, [header]);
  const [before, after] = [evidence.browser, assess(fixed, 'chrome')];
  if (after.lifetime > before.lifetime) return [];
  const startsChecking = after.storable && after.lifetime === 0 && (before.lifetime > 0 || !before.storable);
  const holders = evidence.caches.filter(
    ({ seconds = 0, emptiedByDeploy, cache }) =>
      !emptiedByDeploy && seconds > assess(fixed, cache).lifetime + HOUR,
  );
  return [
    header.value === 'no-store' &&
      evidence.proof.hasFrozenValidator &&
      evidence.source !== 'revalidated' &&
      'no-cache is not enough until the validator changes with the content, because a check gets a 304 for the wrong copy.',
    isShownOnBack(evidence, fixed) &&
      'Back can still show this page after a sign-out. If that matters, send no-store instead.',
    startsChecking && evidence.status === 200 && costOfChecks(evidence, fixed),
    before.lifetime > after.lifetime + HOUR &&
      `A browser that already has a copy can still use it ${forTime(before.lifetime - evidence.clockLag)}.`,
    holders.length > 0 && `Purge it from ${list([...new Set(holders.map(layerName))])} afterwards.`,
  ].filter((sentence) => typeof sentence === 'string');
}
