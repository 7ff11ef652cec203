import { clip } from '../../../http/support/words.ts';
import { DAY, HOUR, MINUTE, MONTH, WEEK, formatDuration, roughDuration } from '../../../http/durations.ts';
import { ageValue } from '../../../http/fields/age.ts';
import { parsePragma } from '../../../http/fields/pragma.ts';
import { findDirective } from '../../../http/fields/cache-control.ts';
import { cookiesSet } from '../../../traffic/facts/cookies.ts';
import { timeIn } from '../../../traffic/facts/content.ts';
import type { Evidence } from '../../../traffic/evidence/evidence.ts';
import { BYTES_PER_REQUEST } from '../../cost/savings.ts';
import { expectedIf, when } from '../fault.ts';
import type { Check } from '../fault.ts';
import { deservesYear, isSafeToShare, keptFor, keptForYear } from '../suggestions.ts';
import { browserOutcome, forTime, pathOf, wholeSize } from '../wording.ts';

// The browser's copy goes stale sooner than it has to, so it asks for the same content again.

const lifetimeCancelled: Check = (evidence) => {
  const maxAge = evidence.seconds('max-age') ?? 0;
  if (evidence.has('no-cache') || evidence.has('no-store') || !evidence.isSuccess) return undefined;
  const common = {
    proof: expectedIf(evidence.isFile || (evidence.isContent && maxAge > HOUR)),
    effect: 'request',
  } as const;
  if (
    maxAge > 0 &&
    evidence.header('pragma') !== undefined &&
    parsePragma(evidence.header('pragma')).noCache
  ) {
    return {
      id: 'pragma-overrides-lifetime',
      ...common,
      // The browser came back for a copy that max-age would have let it reuse.
      proof:
        evidence.observation.previous && !evidence.copy && !evidence.observation.bypass
          ? 'expected'
          : common.proof,
      message: `Pragma: no-cache contradicts max-age=${maxAge}.${browserOutcome(evidence)}`,
      evidence: evidence.lines('pragma', 'cache-control'),
      fix: 'If the response may be cached, remove Pragma. Session middleware often adds it.',
      // On a page, Pragma may be all that keeps one user's content from being reused.
      header: evidence.isAsset && isSafeToShare(evidence) ? { name: 'Pragma' } : undefined,
      edits: [{ name: 'Pragma' }],
    };
  }
  if (evidence.vary.any && evidence.browser.lifetime > 0) {
    return {
      id: 'vary-star',
      ...common,
      message: `The response would be fresh ${forTime(evidence.browser.lifetime)}, but no later request matches Vary: *. It is requested again every time.`,
      evidence: evidence.lines('vary', 'cache-control'),
      edits: [{ name: 'Vary' }],
      fix: 'Instead of *, name the request headers on which the content depends. If it must never be reused, send no-store.',
    };
  }
  return (
    evidence.has('immutable') &&
    !evidence.has('max-age') &&
    evidence.cacheControl.problems.length === 0 &&
    evidence.header('expires') === undefined && {
      id: 'immutable-without-lifetime',
      ...common,
      message: `immutable applies only while a response is fresh, and without max-age this one has no stated lifetime in browsers.${browserOutcome(evidence)}`,
      fix: 'Add max-age if the content at this URL never changes. Otherwise remove immutable.',
    }
  );
};

const spentInSharedCache: Check = (evidence) => {
  const { lifetime, lifetimeSource, staleWhileRevalidate } = evidence.browser;
  const age = ageValue(evidence.stored.response.headers) ?? 0;
  if (lifetime < 10 || age < lifetime || lifetimeSource === 'heuristic' || evidence.status >= 400)
    return undefined;
  const grace = lifetime + staleWhileRevalidate - age;
  return {
    id: 'stale-on-arrival',
    // Little is lost where the lifetime was short anyway.
    proof: expectedIf(
      lifetime >= 10 * MINUTE && evidence.role !== 'page' && (grace <= 0 || evidence.role === 'code'),
    ),
    edits: [{ name: 'Age' }, { name: 'Date' }],
    effect: 'request',
    message: `The time in a shared cache (Age: ${age}) counts against the lifetime of ${formatDuration(lifetime)}. The response ${age > lifetime ? `has been stale for ${formatDuration(age - lifetime)}` : 'is already stale'} when it arrives, so browsers ask for it again on every use.${grace > 0 ? ` For the ${formatDuration(grace)} of stale-while-revalidate that is left, they do that in the background.` : ''}`,
    evidence: evidence.lines('age', 'cache-control', 'expires'),
    fix: 'Make the CDN reset Age, or make s-maxage no longer than max-age.',
  };
};

