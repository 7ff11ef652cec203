import { formatDuration } from '../../http/durations.ts';
import type { Exchange } from '../../http/exchange.ts';
import { hasField } from '../../http/headers.ts';
import { isHttpUrl } from '../../http/urls.ts';
import { describeStep } from '../../caches/prediction/describe-step.ts';
import { forecastReason } from '../../caches/prediction/describe-forecast.ts';
import { cacheModel } from '../../caches/prediction/predict.ts';
import type { BrowserId, Prediction } from '../../caches/freshness/types.ts';
import { wholeSize } from '../../diagnosis/findings/wording.ts';
import type { Loss } from '../../traffic/history/held-copy.ts';
import type { Observation } from '../../traffic/history/observation.ts';
import { isBare304 } from '../../traffic/history/stored-copy.ts';
import type { CopyStatus, PredictedStatus, Viewpoint } from './copy-status.ts';
import { preflightVerdict } from './preflight-verdict.ts';
import { workerVerdict } from './worker-verdict.ts';

const LOSSES: Record<Loss, string> = {
  replaced: 'A newer response for this URL has replaced this copy.',
  'other-variant': 'The response for another variant has replaced this copy, since a browser keeps only one.',
  invalidated: 'A later POST, PUT, PATCH or DELETE to this URL invalidated this copy.',
  cleared: 'A later response with Clear-Site-Data told the browser to drop this copy.',
  missing: '“Read the cache” did not find this copy, so the browser has removed it or could not store it.',
};

function lossVerdict(loss: Loss, { lifetime, successor }: CopyStatus): string {
  const had = lifetime > 0 && lifetime < Infinity ? ` It had a lifetime of ${formatDuration(lifetime)}.` : '';
  const next = successor
    ? 'A newer row shows the copy that is held now.'
    : 'The next request downloads it again.';
  return `${LOSSES[loss]}${had} ${next}`;
}

const isLoss = (state: string): state is Loss => Object.hasOwn(LOSSES, state);

function unknownVerdict({ source, basis, exchange }: Observation): string {
  if (!isHttpUrl(exchange.request.url)) return 'This is not an HTTP request, so no HTTP cache is involved.';
  if (source === 'failed')
    return `The request failed${exchange.error ? ` (${exchange.error})` : ''}, so nothing was stored.`;
  if (exchange.readFromCache)
    return 'The browser gave no stored copy. Either it has none, or the copy’s Vary names a header that a script cannot repeat.';
  if (exchange.workerScript === 'main')
    return 'This is the service worker’s script. The browser checks it with the server when it looks for an update, and does not report its headers.';
  if (exchange.response.headersFiltered)
    return 'The text shows only some of the headers, and one that it leaves out could decide the lifetime. Paste all the headers to learn what browsers do.';
  if (basis === 'only-304')
    return 'The server answered 304, but the download was not seen and this 304 does not show the lifetime. A hard reload shows it.';
  return 'The browser did not report the headers of this response, so its lifetime is unknown.';
}

const hasValidator = ({ response }: Exchange): boolean =>
  hasField(response.headers, 'etag') || hasField(response.headers, 'last-modified');

/** What the browser does once it cannot reuse its copy, as a clause without its subject. */
function nextStep({ stored, forecast }: PredictedStatus): string {
  if (forecast.verdict === 'expected') return 'asks the server, and a 304 is expected';
  if (forecast.verdict === 'unlikely')
    return `asks the server, which will probably resend ${wholeSize(stored)}: ${forecastReason(forecast)}`;
  const { status, headersFiltered } = stored.response;
  if (hasValidator(stored))
    return `downloads ${wholeSize(stored)} again, since it does not ask whether this ${status} has changed`;
  if (headersFiltered) return 'asks the server again';
  return `downloads ${wholeSize(stored)} again, since it has no validator (ETag or Last-Modified) to ask with`;
}

function whyNotReused({ reason, freshness }: Prediction, browser: string): string {
  if (reason.id === 'departure') return `${browser} ${reason.text}`;
  if (reason.id === 'no-cache') return 'it says no-cache';
  if (reason.id === 'vary-any') return 'it says Vary: *';
  if (freshness.lifetimeSource === 'none') return 'it gives browsers no lifetime';
  return `${freshness.lifetimeField ?? 'Last-Modified'} gives it a lifetime of 0`;
}

