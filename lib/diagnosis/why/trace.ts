import { formatDuration, roughDuration } from '../../http/durations.ts';
import { keepsClause } from '../../caches/edge/describe-edge.ts';
import { answeringLayer } from '../../caches/edge/layers.ts';
import { edgeLifetimes } from '../../caches/edge/lifetimes.ts';
import type { EdgeLifetime } from '../../caches/edge/lifetimes.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { capitalised, forTime } from '../findings/wording.ts';
import { mainReason } from '../../caches/prediction/explain.ts';
import { predict } from '../../caches/prediction/predict.ts';
import { sentences } from './answer.ts';

// The path of one copy in words: which layer answered, when it stored the copy, what allowed that, and until when.

const span = (seconds: number): string => (seconds < 60 ? formatDuration(seconds) : roughDuration(seconds));

/** Seconds from the storing of the copy to this request. */
export function ageOfCopy({ copy, exchange }: Evidence): number | undefined {
  return copy?.storedAt === undefined ? undefined : Math.max(0, exchange.requestTime - copy.storedAt) / 1000;
}

/** The shared cache whose copy this is, also where the browser has stored it since. */
export function holderOf(evidence: Evidence): EdgeLifetime | undefined {
  return answeringLayer(
    edgeLifetimes(evidence.stored, evidence.layers).filter(({ result }) => result !== 'generated'),
  );
}

export function whoAnswered(evidence: Evidence): string {
  if (!evidence.copy)
    return evidence.source === 'revalidated'
      ? 'The server answered 304, so the browser used the copy that it had.'
      : 'No cache shows that it answered this request.';
  const age = ageOfCopy(evidence) ?? 0;
  const when = age >= 1 ? `, with a copy that was ${span(age)} old` : '';
  return `${capitalised(evidence.copy.cache)} answered in the server’s place${when}.`;
}

/** Why browsers reuse it, or do not. */
export function browserReason({ stored }: Evidence): string {
  return mainReason(stored, { at: stored.responseTime }, 'chrome');
}

function timeLeft(lifetime: number | undefined, age: number | undefined): string | false {
  if (lifetime === undefined || age === undefined || lifetime <= age) return false;
  return lifetime === Infinity
    ? 'The copy never expires.'
    : `The copy stays fresh for ${span(lifetime - age)} more.`;
}

/** How the browser came to answer with its copy. */
export function kindOfHit(evidence: Evidence): 'hit' | 'stale-hit' | 'went-back' | 'stale' {
  if (evidence.observation.comparison?.cause === 'went-back') return 'went-back';
  const next = { at: evidence.exchange.requestTime };
  const { outcome } = predict(evidence.stored, next, 'chrome');
  if (outcome === 'hit' || outcome === 'stale-hit') return outcome;
  // Firefox applies stale-while-revalidate to the page itself too.
  if (predict(evidence.stored, next, 'firefox').outcome === 'stale-hit') return 'stale-hit';
  return evidence.isNavigation ? 'went-back' : 'stale';
}

function whatAllowedBrowser(evidence: Evidence): string {
  const isSure = evidence.observation.comparison?.cause === 'went-back';
  switch (kindOfHit(evidence)) {
    case 'went-back':
      return `This was ${isSure ? '' : 'probably '}a step Back or Forward, which reuses the stored response without asking, even when it is stale or says no-cache.`;
    case 'stale':
      return 'The copy was stale, and the browser used it without a check. It does that after Back or Forward, for a file that the page already uses, and for a fetch with the cache mode “force-cache”.';
    case 'stale-hit':
      return 'The copy was stale, and stale-while-revalidate lets the browser show it while it gets a new one.';
    case 'hit':
      return sentences(browserReason(evidence), timeLeft(evidence.browser.lifetime, ageOfCopy(evidence)));
  }
}

export function whatAllowed(evidence: Evidence): string {
  const { copy } = evidence;
  if (copy?.layer === 'worker')
    return 'A service worker’s own cache ignores Cache-Control, and keeps a copy until its code replaces it.';
  if (copy?.layer === 'browser') return whatAllowedBrowser(evidence);
  const holder = holderOf(evidence);
  if (!holder)
    return `That cache keeps a copy ${forTime(evidence.seconds('max-age') ?? evidence.shared.lifetime)}.`;
  return sentences(
    evidence.header('cache-control') === undefined && 'The response has no Cache-Control.',
    `That cache ${keepsClause(holder)}.`,
    timeLeft(holder.seconds, holder.age),
  );
}

/** For a response that came from the server: which caches may answer the next request with it. */
export function whoMayKeep(evidence: Evidence): string {
  const keepers = evidence.caches.filter(({ seconds }) => seconds !== 0);
  return sentences(
    evidence.browser.lifetime >= 1 &&
      `A browser may reuse it ${forTime(evidence.browser.lifetime)} without asking.`,
    evidence.browser.lifetimeSource === 'heuristic' &&
      evidence.browser.lifetime > 0 &&
      browserReason(evidence),
    ...keepers.map((cache) => `${cache.label} ${keepsClause(cache)}.`),
    evidence.caches.length === 0 &&
      evidence.browser.lifetime === 0 &&
      evidence.isShareable &&
      `A CDN or proxy may reuse it ${forTime(evidence.shared.lifetime)}.`,
  );
}
