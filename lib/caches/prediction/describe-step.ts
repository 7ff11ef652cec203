import { formatDuration } from '../../http/durations.ts';
import { rfc } from '../../http/specs.ts';
import type { SpecLink } from '../../http/specs.ts';
import type { CacheId } from './cache-models.ts';
import { cacheModel } from './predict.ts';
import type { PlainStepId, Step } from '../freshness/steps.ts';

export interface StepText {
  text: string;
  spec?: SpecLink;
}

const NO_VARY_SEARCH: SpecLink = {
  label: 'No-Vary-Search',
  url: 'https://httpwg.org/http-extensions/draft-ietf-httpbis-no-vary-search.html',
};

const PLAIN: Record<PlainStepId, [string, SpecLink]> = {
  storable: ['The response may be stored.', rfc(9111, '3')],
  'no-store': ['The response says no-store, so no cache may store it.', rfc(9111, '5.2.2.5')],
  'request-no-store': ['The request said no-store, so its response may not be stored.', rfc(9111, '5.2.1.5')],
  private: ['The response says private, so a shared cache may not store it.', rfc(9111, '5.2.2.7')],
  authorization: [
    'The request had Authorization, and the response does not allow sharing.',
    rfc(9111, '3.5'),
  ],
  'stale-on-arrival': [
    'The response is already stale when it arrives, and this cache does not store such a response.',
    rfc(9111, '4.2'),
  ],
  'no-cache': [
    'The response says no-cache, so the cache must check with the server before every reuse.',
    rfc(9111, '5.2.2.4'),
  ],
  'must-revalidate': [
    'The response requires a check once it is stale, so stale-while-revalidate, stale-if-error and max-stale do not apply.',
    rfc(9111, '4.2.4'),
  ],
  'invalid-expires': [
    'Expires is not a valid date, so the response counts as already expired.',
    rfc(9111, '5.3'),
  ],
  'no-lifetime': [
    'The response states no lifetime and the cache does not guess one, so it is stale at once.',
    rfc(9111, '4.2.1'),
  ],
  'vary-any': ['The response says Vary: *, so it cannot answer any later request.', rfc(9111, '4.1')],
  'other-url': ['The request is for another URL.', rfc(9111, '4')],
  'no-vary-search': ['No-Vary-Search says that the difference in the query does not matter.', NO_VARY_SEARCH],
  'range-not-stored': ['The cache does not have all the bytes that the request asks for.', rfc(9111, '3.3')],
  'range-completed': [
    'The cache has only a part of the response, so it requests the rest.',
    rfc(9111, '3.3'),
  ],
  'request-no-cache': ['The request says no-cache, so the server must be asked.', rfc(9111, '5.2.1.4')],
  'own-conditions': [
    'The request is already conditional, so the cache sends it on to the server.',
    rfc(9111, '4.3.2'),
  ],
  'only-if-cached': [
    'The request says only-if-cached, so the cache answers 504 and does not ask the server.',
    rfc(9111, '5.2.1.7'),
  ],
  reload: ['A reload makes the cache check with the server.', rfc(9111, '5.2.1.1')],
  'hard-reload': [
    'A hard reload sends no-cache, so the stored copy is not used without asking the server.',
    rfc(9111, '5.2.1.4'),
  ],
  'back-forward': [
    'When the user goes back or forward, the browser may show a stored response of any age.',
    rfc(9111, '6'),
  ],
  immutable: [
    'The response says immutable, so a reload does not check it while it is fresh.',
    rfc(8246, '2'),
  ],
  conditional: [
    'The cache sends a conditional request, to ask whether its copy is still valid.',
    rfc(9111, '4.3.1'),
  ],
  'no-validator': [
    'The cache has no ETag or Last-Modified that it would send, so it downloads the whole response.',
    rfc(9111, '4.3.1'),
  ],
};

/** Milliseconds are shown only for less than a second. */
function time(seconds: number): string {
  return seconds > 0 && seconds < 1 ? `${Math.round(seconds * 1000)} ms` : formatDuration(seconds);
}

function lifetime(seconds: number): string {
  return seconds > 0 ? `a lifetime of ${time(seconds)}` : 'a lifetime of 0, so the response is stale at once';
}

/** Names whichever of the two estimates of RFC 9111 §4.2.3 was the larger. */
function initialAgeText({
  seconds,
  apparentAge,
  ageValue,
  responseDelay,
}: Step & { id: 'initial-age' }): string {
  if (seconds === 0) return 'The response was new when it arrived.';
  const start = `The response was ${time(seconds)} old when it arrived`;
  if (apparentAge >= seconds) return `${start}, counted from its Date header.`;
  if (ageValue === 0) return `${start}, because the request took that long.`;
  const delay = responseDelay > 0 ? `, and the request took ${time(responseDelay)}` : '';
  return `${start}: its Age header says ${time(ageValue)}${delay}.`;
}