const spentByClock: Check = (evidence) => {
  const behind = (evidence.stored.responseTime - timeIn(evidence.stored, 'date')) / 1000;
  if (!(Math.abs(behind) >= MINUTE) || evidence.source === 'cache') return undefined;
  const { lifetime, initialAge, lifetimeSource } = evidence.browser;
  const age = ageValue(evidence.stored.response.headers);
  const isCostly =
    lifetime > 0 && lifetimeSource !== 'heuristic' && behind - (age ?? 0) >= Math.max(lifetime / 2, MINUTE);
  // Clocks are never exact, and the one that captured the traffic may be the wrong one.
  if (!isCostly && (Math.abs(behind) < 5 * MINUTE || (behind > 0 && age !== undefined))) return undefined;
  return {
    id: 'wrong-clock',
    proof: expectedIf(isCostly && initialAge >= lifetime && behind > DAY),
    effect: 'request',
    message: isCostly
      ? `Date is ${formatDuration(behind)} behind the clock, and Age does not explain that. Browsers count the difference as age, so the lifetime of ${formatDuration(lifetime)} ${initialAge >= lifetime ? 'is over' : `has ${formatDuration(lifetime - initialAge)} left`} when the response arrives.`
      : `Date is ${formatDuration(behind)} ${behind > 0 ? 'behind' : 'ahead of'} the client’s clock, so caches can calculate a wrong age.`,
    evidence: evidence.lines('date', 'age', 'cache-control'),
    edits: [{ name: 'Date' }],
    fix: 'Correct the server’s clock, or whatever overwrites Date. A cache that keeps the old Date must send Age.',
  };
};

const expiresHasPassed: Check = (evidence) => {
  if (
    evidence.browser.lifetimeSource !== 'expires' ||
    evidence.browser.lifetime > 0 ||
    evidence.header('age') !== undefined
  )
    return undefined;
  const expires = timeIn(evidence.stored, 'expires');
  const passed = (evidence.stored.responseTime - expires) / 1000;
  const [cookie] = cookiesSet(evidence.stored);
  if (cookie && /set-cookie/i.test(findDirective(evidence.cacheControl, 'no-cache')?.argument ?? ''))
    return {
      id: 'expires-has-passed',
      proof: 'expected',
      effect: 'request',
      message: `The response sets the cookie ${clip(cookie.name)}, and has an Expires that passed ${roughDuration(passed)} ago, so browsers ask for the file on every use. Application servers such as WebSphere add that Expires to a response that sets a cookie and has no Cache-Control.`,
      evidence: evidence.lines('expires', 'cache-control', 'set-cookie'),
      fix: 'Stop setting the cookie on these files. Or send their max-age with every response, also with a 304.',
    };
  return (
    expires > timeIn(evidence.stored, 'last-modified') &&
    passed > 5 * MINUTE && {
      id: 'expires-has-passed',
      proof: 'expected',
      effect: 'request',
      message: `Expires passed ${roughDuration(passed)} ago, so every cache asks for the file again on every use. The date was probably set once, when the file was published${passed < DAY / 2 ? ', or is written in local time' : ''}.`,
      evidence: evidence.lines('expires', 'last-modified', 'date'),
      fix: 'Use max-age instead of Expires. It counts from each response, so it never runs out.',
    }
  );
};

/** A server for trying a build makes browsers check every file, and is not the one in production. */
const isPreviewServer = (evidence: Evidence): boolean =>
  evidence.isLocal &&
  evidence.header('cache-control') === 'no-cache' &&
  !!evidence.header('etag')?.startsWith('W/');

/** What a file server sends until it is told otherwise. On the developer's machine, it may well not be the real one. */
const isLocalDefault = (evidence: Evidence): boolean =>
  evidence.isLocal &&
  evidence.hasValidator &&
  /^(?:public, max-age=0)?$/.test(evidence.header('cache-control') ?? '');

const hashedFileChecked: Check = (evidence) => {
  const { storable, lifetime, lifetimeSource } = evidence.browser;
  const isGuessed = lifetimeSource === 'heuristic';
  if (!storable || (lifetime >= WEEK && !isGuessed) || evidence.versioning !== 'hash') return undefined;
  const isSure = deservesYear(evidence);
  if (!isSure && evidence.type !== 'image' && evidence.owner === 'site') return undefined;
  const when =
    lifetime === 0
      ? 'on every page view'
      : isGuessed
        ? 'when their guessed lifetime ends'
        : `after ${roughDuration(lifetime)}`;
  const waste = `browsers ${evidence.hasValidator ? 'ask for it' : `download ${wholeSize(evidence.stored)}`} again ${when}`;
  return {
    id: 'hashed-asset-short-lifetime',
    proof: expectedIf(isSure && !isPreviewServer(evidence)),
    worthAtLeast: isLocalDefault(evidence) ? 5 * BYTES_PER_REQUEST : undefined,
    effect: 'request',
    message: isSure
      ? `The name holds a content hash, so the file never changes. Yet ${waste}.`
      : `The name seems to hold a content hash, yet ${waste}.`,
    fix: isSure
      ? 'Cache files with a hash in their name for a year. A changed file gets a new name, so nobody keeps an old version.'
      : 'If a changed file always gets a new name, cache these files for a year.',
    header: isSure ? keptForYear(evidence) : undefined,
  };
};

