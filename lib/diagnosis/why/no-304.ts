import { isConditional } from '../../http/headers.ts';
import { BYPASSES, describeComparison, isGuess } from '../../traffic/history/describe-history.ts';
import { compareDigests } from '../../traffic/facts/content.ts';
import { listsEntityTag } from '../../caches/freshness/preconditions.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { storedAndChecked } from '../findings/suggestions.ts';
import { fixForRefusal } from '../findings/validators/conditions.ts';
import { decodeEtag } from '../../caches/prediction/etag-decoding.ts';
import {
  describeForecast,
  etagConsequence,
  forecastReason,
} from '../../caches/prediction/describe-forecast.ts';
import { forecastValidation } from '../../caches/prediction/forecast.ts';
import { predictStatus } from '../../caches/prediction/origins.ts';
import { predict } from '../../caches/prediction/predict.ts';
import { send, sentences } from './answer.ts';
import type { Diagnosis } from './answer.ts';
import { whatAllowed, whoAnswered } from './trace.ts';

/** In milliseconds. */
const AFTER_ANY_LIFETIME = 1e13;

const confirmed = (message: string, fix?: string): Diagnosis => ({ proof: 'seen', message, fix });

/** The request had a condition, and got the whole content. */
function answeredInFull(evidence: Evidence): Diagnosis {
  const { request, response } = evidence.exchange;
  const { origin, refusal } = predictStatus(evidence.stored, request.headers);
  if (refusal)
    return confirmed(
      `The request had a condition, but ${forecastReason({ reason: refusal, origin })}.`,
      fixForRefusal(refusal, origin),
    );
  const tags = evidence.sent('if-none-match');
  const name = tags === undefined ? 'Last-Modified' : 'ETag';
  const [asked, answered] = [tags ?? evidence.sent('if-modified-since'), evidence.header(name.toLowerCase())];
  if (answered === asked || (tags !== undefined && listsEntityTag(response, tags)))
    return confirmed(
      `The request sent back the same ${name} that the response has, and the server still sent the whole content. So the server does not check the condition, or a proxy in front of it removes the condition or changes the ${name}.`,
      `Answer 304 when the condition matches, and let each proxy pass ${tags === undefined ? 'If-Modified-Since' : 'If-None-Match'} on.`,
    );
  // Chromium also asks with the ETag of another variant.
  const held = [evidence.read(evidence.observation.previous), ...evidence.earlier].find(
    (each) => each?.header(name.toLowerCase()) === asked,
  );
  const content = held ? compareDigests(held.stored, evidence.stored) : 'unknown';
  if (content === 'different' && !evidence.proof.varies)
    return {
      proof: 'possible',
      rulesOut: true,
      message: 'The content was not that of the browser’s copy, so the full response was right.',
    };
  const mismatch = `The request asked with ${asked}, and the response has ${answered === undefined ? `no ${name}` : `the ${name} ${answered}`}, so the condition did not match.`;
  if (content === 'different')
    return confirmed(
      `${mismatch} The content was different each time, as with a CSRF token, a nonce or a time.`,
      `Keep such values out of the body, or make the ${name} from the data instead of the body.`,
    );
  const decoded = tags === undefined ? undefined : decodeEtag(evidence.stored);
  const isSame = content === 'same';
  return {
    ...confirmed(
      sentences(mismatch, isSame ? 'The content was identical.' : decoded && etagConsequence(decoded)),
      `${isSame ? 'Make' : 'If the content was the same, make'} the ${name} depend on the content alone, and not on the time, the server or a token in the page.`,
    ),
    isGeneral: true,
    settle: isSame ? undefined : 'Compare the two bodies. If they differ, the full response was right.',
  };
}

/** What the next check of this response would get. */
function nextCheck(evidence: Evidence): Diagnosis {
  const { conditions } = predict(
    evidence.stored,
    { at: evidence.stored.responseTime + AFTER_ANY_LIFETIME },
    'chrome',
  );
  const forecast = forecastValidation(evidence.stored, conditions);
  const { origin, refusal } = predictStatus(evidence.stored, conditions);
  return {
    proof: 'possible',
    rulesOut: forecast.verdict === 'expected',
    message: `This request had no If-None-Match or If-Modified-Since, and only a request with one of them can get a 304. A browser adds them once it has a copy; another program must do that itself. For the next check: ${describeForecast(forecast)}`,
    fix: refusal ? fixForRefusal(refusal, origin) : '',
    settle: 'Recheck in the panel, or “cachelens why no-304” with the live URL, sends such a request.',
  };
}

export const whyNo304 = (evidence: Evidence): Diagnosis[] => [reasonOf(evidence)];

function reasonOf(evidence: Evidence): Diagnosis {
  const { bypass, comparison } = evidence.observation;
  if (evidence.source === 'revalidated')
    return {
      proof: 'possible',
      rulesOut: true,
      message:
        'The server did answer 304. The browser then hands its stored copy to the page, so a script sees the status 200.',
    };
  if (evidence.copy?.isShared === false)
    return {
      ...confirmed(
        `No request was sent, so there was nothing to answer with a 304. ${whoAnswered(evidence)} ${whatAllowed(evidence)}`,
      ),
      isOfThisRequest: true,
    };
  if (!evidence.isSuccess)
    return confirmed(
      `The status is ${evidence.status}, and servers apply conditions only to a successful response.`,
    );
  if (isConditional(evidence.exchange.request.headers)) return answeredInFull(evidence);
  const reasons = [
    !evidence.browser.storable &&
      confirmed(
        'The browser may not store it (no-store), so it has no copy to ask about.',
        `If it may be stored, remove no-store. ${send(storedAndChecked(evidence), evidence)}`,
      ),
    evidence.isComplete &&
      !evidence.hasValidator &&
      confirmed(
        'The response has no ETag or Last-Modified, so the browser has nothing to ask with.',
        'Send an ETag or Last-Modified, and answer 304 when a request sends the same value back. If the application already sends one, a proxy removes it, often when it compresses.',
      ),
  ].filter((reason) => reason !== false);
  if (reasons.length > 0)
    return {
      ...confirmed(
        sentences(...reasons.map(({ message }) => message)),
        sentences(...reasons.map(({ fix }) => fix)),
      ),
      isGeneral: reasons.length === 1,
    };
  const skipped = bypass && bypass !== 'reload' && BYPASSES[bypass];
  const cause = skipped || (comparison && describeComparison(comparison).cause);
  if (!cause) return nextCheck(evidence);
  return {
    proof: skipped || !isGuess(comparison?.cause) ? 'seen' : 'possible',
    message: `The request had no condition. ${cause}`,
    isOfThisRequest: true,
  };
}
