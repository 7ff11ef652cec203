import { DAY, WEEK } from '../../http/durations.ts';
import { firstValue, hasField } from '../../http/headers.ts';
import { downloadSize } from '../../http/sizes.ts';
import { rfc } from '../../http/specs.ts';
import { assess } from '../../freshness/predict.ts';
import { validatorsChanged } from '../../validation/evidence.ts';
import { FOR_EVER, cacheControlHeader } from '../rule.ts';
import type { FindingRule } from '../rule.ts';
import type { Subject } from '../subject.ts';
import { isHashed } from '../../http/versioned.ts';
import { clip, forTime, wholeSize } from '../wording.ts';

/** Below this, a download costs no more than a 304. */
const WORTH_VALIDATING = 1000;

const isSmall = ({ stored }: Subject): boolean => (downloadSize(stored) ?? Infinity) < WORTH_VALIDATING;

/** An image of a few bytes is there to be counted, not cached. */
const isPixel = (subject: Subject): boolean => subject.kind === 'image' && isSmall(subject);

function isPersonal(subject: Subject): boolean {
  const { headers } = subject.stored.request;
  return subject.has('private') || subject.headers.has('set-cookie') || hasField(headers, 'authorization');
}

/** What nginx, Apache, Express and Vite's preview send until told otherwise: correct, and cheap to check. */
function isServerDefault(subject: Subject): boolean {
  const value = subject.headers.get('cache-control');
  const weak = subject.headers.get('etag')?.startsWith('W/') ?? false;
  const unset = value === undefined && !subject.headers.has('expires');
  return subject.hasValidator && (unset || value === 'public, max-age=0' || (value === 'no-cache' && weak));
}