function freshVerdict(status: PredictedStatus, browser: string): string {
  const { freshness } = status.prediction;
  if (status.remaining === Infinity)
    return `Fresh for ever: ${browser} will not ask again until its cache is cleared.`;
  const guess = freshness.lifetimeSource === 'heuristic' ? ', by a guess from Last-Modified' : '';
  const afterwards =
    freshness.staleWhileRevalidate > 0
      ? `uses it for another ${formatDuration(freshness.staleWhileRevalidate)} while it refreshes it in the background`
      : nextStep(status);
  return `Fresh for ${formatDuration(status.remaining)} more${guess}. After that ${browser} ${afterwards}.`;
}

function skippedVerdict({ stored, lifetime }: PredictedStatus, browser: string): string {
  const allowed = lifetime > 0 ? ', whatever lifetime the response has' : '';
  return `The request says no-cache, so ${browser} skips its cache and downloads ${wholeSize(stored)} every time${allowed}. A script asks for that with the cache option 'no-store' or 'reload' of fetch. “Disable cache” sends the same headers.`;
}

function checkedVerdict(status: PredictedStatus, browser: string): string {
  const left = status.remaining === Infinity ? 'ever' : `${formatDuration(status.remaining)} more`;
  const copy = status.state === 'fresh' ? `Fresh for ${left}` : 'Stale, but usable';
  return `${copy}. The request says max-age=0, though, so each time ${browser} ${nextStep(status)}. A script asks for that with the cache option 'no-cache' of fetch.`;
}

function cacheVerdict(status: PredictedStatus, id: BrowserId, isBare: boolean): string {
  const { state, stored, prediction } = status;
  const { freshness, reason, age } = prediction;
  const browser = cacheModel(id).label;
  if (status.ownRequest?.directive === 'no-cache') return skippedVerdict(status, browser);
  if (status.ownRequest) return checkedVerdict(status, browser);
  switch (state) {
    case 'not-stored':
      return `Not stored: ${browser} downloads ${wholeSize(stored)} every time. ${describeStep(reason, id).text}`;
    case 'fresh':
      return freshVerdict(status, browser);
    case 'stale-usable': {
      const left = freshness.lifetime + freshness.staleWhileRevalidate - age;
      return `Stale, but usable for ${formatDuration(left)} more. ${browser} shows it at once and refreshes it in the background.`;
    }
    case 'always-checks': {
      const answer = prediction.outcome === 'fetch' ? 'Never reused' : 'Checked before every use';
      const because = isBare ? '' : `, because ${whyNotReused(prediction, browser)}`;
      return `${answer}${because}. Each time, ${browser} ${nextStep(status)}.`;
    }
    default: {
      const since =
        freshness.initialAge >= freshness.lifetime
          ? 'Stale on arrival'
          : `Stale for ${formatDuration(age - freshness.lifetime)}`;
      return `${since}. Next time ${browser} ${nextStep(status)}.`;
    }
  }
}

function whyProbable({ stored }: PredictedStatus, isBare: boolean): string {
  if (stored.response.headersFiltered) return 'A header that the text leaves out could change this.';
  return isBare
    ? 'Only a 304 was seen, and the server leaves the caching headers out of it.'
    : 'Only a 304 was seen. It states no lifetime, so the stored copy probably states none either.';
}

function isPredicted(status: CopyStatus): status is PredictedStatus {
  return status.prediction !== undefined;
}

/** What the browser will do with its copy, in sentences. */
export function describeStatus(observation: Observation, status: CopyStatus, viewpoint: Viewpoint): string {
  const { browser, now } = viewpoint;
  if (status.worker) return workerVerdict(status.worker, now);
  if (status.preflight) return preflightVerdict(observation.exchange, status, status.preflight, browser);
  if (isLoss(status.state)) return lossVerdict(status.state, status);
  if (!isPredicted(status)) return unknownVerdict(observation);
  // The 304 shows that there is a validator, but not which.
  if (status.probable && observation.basis === 'only-304' && !hasValidator(status.stored))
    return unknownVerdict(observation);
  const isBare = !!status.probable && isBare304(observation.download);
  const answer = cacheVerdict(status, browser, isBare);
  if (!status.probable) return answer;
  return `Probably ${answer.charAt(0).toLowerCase()}${answer.slice(1)} ${whyProbable(status, isBare)}`;
}
