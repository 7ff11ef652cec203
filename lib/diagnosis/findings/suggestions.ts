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
export function isSafeToShare(it: Evidence): boolean {
  return it.audience.is === 'everyone' && !it.has('private') && cookiesSet(it.stored).length === 0;
}

function changed(it: Evidence, change: (directives: Directives) => void): Header {
  const directives = intendedDirectives(it.cacheControl);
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
export function checkedEveryTime(it: Evidence): Header {
  if (it.proof.hasFrozenValidator) return NEVER_STORED;
  return changed(it, (directives) => {
    remove(directives, 'immutable', 'stale-while-revalidate');
    const maxAge = Number(directives.get('max-age'));
    const isUsed = it.caches.some(({ seconds }) => seconds === maxAge) && it.audience.is !== 'one-user';
    if (isUsed && maxAge <= 10 * MINUTE && !directives.has('s-maxage')) directives.set('s-maxage', maxAge);
    if (Number(directives.get('s-maxage')) > 0) directives.set('max-age', 0);
    else {
      directives.delete('max-age');
      directives.set('no-cache', undefined);
    }
  });
}

/** For one user's content: a lifetime would give it to the browser's next user. Also for a shared cache that ignores no-cache. */
export function keptFromSharedCaches(it: Evidence): Header {
  if (it.proof.hasFrozenValidator) return NEVER_STORED;
  return changed(it, (directives) => {
    makePrivate(directives);
    remove(directives, 'max-age', 'immutable', 'stale-while-revalidate', 'proxy-revalidate');
    directives.set('no-cache', undefined);
  });
}

/** In place of no-store. Only code and fonts that show no sign of a user become open to shared caches. */
export function storedAndChecked(it: Evidence): Header {
  return changed(it, (directives) => {
    remove(directives, 'no-store', 'max-age', 's-maxage', 'immutable', 'stale-while-revalidate');
    if (!isSafeToShare(it) || !(it.role === 'code' || it.type === 'font')) makePrivate(directives);
    directives.set('no-cache', undefined);
  });
}

/** A picture's random name may be an id, and a response that varies by the visitor's choice is more than its hash says. */
export function deservesYear(it: Evidence): boolean {
  const variesByChoice = it.vary.names.some((name) => name === 'cookie' || name === 'accept-language');
  return (
    it.versioning === 'hash' &&
    it.isAsset &&
    (it.type !== 'image' || it.isDeclared) &&
    it.owner === 'site' &&
    !variesByChoice
  );
}

/** Only for a file that deserves it. */
export function keptForYear(it: Evidence): Header {
  return changed(it, (directives) => {
    remove(directives, 'no-store', 'no-cache', 'must-revalidate');
    if (!isSafeToShare(it)) makePrivate(directives);
    directives.set('max-age', YEAR).set('immutable', undefined);
  });
}

/** No cache may reuse it for longer than this. */
export function keptAtMost(it: Evidence, seconds: number): Header {
  return changed(it, (directives) => {
    remove(directives, 'immutable', 'stale-while-revalidate');
    if (!directives.has('max-age')) directives.set('max-age', Math.min(seconds, it.browser.lifetime));
    limit(directives, 'max-age', seconds);
    limit(directives, 's-maxage', seconds);
  });
}

/** One directive, made no longer than this. */
export function withSeconds(it: Evidence, name: string, seconds: number): Header {
  return changed(it, (directives) => limit(directives, name, seconds));
}

/** Vary, with some names taken out and others added. */
export function varyHeader({ vary }: Evidence, without: string[], added: string[] = []): Header {
  const replaced = [...without, ...added.map((name) => name.toLowerCase())];
  const kept = vary.members
    .filter(({ name, wellFormed }) => wellFormed && !replaced.includes(name))
    .map(({ text }) => text);
  return { name: 'Vary', value: [...new Set([...kept, ...added])].join(', ') || undefined };
}