export const wastedTransfer: FindingRule[] = [
  {
    id: 'hashed-asset-short-lifetime',
    title: 'Hashed file with a short lifetime',
    severity: 'warning',
    spec: rfc(8246, '2'),
    when: 'A file with a content hash in its name is fresh for less than a week. Only information for a server’s untouched default, and for images.',
    fix: 'Cache hashed files for a year: a change gets a new name anyway.',
    supersedes: ['no-validator'],
    detect(subject) {
      const { storable, lifetime, lifetimeSource } = subject.browser;
      if (
        !storable ||
        (lifetime >= WEEK && lifetimeSource !== 'heuristic') ||
        !subject.isStaticFile ||
        !isHashed(subject.url)
      )
        return undefined;
      const when =
        lifetimeSource === 'heuristic'
          ? 'once a guessed lifetime is over'
          : lifetime > 0
            ? `after keeping it ${forTime(lifetime)}`
            : 'on every visit';
      // An upload's random name looks like a hash, but does not promise as much.
      const certain = subject.kind !== 'image' && !isServerDefault(subject);
      return {
        severity: certain ? 'warning' : 'info',
        message: `The name has a content hash, so the file never changes, yet browsers ${subject.hasValidator ? 'ask for it' : `download ${wholeSize(subject.stored)}`} again ${when}.`,
        evidence: subject.lines('cache-control', 'expires'),
        header: cacheControlHeader(FOR_EVER),
      };
    },
    example: [['/app.3f9a1c7e.js', 'Cache-Control: max-age=300', 'ETag: "a"']],
    nearMiss: [['/app.js', 'Cache-Control: max-age=300', 'ETag: "a"']],
  },
  {
    id: 'no-validator',
    title: 'No validator',
    severity: 'warning',
    spec: rfc(9110, '8.8'),
    when: 'A stored response of 1 kB or more, fresh for less than a day, has neither ETag nor Last-Modified. For pages and API responses only information, unless they say no-cache.',
    fix: 'Send an ETag or Last-Modified, and answer matching requests with 304.',
    detect(subject) {
      const { storable, lifetime } = subject.browser;
      if (subject.status !== 200 || subject.hasValidator || !storable || lifetime >= DAY || isSmall(subject))
        return undefined;
      const asksForCheck = subject.has('no-cache') && !isPersonal(subject);
      return {
        severity: subject.isStaticFile || asksForCheck ? 'warning' : 'info',
        message: `With no ETag or Last-Modified there can be no 304, so browsers download ${wholeSize(subject.stored)} again ${lifetime > 0 ? `after keeping it ${forTime(lifetime)}` : 'every time'}.`,
        evidence: [...subject.lines('cache-control', 'expires'), 'No ETag, no Last-Modified'],
      };
    },
    example: [['/app.js', 'Cache-Control: no-cache']],
    nearMiss: [['/app.js', 'Cache-Control: no-cache', 'ETag: "a"']],
  },
  {
    id: 'range-without-strong-validator',
    title: 'Ranges are not stored',
    severity: 'warning',
    spec: rfc(9111, '3.4'),
    when: 'A 206 states a lifetime, but has neither a strong ETag nor a Last-Modified at least a minute before Date.',
    fix: 'Send the same strong ETag with every range of the file.',
    detect(subject) {
      if (subject.status !== 206 || subject.browser.storable) return undefined;
      const { lifetime, lifetimeSource } = assess(subject.stored, 'private');
      return (
        lifetime > 0 &&
        lifetimeSource !== 'heuristic' &&
        subject.browser.steps.some((step) => step.id === 'departure' && step.departure === 'ranges') && {
          message: `Without a strong validator Chrome cannot join the parts of the file and stores none, so they are downloaded again on every use although they could be kept ${forTime(lifetime)}.`,
          evidence: subject.lines('content-range', 'cache-control', 'expires', 'etag', 'last-modified'),
        }
      );
    },
    example: [[206, '/a.mp4', 'Content-Range: bytes 0-99/900', 'Cache-Control: max-age=600', 'ETag: W/"a"']],
    nearMiss: [[206, '/a.mp4', 'Content-Range: bytes 0-99/900', 'Cache-Control: max-age=600', 'ETag: "a"']],
  },
  {
    id: 'validator-with-no-store',
    title: 'Validator wasted by no-store',
    severity: 'warning',
    spec: rfc(9111, '5.2.2.5'),
    when: 'A static file has a validator and no-store, or anything impersonal with both is downloaded twice unchanged. Otherwise an ETag with no-store is only information.',
    fix: 'Use no-cache, which stores the response and always checks it. Keep no-store for what must not be on disk.',
    detect(subject) {
      if (subject.status !== 200 || !subject.has('no-store') || !subject.hasValidator || isPixel(subject))
        return undefined;
      const before = subject.observation.earlier.at(-1)?.stored;
      const repeated =
        before !== undefined && !validatorsChanged(before, subject.stored) && !isSmall(subject);
      const wasteful = subject.isStaticFile || (repeated && !isPersonal(subject));
      const etag = firstValue(subject.stored.response.headers, 'etag');
      return (
        (wasteful || etag !== undefined) && {
          severity: wasteful ? 'warning' : 'info',
          message: `no-store leaves no copy to validate, so the ${etag ? `ETag ${clip(etag)} is never sent back in If-None-Match` : 'Last-Modified is never sent back'} and browsers download ${wholeSize(subject.stored)} every time.`,
          evidence: subject.lines('cache-control', 'etag', 'last-modified'),
          header: cacheControlHeader(isPersonal(subject) ? 'private, no-cache' : 'no-cache'),
        }
      );
    },
    example: [['/app.js', 'Cache-Control: no-store', 'ETag: "a"']],
    nearMiss: [['/app.js', 'Cache-Control: no-cache', 'ETag: "a"']],
  },
  {
    id: 'no-store-on-static',
    title: 'Static file is never cached',
    severity: 'warning',
    spec: rfc(9111, '5.2.2.5'),
    when: 'A script, stylesheet, font or image has no-store, typically from a blanket `no-cache, no-store, must-revalidate`.',
    fix: 'Keep the blanket rule for pages and API responses, and let static files be stored.',
    supersedes: ['validator-with-no-store'],
    detect(subject) {
      if (!subject.has('no-store') || !subject.isStaticFile || isPixel(subject)) return undefined;
      const hashed = isHashed(subject.url);
      // With several parameters it is probably generated for this request.
      const generated = subject.url.query.includes('&') && !subject.hasValidator;
      return (
        (hashed || !subject.hasValidator || subject.has('no-cache')) &&
        !generated && {
          message: `no-store on a static file makes every visitor download ${wholeSize(subject.stored)} on every page view${subject.hasValidator ? ', and leaves its validator unused' : ''}.`,
          evidence: subject.lines('cache-control', 'etag'),
          header: cacheControlHeader(hashed ? FOR_EVER : 'no-cache'),
        }
      );
    },
    example: [['/app.css', 'Cache-Control: no-cache, no-store, must-revalidate']],
    nearMiss: [['/account', 'Cache-Control: no-cache, no-store, must-revalidate']],
  },
];
