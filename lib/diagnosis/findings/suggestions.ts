import { MINUTE, YEAR } from '../../http/durations.ts';
import { cookiesSet } from '../../traffic/facts/cookies.ts';
import type { Evidence } from '../../traffic/evidence/evidence.ts';
import { intendedDirectives, writeDirectives } from './repair.ts';
import type { Directives } from './repair.ts';
import type { Finding } from './types.ts';

// Each of these starts from the header that was sent and changes only what is at fault. So `private` and
// `no-transform` stay, and `public` is never added.

type Header = Finding['header'];

export const cacheControlHeader = (value: string): Header => ({ name: 'Cache-Control', value });

export const NEVER_STORED = cacheControlHeader('no-store');
/** For an error or a redirect, at a path whose other answers may be stored. */
export const NOT_STORED: Header = { name: 'Cache-Control', value: 'no-store', perResponse: true };

/** Nothing suggests that a shared cache must not have it. */
export function isSafeToShare(evidence: Evidence): boolean {
  return (
    evidence.audience.is === 'everyone' &&
    !evidence.has('private') &&
    cookiesSet(evidence.stored).length === 0
  );
}

function changed(evidence: Evidence, change: (directives: Directives) => void): Header {
  const directives = intendedDirectives(evidence.cacheControl);
  change(directives);
  return cacheControlHeader(writeDirectives(directives));
}

function remove(directives: Directives, ...names: string[]): void {
  for (const name of names) directives.delete(name);
}

function limit(directives: Directives, name: string, seconds: number): void {
  if (Number(directives.get(name)) > seconds) directives.set(name, seconds);
}

function makePrivate(directives: Directives): void {
  remove(directives, 'public', 's-maxage');
  directives.set('private', undefined);
}

/** Browsers check before each use. A lifetime for shared caches stays, and so does a short one that one was seen to use. */
export function checkedEveryTime(evidence: Evidence): Header {
  if (evidence.proof.hasFrozenValidator) return NEVER_STORED;
  return changed(evidence, (directives) => {
    remove(directives, 'immutable', 'stale-while-revalidate');
    const maxAge = Number(directives.get('max-age'));
    const isUsed =
      evidence.caches.some(({ seconds }) => seconds === maxAge) && evidence.audience.is !== 'one-user';
    if (isUsed && maxAge <= 10 * MINUTE && !directives.has('s-maxage')) directives.set('s-maxage', maxAge);
    if (Number(directives.get('s-maxage')) > 0) directives.set('max-age', 0);
    else {
      directives.delete('max-age');
      directives.set('no-cache', undefined);
    }
  });
}

/** For one user's content: a lifetime would give it to the browser's next user. Also for a shared cache that ignores no-cache. */
export function keptFromSharedCaches(evidence: Evidence): Header {
  if (evidence.proof.hasFrozenValidator) return NEVER_STORED;
  return changed(evidence, (directives) => {
    makePrivate(directives);
    remove(directives, 'max-age', 'immutable', 'stale-while-revalidate', 'proxy-revalidate');
    directives.set('no-cache', undefined);
  });
}

/** In place of no-store. Only code and fonts that show no sign of a user become open to shared caches. */
export function storedAndChecked(evidence: Evidence): Header {
  return changed(evidence, (directives) => {
    remove(directives, 'no-store', 'max-age', 's-maxage', 'immutable', 'stale-while-revalidate');
    if (!isSafeToShare(evidence) || !(evidence.role === 'code' || evidence.type === 'font'))
      makePrivate(directives);
    directives.set('no-cache', undefined);
  });
}

/** A picture's random name may be an id, and a response that varies by the visitor's choice is more than its hash says. */
export function deservesYear(evidence: Evidence): boolean {
  const variesByChoice = evidence.vary.names.some((name) => name === 'cookie' || name === 'accept-language');
  return (
    evidence.versioning === 'hash' &&
    evidence.isAsset &&
    (evidence.type !== 'image' || evidence.isDeclared) &&
    evidence.owner === 'site' &&
    !variesByChoice &&
    !evidence.proof.hasChanged
  );
}

/** Only for a file that deserves it. */
export function keptForYear(evidence: Evidence): Header {
  return changed(evidence, (directives) => {
    remove(directives, 'no-store', 'no-cache', 'must-revalidate');
    if (!isSafeToShare(evidence)) makePrivate(directives);
    directives.set('max-age', YEAR).set('immutable', undefined);
  });
}

/** A stated lifetime, in place of a shorter or a guessed one. */
export function keptFor(evidence: Evidence, seconds: number): Header {
  return changed(evidence, (directives) => {
    remove(directives, 'no-cache', 'immutable', 'stale-while-revalidate');
    directives.set('max-age', seconds);
  });
}

/** No cache may reuse it for longer than this. */
export function keptAtMost(evidence: Evidence, seconds: number): Header {
  return changed(evidence, (directives) => {
    remove(directives, 'immutable', 'stale-while-revalidate');
    if (!directives.has('max-age')) directives.set('max-age', Math.min(seconds, evidence.browser.lifetime));
    limit(directives, 'max-age', seconds);
    limit(directives, 's-maxage', seconds);
  });
}

/** One directive, made no longer than this. */
export function withSeconds(evidence: Evidence, name: string, seconds: number): Header {
  return changed(evidence, (directives) => limit(directives, name, seconds));
}

/** Vary, with some names taken out and others added. */
export function varyHeader({ vary }: Evidence, without: string[], added: string[] = []): Header {
  const replaced = [...without, ...added.map((name) => name.toLowerCase())];
  const kept = vary.members
    .filter(({ name, wellFormed }) => wellFormed && !replaced.includes(name))
    .map(({ text }) => text);
  return { name: 'Vary', value: [...new Set([...kept, ...added])].join(', ') || undefined };
}
