import { DAY, roughDuration } from '../../../http/durations.ts';
import { timeIn } from '../../../traffic/facts/content.ts';
import { cameFrom } from '../../../traffic/evidence/copy.ts';
import type { HistoryEntry } from '../../../traffic/history/history-entry.ts';
import type { Reading } from '../../../traffic/evidence/reading.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import type { Check, Fault } from '../fault.ts';
import type { Proof } from '../types.ts';
import { pathOf } from '../wording.ts';
import { isSameButForProbe, proofOfChange } from './newer-content.ts';

// A service worker, and what it has stored, stay until a newer worker replaces them.

export const workerScriptGone: Check = (evidence) => {
  const isGone =
    evidence.role === 'worker' &&
    (evidence.status >= 300 ? evidence.status < 500 : evidence.type === 'document');
  if (!isGone) return undefined;
  const isInstalled = evidence.site.page?.document.source === 'service-worker';
  return {
    id: 'worker-script-gone',
    proof: isInstalled ? 'expected' : 'possible',
    effect: 'wrong-content',
    cause: 'outlived',
    lasts: Infinity,
    message: `The service worker’s script answers ${evidence.status < 300 ? 'with HTML' : evidence.status}, so the browser cannot update the worker. ${isInstalled ? 'The installed one stays, and it still answered this page' : 'Visitors who have one installed keep it'}, with whatever it has stored.`,
    evidence: [`Status: ${evidence.status}`, ...evidence.lines('content-type', 'location')],
    fix: 'Serve a script at this URL again. To remove the worker, let that script call self.skipWaiting(), and then delete its caches and call self.registration.unregister().',
  };
};

const LET_NEW_WORKER_IN =
  'A new worker waits until every tab of the site is closed: offer a reload and call skipWaiting(), and delete the old caches when it activates.';

function oldVersion(answer: Reading, sign: string, proof: Proof): Fault {
  return {
    id: 'worker-holds-old-version',
    proof,
    effect: 'wrong-content',
    lasts: Infinity,
    message: `The answer to a normal request ${cameFrom(answer)}, although ${sign}. Cache-Control does not apply to a worker’s cache, so a reload does not help.`,
    evidence: [`The response ${cameFrom(answer)}`, ...answer.lines('date', 'etag')],
    fix: `Make the worker ask the network first for pages and data. ${LET_NEW_WORKER_IN}`,
  };
}

/** Firefox can follow a worker's answer with a second report, as a hit, so the request before need not be that answer. */
function lastAnswerOfWorker({ observation, exchange, site }: Evidence): HistoryEntry | undefined {
  if (site.sameUrl?.source === 'service-worker') return site.sameUrl;
  return observation.resource?.sightings.findLast(
    (each) => each.source === 'service-worker' && each.exchange.requestTime < exchange.requestTime,
  );
}

/** A request that went past the worker, as a hard reload does, shows that its last answer was out of date. */
export const downloadPastWorker: Check = (evidence) => {
  const { bypass, byWorker } = evidence.observation;
  if (!evidence.isDownload || byWorker) return undefined;
  const answer = evidence.read(bypass ? lastAnswerOfWorker(evidence) : evidence.site.sameUrl);
  const proof =
    answer?.copy?.layer === 'worker' &&
    evidence.owner === 'site' &&
    proofOfChange(answer, evidence, evidence);
  return proof && oldVersion(answer, 'this request went past it and got a newer version', proof);
};

export const workerCopyOutdated: Check = (evidence) => {
  const { copy } = evidence;
  if (
    copy?.layer !== 'worker' ||
    evidence.status !== 200 ||
    evidence.versioning === 'hash' ||
    evidence.owner !== 'site'
  )
    return undefined;
  const storedAt = copy.storedAt ?? timeIn(evidence.stored, 'date');
  const own = evidence.read(evidence.observation.workerRequest);
  const fetched = [
    own ?? [],
    evidence.earlier,
    evidence.otherQueries.filter((other) => isSameButForProbe(other, evidence)),
  ].flat();
  const newer = fetched.find(
    (other) =>
      other.source !== 'service-worker' &&
      other.exchange.responseTime > storedAt &&
      proofOfChange(evidence, other, evidence),
  );
  const proof = (newer && proofOfChange(evidence, newer, evidence)) ?? 'expected';
  const script = evidence.read(evidence.site.worker);
  const isUpdated =
    evidence.role === 'page' && script?.status === 200 && timeIn(script.stored, 'last-modified') > storedAt;
  const common = {
    id: 'worker-holds-old-version',
    effect: 'wrong-content',
    evidence: [`The response ${cameFrom(evidence)}`, ...evidence.lines('date', 'etag')],
  } satisfies Partial<Fault>;
  if (newer === own && own) {
    return {
      ...common,
      proof: evidence.role === 'media' ? 'possible' : proof,
      message:
        'The service worker answered from its cache, and then fetched a newer version. The page gets that only the next time it asks, so it is always one version behind.',
      fix: 'Make the worker ask the network first for this URL, or let it tell the page when it has found a newer version.',
    };
  }
  if (newer) return oldVersion(evidence, 'the server has been seen to send a newer version', proof);
  if (isUpdated)
    return oldVersion(evidence, `a newer worker (${pathOf(script)}) has been published since`, 'expected');
  const age = (evidence.exchange.requestTime - storedAt) / 1000;
  return (
    !own &&
    (evidence.isContent || evidence.role === 'code') &&
    evidence.versioning === 'none' &&
    (age > DAY || (evidence.role === 'page' && copy.storedAt !== undefined)) && {
      ...common,
      proof: 'possible',
      message: `The service worker answered with a copy that is ${roughDuration(age)} old, and was not seen to ask the server. Visitors keep it until a changed worker replaces it.`,
      fix: `Check that each deploy changes the worker’s script and the names of its caches, or make the worker ask the network first. ${LET_NEW_WORKER_IN}`,
    }
  );
};