const ruleMissesType: Check = (evidence) => {
  const { lifetime } = evidence.browser;
  if (
    !evidence.site.otherType ||
    lifetime >= 6 * MONTH ||
    evidence.versioning === 'none' ||
    evidence.owner !== 'site'
  )
    return undefined;
  const other = evidence.read(evidence.site.otherType);
  if ((other.seconds('max-age') ?? Infinity) < 6 * MONTH) return undefined;
  const { lifetime: longer, lifetimeSource } = other.browser;
  if (
    lifetimeSource === 'heuristic' ||
    longer < Math.max(6 * MONTH, lifetime * 2) ||
    other.versioning === 'none'
  )
    return undefined;
  return {
    id: 'header-rule-misses-type',
    proof: 'possible',
    effect: 'request',
    message: `This ${clip(evidence.mediaType ?? '')} file has a version in its URL, but ${lifetime > 0 ? `is fresh for only ${roughDuration(lifetime)}` : 'has no lifetime'}. ${pathOf(other)} (${clip(other.mediaType ?? '')}) is fresh for ${roughDuration(longer)}. The rule for long lifetimes may miss this type.`,
    evidence: evidence.lines('content-type', 'cache-control', 'expires'),
    fix: 'If the server sets lifetimes by type, check that the rule names this exact Content-Type. Scripts are often sent as text/javascript while the rule says application/javascript.',
  };
};

const fileChecked: Check = (evidence) => {
  const { lifetime, lifetimeSource, staleWhileRevalidate } = evidence.browser;
  const isGuessed = lifetimeSource === 'heuristic';
  const hasWaited = evidence.source === 'revalidated' && !evidence.observation.bypass && !evidence.isLocal;
  const isUnversionedCode = evidence.role === 'code' && evidence.versioning === 'none';
  const longest = isGuessed ? DAY : hasWaited && isUnversionedCode ? HOUR : 5 * MINUTE;
  if (lifetime > longest || staleWhileRevalidate > 0 || evidence.owner !== 'site') return undefined;
  const short = isGuessed
    ? `The file states no lifetime, and browsers guess only ${roughDuration(lifetime)}.`
    : lifetime > 0
      ? `The file is fresh for only ${roughDuration(lifetime)}.`
      : 'The file has no lifetime in browsers.';
  if (isUnversionedCode) {
    const isSettled = hasWaited && evidence.unchangedFor > WEEK;
    return (
      lifetime > 0 &&
      !isGuessed && {
        id: 'short-lifetime-unversioned',
        proof: expectedIf(isSettled),
        effect: 'request',
        worthAtLeast: 5 * BYTES_PER_REQUEST,
        message: `${short} That is safe for a URL without a version, but returning visitors have to ask for the file again${isSettled ? `, although it has not changed for ${roughDuration(evidence.unchangedFor)}` : ''}.`,
        fix: 'Put a version in the folder’s name, or a hash of the content in the file’s name. It can then be cached for a year.',
      }
    );
  }
  const isFont = evidence.type === 'font' && !isGuessed;
  return (
    hasWaited && {
      id: 'checked-on-every-view',
      // A font is hardly ever replaced under its name, as a picture can be.
      proof: expectedIf(isFont && lifetime <= 5 * MINUTE),
      effect: 'request',
      message: `${short}${evidence.has('s-maxage') ? ' s-maxage applies only to shared caches.' : ''} Visitors often wait for a 304 before the page can ${isFont ? 'show text in this font' : 'use it'}.`,
      fix: `${isFont ? 'Give the font a lifetime.' : 'If these files seldom change, give them a max-age of some hours.'} With a hash in the name, a file can be cached for a year.`,
      header: isFont ? keptFor(evidence, WEEK) : undefined,
    }
  );
};

export const SHORT_LIFETIMES = [
  lifetimeCancelled,
  spentInSharedCache,
  spentByClock,
  when((evidence) => evidence.isAsset, [expiresHasPassed, hashedFileChecked, ruleMissesType, fileChecked]),
];
