import { clip, list } from '../../../http/support/words.ts';
import { DAY, HOUR, MINUTE, YEAR, formatDuration } from '../../../http/durations.ts';
import { MAX_DELTA_SECONDS } from '../../../http/syntax.ts';
import { findDirective, parseCacheControl } from '../../../http/fields/cache-control.ts';
import { directiveGrammar } from '../../../http/fields/directives.ts';
import { parsePragma } from '../../../http/fields/pragma.ts';
import { timeIn } from '../../../traffic/facts/content.ts';
import { expectedIf } from '../fault.ts';
import type { Check, Fault } from '../fault.ts';
import { repairCacheControl } from '../repair.ts';
import { cacheControlHeader, withSeconds } from '../suggestions.ts';
import { browserOutcome, forTime } from '../wording.ts';
import { changesBehaviour } from './behaviour.ts';

/** A directive, and those that it cancels. */
const CANCELS: [string, string[]][] = [
  ['no-store', ['max-age', 's-maxage', 'public', 'immutable', 'stale-while-revalidate', 'stale-if-error']],
  ['no-cache', ['max-age', 's-maxage', 'immutable', 'stale-while-revalidate']],
  ['private', ['public', 's-maxage']],
  ['must-revalidate', ['stale-while-revalidate', 'stale-if-error']],
];

const conflict: Check = (evidence) => {
  const { cacheControl } = evidence;
  if (cacheControl.directives.length < 2 || evidence.has('must-understand')) return undefined;
  for (const [name, others] of CANCELS) {
    const strict = findDirective(cacheControl, name);
    if (!strict || strict.argument !== undefined) continue;
    const cancelled = cacheControl.directives.filter(
      (other) => other.wellFormed && others.includes(other.name) && Number(other.argument) !== 0,
    );
    if (cancelled.length === 0) continue;
    const names = cancelled.map((other) => other.name);
    const isForEdge = names.includes('s-maxage');
    // The stricter one wins everywhere. That costs something only where the lifetime was clearly meant.
    const isLost = isForEdge
      ? evidence.edge?.result === 'miss'
      : evidence.isAsset && names.includes('max-age');
    return {
      id: 'cache-control-conflict',
      proof: expectedIf(isLost),
      effect: isForEdge ? 'origin' : 'request',
      cause: 'syntax',
      message: `${name} cancels ${clip(list(cancelled.map(({ text }) => text)))}.${name === 'private' ? ' Shared caches should not store it, but some do.' : browserOutcome(evidence)}`,
      fix:
        isForEdge && name === 'no-cache'
          ? 'If a CDN may keep the response while browsers always check, replace no-cache with max-age=0. Otherwise keep only the stricter directive.'
          : 'Decide which one you mean, and remove the other. This header keeps the stricter one.',
      header: cacheControlHeader(repairCacheControl(cacheControl, names)),
    };
  }
  return undefined;
};

const USUAL_MILLISECONDS = new Set(
  [
    ...[1, 2, 5, 10, 15, 20, 30].map((count) => count * MINUTE),
    ...[1, 2, 3, 4, 6, 8, 12].map((count) => count * HOUR),
    ...[1, 2, 3, 5, 7, 14, 28, 30, 31, 90, 180, 365, 365.25].map((count) => count * DAY),
  ].map((seconds) => seconds * 1000),
);

/** A number that is no duration in seconds. It does harm only where the content changes under its URL. */
const wrongUnit: Check = (evidence) => {
  const now = Math.floor(evidence.stored.responseTime / 1000);
  for (const { name, argument, text, wellFormed } of evidence.cacheControl.directives) {
    const seconds = Number(argument);
    const isTime = now > YEAR && seconds > now - DAY && seconds <= now + YEAR + DAY && seconds % YEAR !== 0;
    const isMilliseconds = USUAL_MILLISECONDS.has(seconds);
    if (!isTime && !isMilliseconds && !(seconds > MAX_DELTA_SECONDS)) continue;
    if (!wellFormed || directiveGrammar(name)?.response !== 'seconds') continue;
    const common = {
      proof: expectedIf(evidence.versioning === 'none' && (evidence.isContent || evidence.role === 'code')),
      effect: 'wrong-content',
      cause: 'outlived',
      lasts: seconds,
    } satisfies Partial<Fault>;
    if (isMilliseconds || isTime) {
      return {
        ...common,
        id: isTime ? 'lifetime-is-timestamp' : 'lifetime-in-milliseconds',
        message: `${text} looks like ${isTime ? 'a Unix time' : `${formatDuration(seconds / 1000)} in milliseconds`}. Caches read it as a number of seconds, which makes it ${formatDuration(seconds, 1)}.`,
        fix: 'Give the number of seconds for which the response may be reused.',
        header: withSeconds(evidence, name, isTime ? Math.max(0, seconds - now) : seconds / 1000),
      };
    }
    const header = withSeconds(evidence, name, YEAR);
    return {
      ...common,
      id: 'lifetime-too-large',
      proof: expectedIf(changesBehaviour(evidence, header)),
      cause: 'syntax',
      message: `${clip(text)} is a larger number than a cache has to support.${browserOutcome(evidence)}`,
      fix: 'Use one year, which is 31536000 seconds. Caches remove a response long before that anyway.',
      header,
    };
  }
  return undefined;
};