function write(step: Step, cache: CacheId): [string, SpecLink?] {
  switch (step.id) {
    case 'departure':
      return [`${step.assumed ? 'Assumed, not confirmed: ' : ''}${cacheModel(cache).label} ${step.text}.`];
    case 'method-not-stored':
      return [`A response to ${step.method} is not stored.`, rfc(9111, '3')];
    case 'other-method':
      return [`The stored response cannot answer a ${step.method} request.`, rfc(9111, '4')];
    case 'status-not-stored':
      return [
        step.status < 200 || step.status === 304
          ? `A ${step.status} response is never stored by itself.`
          : `A ${step.status} response is stored only if it states a lifetime.`,
        rfc(9111, '3'),
      ];
    case 'max-age':
      return [`max-age gives ${lifetime(step.seconds)}.`, rfc(9111, '5.2.2.1')];
    case 's-maxage':
      return [`In a shared cache, s-maxage gives ${lifetime(step.seconds)}.`, rfc(9111, '5.2.2.10')];
    case 'targeted':
      return [
        `${step.field} takes the place of Cache-Control, and gives ${lifetime(step.seconds)}.`,
        rfc(9213, '2.2'),
      ];
    case 'default-lifetime':
      return [
        `The response states no lifetime, so this cache’s default applies: ${time(step.seconds)}.`,
        rfc(9111, '4.2.2'),
      ];
    case 'expires':
      return [
        `The time from ${step.fromDate ? 'Date' : 'the response’s arrival'} to Expires gives ${lifetime(step.seconds)}.`,
        rfc(9111, '4.2.1'),
      ];
    case 'heuristic': {
      const cap = step.seconds < step.unchangedFor / step.divisor ? 'but at most' : 'which is';
      return [
        `The response states no lifetime, so the cache guesses one: ${100 / step.divisor}% of the ${time(step.unchangedFor)} since Last-Modified, ${cap} ${time(step.seconds)}.`,
        rfc(9111, '4.2.2'),
      ];
    }
    case 'initial-age':
      return [initialAgeText(step), rfc(9111, '4.2.3')];
    case 'current-age':
      return [
        step.residentTime === 0
          ? 'It has only just been stored.'
          : `It has been stored for ${time(step.residentTime)}, so its age is ${time(step.seconds)}.`,
        rfc(9111, '4.2.3'),
      ];
    case 'fresh':
      if (step.lifetime === Infinity) return ['It never goes stale.', rfc(9111, '4.2')];
      return [
        `It is fresh, with ${time(step.lifetime - step.age)} left of its lifetime of ${time(step.lifetime)}.`,
        rfc(9111, '4.2'),
      ];
    case 'stale':
      return [
        step.lifetime === 0
          ? 'It is stale, because its lifetime is 0.'
          : `It is stale, because its age of ${time(step.age)} has reached its lifetime of ${time(step.lifetime)}.`,
        rfc(9111, '4.2'),
      ];
    case 'stale-while-revalidate':
      return [
        `It has been stale for ${time(step.staleFor)}. For the first ${time(step.window)}, the cache uses a stale response and refreshes it in the background.`,
        rfc(5861, '3'),
      ];
    case 'stale-if-error':
      return [
        `It has been stale for ${time(step.staleFor)}. For the first ${time(step.window)}, the cache uses a stale response when the server fails.`,
        rfc(5861, '4'),
      ];
    case 'max-stale':
      return [
        `The request accepts a response that has been stale for ${time(step.staleFor)}.`,
        rfc(9111, '5.2.1.2'),
      ];
    case 'request-max-age':
      return [
        step.seconds === 0
          ? 'The request says max-age=0, so the cache must check with the server.'
          : `The request does not accept a response that is older than ${time(step.seconds)}.`,
        rfc(9111, '5.2.1.1'),
      ];
    case 'min-fresh':
      return [
        `The request accepts only a response that stays fresh for another ${time(step.seconds)}.`,
        rfc(9111, '5.2.1.3'),
      ];
    case 'vary-mismatch':
      return [
        `The response varies by ${step.field}, and this request has a different ${step.field}.`,
        rfc(9111, '4.1'),
      ];
    default:
      return PLAIN[step.id];
  }
}

export function describeStep(step: Step, cache: CacheId): StepText {
  const [text, spec] = write(step, cache);
  return { text, spec };
}