const expiresOverruled: Check = (evidence) => {
  if (
    evidence.header('expires') === undefined ||
    !evidence.isSuccess ||
    evidence.cacheControl.lines.length === 0
  )
    return undefined;
  const { lifetime, lifetimeSource } = evidence.browser;
  const ahead =
    ((timeIn(evidence.stored, 'expires') || 0) -
      (timeIn(evidence.stored, 'date') || evidence.stored.responseTime)) /
    1000;
  const isPragmaTheCause =
    (evidence.seconds('max-age') ?? 0) > 0 && parsePragma(evidence.header('pragma')).noCache;
  const message =
    lifetime === 0 && ahead > HOUR && lifetimeSource !== 'expires' && !isPragmaTheCause
      ? `Expires allows reuse ${forTime(ahead)}, but caches follow Cache-Control, which allows none.`
      : lifetimeSource === 'max-age' &&
        lifetime > 10 * MINUTE &&
        ahead < -YEAR &&
        !evidence.isAsset &&
        `Expires says that the response is already stale, but caches follow max-age and reuse it ${forTime(lifetime)}.`;
  return (
    !!message && {
      id: 'expires-overruled',
      proof: 'possible',
      effect: 'none',
      message,
      evidence: evidence.lines('cache-control', 'expires'),
      fix: 'Put the lifetime that you mean in Cache-Control, and remove Expires. Two places probably set these headers.',
    }
  );
};

const unknownDirective: Check = (evidence) => {
  const unknown = evidence.cacheControl.directives.filter(({ name }) => !directiveGrammar(name));
  return (
    unknown.length > 0 && {
      id: 'cache-control-unknown-directive',
      proof: 'expected',
      effect: 'none',
      cause: 'syntax',
      message: `No current browser reads ${clip(list(unknown.map(({ text }) => text)))} in Cache-Control.`,
      fix: 'Remove it, unless a cache of your own reads it.',
    }
  );
};

const responseDirectiveInRequest: Check = (evidence) => {
  const sent = evidence.sent('cache-control');
  const problem =
    sent && parseCacheControl(sent, 'request').problems.find(({ kind }) => kind === 'wrong-message');
  return (
    !!problem && {
      id: 'response-directive-in-request',
      proof: 'expected',
      effect: 'none',
      message: `The request has ${clip(problem.directive.text)} in Cache-Control. That directive works only in a response, so caches ignore it here.`,
      evidence: [`Request Cache-Control: ${sent}`],
      fix: 'Remove it from the request, and let the server set it on the response.',
    }
  );
};

const lifetimeOnPost: Check = (evidence) => {
  if (evidence.exchange.request.method !== 'POST' || evidence.status !== 200 || evidence.owner !== 'site')
    return undefined;
  const seconds = Math.max(evidence.seconds('max-age') ?? 0, evidence.seconds('s-maxage') ?? 0);
  return (
    seconds > 0 && {
      id: 'lifetime-on-post',
      proof: 'expected',
      effect: 'none',
      message: `The response asks to be kept ${forTime(seconds)}, but browsers and CDNs do not reuse the answer to a POST. Every such request reaches the server.`,
      fix: 'If the request only reads data, send it as a GET with its parameters in the URL.',
    }
  );
};

export const CACHE_CONTROL_MEANING = [
  conflict,
  wrongUnit,
  expiresOverruled,
  unknownDirective,
  responseDirectiveInRequest,
  lifetimeOnPost,
];
